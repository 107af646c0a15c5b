"""The objectives and linear limits of many scenarios at once, as `Weights` whose numbers are arrays."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from henmodel.analysis.grouping import Flags, Floats
from henmodel.network.baseline import Baseline
from henmodel.network.economics import (
    LEAST_CAPITAL,
    Weights,
    capital_years,
    objective_weights,
    pumping_prices,
    running_prices,
)
from henmodel.network.limits import LinearLimit
from henmodel.results.tables import merit_figure

NO_LIMIT = LinearLimit({}, 0.0, key="", most=math.inf)
ByKey = Mapping[str, Any]
"""Loads or pressure drops: a number, or one for each scenario."""


@dataclass(frozen=True)
class Outcomes:
    """One value for each scenario. Where a network can't be built, its costs are infinite."""

    capital: Floats
    total_annual_cost: Floats
    merit: Floats
    allowed: Flags

    @classmethod
    def unbuilt(cls, scenarios: int) -> "Outcomes":
        capital, cost, merit = (np.full(scenarios, sign * math.inf) for sign in (1, 1, -1))
        return cls(capital, cost, merit, np.zeros(scenarios, dtype=bool))

    def put(self, where: Any, part: "Outcomes", taken: Any = ...) -> None:
        for name, values in vars(self).items():
            values[where] = getattr(part, name)[taken]


def by_key(mappings: Iterable[Mapping[str, float]]) -> dict[str, Any]:
    listed = list(mappings)
    keys = dict.fromkeys(key for each in listed for key in each)
    return {key: np.array([each.get(key, 0.0) for each in listed]) for key in keys}


def _stacked(each: Sequence[Weights]) -> Any:
    per_capital: Any = np.array([weights.per_capital for weights in each])
    return Weights(by_key(w.per_kw for w in each), per_capital, by_key(w.per_kpa for w in each))


class Weighing:
    def __init__(self, baselines: Sequence[Baseline]) -> None:
        cases = [baseline.case for baseline in baselines]
        self._running = _stacked([Weights(running_prices(c), 0.0, pumping_prices(c)) for c in cases])
        self._objective = _stacked(list(map(objective_weights, cases)))
        self._years = np.array(list(map(capital_years, cases)))
        today = 0.0, by_key(b.loads_kw for b in baselines), by_key(b.drops_kpa for b in baselines)
        self.running_cost_today: Floats = self._running.cost(*today)
        self._objective_today = self._objective.cost(*today)
        figures = np.array(list(map(merit_figure, cases)))
        self._pursuing = [figures == figure for figure in ("total_annual_cost", "utility_saving", "roi")]
        own = [{(limit.key, *limit.per_kw): limit for limit in b.linear_limits} for b in baselines]
        alike = ([each.get(key, NO_LIMIT) for each in own] for key in {key for each in own for key in each})
        self._limits = [(_stacked(limits), np.array([each.tolerated for each in limits])) for limits in alike]

    def outcomes(self, capital: Floats, loads_kw: ByKey, drops_kpa: ByKey, allowed: Flags) -> Outcomes:
        """`allowed` is by all but the linear limits."""
        built = np.isfinite(capital)
        spent, allowed = np.where(built, capital, 0.0), allowed & built
        for limit, tolerated in self._limits:
            allowed &= limit.cost(spent, loads_kw, drops_kpa) <= tolerated
        running = self._running.cost(0.0, loads_kw, drops_kpa)
        saving, annual_cost = self.running_cost_today - running, running + capital / self._years
        gain = self._objective_today - self._objective.cost(spent, loads_kw, drops_kpa)
        merit = np.select(
            self._pursuing, [-annual_cost, saving, saving / np.maximum(spent, LEAST_CAPITAL)], gain
        )
        return Outcomes(capital, annual_cost, np.where(built, merit, -math.inf), allowed)
