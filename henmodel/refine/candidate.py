"""A network in the form that the search works on, and its translation to and from a `Network`."""

import math
from collections.abc import Container, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

from henmodel.case.network import SUPPLY, TARGET, Exchanger, Network, Pipe, unused_prefix
from henmodel.network.rating import RatedExchanger, rate
from henmodel.refine.catalogue import Catalogue, Place
from henmodel.refine.kernel.arrays import DUTY, NO_UNIT
from henmodel.refine.piping import Link, Piping, junctions, tidy


class Candidate(NamedTuple):
    pipings: tuple[Piping, ...]
    states: dict[int, Sequence[float]]
    """By unit, in the kernel's state columns."""
    cost: float = math.inf
    """The weighted cost, with a steep price on any limit on money or load that it passes."""
    within_limits: bool = False
    shadows: tuple[float, ...] = ()
    """What each limit on money or load costs at the margin."""


def fresh_state(duty_kw: float) -> Sequence[float]:
    return duty_kw, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0


def vacant_id(
    catalogue: Catalogue, place: Place, hardware: str | None, taken: Container[int], inserts: bool = False
) -> int:
    copy = 0
    while (unit := catalogue.unit_id(place, hardware, copy, inserts)) in taken and hardware is None:
        copy += 1
    return unit


def _place(catalogue: Catalogue, exchanger: Exchanger, rated: RatedExchanger) -> Place | None:
    """The zone that holds most of the exchanger; None if its streams share no zone."""
    spans, overlaps = catalogue.baseline.zones.spans, {}
    for zone, (hot, cold) in enumerate(zip(spans[exchanger.hot], spans[exchanger.cold], strict=True)):
        if hot is not None and cold is not None:
            sides = (hot, rated.hot_span), (cold, rated.cold_span)
            overlaps[zone] = sum((min(a[1], b[1]) - max(a[0], b[0])) / (b[1] - b[0]) for a, b in sides)
    if not overlaps:
        return None
    hot_number, cold_number = (catalogue.numbers[side] for side in exchanger.match)
    return Place(hot_number, cold_number, max(overlaps, key=overlaps.__getitem__))


def _piping(stream: int, pipes: list[Pipe], ids: dict[str, int]) -> Piping:
    order = TopologicalSorter[str]()
    for pipe in pipes:
        order.add(pipe.target, pipe.source)
    inlets = {node: 2 * k for k, node in enumerate(order.static_order())}
    links: list[Link] = [(inlets[p.source] + 1, inlets[p.target], NO_UNIT, p.fraction) for p in pipes]
    for node, inlet in inlets.items():
        flow = sum(p.fraction for p in pipes if p.target == node) or 1.0
        links.append((inlet, inlet + 1, ids.get(node, NO_UNIT), flow))
    return tidy(stream, links)


def from_network(catalogue: Catalogue, network: Network) -> Candidate | None:
    """None if its pipes can't be followed or an exchanger fits no zone. Temperatures may cross."""
    baseline = catalogue.baseline
    rating = rate(baseline.case, network)
    if len(rating.traces) < catalogue.stream_count:
        return None
    states: dict[int, Sequence[float]] = {}
    ids = {}
    for exchanger in network.exchangers:
        rated = rating.exchangers[exchanger.name]
        if (place := _place(catalogue, exchanger, rated)) is None:
            return None
        hardware = exchanger.name if exchanger.name in baseline.home else None
        ids[exchanger.name] = unit = vacant_id(catalogue, place, hardware, states)
        option = baseline.terms(hardware, exchanger.match).cheapest(rated.area_m2)
        sizing = (rated.area_m2, option.cost(rated.area_m2)) if option else (0.0, 0.0)
        states[unit] = exchanger.duty_kw, *rated.hot_span, *rated.cold_span, *sizing, 0.0
    pipings = tuple(
        _piping(number, [p for p in network.pipes if p.stream == name], ids)
        for number, name in enumerate(baseline.case.streams)
    )
    return Candidate(pipings, states)


def _pipes(stream: str, piping: Piping, names: dict[int, str], junction: str) -> list[Pipe]:
    nodes = {node: f"{junction}{k}" for k, node in enumerate(sorted(junctions(piping)), 1)}
    nodes |= {0: SUPPLY, piping.last_node: TARGET}
    # Between two exchangers in plain series, the upstream one's name stands for the node.
    upstream = {v: names[unit] for _, _, v, unit in piping.edges if v not in nodes}
    pipes = []
    for (_, u, v, unit), flow in zip(piping.edges, piping.flows, strict=True):
        source = nodes[u] if u in nodes else upstream[u]
        if unit != NO_UNIT:
            pipes.append(Pipe(stream, source, names[unit], flow))
            source = names[unit]
        if v in nodes:
            pipes.append(Pipe(stream, source, nodes[v], flow))
    return pipes


def to_network(catalogue: Catalogue, candidate: Candidate) -> Network:
    """Existing exchangers come first, in their order; new ones are numbered by their streams."""
    baseline, units = catalogue.baseline, catalogue.units
    serving = {units[unit].hardware: unit for unit in candidate.states}
    names = {serving[name]: name for name in baseline.home if name in serving}
    new = sorted(
        candidate.states.keys() - names.keys(), key=lambda u: (units[u].place, candidate.states[u][1:])
    )
    names |= zip(new, baseline.new_names(len(new)), strict=True)
    junction = unused_prefix("#", [*names.values(), *baseline.home])
    return Network(
        tuple(
            Exchanger(name, *units[unit].match, candidate.states[unit][DUTY]) for unit, name in names.items()
        ),
        tuple(
            pipe
            for stream, piping in zip(baseline.case.streams, candidate.pipings, strict=True)
            for pipe in _pipes(stream, piping, names, junction)
        ),
    )
