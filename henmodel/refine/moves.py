"""Random changes of structure. Each gives False if it found nothing to do."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from henmodel.network.acts import Act
from henmodel.refine import piping as pipe
from henmodel.refine.candidate import Candidate, fresh_state, vacant_id
from henmodel.refine.catalogue import Place
from henmodel.refine.edit import Edit
from henmodel.refine.grafting import graft
from henmodel.refine.kernel.arrays import DUTY, NO_UNIT
from henmodel.refine.slack import Slack
from henmodel.refine.structure import Structure

PARTNER_TRIES = 8


class Moves:
    def __init__(self, structure: Structure, donors: Sequence[Candidate] = ()) -> None:
        """`donors` are other good candidates, whose parts may be taken over."""
        self.structure, self._donors = structure, donors
        self.places_on: dict[int, list[Place]] = defaultdict(list)
        self.places = set(possible_places(structure))
        for place in sorted(self.places):
            for side in place[:2]:
                self.places_on[side].append(place)
        count = structure.catalogue.stream_count
        utility_places = {s: [p for p in self.places_on[s] if max(p[:2]) >= count] for s in range(count)}
        self.slack = Slack(utility_places, self._some_hardware)
        splits = any(structure.splittable) or any(structure.branches_today)
        existing = bool(structure.baseline.home)
        self.weighted: dict[Callable[[Edit], bool], float] = {
            self.add: 3,
            self.drop: 1.3,
            self.replace: 2,
            self.shift: 3,
            self.rematch: 2,
            self.cross: 1 if existing else 2,
            self.divert: 1,
            self.trade_roles: 0.3 * bool(structure.movable) if existing else 1.5,
            self.trade_places: 1,
            self.reroute: 1.0 * splits,
            self.slide: 0.6 * splits,
            self.bypass: 0.2 * splits * existing,
            self.change_hardware: (3 if structure.movable else 0.5) * existing,
            self.switch_inserts: 1.0 * any(map(structure.catalogue.takes_inserts, structure.baseline.home)),
            self.graft: 2.0 * bool(donors),
        }

    def _some_hardware(self, edit: Edit, place: Place) -> str | None:
        """New, or one of the existing exchangers that serve nowhere."""
        if not (fitting := [name for name in edit.spare() if edit.may_serve(name, place)]):
            return None
        home, match = self.structure.baseline.home, edit.catalogue.match(place)
        if (own := [name for name in fitting if home[name] == match]) and edit.rng.random() < 0.7:
            return edit.rng.choice(own)
        return edit.rng.choice(fitting) if edit.rng.random() < 0.5 else None

    def _add_on(self, edit: Edit, stream: int) -> bool:
        for _ in range(PARTNER_TRIES if self.places_on[stream] else 0):
            place = edit.rng.choice(self.places_on[stream])
            if edit.insert(place, self._some_hardware(edit, place), tries=1):
                return True
        return False

    def add(self, edit: Edit) -> bool:
        added = self._add_on(edit, edit.rng.choice(edit.units[edit.any_unit()].streams))
        if added and self.structure.movable and edit.rng.random() < 0.3:
            return self._take_hardware(edit, edit.fresh[-1], edit.any_unit())
        return added

    def drop(self, edit: Edit) -> bool:
        unit = edit.any_unit()
        edit.delete(unit)
        edit.fresh.append(unit)
        return True

    def replace(self, edit: Edit) -> bool:
        unit = edit.any_unit()
        edit.delete(unit)
        return self._add_on(edit, edit.rng.choice(edit.units[unit].streams))

    def shift(self, edit: Edit) -> bool:
        unit = edit.any_unit()
        streams = [s for s in edit.units[unit].streams if len(edit.pipings[s].edges) > 1]
        edit.fresh.append(unit)
        if len(streams) > 1 and edit.rng.random() < 0.2:
            for stream in streams:
                edit.pipings[stream] = pipe.without(edit.pipings[stream], unit)
            return edit.place(unit)
        if streams:
            edit.shift(unit, edit.rng.choice(streams))
        return bool(streams)

    def _successor(self, edit: Edit, unit: int, place: Place) -> int:
        """A unit for a new place that takes over a unit's duty, and mostly its hardware if that may move."""
        hardware, state = edit.units[unit].hardware, edit.states.pop(unit)
        if hardware is None or not edit.may_serve(hardware, place) or edit.rng.random() < 0.2:
            hardware = self._some_hardware(edit, place)
        successor = vacant_id(edit.catalogue, place, hardware, edit.states)
        edit.states[successor] = state
        edit.fresh.append(successor)
        return successor

    def rematch(self, edit: Edit) -> bool:
        """Keep a unit's spot on one stream and give it another partner."""
        unit = edit.any_unit()
        old = edit.units[unit]
        kept = edit.rng.choice(old.streams)
        outlet_c = edit.levels.outlet_c(unit, int(kept == old.place.cold), edit.states[unit])
        for _ in range(PARTNER_TRIES if self.places_on[kept] else 0):
            place = edit.rng.choice(self.places_on[kept])
            trial = edit.catalogue.unit_id(place, None)
            facing = {s: edit.spot_facing(trial, s, outlet_c) for s in edit.units[trial].streams if s != kept}
            if place[:2] != old.place[:2] and all(edit.rng.random() < fit for _, fit in facing.values()):
                break
        else:
            return False
        for stream in old.streams:
            if stream != kept:
                edit.pipings[stream] = pipe.without(edit.pipings[stream], unit)
        successor = self._successor(edit, unit, place)
        edit.pipings[kept] = pipe.relabelled(edit.pipings[kept], {unit: successor})
        for stream, (spot, _) in facing.items():
            edit.attach(successor, stream, spot)
        return True

    def _crossing(self, edit: Edit) -> tuple[int, int, Place, Place] | None:
        """Two units at like temperatures, and the places that they would have with each other's partner."""
        first, middles_c, units = edit.any_unit(), edit.levels.middles_c, list(edit.states)
        for _ in range(3 * PARTNER_TRIES):
            second = edit.rng.choice(units)
            a, b = edit.units[first].place, edit.units[second].place
            if a.hot == b.hot or a.cold == b.cold or a.zone != b.zone:
                continue
            if first in middles_c and second in middles_c:
                (hot_c, cold_c), (other_hot_c, other_cold_c) = middles_c[first], middles_c[second]
                if min(hot_c - other_cold_c, other_hot_c - cold_c) < 0:
                    continue
            ab, ba = Place(a.hot, b.cold, a.zone), Place(b.hot, a.cold, b.zone)
            if ab in self.places and ba in self.places:
                return first, second, ab, ba
        return None

    def cross(self, edit: Edit) -> bool:
        """Two units trade their cold sides."""
        if (crossing := self._crossing(edit)) is None:
            return False
        first, second, ab, ba = crossing
        a, b = edit.units[first].place, edit.units[second].place
        to_ab, to_ba = (first, second) if edit.rng.random() < 0.5 else (second, first)
        on_ab, on_ba = self._successor(edit, to_ab, ab), self._successor(edit, to_ba, ba)
        sides = (a.hot, first, on_ab), (b.cold, second, on_ab), (b.hot, second, on_ba), (a.cold, first, on_ba)
        for side, old, successor in sides:
            if side < len(edit.pipings):
                edit.pipings[side] = pipe.relabelled(edit.pipings[side], {old: successor})
        return True

    def divert(self, edit: Edit) -> bool:
        """Like `cross`, but the larger unit stays with the rest of its duty, so that every balance holds."""
        if (crossing := self._crossing(edit)) is None:
            return False
        small, large = sorted(crossing[:2], key=lambda unit: edit.states[unit][DUTY])
        state, kept = edit.states[small], edit.units[large].place
        edit.states[large] = (
            max(edit.states[large][DUTY] - state[DUTY], 0.01 * state[DUTY]),
            *edit.states[large][1:],
        )
        streams, first = edit.units[small].streams, self._successor(edit, small, crossing[2])
        second = vacant_id(edit.catalogue, crossing[3], self._some_hardware(edit, crossing[3]), edit.states)
        edit.states[second] = fresh_state(state[DUTY])
        edit.fresh.append(second)
        for unit in (first, second):
            for stream in edit.units[unit].streams:
                if stream in streams:
                    edit.pipings[stream] = pipe.relabelled(edit.pipings[stream], {small: unit})
                elif stream in kept[:2]:
                    edit.attach(unit, stream, edit.spot_beside(large, stream))
        return True

    def trade_roles(self, edit: Edit) -> bool:
        """Two streams of one kind, at like temperatures, trade all their partners and their pipework."""
        rng, surplus_kw, profiles = edit.rng, self.structure.surplus_kw, edit.catalogue.profiles
        first = rng.choice(edit.units[edit.any_unit()].streams)
        if not (alike := [s for s, kw in enumerate(surplus_kw) if kw * surplus_kw[first] > 0 and s != first]):
            return False
        second = min(
            rng.choices(alike, k=1 + len(alike) // 5),
            key=lambda s: abs(profiles[s].temperatures_c[0] - profiles[first].temperatures_c[0]),
        )
        other, before = {first: second, second: first}, {s: edit.pipings[s] for s in (first, second)}
        places = {
            unit: Place(other.get(hot, hot), other.get(cold, cold), zone)
            for piping in before.values()
            for unit in piping.units
            for hot, cold, zone in [edit.units[unit].place]
        }
        if not self.places.issuperset(places.values()):
            return False
        states, renames = {unit: edit.states.pop(unit) for unit in places}, {}
        for unit, place in places.items():
            hardware = own if edit.may_serve(own := edit.units[unit].hardware, place) else None
            renames[unit] = vacant_id(edit.catalogue, place, hardware, edit.states)
            edit.states[renames[unit]] = states[unit]
        for stream in {stream for unit in places for stream in edit.units[unit].streams}:
            piping = before[other[stream]] if stream in other else edit.pipings[stream]
            links = [(u, v, renames.get(unit, unit), flow) for u, v, unit, flow in pipe.links_of(piping)]
            edit.pipings[stream] = pipe.tidy(stream, links)
        return True

    def trade_places(self, edit: Edit) -> bool:
        unit = edit.any_unit()
        stream = edit.rng.choice(edit.units[unit].streams)
        other = edit.rng.choice(edit.pipings[stream].units)
        edit.pipings[stream] = pipe.relabelled(edit.pipings[stream], {unit: other, other: unit})
        edit.fresh.append(unit)
        return other != unit

    def reroute(self, edit: Edit) -> bool:
        """Start or end a branch elsewhere, or close a bypass."""
        rng, split = edit.rng, [piping for piping in edit.pipings if piping.branches]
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
                edit.pipings[piping.stream] = changed
                return True
        return False

    def slide(self, edit: Edit) -> bool:
        """Pass a unit over a junction, into a branch or out of it."""
        split = [piping for piping in edit.pipings if piping.branches]
        if not (split and (slides := pipe.slides(piping := edit.rng.choice(split)))):
            return False
        edit.pipings[piping.stream] = pipe.slid(piping, *edit.rng.choice(slides))
        return True

    def bypass(self, edit: Edit) -> bool:
        unit = edit.any_unit()
        stream = edit.rng.choice(edit.units[unit].streams)
        source, sink = edit.spot(unit, stream, 1.0)
        if source < sink:
            edit.pipings[stream] = pipe.in_parallel(edit.pipings[stream], NO_UNIT, source, sink, 0.1)
        return source < sink

    def _take_hardware(self, edit: Edit, unit: int, giver: int) -> bool:
        """The giver gets this unit's hardware in return, or other hardware, or goes."""
        taken, returned = edit.units[giver].hardware, edit.units[unit].hardware
        if taken == returned or not edit.may_serve(taken, edit.units[unit].place):
            return False
        if taken is not None and edit.rng.random() < 0.2:
            edit.delete(giver)
            edit.refit({unit: taken})
            return True
        if not edit.may_serve(returned, edit.units[giver].place) or edit.rng.random() < 0.2:
            returned = self._some_hardware(edit, edit.units[giver].place)
        edit.refit({unit: taken, giver: returned})
        return True

    def change_hardware(self, edit: Edit) -> bool:
        unit = edit.any_unit()
        edit.fresh.append(unit)
        known = edit.units[unit]
        givers = [u for u in edit.states if u != unit and edit.may_serve(edit.units[u].hardware, known.place)]
        if givers and edit.rng.random() < 0.7:
            return self._take_hardware(edit, unit, edit.rng.choice(givers))
        hardware = self._some_hardware(edit, known.place)
        edit.refit({unit: hardware})
        return hardware != known.hardware

    def switch_inserts(self, edit: Edit) -> bool:
        able = [unit for unit in edit.states if edit.catalogue.takes_inserts(edit.units[unit].hardware)]
        if able:
            edit.fresh.append(edit.rng.choice(able))
            edit.switch_inserts(edit.fresh[-1])
        return bool(able)

    def graft(self, edit: Edit) -> bool:
        return graft(edit, edit.rng.choice(self._donors))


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
                driven = inlets_c[hot] - inlets_c[cold] >= baseline.min_approach_k(None, match)
                if (driven or match in today) and baseline.most(Act("serve", match=match)):
                    places.append(place)
    return places
