"""Today's pipework: from the order columns, or from the pipes table for the streams that it lists."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter

from henmodel.case.network import SUPPLY, TARGET, Exchanger, Pipe, staged_pipes
from henmodel.case.streams import Stream
from henmodel.inputs.findings import Findings, suggestion
from henmodel.inputs.plant.exchangers import ExchangerEntry
from henmodel.inputs.plant.names import Names, as_defined
from henmodel.inputs.tables.rows import Row
from henmodel.network.rating import FLOW_TOLERANCE, trace

# How far a fraction that was rounded to two decimals may be from the one that was meant.
ROUNDING = 0.0051


@dataclass(frozen=True)
class Route:
    """One stream's way through its exchangers: by stages, or else by pipes."""

    stream: str
    exchangers: tuple[str, ...]
    """From the supply end."""
    stages: tuple[tuple[str, ...], ...] = ()
    drawn: tuple[Pipe, ...] = ()

    def pipes(self, duties_kw: Mapping[str, float]) -> tuple[Pipe, ...]:
        """An exchanger that has no duty is passed by."""
        stages = [
            [Exchanger(n, "", "", duties_kw[n]) for n in stage if n in duties_kw] for stage in self.stages
        ]
        return self.drawn or staged_pipes(self.stream, [stage for stage in stages if stage])

    def is_parallel(self, exchanger: str) -> bool:
        """Whether the flow through it follows from its share of a stage's duty."""
        return any(exchanger in stage and len(stage) > 1 for stage in self.stages)


def _ordered_route(stream: Stream, entries: list[ExchangerEntry], findings: Findings) -> Route | None:
    """An order may be left out for a stream's only process exchanger, and for one utility exchanger."""
    key = f"{stream.kind}_order"
    stages: dict[float, list[str]] = {}
    unplaced = [entry for entry in entries if key not in entry.row.values]
    process_count = sum(not entry.has_utility for entry in entries)
    unclear = [
        entry
        for entry in unplaced
        if (sum(e.has_utility for e in unplaced) if entry.has_utility else process_count) > 1
    ]
    for entry in unclear:
        cause = f"{stream.name} has several exchangers, and the place of {entry.name} among them is not given"
        findings.fault(entry.row.at(key), f"{cause}; number them from the supply end")
    for entry in entries:
        order = entry.row.get(key, float("inf") if entry.has_utility else -1)
        stages.setdefault(order, []).append(entry.name)
    ordered = tuple(tuple(stages[order]) for order in sorted(stages))
    return None if unclear else Route(stream.name, tuple(n for stage in ordered for n in stage), ordered)


def _conserving(pipes: list[Pipe]) -> list[Pipe]:
    """Each node shares out what reaches it in the proportions typed, if that only mends their rounding."""
    outlets: dict[str, list[Pipe]] = defaultdict(list)
    order: TopologicalSorter[str] = TopologicalSorter()
    for pipe in pipes:
        outlets[pipe.source].append(pipe)
        order.add(pipe.target, pipe.source)
    arriving, mended = defaultdict(float, {SUPPLY: 1.0}), {}
    try:
        for node in order.static_order():
            for pipe in outlets[node]:
                mended[pipe] = arriving[node] * pipe.fraction / sum(p.fraction for p in outlets[node])
                arriving[pipe.target] += mended[pipe]
    except CycleError:
        return pipes
    if not FLOW_TOLERANCE / 10 < max((abs(mended[p] - p.fraction) for p in pipes), default=0) <= ROUNDING:
        return pipes
    return [replace(pipe, fraction=mended[pipe]) for pipe in pipes]


def _drawn_route(
    stream: Stream, entries: list[ExchangerEntry], rows: list[Row], names: Names, findings: Findings
) -> Route | None:
    own = [name for name, match in names.exchangers.items() if match and stream.name in match]
    for row in rows:
        row.require(["source", "target", "fraction"], findings)
        for key in (key for key in ("source", "target") if key in row.values):
            node = row.values[key] = as_defined(row.get(key), [SUPPLY, TARGET, *own])
            if names.exchangers.get(node) and node not in own:
                row.fault(
                    key, f"{node} does not serve {stream.name}; check the stream and the node", findings
                )
    if any(row.faulty for row in rows):
        return None
    typed = [Pipe(stream.name, row.get("source"), row.get("target"), row.get("fraction")) for row in rows]
    typed = [pipe for pipe in typed if pipe.fraction > 0]
    pipes = _conserving(typed)
    working = [entry.name for entry in entries if entry.row.get("duty_kw") != 0]
    traced, faults = trace(stream, dict.fromkeys(working, 0.0), pipes)
    if traced is None:
        for fault in faults:
            remedy = "what enters a node must leave it, and the whole flow must run from supply to target"
            findings.fault(rows[0].place, f"in {stream.name}, {fault}; {remedy}")
        return None
    if changes := [(a, b) for a, b in zip(typed, pipes, strict=True) if abs(a.fraction - b.fraction) > 1e-6]:
        read = ", ".join(dict.fromkeys(f"{a.fraction:g} as {b.fraction:.6g}" for a, b in changes))
        findings.warn(rows[0].place, f"the fractions of {stream.name} don't quite add up; reading {read}")
    return Route(stream.name, tuple(node for node in traced.spans if node in working), drawn=tuple(pipes))


def read_routes(
    streams: Mapping[str, Stream],
    exchangers: Mapping[str, ExchangerEntry],
    pipe_rows: list[Row],
    names: Names,
    findings: Findings,
) -> dict[str, Route]:
    """The routes without faults."""
    drawn: dict[str, list[Row]] = {}
    for row in pipe_rows:
        name = as_defined(row.get("stream"), names.streams) if "stream" in row.values else None
        if name is None:
            row.require(["stream"], findings)
        elif name not in names.streams:
            row.fault("stream", f"{name} is an unknown stream; {suggestion(name, names.streams)}", findings)
        else:
            drawn.setdefault(name, []).append(row)
    routes = {}
    for name, stream in streams.items():
        entries = [entry for entry in exchangers.values() if name in entry.match]
        if name in drawn:
            route = _drawn_route(stream, entries, drawn[name], names, findings)
        else:
            route = _ordered_route(stream, entries, findings)
        if route is not None:
            routes[name] = route
    return routes
