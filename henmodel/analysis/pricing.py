"""A network's capital in many scenarios: its quantities and acts are found once, and priced for all."""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cache, reduce
from typing import Any

import numpy as np

from henmodel.analysis.grouping import Floats, group_numbers, groups
from henmodel.analysis.weighing import ByKey, by_key
from henmodel.case.case import Case
from henmodel.case.network import Exchanger, Network
from henmodel.case.settings import Match
from henmodel.network.acts import Act
from henmodel.network.assessment import Assessment, equip
from henmodel.network.baseline import Baseline
from henmodel.network.changes import Changes, list_acts
from henmodel.network.economics import Weights, objective_weights
from henmodel.network.hydraulics import excess_drops_kpa, pump_cost
from henmodel.network.rating import Rating
from henmodel.network.sizing import size_options
from henmodel.network.terms import Quantities

LEAST_CAPITAL_ONLY = Weights({}, 1.0)


def cost_form(case: Case) -> Hashable:
    """What `costs` says apart from its prices, and so all of it that can change a quantity."""

    def unpriced(tree: Mapping[str, Any]) -> Hashable:
        return tuple(
            (key, unpriced(value) if isinstance(value, Mapping) else key == "area_exponent" and value)
            for key, value in tree.items()
        )

    return unpriced(case.settings.costs.model_dump(exclude_none=True))


def _money(baseline: Baseline) -> Hashable:
    weights = objective_weights(baseline.case)
    trade_off = (weights.per_capital, *weights.per_kpa.items()) if weights.per_kpa else None
    return baseline.case.settings.costs, trade_off


class Pricing:
    """For scenarios that size an exchanger alike. The arrays within have a place for each set of costs."""

    def __init__(self, baselines: Sequence[Baseline]) -> None:
        grouped = groups(baselines, _money)
        self._baselines = [baselines[positions[0]] for positions in grouped]
        self._of_scenario = group_numbers(grouped)
        self._act_prices = cache(self._find_act_prices)
        self._prices = cache(self._find_prices)

    def _find_act_prices(self, act: Act) -> Floats:
        return np.array([baseline.price(act) for baseline in self._baselines])

    def _find_prices(self, name: str, match: Match, quantity: str) -> Floats:
        return np.array([baseline.terms(name, match).cost({quantity: 1.0}) for baseline in self._baselines])

    def _cost(self, unit: Exchanger, quantities: Quantities) -> Any:
        return sum(amount * self._prices(unit.name, unit.match, key) for key, amount in quantities.items())

    def _acts_cost(self, acts: Mapping[Act, int]) -> Floats:
        return sum(
            (count * self._act_prices(act) for act, count in acts.items()), np.zeros(len(self._baselines))
        )

    def ways_to_equip(
        self, network: Network, rating: Rating, changes: Changes
    ) -> Iterator[tuple[Floats, ByKey]]:
        """Capital and pressure drops: by the objective and then, if that may differ, with least capital."""
        first = self._baselines[0]
        if not first.streams_with_drops:
            capital = self._acts_cost(list_acts(first, network, changes))
            for unit in network.exchangers:
                options = size_options(first, unit, rating.jobs(unit.name))
                capital += reduce(
                    np.minimum, (self._cost(unit, each.quantities) for each in options), math.inf
                )
            yield capital[self._of_scenario], {}
            return
        # A pump ties the exchangers' options together, so each set of costs makes its own choice.
        weights = [objective_weights(baseline.case) for baseline in self._baselines]
        for each in (weights, [LEAST_CAPITAL_ONLY] * len(weights))[: 1 + any(w.per_kpa for w in weights)]:
            found = [
                equip(b, network, rating, changes, w) for b, w in zip(self._baselines, each, strict=True)
            ]
            capital = np.array([math.inf if one.faults else one.figures.capital for one in found])
            drops_kpa = by_key(one.drops_kpa for one in found)
            yield capital[self._of_scenario], {key: kpa[self._of_scenario] for key, kpa in drops_kpa.items()}

    def as_bought(self, design: Assessment, drops_kpa: Mapping[str, float]) -> Floats:
        """Another scenario's hardware at these costs, with the pumps that some drops call for."""
        capital = self._acts_cost(design.acts)
        for unit in design.network.exchangers:
            capital += self._cost(unit, design.work[unit.name].quantities)
        for number, baseline in enumerate(self._baselines):
            excess = excess_drops_kpa(baseline.case, drops_kpa)
            capital[number] += sum(pump_cost(baseline.case, stream, kpa) for stream, kpa in excess)
        return capital[self._of_scenario]
