"""Which grid points are solved first, and from which of them each other point starts.

The first points are a coarser grid within the study's. That follows from the config alone, never from what
has finished, so neither the order of the jobs nor an interruption changes a result.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import TYPE_CHECKING, Any

from henmodel.case.case import Case
from henmodel.study.axes import canonical, setting_value
from henmodel.study.jobs import warm_key

if TYPE_CHECKING:
    from henmodel.study.plan import PlannedStudy, SweepPlan

SOLVER_SETTINGS = ("solver", "intervals")
"""An axis over these compares what solves find by themselves."""
MOST_STARTS = 8


def plan_warm_starts(plan: "SweepPlan", is_done: Callable[[str], bool]) -> "SweepPlan":
    """A grid point keeps the job that it has, however that began, so a grown grid solves only new points."""
    neighbours = {name: _neighbours(planned, plan.cases) for name, planned in plan.studies.items()}
    solved_alone = {
        key
        for name, planned in plan.studies.items()
        for scenario, key in planned.jobs.items()
        if not neighbours[name].get(scenario)
    }

    def job_of(key: str) -> str:
        is_alone = not is_done(warm_key(key)) and (key in solved_alone or is_done(key))
        return key if is_alone else warm_key(key)

    studies, cases = {}, {}
    starts: dict[str, tuple[str, ...]] = {}
    for name, planned in plan.studies.items():
        jobs = {id_: job_of(key) if id_ in neighbours[name] else key for id_, key in planned.jobs.items()}
        for id_, key in jobs.items():
            cases[key] = plan.cases[planned.jobs[id_]]
            if key != planned.jobs[id_] and not is_done(key):
                starts.setdefault(key, tuple(jobs[first] for first in neighbours[name][id_]))
        studies[name] = replace(planned, jobs=jobs)
    return replace(plan, studies=studies, cases=cases, starts=starts)


def _neighbours(planned: "PlannedStudy", cases: Mapping[str, Case]) -> dict[str, tuple[str, ...]]:
    """By id, the first points around each grid point, or none for a first point itself."""
    points = {s.id: s.overrides for s in planned.study.scenarios if s.name is None}
    own_cases = [cases[planned.jobs[id_]] for id_ in points]
    if not planned.study.warm_starts or not all(map(_takes_starts, own_cases)):
        return {}
    places, around = [], []
    for axis in (key for key in next(iter(points.values()), ()) if key in planned.study.axes):
        typed = [canonical(overrides[axis]) for overrides in points.values()]
        examples = dict(zip(typed, zip(points.values(), own_cases, strict=True), strict=True))
        if len(examples) > 1 and axis.partition(".")[0] in SOLVER_SETTINGS:
            return {}
        amounts = {text: _amount(own[axis], case, axis) for text, (own, case) in examples.items()}
        places.append(typed)
        around.append(_first_values_around(amounts))
    ids = dict(zip(zip(*places, strict=True), points, strict=True))
    corners = {
        id_: islice(product(*(near[value] for near, value in zip(around, place, strict=True))), MOST_STARTS)
        for place, id_ in ids.items()
    }
    return {id_: tuple(ids[at] for at in near if ids.get(at, id_) != id_) for id_, near in corners.items()}


def _takes_starts(case: Case) -> bool:
    return case.settings.solver.local_search and not case.settings.turnarounds


def _amount(typed: Any, case: Case, axis: str) -> float | None:
    """None for a count or a choice: one more new exchanger may call for quite another network."""
    value = setting_value(case.settings, axis)
    if value is None:
        return math.inf if typed is None else None
    return value if isinstance(value, float) else None


def _first_values_around(amounts: Mapping[str, float | None]) -> dict[str, Sequence[str]]:
    """For each value of an axis, the values on either side that are solved first, or itself if it is one."""
    ordered = sorted((amount, text) for text, amount in amounts.items() if amount is not None)
    around: dict[str, Sequence[str]] = {text: [text] for text in amounts}
    count = max(2, round(math.sqrt(len(ordered))))
    firsts = [round(k * (len(ordered) - 1) / (count - 1)) for k in range(count)]
    for rank, (_, text) in enumerate(ordered):
        if firsts[above := bisect_left(firsts, rank)] != rank:
            around[text] = [ordered[firsts[above - 1]][1], ordered[firsts[above]][1]]
    return around
