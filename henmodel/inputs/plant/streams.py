"""Process streams from the rows of their table."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from henmodel.case.streams import Kind, Segment, Stream
from henmodel.inputs.findings import Findings, listed, quoted
from henmodel.inputs.tables.columns import HEAT_COLUMNS
from henmodel.inputs.tables.rows import Row

AGREEMENT = 0.01
ROUNDING = 1e-6
SAME_TEMPERATURE_K = 1e-6


def rows_by_stream(rows: list[Row], findings: Findings) -> dict[str, list[Row]]:
    """A row without a name continues the stream above it, in the same period."""
    grouped: dict[str, list[Row]] = {}
    name = None
    for row in rows:
        name = row.get("stream", None if "stream" in row.faulty else name)
        if name is None:
            row.require(["stream"], findings)
            continue
        if "stream" not in row.values and (period := grouped[name][-1].get("period")):
            row.values.setdefault("period", period)
        row.values["stream"] = name
        grouped.setdefault(name, []).append(row)
    return grouped


def direction(row: Row) -> Kind | None:
    rise_k = row.get("t_out_c") - row.get("t_in_c")
    return None if abs(rise_k) < SAME_TEMPERATURE_K else "cold" if rise_k > 0 else "hot"


def has_no_heat(row: Row) -> bool:
    """It says so with a zero, which is not the same as saying nothing."""
    given = [row.get(key) for key in HEAT_COLUMNS if key in row.values]
    if row.get("mass_flow_kg_s") == 0:
        return not (row.get("cp_kw_k") or row.get("duty_kw"))
    return bool(given) and not any(given)


def stated_kind(name: str, rows: list[Row], findings: Findings) -> Kind | None:
    """What the temperatures and the kind column say; a disagreement is reported in its row."""
    kind: Kind | None = None
    for row in rows:
        for key, said in (("t_out_c", direction(row)), ("kind", row.get("kind"))):
            if said and kind and said != kind:
                row.fault(
                    key,
                    f"{name} is {said} here, but {kind} by its temperatures or an earlier row; a hot one "
                    "cools and a cold one warms, so check the temperatures, kind and name",
                    findings,
                )
            kind = kind or said
    return kind


def _duties_kw(row: Row, flow_kg_s: float | None) -> Iterator[tuple[str, float]]:
    """The segment's duty by each way in which the row gives it."""
    span_k = abs(row.get("t_in_c") - row.get("t_out_c")) if direction(row) else 0.0
    if span_k and "cp_kw_k" in row.values:
        yield "cp_kw_k", row.get("cp_kw_k") * span_k
    if "duty_kw" in row.values:
        yield "duty_kw", abs(row.get("duty_kw"))
    if flow_kg_s is not None and span_k and "specific_heat_kj_kgk" in row.values:
        yield "specific_heat_kj_kgk", flow_kg_s * row.get("specific_heat_kj_kgk") * span_k
    if flow_kg_s is not None and "latent_heat_kj_kg" in row.values:
        yield "latent_heat_kj_kg", flow_kg_s * row.get("latent_heat_kj_kg")


def _segment(name: str, row: Row, flow_kg_s: float | None, findings: Findings) -> Segment | None:
    duties_kw = dict(_duties_kw(row, row.get("mass_flow_kg_s", flow_kg_s)))
    if not duties_kw:
        if direction(row) is None:
            cause = f"{name} starts and ends at one temperature; give the duty of its condensing or boiling"
            row.fault("duty_kw", cause, findings)
        else:
            key = "mass_flow_kg_s" if "specific_heat_kj_kgk" in row.values else "cp_kw_k"
            remedy = (
                "give its CP, its duty, or its mass flow and specific heat, or list it among the utilities"
            )
            row.fault(key, f"the heat of {name} is not given; {remedy}", findings)
        return None
    # Sheets often pad the columns that a row doesn't use with zeros.
    duties_kw = {key: kw for key, kw in duties_kw.items() if kw or key in ("cp_kw_k", "duty_kw")} or duties_kw
    (first, duty_kw), *others = duties_kw.items()
    if duty_kw == 0:
        row.fault(first, "the duty is zero; give a positive one or remove the row", findings)
    for key, other_kw in others:
        if not math.isclose(duty_kw, other_kw, rel_tol=AGREEMENT):
            cause = f"it makes {other_kw:,.1f} kW, and {row.headers[first]} makes {duty_kw:,.1f} kW"
            row.fault(key, f"{cause}; mend one or leave it empty", findings)
        elif not math.isclose(duty_kw, other_kw, rel_tol=ROUNDING):
            cause = f"it is up to {AGREEMENT:.0%} from what {row.headers[first]} makes, which is used"
            findings.warn(f"{row.sheet}, column {row.headers[key]}", cause)
    end_c = row.get("t_out_c" if direction(row) else "t_in_c")
    return Segment(row.get("t_in_c"), end_c, duty_kw, row.get("h_kw_m2k"), row.get("fouling_m2k_kw", 0.0))


def _chained(name: str, kind: Kind, parts: list[tuple[Row, Segment]], findings: Findings) -> list[Segment]:
    sign = 1 if kind == "cold" else -1
    parts = sorted(parts, key=lambda part: sign * (part[1].t_in_c + part[1].t_out_c))
    segments = [parts[0][1]]
    for (row_before, before), (row, segment) in pairwise(parts):
        gap_k = sign * (segment.t_in_c - before.t_out_c)
        facts = f"at {segment.t_in_c:g} °C, and that of row {row_before.number} ends at {before.t_out_c:g} °C"
        if gap_k > SAME_TEMPERATURE_K:
            cause = f"{name} has a gap of {gap_k:.4g} K between segments: this one starts {facts}"
            row.fault("t_in_c", f"{cause}; make them meet, or give each stream its own name", findings)
        elif gap_k < -SAME_TEMPERATURE_K or segment == before:
            cause = f"{name} is a duplicate name, or its segments overlap: this one starts {facts}"
            row.fault(
                "stream", f"{cause}; give each stream its own name, or make the segments meet", findings
            )
        segments.append(replace(segment, t_in_c=before.t_out_c))
    return segments


def _of_whole_stream(name: str, rows: list[Row], key: str, findings: Findings) -> Any:
    """A value that any one row may give for all the segments."""
    given = [row for row in rows if key in row.values]
    for row in given[1:]:
        if row.get(key) != given[0].get(key):
            cause = f"it differs from row {given[0].number}, and {name} can have only one"
            row.fault(key, f"{cause}; make them agree, or give each part its own name", findings)
    return given[0].get(key) if given else None


def _stream(name: str, rows: list[Row], used_as: Kind | None, findings: Findings) -> Stream | None:
    for row in rows:
        row.require(["t_in_c", "t_out_c", "h_kw_m2k"], findings)
    if any(row.faulty for row in rows):
        return None
    kind = stated_kind(name, rows, findings) or used_as
    if kind is None:
        cause = f"{name} stays at one temperature, so it may be hot or cold"
        rows[0].fault("kind", f"{cause}; say which in a column called kind", findings)
    flows_kg_s = {row.get("mass_flow_kg_s") for row in rows} - {None}
    flow_kg_s = flows_kg_s.pop() if len(flows_kg_s) == 1 else None
    parts = [(row, segment) for row in rows if (segment := _segment(name, row, flow_kg_s, findings))]
    if kind is None or any(row.faulty for row in rows):
        return None
    stream = Stream(
        name,
        kind,
        tuple(_chained(name, kind, parts, findings)),
        dt_contribution_k=_of_whole_stream(name, rows, "dt_contribution_k", findings),
        soft=bool(_of_whole_stream(name, rows, "soft", findings)),
        flow_factor=_of_whole_stream(name, rows, "relative_flow", findings) or 1.0,
    )
    if any(start == end for start, end in pairwise(stream.profile.positions)):
        rows[0].fault("stream", f"one segment of {name} is vanishingly small; check the units", findings)
    return None if any(row.faulty for row in rows) else stream


def _check_duty_signs(
    grouped: Mapping[str, list[Row]], streams: Mapping[str, Stream], findings: Findings
) -> None:
    """A minus sign is a convention only if every duty of one kind of stream has it, and none of the other."""
    signed = [
        (s.kind, row) for name, s in streams.items() for row in grouped[name] if "duty_kw" in row.values
    ]
    negative = [row for _, row in signed if row.get("duty_kw") < 0]
    signs = {(kind, row.get("duty_kw") < 0) for kind, row in signed}
    if signs in ({("hot", True), ("cold", False)}, {("hot", False), ("cold", True)}):
        findings.warn(negative[0].at("duty_kw"), "the sign of a duty is taken to tell hot from cold")
        return
    for row in negative:
        row.fault("duty_kw", f"{row.get('duty_kw'):g} kW is negative; give a positive number", findings)


def _warn_of_unused_flows(grouped: Mapping[str, list[Row]], findings: Findings) -> None:
    """A cp beside a mass flow is often a specific heat under the wrong unit."""
    rows = [
        row
        for own in grouped.values()
        for row in own
        if row.get("mass_flow_kg_s") and row.get("cp_kw_k")
        if row.values.keys().isdisjoint(("specific_heat_kj_kgk", "duty_kw"))
    ]
    if rows:
        flow, names = quoted(rows[0].headers["mass_flow_kg_s"]), listed(r.get("stream") for r in rows)
        findings.warn(
            rows[0].at("cp_kw_k"),
            f"it is read as a heat capacity flow, so the mass flow {flow} is not used for {names}; "
            "if it is a specific heat, give its unit as kJ/kg·K",
        )


def read_streams(
    grouped: Mapping[str, list[Row]], used_as: Mapping[str, Kind], findings: Findings
) -> dict[str, Stream]:
    """The streams without faults. `used_as` is the side that each takes in today's exchangers."""
    built = {name: _stream(name, rows, used_as.get(name), findings) for name, rows in grouped.items()}
    streams = {name: stream for name, stream in built.items() if stream is not None}
    _check_duty_signs(grouped, streams, findings)
    _warn_of_unused_flows(grouped, findings)
    return streams
