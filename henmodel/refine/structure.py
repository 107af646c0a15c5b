"""What a case allows a structure to be, and the acts that a unit or a stream's pipework amounts to."""

from henmodel.case.network import Network, Pipe, unused_prefix
from henmodel.network.acts import Act
from henmodel.network.changes import moved_branches, repiped_on
from henmodel.network.rules import order_faults
from henmodel.refine.catalogue import Catalogue
from henmodel.refine.kernel.arrays import NO_UNIT
from henmodel.refine.piping import Piping, upstream_units


class Structure:
    def __init__(self, catalogue: Catalogue) -> None:
        self.catalogue = catalogue
        self.baseline = baseline = catalogue.baseline
        case = baseline.case
        self.movable = {name for name in baseline.home if baseline.most(Act("relocate", name)) > 0}
        self.branches_today = [baseline.branches[name] for name in case.streams]
        self.splittable = [baseline.most(Act("branch", stream=name)) > 0 for name in case.streams]
        self.soft = [stream.soft for stream in case.streams.values()]
        self.surplus_kw = [s.duty_kw if s.kind == "hot" else -s.duty_kw for s in case.streams.values()]
        self._repiping_matters = any(self._matters(Act("repipe", name)) for name in baseline.home)
        # For each stream, the zones that it passes from its supply end; empty if the plant has only one.
        self._zones_passed = [
            sorted((z for z, span in enumerate(spans) if span), key=lambda z: spans[z] or ())
            for spans in (baseline.zones.spans[name] for name in case.streams if baseline.zones.count > 1)
        ]

    def _matters(self, act: Act) -> bool:
        return bool(self.baseline.price(act) or self.baseline.limits_on(act))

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

    def _is_served(self, piping: Piping) -> bool:
        """The kernel balances only the zones that have a unit, and takes their order on trust."""
        if not self._zones_passed:
            return bool(piping.units) or self.soft[piping.stream]
        passed = self._zones_passed[piping.stream]
        zones = {unit: self.catalogue.units[unit].place.zone for unit in piping.units}
        served = set(zones.values())
        firsts = {zone: self.nodes_in_zone(piping, zone)[0] for zone in passed}
        return served == set(passed[: len(served)] if self.soft[piping.stream] else passed) and all(
            source >= firsts[zones[unit]] for _, source, _, unit in piping.edges if unit != NO_UNIT
        )

    def _moved_branches(self, piping: Piping, stream: str) -> int:
        prefix, pipes = unused_prefix("#", self.baseline.home), []
        for k, (_, source, sink, unit) in enumerate(piping.edges):
            passed = (unit != NO_UNIT and self.catalogue.units[unit].hardware) or f"{prefix}edge{k}"
            pipes += [
                Pipe(stream, f"{prefix}{source}", passed, 1),
                Pipe(stream, passed, f"{prefix}{sink}", 1),
            ]
        return moved_branches(self.baseline, Network(pipes=tuple(pipes)), stream)

    def acts_of_unit(self, unit: int) -> list[Act]:
        known = self.catalogue.units[unit]
        return self.baseline.acts_of_unit(known.hardware, known.match, known.inserts)

    def acts_of_piping(self, piping: Piping) -> list[Act] | None:
        """None if it leaves the stream unserved, or breaks an order or the zones."""
        if not self._is_served(piping):
            return None
        known, stream = self.catalogue.units, self.catalogue.names[piping.stream]
        today = self.branches_today[piping.stream]
        acts = [Act("branch", stream=stream)] * (piping.branches - today)
        if today and piping.branches and self._matters(moving := Act("move_branch", stream=stream)):
            acts += [moving] * self._moved_branches(piping, stream)
        if self._repiping_matters or stream in self.baseline.case.settings.keep_order:
            stayed = {u: name for u in piping.units if (name := known[u].hardware) and not known[u].relocated}
            upstream = {
                stayed[unit]: frozenset(stayed[other] for other in before if other in stayed)
                for unit, before in upstream_units(piping).items()
                if unit in stayed
            }
            if any(order_faults(self.baseline.case, stream, upstream)):
                return None
            acts += [Act("repipe", name) for name in sorted(repiped_on(self.baseline, stream, upstream))]
        return acts
