"""The cost rules of `henmodel.network`, run on many scenarios' costs at once.

Those rules branch on areas and limits, but only add and multiply costs, so a cost may as well be an array
with one value for each scenario. To learn which setting applies where (a match's own cost, a default taken
from another), each cost is replaced by its number, and the rules are asked what they would charge.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from henmodel.case.case import Case
from henmodel.case.settings import Costs, Match
from henmodel.network.baseline import Baseline
from henmodel.network.rating import Rating
from henmodel.network.terms import AreaOption, Terms

MONEY_TERMS = tuple(
    name for name in Terms.__annotations__ if name in Costs.model_fields.keys() - {"area_exponent"}
)
NETWORK_LIMITS = {
    "budget",
    "min_investment",
    "payback_years",
    "new_exchangers",
    "relocations",
    "removals",
    "new_splits",
    "exchangers_per_match",
}


def _number(tree: dict[str, Any], values: list[float]) -> dict[str, Any]:
    """Move each cost to `values`, and leave its position there in its place."""
    numbered: dict[str, Any] = {}
    for key, value in sorted(tree.items()):
        if isinstance(value, dict):
            numbered[key] = _number(value, values)
        elif key == "area_exponent":
            numbered[key] = value
        else:
            numbered[key] = len(values)
            values.append(value)
    return numbered


def _numbered_costs(case: Case) -> tuple[dict[str, Any], list[float]]:
    values = [0.0]  # what costs nothing resolves to 0, so that position is taken
    return _number(case.settings.costs.model_dump(mode="json", exclude_none=True), values), values


def cost_pattern(case: Case) -> Hashable:
    """Cases with the same physics and this have the same ways to provide an area, at different costs."""
    area_limits = case.settings.limits.model_dump_json(exclude=NETWORK_LIMITS)
    return case.settings.existing_area, area_limits, repr(_numbered_costs(case)[0])


@dataclass(frozen=True)
class _ArrayTerms(Terms):
    def cheapest(self, area_m2: float) -> AreaOption | None:
        """Each scenario may have another cheapest option, so only the cost of this one has meaning."""
        costs = [option.cost(area_m2) for option in self.options(area_m2) if option.covers(area_m2)]
        return AreaOption("keep", area_m2, area_m2, reduce(np.minimum, costs)) if costs else None


class ArrayBaseline(Baseline):
    """Its costs are arrays over cases that share their physics and `cost_pattern`."""

    def __init__(self, cases: Sequence[Case], rating: Rating) -> None:
        first = cases[0]
        costs = Costs.model_validate(_numbered_costs(first)[0])
        super().__init__(replace(first, settings=first.settings.model_copy(update={"costs": costs})), rating)
        by_number = np.array([_numbered_costs(case)[1] for case in cases]).T.copy()
        # A cost that all share stays a plain number, which is quicker.
        self._costs: list[Any] = [float(row[0]) if (row == row[0]).all() else row for row in by_number]
        self._array_terms: dict[tuple[str | None, Match], Terms] = {}

    def terms(self, name: str | None, match: Match) -> Terms:
        if (name, match) not in self._array_terms:
            numbered = vars(super().terms(name, match))
            costs = {term: self._costs[int(numbered[term])] for term in MONEY_TERMS}
            self._array_terms[name, match] = _ArrayTerms(**{**numbered, **costs})
        return self._array_terms[name, match]

    def split_cost(self, stream: str) -> Any:
        return self._costs[int(super().split_cost(stream))]

    def removal_cost(self, name: str) -> Any:
        return self._costs[int(super().removal_cost(name))]

    def repiping_cost(self, name: str) -> Any:
        return self._costs[int(super().repiping_cost(name))]
