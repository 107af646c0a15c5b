"""What a design's structure uses and costs, before any duty is known."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from henmodel.case.settings import Match
from henmodel.network.changes import repiped_on
from henmodel.network.rules import order_faults
from henmodel.refine.catalogue import Catalogue
from henmodel.refine.kernel.arrays import NO_UNIT
from henmodel.refine.piping import Piping, upstream_units

MOST_REMEMBERED = 100_000


class Census(NamedTuple):
    new: list[int]
    relocated: list[int]
    spare: list[str]
    """Existing exchangers that serve nowhere."""
    split: list[int]
    """A stream once for each branch that it has gained."""


class Structure:
    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self.baseline = baseline = catalogue.baseline
        case, limits = baseline.case, baseline.case.settings.limits
        self.most_new, self.most_relocated, self.most_spare, self.most_split = (
            math.inf if limit is None else limit
            for limit in (limits.new_exchangers, limits.relocations, limits.removals, limits.new_splits)
        )
        self.movable = {name for name in baseline.home if case.may_relocate(name)}
        self.removable = {name for name in baseline.home if case.may_remove(name)}
        self.branches_today = [baseline.branches[name] for name in case.streams]
        self.splittable = [case.may_split(name) for name in case.streams]
        self._split_costs = [baseline.split_cost(name) for name in case.streams]
        self._removal_costs = {name: baseline.removal_cost(name) for name in baseline.home}
        self._repiping_costs = {name: baseline.repiping_cost(name) for name in baseline.home}
        repiping = any(self._repiping_costs.values())
        self._ordered = [
            k for k, name in enumerate(case.streams) if repiping or name in case.settings.keep_order
        ]
        # For each stream, the zones that it passes from its supply end; empty if the plant has only one.
        self._zones_passed = [
            sorted((z for z, span in enumerate(spans) if span), key=lambda z: spans[z] or ())
            for spans in (baseline.zones.spans[name] for name in case.streams if baseline.zones.count > 1)
        ]
        self._orders: dict[object, frozenset[str] | None] = {}
        self._room: dict[Match, tuple[float, float]] = {}

    def census(self, pipings: Sequence[Piping], units: Collection[int]) -> Census:
        known = self.catalogue.units
        new = [unit for unit in units if known[unit].hardware is None]
        split = [
            stream
            for stream, (piping, today) in enumerate(zip(pipings, self.branches_today, strict=True))
            for _ in range(piping.branches - today)
        ]
        return Census(new, [unit for unit in units if known[unit].relocated], self.spare(units), split)

    def spare(self, units: Iterable[int]) -> list[str]:
        known = self.catalogue.units
        serving = {known[unit].hardware for unit in units}
        return [name for name in self.baseline.home if name not in serving]

    def room(self, match: Match) -> tuple[float, float]:
        """The most exchangers on a match, and the most new ones."""
        if match not in self._room:
            self._room[match] = self.baseline.most_exchangers(match), self.baseline.most_new_exchangers(match)
        return self._room[match]

    def crowded(self, units: Iterable[int], new: list[int]) -> Match | None:
        """A match with more exchangers than it may have."""
        known = self.catalogue.units
        for match, count in Counter([known[unit].match for unit in units]).items():
            most, most_new = self.room(match)
            if count > most or (count > most_new and sum(known[u].match == match for u in new) > most_new):
                return match
        return None

    def nodes_in_zone(self, piping: Piping, zone: int) -> tuple[int, int]:
        """The first and last node between the units of earlier zones and those of later ones."""
        first, last = 0, piping.last_node
        if self._zones_passed:
            passed, known = self._zones_passed[piping.stream], self.catalogue.units
            for _, source, sink, unit in piping.edges:
                later_by = 0 if unit == NO_UNIT else passed.index(known[unit].place.zone) - passed.index(zone)
                first = max(first, sink) if later_by < 0 else first
                last = min(last, source) if later_by > 0 else last
        return first, last

    def _keeps_zones(self, piping: Piping) -> bool:
        """The kernel balances only the zones that have a unit, and takes their order on trust."""
        passed = self._zones_passed[piping.stream]
        zones = {unit: self.catalogue.units[unit].place.zone for unit in piping.units}
        firsts = {zone: self.nodes_in_zone(piping, zone)[0] for zone in passed}
        return len(set(zones.values())) == len(passed) and all(
            source >= firsts[zones[unit]] for _, source, _, unit in piping.edges if unit != NO_UNIT
        )

    def _repiped(self, piping: Piping) -> frozenset[str] | None:
        """The exchangers whose order on a stream has changed, or None if that is not allowed."""
        if piping.edges not in self._orders:
            if len(self._orders) > MOST_REMEMBERED:
                self._orders.clear()
            known, stream = self.catalogue.units, self.catalogue.names[piping.stream]
            stayed = {u: name for u in piping.units if (name := known[u].hardware) and not known[u].relocated}
            upstream = {
                stayed[unit]: frozenset(stayed[other] for other in before if other in stayed)
                for unit, before in upstream_units(piping).items()
                if unit in stayed
            }
            forbidden = any(order_faults(self.baseline.case, stream, upstream))
            self._orders[piping.edges] = None if forbidden else repiped_on(self.baseline, stream, upstream)
        return self._orders[piping.edges]

    def capital(self, pipings: Sequence[Piping], census: Census) -> float:
        """Of moves, removals, branches and repiping; infinite if an order or the zones are not kept."""
        if self._zones_passed and not all(map(self._keeps_zones, pipings)):
            return math.inf
        repiped: set[str] = set()
        for stream in self._ordered:
            if (on_stream := self._repiped(pipings[stream])) is None:
                return math.inf
            repiped |= on_stream
        return (
            sum([self.catalogue.units[unit].relocation for unit in census.relocated])
            + sum([self._removal_costs[name] for name in census.spare])
            + sum([self._split_costs[stream] for stream in census.split])
            + math.fsum([self._repiping_costs[name] for name in repiped])
        )
