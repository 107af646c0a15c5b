"""Adds the heaters and coolers without which a changed structure could not balance, or has no freedom."""

from collections.abc import Callable, Mapping, Sequence

from henmodel.refine import piping as pipe
from henmodel.refine.candidate import fresh_state, vacant_id
from henmodel.refine.catalogue import Place
from henmodel.refine.edit import Edit

# Of a heater or cooler that the balances don't call for.
SPARE_CHANCE = 0.3
# Streams whose heats differ by less than this share can do without either.
BALANCE_TOLERANCE = 1e-6


class Slack:
    def __init__(
        self, utility_places: Mapping[int, Sequence[Place]], hardware: Callable[[Edit, Place], str | None]
    ) -> None:
        self._places, self._hardware = utility_places, hardware

    def _end_in_utility(self, edit: Edit, stream: int) -> None:
        if places := self._places.get(stream):
            place = edit.rng.choice(places)
            unit = vacant_id(edit.catalogue, place, self._hardware(edit, place), edit.states)
            edit.states[unit] = fresh_state(0.1 * edit.units[unit].typical_duty_kw)
            _, last = edit.structure.nodes_in_zone(piping := edit.pipings[stream], place.zone)
            entering = [k for k, edge in enumerate(piping.edges) if edge[2 if last else 1] == last]
            edit.pipings[stream] = pipe.in_series(piping, unit, last, entering)

    def _balance(self, edit: Edit, first: int, changed: list[int]) -> list[int]:
        """Streams that exchange heat need a cooler if they have too much of it, and a heater if too little.

        Gives the streams that it looked at.
        """
        structure, group, served = edit.structure, [first], set()
        for stream in group:
            if structure.soft[stream]:
                served.add(structure.surplus_kw[stream] > 0)
            for unit in edit.pipings[stream].units:
                if len(sides := edit.units[unit].streams) == 1:
                    served.add(structure.surplus_kw[stream] > 0)
                elif (other := sides[sides[0] == stream]) not in group:
                    group.append(other)
            if len(served) == 2:
                return group
        surplus_kw = sum(structure.surplus_kw[stream] for stream in group)
        if (
            abs(surplus_kw) > BALANCE_TOLERANCE * abs(structure.surplus_kw[first])
            and (surplus_kw > 0) not in served
        ):
            able = [stream for stream in group if structure.surplus_kw[stream] * surplus_kw > 0]
            self._end_in_utility(edit, edit.rng.choice([s for s in able if s in changed] * 2 + able))
        return group

    def give(self, edit: Edit) -> None:
        changed, units, seen = edit.changed_streams(), edit.units, set[int]()
        bare = [s for s in changed if all(len(units[unit].streams) > 1 for unit in edit.pipings[s].units)]
        if bare and edit.rng.random() < SPARE_CHANCE:
            for stream in edit.rng.sample(bare, min(len(bare), edit.rng.choice((1, 1, 2)))):
                self._end_in_utility(edit, stream)
        for stream in changed if bare else ():
            if stream not in seen:
                seen.update(self._balance(edit, stream, changed))
