"""Everything that the model is built from: scope, grid and slots."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from statistics import median

from henmodel.case.case import Case
from henmodel.case.settings import Match
from henmodel.milp.layout.grid import Grid, make_grid
from henmodel.milp.layout.scope import Scope
from henmodel.milp.layout.slots import Slot, SlotMaker
from henmodel.milp.request import Request
from henmodel.network.baseline import Baseline
from henmodel.network.rating import BALANCE_TOLERANCE


@dataclass(frozen=True, eq=False)
class StreamRun:
    """A slot's side on an open stream: the exchanger there runs over consecutive intervals."""

    slot: Slot
    side: int

    @property
    def stream(self) -> str:
        return self.slot.match[self.side]

    @cached_property
    def intervals(self) -> range:
        within_reach = self.slot.sides[self.side]
        return range(min(within_reach), max(within_reach) + 1)

    @cached_property
    def occupied(self) -> range:
        return self.slot.occupied(self.side)

    def key(self, interval: int) -> tuple[int, int, int]:
        return self.slot.number, self.side, interval


@dataclass(frozen=True)
class ModelLayout:
    request: Request
    scope: Scope
    grid: Grid
    slots: tuple[Slot, ...]

    @classmethod
    def of(cls, baseline: Baseline, request: Request) -> "ModelLayout":
        scope = Scope.of(baseline, request)
        is_fitted = request.start is not None and bool(request.start.exchangers)
        grid = make_grid(scope, request.intervals, is_fitted)
        return cls(request, scope, grid, SlotMaker(scope, grid).make(request.matches))

    @property
    def interval_count(self) -> int:
        return sum(map(len, self.grid.values()))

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

    @cached_property
    def runs(self) -> tuple[StreamRun, ...]:
        return tuple(
            StreamRun(s, side) for s in self.slots for side, name in enumerate(s.match) if name in self.grid
        )

    @cached_property
    def runs_on(self) -> Mapping[str, list[StreamRun]]:
        runs: dict[str, list[StreamRun]] = {name: [] for name in self.grid}
        for run in self.runs:
            runs[run.stream].append(run)
        return runs

    @cached_property
    def slots_on(self) -> Mapping[Match, list[Slot]]:
        slots = defaultdict(list)
        for slot in self.slots:
            slots[slot.match].append(slot)
        return dict(slots)

    @cached_property
    def heat_unit_kw(self) -> float:
        """The model's unit of heat: the power of ten that brings a typical interval near 1."""
        typical_kw = median(interval.length for intervals in self.grid.values() for interval in intervals)
        return math.pow(10, round(math.log10(typical_kw)))

    @cached_property
    def heat(self) -> Mapping[str, tuple[float, ...]]:
        """Each interval's heat in the model's unit. The last takes up the reference's rounding error."""
        heat = {}
        for name, intervals in self.grid.items():
            heats_kw, duty_kw = [interval.length for interval in intervals], self.case.streams[name].duty_kw
            excess_kw = sum(e.duty_kw for e in self.scope.reference.exchangers if name in e.match) - duty_kw
            if abs(excess_kw) <= min(BALANCE_TOLERANCE * duty_kw, heats_kw[-1] / 2):
                heats_kw[-1] += excess_kw
            heat[name] = tuple(heat_kw / self.heat_unit_kw for heat_kw in heats_kw)
        return heat

    def may_branch(self, stream: str) -> bool:
        return self.case.may_split(stream) or self.baseline.branches[stream] > 0
