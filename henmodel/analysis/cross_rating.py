"""One network under every scenario of a study at once.

`outcomes` is `network.assessment.assess` over arrays, and only chooses among networks: what is reported for
a scenario always comes from `assess` itself.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from henmodel.analysis.admission import Admission, Rated
from henmodel.analysis.grouping import Flags, Floats, groups, physics
from henmodel.analysis.pricing import ArrayBaseline, cost_pattern
from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.network.assessment import Assessment, assess, piping_capital, plan_work
from henmodel.network.baseline import Baseline
from henmodel.network.changes import find_changes
from henmodel.network.economics import present_prices, running_prices, utility_loads_kw
from henmodel.network.rating import rate
from henmodel.network.rules import LIMIT_TOLERANCE
from henmodel.results.tables import merit_figure

RATINGS_KEPT = 64


@dataclass(frozen=True)
class Outcomes:
    """One value for each scenario. Where the network can't be built, capital is infinite."""

    capital: Floats
    total_annual_cost: Floats
    merit: Floats
    allowed: Flags


class _Plant:
    """The scenarios that share their physics, and so one rating of each network."""

    def __init__(self, cases: Sequence[Case]) -> None:
        self.baseline = Baseline(cases[0])
        self.rate = lru_cache(RATINGS_KEPT)(partial(rate, cases[0]))
        self._size = len(cases)
        self._admission = Admission(cases, self.baseline.rating)
        self._priced = [
            (np.array(positions), ArrayBaseline([cases[k] for k in positions], self.baseline.rating))
            for positions in groups(cases, cost_pattern)
        ]

    def judge(self, network: Network) -> tuple[Floats, Flags]:
        capital = np.full(self._size, math.inf)
        rating = self.rate(network)
        if rating.faults:
            return capital, np.zeros(self._size, dtype=bool)
        changes = find_changes(self.baseline, network, rating)
        for positions, priced in self._priced:
            work = plan_work(priced, network, rating, changes)
            capital[positions] = sum(w.capital for w in work.values()) + piping_capital(priced, changes)
        return capital, self._admission.allow(Rated(network, rating, changes))


class CrossRating:
    def __init__(self, cases: Sequence[Case]) -> None:
        def by_utility(values: Callable[[Case], Mapping[str, float | None]]) -> Floats:
            by_case = list(map(values, cases))
            return np.array([[each[name] for each in by_case] for name in cases[0].utilities], float).reshape(
                -1, len(cases)
            )

        def limit(key: str) -> Floats:
            return np.array([getattr(case.settings.limits, key) for case in cases], float)

        self._cases = cases
        self._plants = [(np.array(ks), _Plant([cases[k] for k in ks])) for ks in groups(cases, physics)]
        self._plant_of = {int(k): plant for positions, plant in self._plants for k in positions}
        self._running, self._present = by_utility(running_prices), by_utility(present_prices)
        self._today_kw = by_utility(lambda case: utility_loads_kw(case, case.today))
        self.utility_cost_today: Floats = (self._running * self._today_kw).sum(axis=0)
        self._present_cost_today = (self._present * self._today_kw).sum(axis=0)
        self._years = np.array([case.settings.economics.years for case in cases], float)
        figures = np.array([merit_figure(case) for case in cases])
        self.pursuing: dict[str, Flags] = {str(figure): figures == figure for figure in set(figures)}
        # No limit is NaN, against which every comparison is false.
        self._capacity_kw = by_utility(lambda case: {n: u.capacity_kw for n, u in case.utilities.items()})
        self._budget, self._payback_years = limit("budget"), limit("payback_years")
        self._min_investment = limit("min_investment")

    def baseline(self, position: int) -> Baseline:
        return Baseline(self._cases[position], self._plant_of[position].baseline.rating)

    def confirm(self, position: int, baseline: Baseline, network: Network) -> Assessment | None:
        """None unless `assess` finds that the scenario allows the network."""
        assessment = assess(baseline, network, self._plant_of[position].rate(network))
        return None if assessment is None or assessment.faults else assessment

    def _beyond_limits(self, capital: Floats, saving: Floats, loads_kw: Floats) -> Flags:
        above = 1 + LIMIT_TOLERANCE
        beyond: Flags = (
            np.isinf(capital)
            | (capital > self._budget * above)
            | (capital < self._min_investment * (1 - LIMIT_TOLERANCE))
            | (capital > self._payback_years * saving * above)
        )
        for load_kw, capacity_kw in zip(loads_kw, self._capacity_kw, strict=True):
            beyond |= load_kw > capacity_kw * above + 1e-6
        return beyond

    def _merit(self, capital: Floats, cost: Floats, saving: Floats, loads_kw: Floats) -> Floats:
        formulas: dict[str, Callable[[], Floats]] = {
            "total_annual_cost": lambda: -cost,
            "net_saving": lambda: self.utility_cost_today - cost,
            "utility_saving": lambda: saving,
            "npv": lambda: self._present_cost_today - loads_kw @ self._present - capital,
            "roi": lambda: np.divide(saving, capital, out=np.zeros_like(saving), where=capital > 0),
        }
        return np.select(list(self.pursuing.values()), [formulas[figure]() for figure in self.pursuing])

    def outcomes(self, network: Network) -> Outcomes:
        capital, allowed = np.empty(len(self._cases)), np.empty(len(self._cases), dtype=bool)
        for positions, plant in self._plants:
            capital[positions], allowed[positions] = plant.judge(network)
        loads_kw = np.array(list(utility_loads_kw(self._cases[0], network).values()))
        utility_cost = loads_kw @ self._running
        # Loads are subtracted first, so that today's network saves exactly nothing and meets any payback.
        saving = (self._running * (self._today_kw - loads_kw[:, np.newaxis])).sum(axis=0)
        cost = utility_cost + capital / self._years
        allowed &= ~self._beyond_limits(capital, saving, loads_kw)
        return Outcomes(capital, cost, self._merit(capital, cost, saving, loads_kw), allowed)
