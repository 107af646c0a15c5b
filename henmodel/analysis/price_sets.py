"""Scenarios that share prices and costs. Only within such a set can savings be compared."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from henmodel.analysis.axes import as_text, axis_value
from henmodel.analysis.grouping import MONEY_SETTINGS, OPERATING_SETTINGS, conditions, groups
from henmodel.analysis.job_results import JobResult
from henmodel.case.case import Case
from henmodel.network.economics import hurdle_rate
from henmodel.results.tables import merit_figure

HARDWARE_SETTINGS = ("existing_area", "exchanger_type", "film_exponent", "shell_dp_kpa", "inserts")
"""Like the way the plant runs, these change what the same network costs."""
PRICE_SECTIONS = (*MONEY_SETTINGS, *OPERATING_SETTINGS, *HARDWARE_SETTINGS)


@dataclass(frozen=True)
class PriceSet:
    name: str
    positions: list[int]
    """Of its scenarios in the study."""
    values: dict[str, Any]
    """The settings that tell it from the other sets."""
    years: int
    hurdle_rate: float
    merit_figure: str
    """Its scenarios' objective. If they have several, the case's own if that is one, or else the first."""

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


def _prices_and_costs(job: JobResult) -> Hashable:
    case = job.case
    prices = [
        (p.weight, u.price_per_kw_yr, u.co2_t_per_kw_yr) for p in case.operating for u in p.utilities.values()
    ]
    sections = ("costs", "economics", "yearly_prices", *HARDWARE_SETTINGS)
    return conditions(case), *prices, *(getattr(case.settings, section) for section in sections)


def find_price_sets(jobs: Sequence[JobResult], base: Case | None) -> list[PriceSet]:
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
        years = job.case.settings.economics.years
        own = {key: column[number] for key, column in varied.items()}
        figures = [merit_figure(jobs[k].case) for k in positions]
        figure = merit_figure(base) if base and merit_figure(base) in figures else figures[0]
        sets.append(PriceSet(f"P{number + 1}", positions, own, years, hurdle_rate(job.case), figure))
    return sets
