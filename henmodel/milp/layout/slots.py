"""Slots: the places where the model may put an exchanger."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from henmodel.case.network import Exchanger
from henmodel.case.settings import Match
from henmodel.case.streams import Stream, Utility
from henmodel.milp.layout.cells import HeatCell, Intervals, counter_current, find_cells, intervals_over
from henmodel.milp.layout.grid import Grid, slices
from henmodel.milp.layout.pieces import Piece, price_pieces
from henmodel.milp.layout.scope import Scope
from henmodel.network.rating import UTILITY_SPAN, Span
from henmodel.network.rules import APPROACH_TOLERANCE_K, zone_of

HOT, COLD = 0, 1
NEW = ""
"""Stands for a new exchanger among the names of existing ones."""
# Slots on a match beyond those that the reference fills: under a limit that is set, and under none.
SPARE_SLOTS = 3
SPARE_SLOTS_UNLIMITED = 2


@dataclass(frozen=True)
class Occupant:
    """The reference's exchanger in a slot."""

    name: str
    hardware: str
    duty_kw: float
    area_m2: float
    approach_k: float
    spans: tuple[Span, Span]


@dataclass(frozen=True, eq=False)
class Slot:
    match: Match
    zone: int
    sides: tuple[Intervals, Intervals]
    """The intervals within reach on an open stream; the slices of any other side."""
    cells: tuple[HeatCell, ...]
    home_of: str | None
    """The existing exchanger that stays here if it stays on its match."""
    occupant: Occupant | None
    is_tied: bool
    """On a closed stream, which fixes its occupant and duty."""
    pieces: Mapping[str, tuple[Piece, ...]]
    """The prices of each exchanger that could serve here."""
    number: int = 0

    @cached_property
    def area_factor(self) -> float:
        """Exact area over the grid's area, for the occupant."""
        if self.occupant is None:
            return 1.0
        shares = counter_current(self.sides, self.occupant.spans)
        m2_per_kw = sum(shares.get(cell.intervals, 0.0) * cell.m2_per_kw for cell in self.cells)
        is_on_grid = sum(shares.get(cell.intervals, 0.0) for cell in self.cells) > 0.99
        return self.occupant.area_m2 / (self.occupant.duty_kw * m2_per_kw) if is_on_grid else 1.0

    def occupied(self, side: int) -> range:
        """The intervals over which the occupant runs; empty without one."""
        return intervals_over(self.sides[side], self.occupant.spans[side]) if self.occupant else range(0)


class SlotMaker:
    def __init__(self, scope: Scope, grid: Grid) -> None:
        self.scope, self.grid, self.baseline, self.case = scope, grid, scope.baseline, scope.baseline.case
        ranges_k = [interval.range_k for intervals in grid.values() for interval in intervals]
        self.slice_width_k = max(sum(ranges_k) / len(ranges_k), self.case.settings.dt_min)
        self.movable = [name for name in scope.free_hardware if self.case.may_relocate(name)]

    def make(self, matches: frozenset[Match] | None) -> tuple[Slot, ...]:
        placed: dict[Match, list[Exchanger]] = {}
        for exchanger in sorted(self.scope.reference.exchangers, key=self._place):
            placed.setdefault(exchanger.match, []).append(exchanger)
        wanted = {*self.baseline.home.values(), *placed, *self.case.settings.required}
        wanted.update(self._all_matches() if matches is None else matches)
        slots: list[Slot | None] = []
        for match in sorted(filter(self.scope.touches, wanted)):
            here = placed.get(match, [])
            if not self.scope.is_free(match):
                slots += [self._tied_slot(exchanger) for exchanger in here]
            elif self.baseline.most_exchangers(match) > 0:
                for zone in range(self.baseline.zones.count):
                    slots += self._free_slots(match, zone, [e for e in here if self._zone(e) == zone])
        return tuple(replace(slot, number=k) for k, slot in enumerate(filter(None, slots)))

    def _all_matches(self) -> list[Match]:
        sides: list[Stream | Utility] = [
            *(self.case.streams[name] for name in self.grid),
            *self.case.utilities.values(),
        ]
        return [(h.name, c.name) for h in sides for c in sides if (h.kind, c.kind) == ("hot", "cold")]

    def _place(self, exchanger: Exchanger) -> Span:
        rated = self.scope.rating.exchangers[exchanger.name]
        return rated.hot_span if exchanger.hot in self.grid else rated.cold_span

    def _zone(self, exchanger: Exchanger) -> int | None:
        return zone_of(self.baseline, exchanger, self.scope.rating.exchangers[exchanger.name])

    def _occupant(self, exchanger: Exchanger) -> Occupant:
        name, rated = exchanger.name, self.scope.rating.exchangers[exchanger.name]
        hardware = name if name in self.baseline.home else NEW
        spans = rated.hot_span, rated.cold_span
        return Occupant(name, hardware, exchanger.duty_kw, rated.area_m2, rated.approach_k, spans)

    def _tied_slot(self, exchanger: Exchanger) -> Slot | None:
        zone, occupant = self._zone(exchanger), self._occupant(exchanger)
        if zone is None:
            raise ValueError("the start passes heat between zones on a closed stream")
        home_of = exchanger.name if self.baseline.home.get(exchanger.name) == exchanger.match else None
        return self._slot(exchanger.match, zone, home_of, occupant, [occupant.hardware])

    def _free_slots(self, match: Match, zone: int, placed: Sequence[Exchanger]) -> Iterator[Slot | None]:
        """A slot for each exchanger at home on the match, then slots for new and relocated ones."""
        home = self.baseline.home
        at_home = [name for name in self.scope.free_hardware if home[name] == match]
        newcomers = [name for name in self.movable if home[name] != match]
        if self.case.settings.limits.new_exchangers != 0 and self.baseline.most_new_exchangers(match) > 0:
            newcomers.append(NEW)
        staying = {e.name: self._occupant(e) for e in placed if e.name in at_home}
        arrivals = [self._occupant(e) for e in placed if e.name not in at_home]
        spare = self._slot_count(match, max(len(at_home), len(placed)))
        for name in at_home:
            occupant = staying.get(name)
            may_leave = self.case.may_relocate(name) or self.case.may_remove(name)
            # An approach below dt_min is its owner's privilege, so no other exchanger may have that slot.
            is_private = self.baseline.min_approach_k(name, match) < self.case.settings.dt_min
            if (may_leave or self.baseline.zones.count > 1) and not is_private:
                occupant = occupant or (arrivals.pop() if arrivals else None)
                yield self._slot(match, zone, name, occupant, [name, *newcomers])
            else:
                yield self._slot(match, zone, name, occupant, [name])
            spare -= not is_private
        for k in range(max(spare, len(arrivals))):
            yield self._slot(match, zone, None, arrivals[k] if k < len(arrivals) else None, newcomers)

    def _slot_count(self, match: Match, filled: int) -> int:
        most = self.baseline.most_exchangers(match)
        if any(side in self.case.utilities for side in match):
            return int(min(most, filled + 1))
        return int(min(most, filled + (SPARE_SLOTS_UNLIMITED if math.isinf(most) else SPARE_SLOTS)))

    def _side(self, name: str, zone: int, fixed_span: Span) -> Intervals:
        bounds = self.baseline.zones.spans[name][zone]
        if bounds is None:
            return {}
        if name not in self.grid:
            return dict(enumerate(slices(self.case.profile(name), fixed_span, self.slice_width_k)))
        return {m: i for m, i in enumerate(self.grid[name]) if bounds[0] < i.start + i.length / 2 < bounds[1]}

    def _slot(
        self, match: Match, zone: int, home_of: str | None, occupant: Occupant | None, hardware: Sequence[str]
    ) -> Slot | None:
        """None if no heat could pass, or no exchanger could serve."""
        spans = occupant.spans if occupant else (UTILITY_SPAN, UTILITY_SPAN)
        whole = [self._side(name, zone, span) for name, span in zip(match, spans, strict=True)]
        approach_k = self.baseline.min_approach_k(home_of, match)
        if occupant and occupant.approach_k > approach_k - APPROACH_TOLERANCE_K:
            approach_k = min(approach_k, occupant.approach_k)
        cells = tuple(find_cells(whole[HOT], whole[COLD], approach_k))
        reached = [{cell.intervals[side] for cell in cells} for side in (HOT, COLD)]
        hot, cold = ({m: i for m, i in whole[side].items() if m in reached[side]} for side in (HOT, COLD))
        if not cells or any(
            name not in self.grid and len(reached[side]) < len(whole[side]) for side, name in enumerate(match)
        ):
            return None
        slot = Slot(match, zone, (hot, cold), cells, home_of, occupant, not self.scope.is_free(match), {})
        most_m2, exact_at_m2 = self._most_area_m2(slot), occupant.area_m2 if occupant else 0.0
        pieces = {
            name: price_pieces(self.baseline.terms(name, match), most_m2, exact_at_m2) for name in hardware
        }
        return (
            replace(slot, pieces={name: p for name, p in pieces.items() if p})
            if any(pieces.values())
            else None
        )

    def _most_area_m2(self, slot: Slot) -> float:
        """The area if every interval of one stream gave all its heat where that takes most."""
        bounds = []
        for side, name in enumerate(slot.match):
            worst: dict[int, float] = {}
            for cell in slot.cells:
                worst[cell.intervals[side]] = max(worst.get(cell.intervals[side], 0.0), cell.m2_per_kw)
            if name not in self.case.utilities:
                bounds.append(sum(slot.sides[side][m].length * m2_per_kw for m, m2_per_kw in worst.items()))
        return min(bounds) * slot.area_factor * (1 + 1e-3)
