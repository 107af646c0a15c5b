"""One network under every scenario of a study at once.

This only chooses among networks and compares them: what a scenario reports always comes from `assess`.
"""

from collections.abc import Sequence
from functools import lru_cache, partial

import numpy as np

from henmodel.analysis.admission import Admission
from henmodel.analysis.grouping import (
    Floats,
    conditions,
    group_numbers,
    groups,
    heat_balance,
    other_settings,
    physics,
)
from henmodel.analysis.pricing import Pricing, cost_form
from henmodel.analysis.weighing import Outcomes, Weighing
from henmodel.analysis.what_ifs import charged_loads_kw, holds, run_under
from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.network.assessment import Assessment, assess
from henmodel.network.baseline import Baseline
from henmodel.network.changes import find_changes
from henmodel.network.economics import utility_loads_kw
from henmodel.network.rating import rate
from henmodel.network.rules import count_faults, structure_faults
from henmodel.network.simulation import Simulation
from henmodel.network.succession import case_after

RATINGS_KEPT = 64


class _Plant:
    """The scenarios that share their physics, and so one rating of each network."""

    def __init__(self, cases: Sequence[Case]) -> None:
        self.case, self.size = cases[0], len(cases)
        self.baseline = Baseline(self.case)
        self.rate = lru_cache(RATINGS_KEPT)(partial(rate, self.case))
        baselines = [Baseline(case, self.baseline.rating) for case in cases]
        linear_keys = {limit.key for baseline in baselines for limit in baseline.linear_limits}
        not_sizing = {"dt_min", *linear_keys, *(limit.key for b in baselines for limit in b.count_limits)}
        self.weighing, self._admission = Weighing(baselines), Admission(baselines, linear_keys)
        self._priced = [
            (np.array(positions), Pricing([baselines[k] for k in positions]))
            for positions in groups(cases, lambda case: (other_settings(case, not_sizing), cost_form(case)))
        ]

    def equipped_for(self, network: Network) -> Outcomes:
        """Each scenario buys what the network's duties need."""
        best, rating = Outcomes.unbuilt(self.size), self.rate(network)
        if rating.faults:
            return best
        changes, loads_kw = find_changes(self.baseline, network, rating), utility_loads_kw(self.case, network)
        admitted = self._admission.without(lambda each: structure_faults(each, network, rating, changes))
        ways = [(ks, list(pricing.ways_to_equip(network, rating, changes))) for ks, pricing in self._priced]
        for way in range(max(len(each) for _, each in ways)):
            capital = np.empty(self.size)
            drops_kpa: dict[str, Floats] = {}
            for positions, each in ways:
                capital[positions], own_drops_kpa = each[min(way, len(each) - 1)]
                for key, kpa in own_drops_kpa.items():
                    drops_kpa.setdefault(key, np.zeros(self.size))[positions] = kpa
            open_to = ~best.allowed
            best.put(open_to, self.weighing.outcomes(capital, loads_kw, drops_kpa, admitted), open_to)
        return best

    def running(self, design: Assessment, run: Simulation) -> Outcomes:
        """Each scenario buys the hardware of a design for other conditions, which then does what it can."""
        ran, capital = run.assessment, np.empty(self.size)
        worst_kpa = {key: max(kpa, design.drops_kpa.get(key, 0.0)) for key, kpa in ran.drops_kpa.items()}
        for positions, pricing in self._priced:
            capital[positions] = pricing.as_bought(design, worst_kpa)
        admitted = self._admission.without(lambda each: count_faults(each, design.acts)) & holds(run)
        return self.weighing.outcomes(capital, charged_loads_kw(run), ran.drops_kpa, admitted)


class CrossRating:
    """Scenarios are known by their positions. A network's `home` is that of a scenario which allows it."""

    def __init__(self, cases: Sequence[Case]) -> None:
        self.cases = cases
        grouped = groups(cases, physics)
        self._plants = [(np.array(ks), _Plant([cases[k] for k in ks])) for ks in grouped]
        self._plant_of = group_numbers(grouped)
        firsts = [plant.case for _, plant in self._plants]
        self._balance_of = group_numbers(groups(firsts, heat_balance))
        self._conditions_of = group_numbers(groups(firsts, conditions))
        self.other_conditions = int(self._conditions_of.max())
        """How many simulations `holding` takes."""
        self.running_cost_today = np.empty(len(cases))
        for positions, plant in self._plants:
            self.running_cost_today[positions] = plant.weighing.running_cost_today

    def baseline(self, position: int) -> Baseline:
        return Baseline(self.cases[position], self._plants[self._plant_of[position]][1].baseline.rating)

    def may_share(self, position: int, home: int) -> bool:
        return bool(self._balance_of[self._plant_of[position]] == self._balance_of[self._plant_of[home]])

    def confirm(self, position: int, baseline: Baseline, network: Network) -> Assessment | None:
        """None unless `assess` finds that the scenario allows the network."""
        assessment = assess(baseline, network, self._plants[self._plant_of[position]][1].rate(network))
        return None if assessment is None or assessment.faults else assessment

    def outcomes(self, network: Network, home: int) -> Outcomes:
        """With its duties and flows as they are, and the hardware that these need in each scenario."""
        found = Outcomes.unbuilt(len(self.cases))
        for number in np.flatnonzero(self._balance_of == self._balance_of[self._plant_of[home]]):
            positions, plant = self._plants[number]
            found.put(positions, plant.equipped_for(network))
        return found

    def holding(self, network: Network, home: int, simulated: bool) -> Outcomes:
        """As `outcomes` under its own conditions. Under others its hardware is simulated, or left unbuilt."""
        found, own = Outcomes.unbuilt(len(self.cases)), self._conditions_of[self._plant_of[home]]
        design = (
            self.confirm(home, self.baseline(home), network) if simulated and self.other_conditions else None
        )
        built = design and case_after(self.cases[home], design)
        runs: dict[int, Simulation | str] = {}
        for (positions, plant), number in zip(self._plants, self._conditions_of, strict=True):
            if number == own:
                found.put(positions, plant.equipped_for(network))
            elif design and built:
                if number not in runs:
                    runs[number] = run_under(built, plant.case)
                if isinstance(run := runs[number], Simulation):
                    found.put(positions, plant.running(design, run))
        return found
