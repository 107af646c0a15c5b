"""A candidate being edited: the steps from which the moves are made."""

import math
from random import Random

from henmodel.refine import piping as pipe
from henmodel.refine.candidate import fresh_state, vacant_id
from henmodel.refine.catalogue import Place
from henmodel.refine.kernel.arrays import DUTY
from henmodel.refine.ledger import Ledger
from henmodel.refine.levels import Levels

PARALLEL_CHANCE = 0.35
PLACING_TRIES = 4
# Of taking a spot without regard to temperatures, so that every structure can be reached.
BLIND_CHANCE = 0.1
# The nodes between which a unit is to go; the same node twice means in series.
Spot = tuple[int, int]


class Edit:
    def __init__(self, levels: Levels, ledger: Ledger, rng: Random) -> None:
        candidate, self.levels = levels.candidate, levels
        self.ledger, self.structure, self.rng = ledger, ledger.structure, rng
        self.catalogue = self.structure.catalogue
        self.units = self.catalogue.units
        self.pipings, self.states = list(candidate.pipings), dict(candidate.states)
        self._before = candidate.pipings
        self.fresh: list[int] = []
        """The units that the move is about, which mending the limits should spare."""
        self.resized: list[int] = []
        """Streams whose units' states have changed, even if their pipework has not."""

    def touched_streams(self) -> list[int]:
        """A unit that was taken out and put back leaves the same pipework, but another duty."""
        return [k for k, before in enumerate(self._before) if self.pipings[k] is not before]

    def changed_streams(self) -> list[int]:
        return [k for k in self.touched_streams() if self.pipings[k].edges != self._before[k].edges]

    def any_unit(self) -> int:
        """Often one near what has just changed, so that the steps of a move work together."""
        if self.fresh and self.rng.random() < 0.7 and (near := self.neighbours(self.fresh[-1])):
            return self.rng.choice(near)
        units = list(self.states)
        unit = self.rng.choice(units)
        # Heaters and coolers are many, and less comes of changing them.
        return unit if len(self.units[unit].streams) > 1 else self.rng.choice(units)

    def spare(self) -> list[str]:
        """The existing exchangers that serve nowhere."""
        if not self.structure.baseline.home:
            return []
        self.ledger.note_units(self.states)
        return list(self.ledger.spare)

    def neighbours(self, unit: int) -> list[int]:
        return [other for s in self.units[unit].streams for other in self.pipings[s].units if other != unit]

    def delete(self, unit: int) -> None:
        for stream in self.units[unit].streams:
            self.pipings[stream] = pipe.without(self.pipings[stream], unit)
        del self.states[unit]

    def refit(self, hardware_by_unit: dict[int, str | None]) -> None:
        """Let other hardware serve in these units' places."""
        states = {unit: self.states.pop(unit) for unit in hardware_by_unit}
        renames = {}
        for unit, hardware in hardware_by_unit.items():
            renames[unit] = vacant_id(self.catalogue, self.units[unit].place, hardware, self.states)
            self.states[renames[unit]] = states[unit]
        for stream in {stream for unit in renames for stream in self.units[unit].streams}:
            self.pipings[stream] = pipe.relabelled(self.pipings[stream], renames)
        self.fresh = [renames.get(unit, unit) for unit in self.fresh]

    def switch_inserts(self, unit: int) -> None:
        known = self.units[unit]
        other = self.catalogue.unit_id(known.place, known.hardware, inserts=not known.inserts)
        self.states[other] = self.states.pop(unit)
        for stream in known.streams:
            self.pipings[stream] = pipe.relabelled(self.pipings[stream], {unit: other})
        self.fresh = [other if each == unit else each for each in self.fresh]

    def may_serve(self, hardware: str | None, place: Place) -> bool:
        if hardware is None or hardware in self.structure.movable:
            return True
        return self.structure.baseline.home[hardware] == self.catalogue.match(place)

    def _spot_from(self, stream: int, source: int, last: int, parallel_chance: float) -> Spot:
        piping, rng, structure = self.pipings[stream], self.rng, self.structure
        may_branch = structure.splittable[stream] or piping.branches < structure.branches_today[stream]
        if may_branch and source < last and rng.random() < parallel_chance and piping.units:
            return source, source + 1 if rng.random() < 0.6 else rng.randint(source + 1, last)
        return source, source

    def spot(self, unit: int, stream: int, parallel_chance: float = PARALLEL_CHANCE) -> Spot:
        """Anywhere in the unit's zone; for a heater or cooler, mostly at its end."""
        known = self.units[unit]
        first, last = sorted(self.structure.nodes_in_zone(self.pipings[stream], known.place.zone))
        if len(known.streams) == 1 and self.rng.random() < 0.5:
            return last, last
        return self._spot_from(stream, self.rng.randint(first, last), last, parallel_chance)

    def spot_facing(
        self, unit: int, stream: int, outlet_c: float, parallel_chance: float = PARALLEL_CHANCE
    ) -> tuple[Spot, float]:
        """A spot whose temperature suits the outlet of the unit's other side, and how well, from 0 to 1."""
        place, rng = self.units[unit].place, self.rng
        if len(self.units[unit].streams) == 1 or rng.random() < BLIND_CHANCE:
            return self.spot(unit, stream, parallel_chance), 0.5
        first, last = sorted(self.structure.nodes_in_zone(self.pipings[stream], place.zone))
        _, temperatures_c = self.levels.nodes(self.pipings[stream], self.states)
        spread_k, sign = self.levels.spread_k, 1 if stream == place.hot else -1
        # Too much difference only wastes it, but too little leaves no room for any duty.
        misses = [sign * (t - outlet_c) / spread_k - 0.8 for t in temperatures_c[first : last + 1]]
        fits = [1e-6 + (math.exp(-miss * miss) if miss < 0 else 1 / (1 + miss * miss)) for miss in misses]
        [node] = rng.choices(range(len(fits)), fits)
        return self._spot_from(stream, first + node, last, parallel_chance), fits[node]

    def spot_beside(self, unit: int, stream: int) -> Spot:
        """Just before a unit, just after it, or in parallel with it."""
        source, sink = next(edge[1:3] for edge in self.pipings[stream].edges if edge[3] == unit)
        spots = (source, source), (sink, sink), (source, sink)
        return self.rng.choice(spots if self.structure.splittable[stream] else spots[:2])

    def _outlet_c(self, unit: int, stream: int, spot: Spot) -> float:
        positions_kw, _ = self.levels.nodes(self.pipings[stream], self.states)
        outlet_kw = min(
            positions_kw[spot[1]] + self.states[unit][DUTY], self.catalogue.profiles[stream].positions[-1]
        )
        return self.catalogue.profiles[stream].temperature_c(outlet_kw)

    def attach(self, unit: int, stream: int, spot: Spot) -> None:
        piping, (source, sink), rng = self.pipings[stream], spot, self.rng
        if source < sink:
            positions_kw, _ = self.levels.nodes(piping, self.states)
            duty_kw = self.states[unit][DUTY]
            share = duty_kw / (duty_kw + max(positions_kw[sink] - positions_kw[source], 0.0))
            self.pipings[stream] = pipe.in_parallel(piping, unit, source, sink, min(max(share, 0.1), 0.8))
            return
        end = 1 if source == 0 or (source < piping.last_node and rng.random() < 0.5) else 2
        edges = [k for k, edge in enumerate(piping.edges) if edge[end] == source]
        if len(edges) > 1:
            edges = rng.sample(edges, rng.choice((1, len(edges), rng.randint(1, len(edges)))))
        self.pipings[stream] = pipe.in_series(piping, unit, source, edges)

    def _spots(self, unit: int, stream: int) -> tuple[dict[int, Spot], float]:
        """Any spot on one stream and one facing it on the other, and how well they suit each other."""
        known, spots, fit = self.units[unit], {stream: self.spot(unit, stream)}, 1.0
        for other in known.streams:
            if other != stream:
                spots[other], fit = self.spot_facing(unit, other, self._outlet_c(unit, stream, spots[stream]))
        hot_c, cold_c = (
            self.levels.nodes(self.pipings[side], self.states)[1][spots[side][0]]
            if side in spots
            else self.catalogue.profiles[side].temperatures_c[0]
            for side in known.place[:2]
        )
        return spots, fit * (hot_c > cold_c)

    def insert(self, place: Place, hardware: str | None, tries: int = PLACING_TRIES) -> bool:
        """Add a unit, if spots turn up that suit each other."""
        unit = vacant_id(self.catalogue, place, hardware, self.states)
        self.states[unit] = fresh_state(self.units[unit].typical_duty_kw * self.rng.uniform(0.1, 1.0))
        if self.place(unit, tries):
            self.fresh.append(unit)
            return True
        del self.states[unit]
        return False

    def place(self, unit: int, tries: int = PLACING_TRIES) -> bool:
        for _ in range(tries):
            spots, fit = self._spots(unit, self.rng.choice(self.units[unit].streams))
            if self.rng.random() < fit:
                for stream, spot in spots.items():
                    self.attach(unit, stream, spot)
                return True
        return False

    def outlet_opposite_c(self, unit: int, stream: int) -> float:
        """Where the unit's other side now ends."""
        return self.levels.outlet_c(unit, int(stream == self.units[unit].place.hot), self.states[unit])

    def shift(self, unit: int, stream: int, parallel_chance: float = PARALLEL_CHANCE) -> None:
        before, outlet_c = self.pipings[stream], self.outlet_opposite_c(unit, stream)
        for _ in range(PLACING_TRIES):
            self.pipings[stream] = pipe.without(before, unit)
            self.attach(unit, stream, self.spot_facing(unit, stream, outlet_c, parallel_chance)[0])
            if self.pipings[stream].edges != before.edges:
                return
