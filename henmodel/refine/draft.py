"""A design being edited: the steps from which the moves are made."""

from random import Random

from henmodel.refine import piping as pipe
from henmodel.refine.catalogue import Place
from henmodel.refine.design import Design, fresh_state, vacant_id
from henmodel.refine.kernel.arrays import DUTY
from henmodel.refine.structure import Structure

PARALLEL_CHANCE = 0.35
PLACING_TRIES = 6
# The nodes between which a unit is to go; the same node twice means in series.
Spot = tuple[int, int]


class Draft:
    def __init__(self, design: Design, structure: Structure, rng: Random) -> None:
        self.structure, self.catalogue, self.rng = structure, structure.catalogue, rng
        self.units = structure.catalogue.units
        self.pipings, self.states = list(design.pipings), dict(design.states)
        self.fresh: list[int] = []
        """The units that the move is about, which mending the limits should spare."""
        self.resized: list[int] = []
        """Streams whose units' states have changed, even if their pipework has not."""

    def any_unit(self) -> int:
        """Often one near what has just changed, so that the steps of a move work together."""
        if self.fresh and self.rng.random() < 0.7 and (near := self.neighbours(self.fresh[-1])):
            return self.rng.choice(near)
        return self.rng.choice(list(self.states))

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

    def may_serve(self, hardware: str | None, place: Place) -> bool:
        if hardware is None or hardware in self.structure.movable:
            return True
        return self.structure.baseline.home[hardware] == self.catalogue.match(place)

    def spot(self, unit: int, stream: int, parallel_chance: float = PARALLEL_CHANCE) -> Spot:
        """Somewhere in the unit's zone."""
        piping, rng = self.pipings[stream], self.rng
        first, last = sorted(self.structure.nodes_in_zone(piping, self.units[unit].place.zone))
        may_branch = (
            self.structure.splittable[stream] or piping.branches < self.structure.branches_today[stream]
        )
        if may_branch and rng.random() < parallel_chance and piping.units and first < last:
            source = rng.randrange(first, last)
            return source, source + 1 if rng.random() < 0.6 else rng.randint(source + 1, last)
        node = rng.randint(first, last)
        return node, node

    def attach(self, unit: int, stream: int, spot: Spot) -> None:
        piping, (source, sink), rng = self.pipings[stream], spot, self.rng
        if source < sink:
            positions_kw = pipe.node_positions_kw(piping, self.states)
            duty_kw = self.states[unit][DUTY]
            share = duty_kw / (duty_kw + max(positions_kw[sink] - positions_kw[source], 0.0))
            self.pipings[stream] = pipe.in_parallel(piping, unit, source, sink, min(max(share, 0.1), 0.8))
            return
        end = 1 if source == 0 or (source < piping.last_node and rng.random() < 0.5) else 2
        edges = [k for k, edge in enumerate(piping.edges) if edge[end] == source]
        if len(edges) > 1:
            edges = rng.sample(edges, rng.choice((1, len(edges), rng.randint(1, len(edges)))))
        self.pipings[stream] = pipe.in_series(piping, unit, source, edges)

    def insert(self, place: Place, hardware: str | None) -> bool:
        """Add a unit where the hot side is hotter than the cold one, if such spots turn up."""
        unit = vacant_id(self.catalogue, place, hardware, self.states)
        known, profiles = self.units[unit], self.catalogue.profiles
        positions_kw = {s: pipe.node_positions_kw(self.pipings[s], self.states) for s in known.streams}
        for _ in range(PLACING_TRIES):
            spots = {stream: self.spot(unit, stream) for stream in known.streams}
            hot_c, cold_c = (
                profiles[side].temperature_c(positions_kw[side][spots[side][0]] * self.rng.uniform(0.7, 1))
                if side in spots
                else profiles[side].temperatures_c[0]
                for side in place[:2]
            )
            if hot_c - cold_c > self.structure.baseline.case.settings.dt_min:
                self.states[unit] = fresh_state(known.typical_duty_kw * self.rng.uniform(0.1, 1.0))
                for stream, spot in spots.items():
                    self.attach(unit, stream, spot)
                self.fresh.append(unit)
                return True
        return False

    def shift(self, unit: int, stream: int, parallel_chance: float = PARALLEL_CHANCE) -> None:
        self.pipings[stream] = pipe.without(self.pipings[stream], unit)
        self.attach(unit, stream, self.spot(unit, stream, parallel_chance))
