"""Which slots a request gets, and which exchangers may fill each."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from henmodel.case.network import Exchanger
from henmodel.case.settings import Match
from henmodel.milp.layout.cells import Intervals, find_cells
from henmodel.milp.layout.grid import Grid, slices
from henmodel.milp.layout.pieces import Piece, price_pieces
from henmodel.milp.layout.scope import Scope
from henmodel.milp.layout.shell_pieces import is_only_area, shell_pieces
from henmodel.milp.layout.slots import COLD, HOT, NEW, KnownJob, Slot, SlotJob
from henmodel.network.acts import Act
from henmodel.network.rating import UTILITY_SPAN, Span
from henmodel.network.rules import APPROACH_TOLERANCE_K, zone_of

# Slots on a match beyond those that the reference fills: under a limit that is set, and under none.
SPARE_SLOTS = 3
SPARE_SLOTS_UNLIMITED = 2


class SlotMaker:
    def __init__(self, scope: Scope, grids: Mapping[str, Grid]) -> None:
        """`grids` has one for each period."""
        self.scope, self.grids, self.baseline, self.case = scope, grids, scope.baseline, scope.baseline.case
        ranges_k = [i.range_k for grid in grids.values() for intervals in grid.values() for i in intervals]
        self.slice_width_k = max(sum(ranges_k) / len(ranges_k), self.case.settings.dt_min)
        self.movable = [name for name in scope.free_hardware if self.baseline.most(Act("relocate", name)) > 0]
        self.duties_kw = {
            period: {e.name: e.duty_kw for e in scope.reference.in_period(period).exchangers}
            for period in grids
        }
        self.slots: list[Slot] = []

    def make(self, matches: frozenset[Match] | None) -> tuple[Slot, ...]:
        placed: dict[Match, list[Exchanger]] = {}
        for exchanger in sorted(self.scope.reference.exchangers, key=self._place):
            placed.setdefault(exchanger.match, []).append(exchanger)
        wanted = {*self.baseline.home.values(), *placed, *self.case.settings.required}
        wanted.update(self._all_matches() if matches is None else matches)
        for match in sorted(filter(self.scope.touches, wanted)):
            here = placed.get(match, [])
            if not self.scope.is_free(match):
                for exchanger in here:
                    self._add_tied_slot(exchanger)
            elif self.baseline.most_exchangers(match) > 0:
                for zone in range(self.baseline.zones.count):
                    self._add_free_slots(match, zone, [e for e in here if self._zone(e) == zone])
        return tuple(self.slots)

    def _all_matches(self) -> list[Match]:
        kinds = {name: self.case.streams[name].kind for name in self.scope.open_streams}
        kinds |= {name: utility.kind for name, utility in self.case.utilities.items()}
        return [(h, c) for h in kinds for c in kinds if (kinds[h], kinds[c]) == ("hot", "cold")]

    def _place(self, exchanger: Exchanger) -> Span:
        rated = self.scope.rating.exchangers[exchanger.name]
        return rated.hot_span if exchanger.hot in self.scope.open_streams else rated.cold_span

    def _zone(self, exchanger: Exchanger) -> int | None:
        if self.baseline.zones.count == 1:
            return 0
        return zone_of(self.baseline, exchanger, self.scope.rating.exchangers[exchanger.name])

    def _hardware(self, exchanger: Exchanger) -> str:
        return exchanger.name if exchanger.name in self.baseline.home else NEW

    def _add_tied_slot(self, exchanger: Exchanger) -> None:
        if (zone := self._zone(exchanger)) is None:
            raise ValueError("the start passes heat between zones on a closed stream")
        home_of = exchanger.name if self.baseline.at_home(exchanger.name, exchanger.match) else None
        self._add_slot(exchanger.match, zone, home_of, exchanger, [self._hardware(exchanger)])

    def _is_privileged(self, name: str, match: Match) -> bool:
        """It runs closer, or further past a target, than any other exchanger may."""
        baseline = self.baseline
        return (
            baseline.min_approach_k(name, match) < baseline.min_approach_k(None, match)
            or max(baseline.existing[name].overshoots_k)
            > self.case.settings.limits.overshoot_k + APPROACH_TOLERANCE_K
        )

    def _add_free_slots(self, match: Match, zone: int, placed: Sequence[Exchanger]) -> None:
        """A slot for each exchanger at home on the match, then slots for new and relocated ones."""
        home = self.baseline.home
        at_home = [name for name in self.scope.free_hardware if home[name] == match]
        newcomers = [name for name in self.movable if home[name] != match]
        if self.baseline.most_new_exchangers(match) > 0:
            newcomers.append(NEW)
        staying = {e.name: e for e in placed if e.name in at_home}
        arrivals = [e for e in placed if e.name not in at_home]
        spare = self._slot_count(match, max(len(at_home), len(placed)))
        for name in at_home:
            occupant, is_private = staying.get(name), self._is_privileged(name, match)
            may_leave = name in self.movable or self.baseline.most(Act("remove", name)) > 0
            if (may_leave or self.baseline.zones.count > 1) and not is_private:
                occupant = occupant or (arrivals.pop() if arrivals else None)
                self._add_slot(match, zone, name, occupant, [name, *newcomers])
            else:
                self._add_slot(match, zone, name, occupant, [name])
            spare -= not is_private
        for arrival in arrivals:
            self._add_slot(match, zone, None, arrival, newcomers)
        if (
            newcomers
            and spare > len(arrivals)
            and (empty := self._add_slot(match, zone, None, None, newcomers))
        ):
            for k in range(1, spare - len(arrivals)):
                jobs = tuple(replace(job, number=job.number + k * len(self.grids)) for job in empty.jobs)
                self.slots.append(replace(empty, number=empty.number + k, jobs=jobs))

    def _slot_count(self, match: Match, filled: int) -> int:
        most = self.baseline.most_exchangers(match)
        if any(side in self.case.utilities for side in match):
            return int(min(most, filled + 1))
        return int(min(most, filled + (SPARE_SLOTS_UNLIMITED if math.isinf(most) else SPARE_SLOTS)))

    def _known_job(self, occupant: Exchanger | None, period: str) -> KnownJob | None:
        if occupant is None or occupant.name not in self.duties_kw[period]:
            return None
        name, rating = occupant.name, self.scope.rating.in_period(period)
        hot, cold = (rating.traces[s].flows[name] if s in rating.traces else 1.0 for s in occupant.match)
        return KnownJob(self.duties_kw[period][name], rating.exchangers[name], (hot, cold))

    def _side(self, slot: Slot, side: int, period: str, known: KnownJob | None) -> Intervals:
        name, case, zones = slot.match[side], self.case.in_period(period), self.baseline.zones
        bounds = zones.spans[name][slot.zone] if zones.count > 1 else (0.0, math.inf)
        if bounds is None or not (name in case.streams or name in case.utilities):
            return {}
        if name not in self.grids[period]:
            span = known.spans[side] if known else UTILITY_SPAN
            return dict(enumerate(slices(case.profile(name), span, self.slice_width_k)))
        first, last = bounds
        if last >= case.streams[name].duty_kw * (1 - 1e-9):
            last = self.baseline.most_position_kw(slot.home_of, slot.match, name, period)
        return {m: i for m, i in enumerate(self.grids[period][name]) if first < i.start + i.length / 2 < last}

    def _jobs(self, slot: Slot) -> Iterator[SlotJob]:
        streams = tuple(side for side, name in enumerate(slot.match) if name in self.case.streams)
        for k, (period, grid) in enumerate(self.grids.items()):
            known = self._known_job(slot.occupant, period)
            if slot.is_tied and known is None:
                continue
            whole = [self._side(slot, side, period, known) for side in (HOT, COLD)]
            approach_k = self.baseline.min_approach_k(slot.home_of, slot.match)
            if known and known.rated.approach_k > approach_k - APPROACH_TOLERANCE_K:
                approach_k = min(approach_k, known.rated.approach_k)
            cells = tuple(find_cells(whole[HOT], whole[COLD], approach_k))
            reached = [{cell.intervals[side] for cell in cells} for side in (HOT, COLD)]
            hot, cold = ({m: i for m, i in whole[side].items() if m in reached[side]} for side in (HOT, COLD))
            if cells and all(
                name in grid or len(reached[side]) == len(whole[side]) for side, name in enumerate(slot.match)
            ):
                yield SlotJob(slot.number * len(self.grids) + k, period, (hot, cold), cells, known, streams)

    def _pieces(self, slot: Slot, name: str) -> tuple[Piece, ...]:
        if not is_only_area(self.baseline, name, slot.match):
            return shell_pieces(self.scope, slot, name)
        most_m2 = max(job.most_area_m2 for job in slot.jobs)
        return price_pieces(self.baseline.terms(name, slot.match), most_m2, slot.known_m2, len(slot.jobs))

    def _add_slot(
        self, match: Match, zone: int, home_of: str | None, occupant: Exchanger | None, names: Sequence[str]
    ) -> Slot | None:
        """Unless no heat could pass, or no exchanger could serve."""
        hardware, is_tied = self._hardware(occupant) if occupant else None, not self.scope.is_free(match)
        slot = Slot(len(self.slots), match, zone, (), home_of, occupant, hardware, is_tied, {})
        slot = replace(slot, jobs=tuple(self._jobs(slot)))
        if slot.jobs and (pieces := {name: p for name in names if (p := self._pieces(slot, name))}):
            self.slots.append(replace(slot, pieces=pieces))
            return self.slots[-1]
        return None
