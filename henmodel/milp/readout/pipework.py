"""From where exchangers lie along a stream to the pipes that join them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count, groupby

from henmodel.case.network import SUPPLY, TARGET, Pipe, unused_prefix
from henmodel.network.baseline import MIN_BRANCH_FRACTION

# Flow that a junction may lack before a branch still running is closed to feed it.
SHORTFALL = 0.1


@dataclass(frozen=True)
class Stretch:
    """An exchanger from the interval where it begins to the one where it ends, and the flow it would like."""

    name: str
    first: int
    last: int
    flow: float
    after: frozenset[str] = frozenset()
    """Exchangers that must be upstream of it."""
    most_flow: float = 1.0
    """Any more would lose too much pressure, and goes round it."""


@dataclass(frozen=True)
class Outlet:
    node: str
    flow: float
    upstream: frozenset[str]


class _Plumber:
    """Walks down a stream. Its flow is always shared between `running` exchangers and `free` outlets."""

    def __init__(self, stream: str, names: Sequence[str]) -> None:
        self.stream = stream
        prefix = unused_prefix("#", names)
        self.junctions = (f"{prefix}{k}" for k in count(1))
        self.free = [Outlet(SUPPLY, 1.0, frozenset())]
        self.running: list[tuple[int, Outlet]] = []
        self.pipes: list[Pipe] = []

    def close_until(self, interval: int) -> None:
        self.free += [outlet for last, outlet in self.running if last <= interval]
        self.running = [(last, outlet) for last, outlet in self.running if last > interval]

    def gather(self, flow: float, after: frozenset[str]) -> Outlet:
        """All the free flow in one node, after ending the nearest branches if it is too little."""
        while self.running and (
            sum(outlet.flow for outlet in self.free) < max(flow - SHORTFALL, flow / 2)
            or not all(any(name in outlet.upstream for outlet in self.free) for name in after)
        ):
            self.close_until(min(last for last, _ in self.running))
        feeds, self.free = self.free, []
        if len(feeds) == 1:
            return feeds[0]
        node = next(self.junctions)
        self.pipes += [Pipe(self.stream, feed.node, node, feed.flow) for feed in feeds]
        return Outlet(node, sum(f.flow for f in feeds), frozenset().union(*(f.upstream for f in feeds)))

    def open(self, stretches: Sequence[Stretch], next_opening: int | None) -> None:
        """Put exchangers side by side. They get all the free flow, unless another opens before any ends."""
        wanted = [max(stretch.flow, MIN_BRANCH_FRACTION) for stretch in stretches]
        source = self.gather(sum(wanted), frozenset().union(*(stretch.after for stretch in stretches)))
        next_end = min([*(stretch.last for stretch in stretches), *(last for last, _ in self.running)])
        spare = source.flow - sum(wanted)
        if next_opening is None or next_opening >= next_end or spare < MIN_BRANCH_FRACTION:
            wanted = [flow * source.flow / sum(wanted) for flow in wanted]
            capped = [min(flow, stretch.most_flow) for flow, stretch in zip(wanted, stretches, strict=True)]
            wanted = capped if source.flow - sum(capped) >= SHORTFALL else wanted
        if (spare := source.flow - sum(wanted)) > MIN_BRANCH_FRACTION / 2:
            self.free = [Outlet(source.node, spare, source.upstream)]
        for stretch, flow in zip(stretches, wanted, strict=True):
            self.pipes.append(Pipe(self.stream, source.node, stretch.name, flow))
            self.running.append((stretch.last, Outlet(stretch.name, flow, source.upstream | {stretch.name})))


def lay_pipes(stream: str, stretches: Sequence[Stretch]) -> list[Pipe]:
    """Each interval is a junction: what ends there mixes, passes what lies within it, and feeds what begins.

    Exchangers within one interval go in series in the order given. Any stretches give conserved flow.
    """
    plumber = _Plumber(stream, [stretch.name for stretch in stretches])
    ordered = sorted(stretches, key=lambda stretch: stretch.first)
    for interval, group in groupby(ordered, key=lambda stretch: stretch.first):
        here = list(group)
        plumber.close_until(interval)
        for stretch in (stretch for stretch in here if stretch.last == interval):
            plumber.open([stretch], None)
            plumber.close_until(interval)
        if leaving := [stretch for stretch in here if stretch.last > interval]:
            plumber.open(leaving, next((s.first for s in ordered if s.first > interval), None))
    outlets = [*plumber.free, *(outlet for _, outlet in plumber.running)]
    return plumber.pipes + [Pipe(stream, outlet.node, TARGET, outlet.flow) for outlet in outlets]
