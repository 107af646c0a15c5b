"""Edits of one stream's pipes. Each keeps the flow conserved, and leaves the duties to be refined."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from graphlib import TopologicalSorter

from henmodel.case.network import SUPPLY, TARGET

Pipes = Mapping[tuple[str, str], float]
"""The share of the flow from one node to another."""


def nodes_of(pipes: Pipes) -> list[str]:
    """From the supply end."""
    order = TopologicalSorter[str]()
    for source, target in pipes:
        order.add(target, source)
    return list(order.static_order())


def relabelled(pipes: Pipes, names: Mapping[str, str]) -> Pipes:
    return {
        (names.get(source, source), names.get(target, target)): flow
        for (source, target), flow in pipes.items()
    }


def _merged(pipes: Pipes, node: str, into: str) -> Pipes:
    merged: dict[tuple[str, str], float] = defaultdict(float)
    for ends, flow in pipes.items():
        source, target = (into if end == node else end for end in ends)
        if source != target:
            merged[source, target] += flow
    return dict(merged)


def closed(pipes: Pipes, pipe: tuple[str, str]) -> Pipes:
    """Without a pipe, whose flow the other outlets of its source share; as it is if that strands a node."""
    rest = {ends: flow for ends, flow in pipes.items() if ends != pipe}
    if any(all(ends[k] != pipe[k] for ends in rest) for k in (0, 1)):
        return pipes
    for node in nodes_of(rest):
        arriving = sum(flow for (_, target), flow in rest.items() if target == node) or 1.0
        outlets = {ends: flow for ends, flow in rest.items() if ends[0] == node}
        rest |= {ends: arriving * flow / sum(outlets.values()) for ends, flow in outlets.items()}
    return rest


def without(pipes: Pipes, node: str, junction: str) -> Pipes:
    """A branch that held nothing else goes too. Where flows meet and part, `junction` takes its place."""
    inlets, outlets = ([ends for ends in pipes if ends[k] == node] for k in (1, 0))
    if len(inlets) == len(outlets) == 1 and (bare := (inlets[0][0], outlets[0][1])) not in pipes:
        return closed(_merged(pipes, node, bare[0]), bare)
    if len(inlets) == 1 or len(outlets) == 1:
        return _merged(pipes, node, inlets[0][0] if len(inlets) == 1 else outlets[0][1])
    return relabelled(pipes, {node: junction})


def put_after(pipes: Pipes, upstream: str, node: str) -> Pipes:
    flow = sum(share for (source, _), share in pipes.items() if source == upstream)
    moved = {
        (node if source == upstream else source, target): share for (source, target), share in pipes.items()
    }
    return {**moved, (upstream, node): flow}


def put_before(pipes: Pipes, downstream: str, node: str) -> Pipes:
    backwards = put_after({ends[::-1]: flow for ends, flow in pipes.items()}, downstream, node)
    return {ends[::-1]: flow for ends, flow in backwards.items()}


def placed_like(pipes: Pipes, model: Pipes, node: str, exchangers: Collection[str]) -> list[Pipes]:
    """With a node put after the exchanger that comes before it in `model`, or before the next one there."""
    present, order = {*exchangers, SUPPLY, TARGET}.intersection(nodes_of(pipes)), nodes_of(model)
    if node not in order:
        return [pipes]
    before = next(each for each in reversed(order[: order.index(node)]) if each in present)
    after = next(each for each in order[order.index(node) :] if each in present)
    return [put_after(pipes, before, node), put_before(pipes, after, node)]
