"""Scenarios that share prices and costs. Only within such a set can savings be compared."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from henmodel.analysis.axes import as_text, axis_value
from henmodel.analysis.grouping import groups, physics
from henmodel.analysis.jobs import Job
from henmodel.case.case import Case

PRICE_SECTIONS = ("prices", "yearly_prices", "emissions", "costs", "economics", "fouling", "existing_area")


@dataclass(frozen=True)
class PriceSet:
    name: str
    positions: list[int]
    """Of its scenarios in the study."""
    values: dict[str, Any]
    """The settings that tell it from the other sets."""
    years: int
    hurdle_rate: float

    @property
    def label(self) -> str:
        return ", ".join(f"{key} = {as_text(value)}" for key, value in self.values.items())

    def distance(self, case: Case) -> float:
        """From a case's own prices and costs; each setting adds between 0 and 1."""
        return sum(_difference(value, axis_value(case, key)) for key, value in self.values.items())


def _difference(a: Any, b: Any) -> float:
    if a == b:
        return 0.0
    if isinstance(a, int | float) and isinstance(b, int | float):
        return math.fabs(a - b) / (math.fabs(a) + math.fabs(b))
    return 1.0


def _prices_and_costs(job: Job) -> Hashable:
    """Fouling and `existing_area` count, since they change what the same network costs."""
    case, settings = job.case, job.case.settings
    utilities = tuple(replace(utility, capacity_kw=None) for utility in case.utilities.values())
    money = settings.costs, settings.economics, settings.yearly_prices, settings.existing_area
    return physics(case), utilities, money


def find_price_sets(jobs: Sequence[Job]) -> list[PriceSet]:
    grouped = groups(jobs, _prices_and_costs)
    firsts = [jobs[positions[0]] for positions in grouped]
    keys = dict.fromkeys(key for job in firsts for key in job.scenario.overrides)
    values = {
        key: [axis_value(job.case, key, job.scenario.overrides.get(key)) for job in firsts]
        for key in keys
        if key.partition(".")[0] in PRICE_SECTIONS
    }
    varied = {key: column for key, column in values.items() if any(value != column[0] for value in column)}
    sets = []
    for number, (job, positions) in enumerate(zip(firsts, grouped, strict=True)):
        economics = job.case.settings.economics
        hurdle_rate = 1 / economics.years if economics.hurdle_rate is None else economics.hurdle_rate
        own = {key: column[number] for key, column in varied.items()}
        sets.append(PriceSet(f"P{number + 1}", positions, own, economics.years, hurdle_rate))
    return sets
