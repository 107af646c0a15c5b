"""Random changes of structure. Each gives False if it found nothing to do."""

from collections import defaultdict
from collections.abc import Callable

from henmodel.refine import piping as pipe
from henmodel.refine.catalogue import Place
from henmodel.refine.design import vacant_id
from henmodel.refine.draft import Draft
from henmodel.refine.kernel.arrays import NO_UNIT
from henmodel.refine.structure import Structure


class Moves:
    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.places_on: dict[int, list[Place]] = defaultdict(list)
        self.places = set(possible_places(structure))
        for place in sorted(self.places):
            for side in place[:2]:
                self.places_on[side].append(place)
        splits = any(structure.splittable) or any(structure.branches_today)
        existing = bool(structure.baseline.home)
        self.weighted: dict[Callable[[Draft], bool], float] = {
            self.add: 3,
            self.drop: 1,
            self.replace: 2,
            self.shift: 3,
            self.rematch: 2,
            self.cross: 1,
            self.trade_places: 1,
            self.reroute: 1.0 * splits,
            self.bypass: 0.2 * splits * existing,
            self.change_hardware: (3 if structure.movable else 0.5) * existing,
        }

    def _some_hardware(self, draft: Draft, place: Place) -> str | None:
        """New, or one of the existing exchangers that serve nowhere."""
        fitting = [name for name in self.structure.spare(draft.states) if draft.may_serve(name, place)]
        home, match = self.structure.baseline.home, draft.catalogue.match(place)
        if (own := [name for name in fitting if home[name] == match]) and draft.rng.random() < 0.7:
            return draft.rng.choice(own)
        return draft.rng.choice(fitting) if fitting and draft.rng.random() < 0.5 else None

    def _add_on(self, draft: Draft, stream: int) -> bool:
        if not self.places_on[stream]:
            return False
        place = draft.rng.choice(self.places_on[stream])
        return draft.insert(place, self._some_hardware(draft, place))

    def add(self, draft: Draft) -> bool:
        added = self._add_on(draft, draft.rng.choice(draft.units[draft.any_unit()].streams))
        if added and self.structure.movable and draft.rng.random() < 0.3:
            return self._take_hardware(draft, draft.fresh[-1], draft.any_unit())
        return added

    def drop(self, draft: Draft) -> bool:
        unit = draft.any_unit()
        draft.delete(unit)
        draft.fresh.append(unit)
        return True

    def replace(self, draft: Draft) -> bool:
        unit = draft.any_unit()
        draft.delete(unit)
        return self._add_on(draft, draft.rng.choice(draft.units[unit].streams))

    def shift(self, draft: Draft) -> bool:
        unit = draft.any_unit()
        streams = [s for s in draft.units[unit].streams if len(draft.pipings[s].edges) > 1]
        if len(streams) > 1 and draft.rng.random() < 0.75:
            streams = [draft.rng.choice(streams)]
        for stream in streams:
            draft.shift(unit, stream)
        draft.fresh.append(unit)
        return bool(streams)

    def _successor(self, draft: Draft, unit: int, place: Place) -> int:
        """A unit for a new place that takes over a unit's duty, and mostly its hardware if that may move."""
        hardware, state = draft.units[unit].hardware, draft.states.pop(unit)
        if hardware is None or not draft.may_serve(hardware, place) or draft.rng.random() < 0.2:
            hardware = self._some_hardware(draft, place)
        successor = vacant_id(draft.catalogue, place, hardware, draft.states)
        draft.states[successor] = (state[0], 0.0, 1.0, 0.0, 1.0, *state[5:])
        draft.fresh.append(successor)
        return successor

    def rematch(self, draft: Draft) -> bool:
        """Keep a unit's spot on one stream and give it another partner."""
        unit = draft.any_unit()
        old = draft.units[unit]
        kept = draft.rng.choice(old.streams)
        place = draft.rng.choice(self.places_on[kept] or [old.place])
        if place == old.place:
            return False
        for stream in old.streams:
            if stream != kept:
                draft.pipings[stream] = pipe.without(draft.pipings[stream], unit)
        successor = self._successor(draft, unit, place)
        draft.pipings[kept] = pipe.relabelled(draft.pipings[kept], {unit: successor})
        for stream in draft.units[successor].streams:
            if stream != kept:
                draft.attach(successor, stream, draft.spot(successor, stream))
        return True

    def cross(self, draft: Draft) -> bool:
        """Two units trade their cold sides."""
        first, second = draft.any_unit(), draft.rng.choice(list(draft.states))
        a, b = draft.units[first].place, draft.units[second].place
        ab, ba = Place(a.hot, b.cold, a.zone), Place(b.hot, a.cold, b.zone)
        if a.hot == b.hot or a.cold == b.cold or a.zone != b.zone or not {ab, ba} <= self.places:
            return False
        to_ab, to_ba = (first, second) if draft.rng.random() < 0.5 else (second, first)
        on_ab, on_ba = self._successor(draft, to_ab, ab), self._successor(draft, to_ba, ba)
        sides = (a.hot, first, on_ab), (b.cold, second, on_ab), (b.hot, second, on_ba), (a.cold, first, on_ba)
        for side, old, successor in sides:
            if side < len(draft.pipings):
                draft.pipings[side] = pipe.relabelled(draft.pipings[side], {old: successor})
        return True

    def trade_places(self, draft: Draft) -> bool:
        unit = draft.any_unit()
        stream = draft.rng.choice(draft.units[unit].streams)
        other = draft.rng.choice(draft.pipings[stream].units)
        draft.pipings[stream] = pipe.relabelled(draft.pipings[stream], {unit: other, other: unit})
        draft.fresh.append(unit)
        return other != unit

    def reroute(self, draft: Draft) -> bool:
        """Start or end a branch elsewhere, or close a bypass."""
        rng, split = draft.rng, [piping for piping in draft.pipings if piping.branches]
        if not split:
            return False
        piping = rng.choice(split)
        for _ in range(4):
            edge = rng.randrange(len(piping.edges))
            _, source, sink, unit = piping.edges[edge]
            if unit == NO_UNIT and rng.random() < 0.5:
                sink = source
            elif rng.random() < 0.5:
                source = rng.randrange(sink)
            else:
                sink = rng.randint(source + 1, piping.last_node)
            changed = pipe.rerouted(piping, edge, source, sink)
            if changed is not None and changed.edges != piping.edges:
                draft.pipings[piping.stream] = changed
                return True
        return False

    def bypass(self, draft: Draft) -> bool:
        unit = draft.any_unit()
        stream = draft.rng.choice(draft.units[unit].streams)
        source, sink = draft.spot(unit, stream, 1.0)
        if source < sink:
            draft.pipings[stream] = pipe.in_parallel(draft.pipings[stream], NO_UNIT, source, sink, 0.1)
        return source < sink

    def _take_hardware(self, draft: Draft, unit: int, giver: int) -> bool:
        """The giver gets this unit's hardware in return, or other hardware, or goes."""
        taken, returned = draft.units[giver].hardware, draft.units[unit].hardware
        if taken == returned or not draft.may_serve(taken, draft.units[unit].place):
            return False
        if taken is not None and draft.rng.random() < 0.2:
            draft.delete(giver)
            draft.refit({unit: taken})
            return True
        if not draft.may_serve(returned, draft.units[giver].place) or draft.rng.random() < 0.2:
            returned = self._some_hardware(draft, draft.units[giver].place)
        draft.refit({unit: taken, giver: returned})
        return True

    def change_hardware(self, draft: Draft) -> bool:
        unit = draft.any_unit()
        draft.fresh.append(unit)
        known = draft.units[unit]
        givers = [
            u for u in draft.states if u != unit and draft.may_serve(draft.units[u].hardware, known.place)
        ]
        if givers and draft.rng.random() < 0.7:
            return self._take_hardware(draft, unit, draft.rng.choice(givers))
        hardware = self._some_hardware(draft, known.place)
        draft.refit({unit: hardware})
        return hardware != known.hardware


def possible_places(structure: Structure) -> list[Place]:
    """Every allowed match and zone in which the hot side starts hotter than the cold one."""
    baseline, catalogue = structure.baseline, structure.catalogue
    case, count = baseline.case, catalogue.stream_count
    kinds = [(case.streams.get(name) or case.utilities[name]).kind for name in catalogue.names]
    today, places = set(baseline.home.values()), []
    for zone in range(baseline.zones.count):
        inlets_c = {
            number: catalogue.profiles[number].temperature_c(span[0])
            for number, name in enumerate(catalogue.names)
            if (span := baseline.zones.spans[name][zone])
        }
        for hot in (number for number in inlets_c if kinds[number] == "hot"):
            for cold in (
                number for number in inlets_c if kinds[number] == "cold" and min(hot, number) < count
            ):
                match = catalogue.match(place := Place(hot, cold, zone))
                driven = inlets_c[hot] - inlets_c[cold] >= case.settings.dt_min or match in today
                if driven and structure.room(match)[0]:
                    places.append(place)
    return places
