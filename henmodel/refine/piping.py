"""One stream's pipework as a graph whose edges carry the units, and the ways to change it.

Nodes count from 0 at the supply end, and every edge runs to a higher node. So any acyclic pipework
fits, and joining any node to a higher one never makes a loop.
"""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from henmodel.refine.kernel.arrays import NO_UNIT


class Piping(NamedTuple):
    edges: tuple[tuple[int, int, int, int], ...]
    """Stream, source, sink and unit, sorted by source."""
    flows: tuple[float, ...]
    """Only the proportions among a node's outlets matter."""
    period_flows: tuple[float, ...] = ()
    """What the kernel last found for each period; `flows` is then their mean."""

    @property
    def stream(self) -> int:
        return self.edges[0][0]

    @property
    def last_node(self) -> int:
        return self.edges[-1][2]

    @property
    def branches(self) -> int:
        return len(self.edges) - self.edges[-1][2]

    @property
    def units(self) -> list[int]:
        return [unit for _, _, _, unit in self.edges if unit != NO_UNIT]


# Source, sink, unit and flow. While it is being edited, a node may lie between two whole numbers.
Link = tuple[float, float, int, float]


def links_of(piping: Piping) -> list[Link]:
    return [(u, v, unit, flow) for (_, u, v, unit), flow in zip(piping.edges, piping.flows, strict=True)]


def chain(stream: int, units: Sequence[int]) -> Piping:
    units = units or (NO_UNIT,)
    return Piping(tuple([(stream, k, k + 1, unit) for k, unit in enumerate(units)]), (1.0,) * len(units))


def _without_idle_pipe(links: list[Link]) -> list[Link] | None:
    """Merge one bare pipe that adds nothing to the pipework; None if there is none."""
    for k, (u, v, unit, flow) in enumerate(links):
        if unit != NO_UNIT or len(links) == 1:
            continue
        others = links[:k] + links[k + 1 :]
        if all(link[0] != u for link in others):
            return [(a, v if b == u else b, e, f) for a, b, e, f in others]
        if all(link[1] != v for link in others):
            share = flow / (sum(link[3] for link in others if link[0] == v) or 1.0)
            return [(u, b, e, f * share) if a == v else (a, b, e, f) for a, b, e, f in others]
        if any(link[:3] == (u, v, NO_UNIT) for link in others):
            return [(a, b, e, f + flow * ((a, b, e) == (u, v, NO_UNIT))) for a, b, e, f in others]
    return None


def tidy(stream: int, links: list[Link]) -> Piping:
    """Drop idle pipes and number the nodes, so that equal pipework mostly compares equal."""
    while (fewer := _without_idle_pipe(links)) is not None:
        links = fewer
    links.sort()
    if len({link[0] for link in links}) == len(links):
        return chain(stream, [link[2] for link in links])
    ranks = {links[0][0]: (0, 0, links[0][0])}
    for u, v, unit, _ in links:
        ranks[v] = max(ranks.get(v, (0, 0, v)), (ranks[u][0] + 1, unit, v))
    numbers = {rank[2]: number for number, rank in enumerate(sorted(ranks.values()))}
    numbered = sorted([(numbers[u], numbers[v], unit, flow) for u, v, unit, flow in links])
    return Piping(
        tuple([(stream, u, v, unit) for u, v, unit, _ in numbered]), tuple([link[3] for link in numbered])
    )


def relabelled(piping: Piping, renames: Mapping[int, int]) -> Piping:
    if not piping.branches:
        return chain(piping.stream, [renames.get(unit, unit) for unit in piping.units])
    return tidy(
        piping.stream, [(u, v, renames.get(unit, unit), flow) for u, v, unit, flow in links_of(piping)]
    )


@lru_cache(maxsize=4096)
def without(piping: Piping, unit: int) -> Piping:
    """Take a unit out; a branch that held nothing else goes with it."""
    if not piping.branches:
        return chain(piping.stream, [other for other in piping.units if other != unit])
    links = links_of(piping)
    k = next(k for k, link in enumerate(links) if link[2] == unit)
    u, v, _, flow = links.pop(k)
    if all(link[0] != u for link in links) or all(link[1] != v for link in links):
        links.append((u, v, NO_UNIT, flow))
    return tidy(piping.stream, links)


def in_series(piping: Piping, unit: int, node: int, chosen: Iterable[int]) -> Piping:
    """Put a unit on the joint flow of some edges, by index, that all leave a node or all enter it."""
    if not piping.branches:
        units = piping.units
        return chain(piping.stream, [*units[:node], unit, *units[node:]])
    links, flow, leaving = links_of(piping), 0.0, True
    for k in chosen:
        u, v, other, share = links[k]
        leaving, flow = u == node, flow + share
        links[k] = (u + 0.5, v, other, share) if leaving else (u, v - 0.5, other, share)
    links.append((node, node + 0.5, unit, flow) if leaving else (node - 0.5, node, unit, flow))
    return tidy(piping.stream, links)


def in_parallel(piping: Piping, unit: int, source: int, sink: int, share: float) -> Piping:
    """Add a branch that takes a share of the flow at its source."""
    links = links_of(piping)
    flow = sum(link[3] for link in links if link[0] == source) * share / (1 - share)
    return tidy(piping.stream, [*links, (source, sink, unit, flow)])


def slides(piping: Piping) -> list[tuple[int, int, list[int]]]:
    """The ways to pass a unit over a junction beside it: its edge, the node, and the edges beyond to take."""
    found, inner = [], junctions(piping)
    for k, (_, source, sink, unit) in enumerate(piping.edges):
        for node, far_end in ((source, 2), (sink, 1)):
            if unit != NO_UNIT and node in inner:
                beyond = [other for other, edge in enumerate(piping.edges) if edge[far_end] == node]
                found += [(k, node, beyond), *((k, node, [one]) for one in beyond if len(beyond) > 1)]
    return found


def slid(piping: Piping, edge: int, node: int, chosen: list[int]) -> Piping:
    """A bare pipe takes the unit's place."""
    edges = list(piping.edges)
    stream, source, sink, unit = edges[edge]
    edges[edge] = stream, source, sink, NO_UNIT
    return in_series(Piping(tuple(edges), piping.flows), unit, node, chosen)


def rerouted(piping: Piping, edge: int, source: int, sink: int) -> Piping | None:
    """Run an edge between other nodes, or drop it if they are the same. None if that strands a node."""
    links = links_of(piping)
    u, v, unit, flow = links.pop(edge)
    if source < sink:
        links.append((source, sink, unit, flow))
    if all(link[0] != u for link in links) or all(link[1] != v for link in links):
        return None
    return tidy(piping.stream, links)


def node_positions_kw(piping: Piping, duties_kw: Mapping[int, Sequence[float]]) -> list[float]:
    """Heat moved since supply at each node; a unit's duty is the first entry of its state."""
    flows, heats = [1.0] + [0.0] * piping.last_node, [0.0] * (piping.last_node + 1)
    leaving = [0.0] * len(flows)
    for (_, u, _, _), flow in zip(piping.edges, piping.flows, strict=True):
        leaving[u] += flow
    for (_, u, v, unit), flow in zip(piping.edges, piping.flows, strict=True):
        flows[v] += flows[u] * flow / leaving[u]
        heats[v] += heats[u] * flow / leaving[u] + (duties_kw[unit][0] if unit != NO_UNIT else 0.0)
    return [heat / flow for heat, flow in zip(heats, flows, strict=True)]


def upstream_units(piping: Piping) -> dict[int, frozenset[int]]:
    before: list[frozenset[int]] = [frozenset()] * (piping.last_node + 1)
    for _, u, v, unit in piping.edges:
        before[v] |= before[u] | {unit}
    return {unit: before[u] - {NO_UNIT} for _, u, _, unit in piping.edges if unit != NO_UNIT}


def junctions(piping: Piping) -> set[int]:
    """The inner nodes where flow divides or mixes."""
    ends = Counter(node for _, u, v, _ in piping.edges for node in (u, v))
    return {node for node, count in ends.items() if count > 2 and 0 < node < piping.last_node}
