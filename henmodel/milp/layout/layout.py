"""Everything that the model is built from: scope, grids and slots."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median

from henmodel.case.case import Case
from henmodel.case.settings import Match
from henmodel.milp.layout.grid import Grid, Interval, make_grid
from henmodel.milp.layout.scope import Scope
from henmodel.milp.layout.slot_maker import SlotMaker
from henmodel.milp.layout.slots import Slot, SlotJob
from henmodel.milp.request import Request
from henmodel.network.baseline import Baseline
from henmodel.network.economics import period_key
from henmodel.network.rating import BALANCE_TOLERANCE


@dataclass(frozen=True, eq=False)
class StreamRun:
    """A job's side on an open stream: the exchanger there runs over consecutive intervals."""

    slot: Slot
    job: SlotJob
    side: int
    heats: tuple[float, ...]
    """Of all the stream's intervals, in the model's unit."""

    @property
    def stream(self) -> str:
        return self.slot.match[self.side]

    @cached_property
    def intervals(self) -> range:
        within_reach = self.job.sides[self.side]
        return range(min(within_reach), max(within_reach) + 1)

    @cached_property
    def occupied(self) -> range:
        return self.job.occupied(self.side)

    def key(self, interval: int) -> tuple[int, int, int]:
        return self.job.number, self.side, interval


@dataclass(frozen=True, eq=False)
class StreamCourse:
    """An open stream in one period."""

    period: str
    stream: str
    intervals: tuple[Interval, ...]
    heats: tuple[float, ...]
    until_target: int
    """So many of the intervals lie before the target. Only a branch that is mixed back enters the others."""
    runs: list[StreamRun]

    @cached_property
    def key(self) -> str:
        return period_key(self.period, self.stream)


@dataclass(frozen=True)
class ModelLayout:
    request: Request
    scope: Scope
    grids: Mapping[str, Grid]
    """By period."""
    slots: tuple[Slot, ...]

    @classmethod
    def of(cls, baseline: Baseline, request: Request) -> "ModelLayout":
        scope = Scope.of(baseline, request)
        is_fitted = request.start is not None and bool(request.start.exchangers)
        grids = {
            p.name: make_grid(scope, p.name, request.intervals, is_fitted) for p in baseline.case.operating
        }
        return cls(request, scope, grids, SlotMaker(scope, grids).make(request.matches))

    @property
    def interval_count(self) -> int:
        """In the period that has most."""
        return max(sum(map(len, grid.values())) for grid in self.grids.values())

    def narrowed(self, pairs: frozenset[tuple[int, str]]) -> "ModelLayout":
        """With only these exchangers for these slots. A slot keeps its number."""
        slots = (
            replace(slot, pieces={name: p for name, p in slot.pieces.items() if (slot.number, name) in pairs})
            for slot in self.slots
        )
        return replace(self, slots=tuple(slot for slot in slots if slot.pieces))

    @property
    def baseline(self) -> Baseline:
        return self.scope.baseline

    @property
    def case(self) -> Case:
        return self.baseline.case

    @property
    def least_capital(self) -> float:
        return max(self.request.min_capital, self.case.settings.limits.min_investment or 0.0)

    @cached_property
    def jobs(self) -> tuple[tuple[Slot, SlotJob], ...]:
        return tuple((slot, job) for slot in self.slots for job in slot.jobs)

    @cached_property
    def _bare_courses(self) -> dict[tuple[str, str], StreamCourse]:
        return {
            (period, name): self._course(period, name) for period, grid in self.grids.items() for name in grid
        }

    def _course(self, period: str, name: str) -> StreamCourse:
        """The last interval before the target takes up the reference's rounding error."""
        intervals, duty_kw = self.grids[period][name], self.case.in_period(period).streams[name].duty_kw
        heats_kw = [interval.length for interval in intervals]
        until_target = sum(interval.start + interval.length / 2 < duty_kw for interval in intervals)
        exchangers = self.scope.reference.in_period(period).exchangers
        excess_kw = sum(e.duty_kw for e in exchangers if name in e.match) - duty_kw
        if abs(excess_kw) <= min(BALANCE_TOLERANCE * duty_kw, heats_kw[until_target - 1] / 2):
            heats_kw[until_target - 1] += excess_kw
        heats = tuple(heat_kw / self.heat_unit_kw for heat_kw in heats_kw)
        return StreamCourse(period, name, intervals, heats, until_target, [])

    @cached_property
    def runs(self) -> tuple[StreamRun, ...]:
        return tuple(
            StreamRun(slot, job, side, course.heats)
            for slot, job in self.jobs
            for side, name in enumerate(slot.match)
            if (course := self._bare_courses.get((job.period, name)))
        )

    @property
    def step_count(self) -> int:
        """The choices of where exchangers begin."""
        return sum(len(run.intervals) - 1 for run in self.runs)

    @cached_property
    def courses(self) -> tuple[StreamCourse, ...]:
        runs = defaultdict(list)
        for run in self.runs:
            runs[run.job.period, run.stream].append(run)
        return tuple(replace(course, runs=runs[key]) for key, course in self._bare_courses.items())

    @cached_property
    def courses_of(self) -> Mapping[str, list[StreamCourse]]:
        """By stream, one for each period in which it runs."""
        courses = defaultdict(list)
        for course in self.courses:
            courses[course.stream].append(course)
        return dict(courses)

    @cached_property
    def slots_on(self) -> Mapping[Match, list[Slot]]:
        slots = defaultdict(list)
        for slot in self.slots:
            slots[slot.match].append(slot)
        return dict(slots)

    @cached_property
    def heat_unit_kw(self) -> float:
        """The model's unit of heat: the power of ten that brings a typical interval near 1."""
        lengths_kw = (
            i.length for grid in self.grids.values() for intervals in grid.values() for i in intervals
        )
        return math.pow(10, round(math.log10(median(lengths_kw))))
