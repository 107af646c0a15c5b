"""From duties and pipework to temperatures, approaches and areas."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

from henmodel.case.case import Case
from henmodel.case.network import SUPPLY, TARGET, Network, Pipe
from henmodel.case.streams import Profile, Stream

BALANCE_TOLERANCE = 5e-5
FLOW_TOLERANCE = 5e-7
Span = tuple[float, float]
Upstream = Mapping[str, frozenset[str]]
UTILITY_SPAN: Span = (0.0, 1.0)


@dataclass(frozen=True)
class Trace:
    """One stream followed through its pipes. Positions are kW moved since supply, per whole flow."""

    spans: Mapping[str, Span]
    upstream: Upstream
    mixing_gap_k: float


@dataclass(frozen=True)
class RatedExchanger:
    area_m2: float
    approach_k: float
    hot_in_c: float
    hot_out_c: float
    cold_in_c: float
    cold_out_c: float
    hot_span: Span
    cold_span: Span


@dataclass(frozen=True)
class Rating:
    """Depends on streams and utilities only. With faulty pipework, exchangers may be missing."""

    exchangers: Mapping[str, RatedExchanger]
    traces: Mapping[str, Trace]
    faults: tuple[str, ...]


def log_mean(a: float, b: float) -> float:
    return (a + b) / 2 if math.isclose(a, b, rel_tol=1e-6) else (a - b) / math.log(a / b)


def size(duty_kw: float, hot: Profile, hot_span: Span, cold: Profile, cold_span: Span) -> tuple[float, float]:
    """Area and closest approach of a counter-current exchanger; infinite area if temperatures cross."""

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
        return math.inf, approach_k
    area_m2 = 0.0
    for (start, start_k), (end, end_k) in pairwise(points):
        h, c = positions((start + end) / 2)
        resistance = hot.resistance_m2k_kw(h) + cold.resistance_m2k_kw(c)
        area_m2 += duty_kw * (end - start) * resistance / log_mean(start_k, end_k)
    return area_m2, approach_k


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
    mixing_gap_k = 0.0
    for node in order[1:]:
        feeds = inlets[node]
        flow = sum(p.fraction for p in feeds)
        position = sum(p.fraction * spans[p.source][1] for p in feeds) / flow
        spans[node] = (position, position + duties_kw.get(node, 0.0) / flow)
        upstream[node] = frozenset().union(*(upstream[p.source] | {p.source} for p in feeds))
        arriving_c = [stream.profile.temperature_c(spans[p.source][1]) for p in feeds]
        mixing_gap_k = max(mixing_gap_k, max(arriving_c) - min(arriving_c))
        if node in duties_kw and spans[node][1] > stream.duty_kw * (1 + BALANCE_TOLERANCE):
            faults.append(f"passes its target temperature in {node}")
    if abs(spans[TARGET][1] - stream.duty_kw) > stream.duty_kw * BALANCE_TOLERANCE:
        faults.append(f"exchanges {spans[TARGET][1]:,.1f} kW of its {stream.duty_kw:,.1f} kW")
    return Trace(spans, upstream, mixing_gap_k), faults


def rate(case: Case, network: Network) -> Rating:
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
        if not all(side in traces or side in case.utilities for side in exchanger.match):
            continue
        hot, cold = map(case.profile, exchanger.match)
        hot_span, cold_span = (
            traces[side].spans[exchanger.name] if side in traces else UTILITY_SPAN for side in exchanger.match
        )
        area_m2, approach_k = size(exchanger.duty_kw, hot, hot_span, cold, cold_span)
        if approach_k <= 0:
            faults.append(f"{exchanger.name}: temperatures cross by {-approach_k:.2f} K")
        hot_in_c, hot_out_c = map(hot.temperature_c, hot_span)
        cold_in_c, cold_out_c = map(cold.temperature_c, cold_span)
        rated[exchanger.name] = RatedExchanger(
            area_m2, approach_k, hot_in_c, hot_out_c, cold_in_c, cold_out_c, hot_span, cold_span
        )
    return Rating(rated, traces, tuple(faults))
