"""A network in the form that the search works on, and its translation to and from a `Network`."""

import math
from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from henmodel.case.network import SUPPLY, TARGET, Exchanger, Network, Pipe, unused_prefix
from henmodel.network.acts import Act
from henmodel.network.rating import RatedExchanger, Rating, rate
from henmodel.network.sizing import size_options
from henmodel.network.terms import Terms
from henmodel.refine import periods
from henmodel.refine.catalogue import Catalogue, Place
from henmodel.refine.kernel.arrays import CAPITAL, NO_UNIT
from henmodel.refine.piping import Link, Piping, chain, junctions, tidy


class Candidate(NamedTuple):
    pipings: tuple[Piping, ...]
    states: dict[int, Sequence[float]]
    """By unit, in the kernel's state columns; see also `periods`."""
    cost: float = math.inf
    """The weighted cost, with a steep price on any limit on money or load that it passes."""
    within_limits: bool = False
    shadows: tuple[float, ...] = ()
    """What each limit on money or load costs at the margin."""


def fresh_state(duty_kw: float) -> Sequence[float]:
    return duty_kw, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0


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


Ends = tuple[str, str]


def _through_idle(pipes: Mapping[int, dict[Ends, float]], exchangers: Container[str]) -> None:
    """A pipe that merely skips exchangers while they are idle is no bypass: let it run through them."""
    every = dict.fromkeys(ends for flows in pipes.values() for ends in flows)
    nodes = {period: {node for ends in flows for node in ends} for period, flows in pipes.items()}
    for flows in pipes.values():
        for source, target in list(flows):
            beside = set().union(*(nodes[p] for p in pipes if (source, target) in pipes[p]))
            paths, reached = [[source]], {source}
            for path in paths:
                onward = {
                    b for a, b in every if a == path[-1] and b in exchangers and b not in beside
                } - reached
                paths += [[*path, node] for node in sorted(onward)]
                reached |= onward
            route = max((path for path in paths if (path[-1], target) in every), key=len)
            flow = flows.pop((source, target))
            for ends in pairwise([*route, target]):
                flows[ends] = flows.get(ends, 0.0) + flow


def _graph(stream: int, flows: Mapping[Ends, float], ids: Mapping[str, int]) -> Piping:
    following = dict(flows.keys())
    if len(following) == len(flows):
        # Nothing divides, which is by far the most common.
        units, node = [], SUPPLY
        while (node := following.pop(node, TARGET)) != TARGET:
            units += [ids[node]] if node in ids else []
        if not following:
            return chain(stream, units)
    order = TopologicalSorter[str]()
    for source, target in flows:
        order.add(target, source)
    inlets = {node: 2 * k for k, node in enumerate(order.static_order())}
    links: list[Link] = [(inlets[a] + 1, inlets[b], NO_UNIT, flow) for (a, b), flow in flows.items()]
    for node, inlet in inlets.items():
        flow = sum(flow for (_, target), flow in flows.items() if target == node) or 1.0
        links.append((inlet, inlet + 1, ids.get(node, NO_UNIT), flow))
    return tidy(stream, links)


def _piping(catalogue: Catalogue, network: Network, stream: int, ids: Mapping[str, int]) -> Piping:
    name, pipes = catalogue.names[stream], {}
    for number, period in enumerate(catalogue.periods):
        if name in period.streams:
            pipes[number] = flows = defaultdict[Ends, float](float)
            for pipe in network.in_period(period.name).pipes:
                if pipe.stream == name:
                    flows[pipe.source, pipe.target] += pipe.fraction
    if len(catalogue.periods) == 1:
        return _graph(stream, pipes[0], ids)
    if not pipes:
        return chain(stream, ())
    _through_idle(pipes, ids)
    closed = {ends: periods.CLOSED_BELOW / 100 for flows in pipes.values() for ends in flows}
    graphs = {number: _graph(stream, closed | flows, ids) for number, flows in pipes.items()}
    by_period: dict[int, Sequence[float]] = {number: graph.flows for number, graph in graphs.items()}
    return periods.with_period_flows(next(iter(graphs.values())), by_period, len(catalogue.periods))


@lru_cache(maxsize=4096)
def _least_cost(terms: Terms, area_m2: float) -> float:
    option = terms.cheapest(area_m2)
    return option.cost(area_m2) if option else 0.0


def _capital(catalogue: Catalogue, unit: int, exchanger: Exchanger, rating: Rating) -> float:
    """Of its cheapest hardware; 0 if none would do."""
    baseline, jobs = catalogue.baseline, rating.jobs(exchanger.name)
    terms, area_m2 = (
        baseline.terms(exchanger.name, exchanger.match),
        rating.exchangers[exchanger.name].area_m2,
    )
    if catalogue.is_plain(unit) or area_m2 == math.inf:
        cost = _least_cost(terms, area_m2)
    else:
        cost = min(
            (terms.cost(each.quantities) for each in size_options(baseline, exchanger, jobs)), default=0.0
        )
    return cost + exchanger.inserts * baseline.price(Act("inserts", exchanger.name, exchanger.match))


def _state(
    catalogue: Catalogue, unit: int, exchanger: Exchanger, network: Network, rating: Rating
) -> Sequence[float]:
    jobs = []
    for period in catalogue.periods:
        rated, name = rating.in_period(period.name), exchanger.name
        if (job := rated.exchangers.get(name)) is None:
            jobs.append([*fresh_state(0.0)])
            continue
        duty_kw = next(e.duty_kw for e in network.in_period(period.name).exchangers if e.name == name)
        flows = (rated.traces[side].flows[name] if side in rated.traces else 1.0 for side in exchanger.match)
        area_m2 = job.area_m2 if math.isfinite(job.area_m2) else 0.0
        jobs.append([duty_kw, *job.hot_span, *job.cold_span, area_m2, 0.0, 0.0, *flows, 0.0])
    jobs[0][CAPITAL] = _capital(catalogue, unit, exchanger, rating)
    return jobs[0] if len(jobs) == 1 else periods.gather_states(jobs, len(jobs))[0]


def from_network(catalogue: Catalogue, network: Network) -> Candidate | None:
    """None if its pipes can't be followed or an exchanger fits no zone. Temperatures may cross."""
    baseline = catalogue.baseline
    rating = rate(baseline.case, network)
    if any(len(rating.in_period(p.name).traces) < len(p.streams) for p in catalogue.periods):
        return None
    states: dict[int, Sequence[float]] = {}
    ids = {}
    for exchanger in network.exchangers:
        rated = rating.exchangers.get(exchanger.name)
        if rated is None or (place := _place(catalogue, exchanger, rated)) is None:
            return None
        hardware = exchanger.name if exchanger.name in baseline.home else None
        inserts = exchanger.inserts and catalogue.takes_inserts(hardware)
        ids[exchanger.name] = unit = vacant_id(catalogue, place, hardware, states, inserts)
        states[unit] = _state(catalogue, unit, exchanger, network, rating)
    try:
        pipings = tuple(_piping(catalogue, network, stream, ids) for stream in range(catalogue.stream_count))
    except CycleError:  # the periods pass the exchangers in different orders
        return None
    return Candidate(pipings, states)


def _pipes(
    stream: str, piping: Piping, flows: Sequence[float], names: dict[int, str], junction: str
) -> list[Pipe]:
    """Closed branches are left out."""
    nodes = {node: f"{junction}{k}" for k, node in enumerate(sorted(junctions(piping)), 1)}
    nodes |= {0: SUPPLY, piping.last_node: TARGET}
    # Between two exchangers in plain series, the upstream one's name stands for the node.
    upstream = {v: names[unit] for _, _, v, unit in piping.edges if v not in nodes}
    arriving, leaving = [1.0] + [0.0] * piping.last_node, [0.0] * piping.last_node
    for (_, u, _, _), flow in zip(piping.edges, flows, strict=True):
        leaving[u] += flow
    pipes = []
    for (_, u, v, unit), proportion in zip(piping.edges, flows, strict=True):
        flow = proportion and arriving[u] * proportion / leaving[u]
        arriving[v] += flow
        route = [nodes[u] if u in nodes else upstream[u], *([names[unit]] if unit != NO_UNIT else [])]
        route += [nodes[v]] if v in nodes else []
        pipes += [Pipe(stream, source, target, flow) for source, target in pairwise(route) if flow]
    return pipes


def to_network(catalogue: Catalogue, candidate: Candidate) -> Network:
    """Existing exchangers come first, in their order; new ones are numbered by their streams."""
    baseline, units, states = catalogue.baseline, catalogue.units, candidate.states
    serving = {units[unit].hardware: unit for unit in states}
    names = {serving[name]: name for name in baseline.home if name in serving}
    new = sorted(states.keys() - names.keys(), key=lambda u: (units[u].place, tuple(states[u][1:])))
    names |= zip(new, baseline.new_names(len(new)), strict=True)
    junction = unused_prefix("#", [*names.values(), *baseline.home])
    duties_kw = {unit: periods.duties_kw(states[unit], len(catalogue.periods)) for unit in names}

    def operation(number: int, running: Container[str]) -> Network:
        exchangers = (
            Exchanger(name, *units[unit].match, duties_kw[unit][number], units[unit].inserts)
            for unit, name in names.items()
            if duties_kw[unit][number] > 0
        )
        pipes = (
            pipe
            for stream, piping in zip(baseline.case.streams, candidate.pipings, strict=True)
            if stream in running
            for pipe in _pipes(
                stream,
                piping,
                periods.flows_in(piping, number) if len(catalogue.periods) > 1 else piping.flows,
                names,
                junction,
            )
        )
        return Network(tuple(exchangers), tuple(pipes))

    return Network.over({p.name: operation(number, p.streams) for number, p in enumerate(catalogue.periods)})
