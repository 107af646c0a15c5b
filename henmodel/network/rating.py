"""From duties and pipework to each exchanger's job: its temperatures, approach and counter-current area."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from frozendict import frozendict

from henmodel.case.case import Case
from henmodel.case.network import SUPPLY, TARGET, Network, Pipe
from henmodel.case.settings import Match
from henmodel.case.streams import Profile, Stream

BALANCE_TOLERANCE = 5e-5
FLOW_TOLERANCE = 5e-7
Span = tuple[float, float]
Pair = tuple[float, float]
Upstream = Mapping[str, frozenset[str]]
UTILITY_SPAN: Span = (0.0, 1.0)


@dataclass(frozen=True)
class Trace:
    """One stream followed through its pipes. Positions are kW moved since supply, per whole flow."""

    spans: Mapping[str, Span]
    upstream: Upstream
    mixing_gap_k: float
    flows: Mapping[str, float]
    """The share of the stream that passes each node."""


@dataclass(frozen=True)
class RatedExchanger:
    """One exchanger's job in one period, whatever hardware does it. Pairs are the hot side, then the cold."""

    area_m2: float
    """Counter-current, at the tables' film coefficients."""
    approach_k: float
    hot_in_c: float
    hot_out_c: float
    cold_in_c: float
    cold_out_c: float
    hot_span: Span
    cold_span: Span
    film_areas_m2: Pair
    """The part of the area that each side's film accounts for; fouling takes the rest."""
    flows: Pair
    """Against the stream's flow in its table; 1 for a utility."""
    capacities_kw_k: Pair
    """The same as heat capacities, which also compare periods that have rows of their own."""


@dataclass(frozen=True)
class Rating:
    """Depends on streams and utilities only. With faulty pipework, exchangers may be missing.

    With periods, `exchangers` has each one's largest job, and `traces` the order over all periods.
    """

    exchangers: Mapping[str, RatedExchanger]
    traces: Mapping[str, Trace]
    faults: tuple[str, ...]
    periods: Mapping[str, "Rating"] = frozendict()

    @property
    def by_period(self) -> Mapping[str, "Rating"]:
        return self.periods or {"": self}

    def in_period(self, name: str) -> "Rating":
        return self.periods[name] if self.periods else self

    def jobs(self, exchanger: str) -> dict[str, RatedExchanger]:
        """By period, leaving out those in which it is idle."""
        return {
            p: each.exchangers[exchanger]
            for p, each in self.by_period.items()
            if exchanger in each.exchangers
        }


def log_mean(a: float, b: float) -> float:
    return (a + b) / 2 if math.isclose(a, b, rel_tol=1e-6) else (a - b) / math.log(a / b)


def size(duty_kw: float, hot: Profile, hot_span: Span, cold: Profile, cold_span: Span) -> tuple[float, float]:
    """Area and closest approach of a counter-current exchanger; infinite area if temperatures cross."""
    return _sliced(duty_kw, hot, hot_span, cold, cold_span)[:2]


def _sliced(
    duty_kw: float, hot: Profile, hot_span: Span, cold: Profile, cold_span: Span
) -> tuple[float, float, Pair]:
    def positions(share: float) -> tuple[float, float]:
        return (
            hot_span[0] + share * (hot_span[1] - hot_span[0]),
            cold_span[1] + share * (cold_span[0] - cold_span[1]),
        )

    shares = {0.0, 1.0}
    for profile, (first, last) in ((hot, hot_span), (cold, cold_span[::-1])):
        inside = (p for p in profile.positions if min(first, last) < p < max(first, last))
        shares.update((p - first) / (last - first) for p in inside)
    points = [
        (s, hot.temperature_c(h) - cold.temperature_c(c)) for s in sorted(shares) for h, c in [positions(s)]
    ]
    approach_k = min(difference for _, difference in points)
    if approach_k <= 0:
        return math.inf, approach_k, (0.0, 0.0)
    area_m2 = hot_m2 = cold_m2 = 0.0
    for (start, start_k), (end, end_k) in pairwise(points):
        h, c = positions((start + end) / 2)
        ua_kw_k = duty_kw * (end - start) / log_mean(start_k, end_k)
        area_m2 += ua_kw_k * (hot.resistance_m2k_kw(h) + cold.resistance_m2k_kw(c))
        hot_m2 += ua_kw_k * hot.film_m2k_kw(h)
        cold_m2 += ua_kw_k * cold.film_m2k_kw(c)
    return area_m2, approach_k, (hot_m2, cold_m2)


def rate_job(
    case: Case, match: Match, duty_kw: float, spans: Sequence[Span], shares: Sequence[float]
) -> RatedExchanger:
    """`case` has one period, and `shares` are those of each side's stream that pass the exchanger."""
    hot, cold = map(case.profile, match)
    area_m2, approach_k, film_areas_m2 = _sliced(duty_kw, hot, spans[0], cold, spans[1])
    hot_flow, cold_flow = (
        (share * stream.flow_factor, share * stream.capacity_kw_k) if stream else (1.0, 1.0)
        for stream, share in zip(map(case.streams.get, match), shares, strict=True)
    )
    return RatedExchanger(
        area_m2,
        approach_k,
        hot.temperature_c(spans[0][0]),
        hot.temperature_c(spans[0][1]),
        cold.temperature_c(spans[1][0]),
        cold.temperature_c(spans[1][1]),
        spans[0],
        spans[1],
        film_areas_m2,
        (hot_flow[0], cold_flow[0]),
        (hot_flow[1], cold_flow[1]),
    )


def _pipework_faults(duties_kw: Mapping[str, float], pipes: list[Pipe]) -> list[str]:
    faults = [f"the pipe from {p.source} to {p.target} has no flow" for p in pipes if not p.fraction > 0]
    surplus: dict[str, float] = defaultdict(float, {SUPPLY: 1.0, TARGET: -1.0})
    for pipe in pipes:
        surplus[pipe.source] -= pipe.fraction
        surplus[pipe.target] += pipe.fraction
    faults += [
        f"flow is not conserved at {node}" for node, flow in surplus.items() if abs(flow) > FLOW_TOLERANCE
    ]
    return faults + [f"no pipe reaches {name}" for name in duties_kw if name not in surplus]


def trace(
    stream: Stream, duties_kw: Mapping[str, float], pipes: list[Pipe]
) -> tuple[Trace | None, list[str]]:
    """Follow a stream from supply to target; None if its pipes can't be followed."""
    if faults := _pipework_faults(duties_kw, pipes):
        return None, faults
    inlets: dict[str, list[Pipe]] = defaultdict(list)
    for pipe in pipes:
        inlets[pipe.target].append(pipe)
    try:
        order = list(
            TopologicalSorter({n: [p.source for p in ps] for n, ps in inlets.items()}).static_order()
        )
    except CycleError:
        return None, ["its pipes form a loop"]
    if [node for node in order if node not in inlets] != [SUPPLY]:
        return None, ["its pipes don't all start from supply"]
    spans: dict[str, Span] = {SUPPLY: (0.0, 0.0)}
    upstream: dict[str, frozenset[str]] = {SUPPLY: frozenset()}
    flows, mixing_gap_k = {SUPPLY: 1.0}, 0.0
    for node in order[1:]:
        feeds = inlets[node]
        flows[node] = flow = sum(p.fraction for p in feeds)
        position = sum(p.fraction * spans[p.source][1] for p in feeds) / flow
        spans[node] = (position, position + duties_kw.get(node, 0.0) / flow)
        upstream[node] = frozenset().union(*(upstream[p.source] | {p.source} for p in feeds))
        arriving_c = [stream.profile.temperature_c(spans[p.source][1]) for p in feeds]
        mixing_gap_k = max(mixing_gap_k, max(arriving_c) - min(arriving_c))
    excess_kw = spans[TARGET][1] - stream.duty_kw
    if (excess_kw if stream.soft else abs(excess_kw)) > stream.duty_kw * BALANCE_TOLERANCE:
        faults.append(f"exchanges {spans[TARGET][1]:,.1f} kW of its {stream.duty_kw:,.1f} kW")
    return Trace(spans, upstream, mixing_gap_k, flows), faults


def _rate_period(case: Case, network: Network) -> Rating:
    duties_kw: dict[str, dict[str, float]] = defaultdict(dict)
    pipes: dict[str, list[Pipe]] = defaultdict(list)
    for exchanger in network.exchangers:
        for side in exchanger.match:
            duties_kw[side][exchanger.name] = exchanger.duty_kw
    for pipe in network.pipes:
        pipes[pipe.stream].append(pipe)
    traces: dict[str, Trace] = {}
    faults = [f"{e.name}: its duty is not positive" for e in network.exchangers if not e.duty_kw > 0]
    for name, stream in case.streams.items():
        traced, stream_faults = trace(stream, duties_kw[name], pipes[name])
        faults += [f"{name}: {fault}" for fault in stream_faults]
        if traced is not None:
            traces[name] = traced
    rated = {}
    for exchanger in network.exchangers:
        name, match = exchanger.name, exchanger.match
        faults += [f"{name}: {s} is off" for s in match if s not in case.streams and s not in case.utilities]
        if not all(side in traces or side in case.utilities for side in match):
            continue
        spans = [traces[side].spans[name] if side in traces else UTILITY_SPAN for side in match]
        shares = [traces[side].flows[name] if side in traces else 1.0 for side in match]
        rated[name] = job = rate_job(case, match, exchanger.duty_kw, spans, shares)
        if job.approach_k <= 0:
            faults.append(f"{name}: temperatures cross by {-job.approach_k:.2f} K")
    return Rating(rated, traces, tuple(faults))


def _over_periods(traces: Sequence[Trace]) -> Trace:
    upstream: dict[str, frozenset[str]] = defaultdict(frozenset)
    for each in traces:
        for node, before in each.upstream.items():
            upstream[node] |= before
    return Trace(
        {node: span for each in traces for node, span in each.spans.items()},
        dict(upstream),
        max(each.mixing_gap_k for each in traces),
        {node: flow for each in traces for node, flow in each.flows.items()},
    )


def _hardware_faults(network: Network, traces: Mapping[str, Trace]) -> Iterator[str]:
    """Periods share their hardware and its order."""
    built = {e.name: (e.match, e.inserts) for e in network.exchangers}
    for running in network.periods.values():
        differing = (e.name for e in running.exchangers if (e.match, e.inserts) != built[e.name])
        yield from (f"{name}: its match or inserts differ between periods" for name in differing)
    for stream, traced in traces.items():
        order = {name: before & built.keys() for name, before in traced.upstream.items() if name in built}
        if any(name in order[other] for name, before in order.items() for other in before):
            yield f"{stream}: its order differs between periods"


def rate(case: Case, network: Network) -> Rating:
    if not case.periods:
        return _rate_period(case, network)
    periods = {p.name: _rate_period(case.in_period(p.name), network.in_period(p.name)) for p in case.periods}
    jobs = [item for each in periods.values() for item in each.exchangers.items()]
    traces = {
        name: _over_periods(traced)
        for name in case.streams
        if (traced := [each.traces[name] for each in periods.values() if name in each.traces])
    }
    faults = [f"in period {name}, {fault}" for name, each in periods.items() for fault in each.faults]
    largest = dict(jobs) | dict(sorted(jobs, key=lambda item: item[1].area_m2))
    return Rating(largest, traces, (*faults, *_hardware_faults(network, traces)), periods)
