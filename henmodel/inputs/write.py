"""A Case as clean tables and settings, which load back to the same case."""

import csv
import io
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from henmodel.case.case import Case, Hardware, Period
from henmodel.case.network import Exchanger
from henmodel.case.settings import Costs
from henmodel.case.streams import Segment
from henmodel.errors import HenmodelError
from henmodel.inputs.conditions import fouled
from henmodel.inputs.plant.exchangers import HARDWARE_COLUMNS
from henmodel.inputs.settings.periods import shares
from henmodel.inputs.yaml_text import dump_yaml
from henmodel.network.baseline import Baseline
from henmodel.network.hydraulics import streams_with_drops
from henmodel.network.rating import rate

Record = dict[str, Any]
_ALWAYS_WRITTEN = ("dt_min", "intervals", "objective", "existing_area", "economics", "costs", "limits")
_ALWAYS_COLUMNS = ("area_m2", "hot_order", "cold_order")
READING_SETTINGS = {"columns", "encoding"}
"""These describe the user's own files, not the clean ones written here."""
_FORMULA = re.compile("'*[=+@-]")


def _cp_kw_k(segment: Segment) -> float | None:
    """The shortest number that gives back the duty; None for a phase change."""
    span_k = abs(segment.t_in_c - segment.t_out_c)
    if span_k == 0:
        return None
    exact = segment.duty_kw / span_k
    roundings = (float(f"{exact:.{digits}g}") for digits in range(1, 17))
    return next((cp for cp in roundings if cp * span_k == segment.duty_kw), exact)


def _streams(case: Case) -> Iterator[Record]:
    follow_flow = {*case.settings.film_exponent, *streams_with_drops(case)}
    for period in case.operating:
        for name, stream in period.streams.items():
            relative_flow = stream.flow_factor if name in follow_flow and stream.flow_factor != 1 else None
            for segment in stream.segments:
                cp_kw_k = _cp_kw_k(segment)
                yield {
                    "period": period.name or None,
                    "stream": name,
                    "t_in_c": segment.t_in_c,
                    "t_out_c": segment.t_out_c,
                    "cp_kw_k": cp_kw_k,
                    "h_kw_m2k": segment.h_kw_m2k,
                    "duty_kw": None if cp_kw_k else segment.duty_kw,
                    "kind": None if cp_kw_k else stream.kind,
                    "fouling_m2k_kw": segment.fouling_m2k_kw or None,
                    "dt_contribution_k": stream.dt_contribution_k,
                    "soft": stream.soft or None,
                    "relative_flow": relative_flow,
                }


def _utilities(case: Case) -> Iterator[Record]:
    for name, utility in case.utilities.items():
        yield {
            "utility": name,
            "kind": utility.kind,
            "t_in_c": utility.t_in_c,
            "t_out_c": utility.t_out_c,
            "h_kw_m2k": utility.h_kw_m2k,
            "price_per_kw_yr": utility.price_per_kw_yr,
            "fouling_m2k_kw": utility.fouling_m2k_kw or None,
            "co2_t_per_kw_yr": utility.co2_t_per_kw_yr or None,
            "capacity_kw": utility.capacity_kw,
            "dt_contribution_k": utility.dt_contribution_k,
        }


def _hardware(own: Hardware) -> Record:
    given = {key: getattr(own, key) for key in HARDWARE_COLUMNS}
    usual = {key: None for key, value in given.items() if value == getattr(Hardware(), key)}
    return (
        given | usual | {"shells": None if own.shells_assumed else own.shells, "relocatable": own.relocatable}
    )


def stages_of(case: Case) -> dict[str, list[list[Exchanger]]]:
    """In one period, each stream's exchangers, grouped by how many lie upstream of them."""
    by_name = {exchanger.name: exchanger for exchanger in case.today.exchangers}
    stages = {}
    for stream, trace in rate(case, case.today).traces.items():
        by_depth: dict[int, list[Exchanger]] = {}
        for name in (name for name, exchanger in by_name.items() if stream in exchanger.match):
            by_depth.setdefault(len(trace.upstream[name] & by_name.keys()), []).append(by_name[name])
        stages[stream] = [by_depth[depth] for depth in sorted(by_depth)]
    return stages


def _exchangers(case: Case) -> Iterator[Record]:
    """The pipes outrank the orders, which are there for the reader."""
    for period in case.operating:
        running = case.in_period(period.name)
        orders = {
            (stream, unit.name): order
            for stream, stages in stages_of(running).items()
            for order, stage in enumerate(stages, 1)
            for unit in stage
        }
        for unit in running.today.exchangers:
            yield {
                "period": period.name or None,
                "exchanger": unit.name,
                "hot": unit.hot,
                "cold": unit.cold,
                "duty_kw": unit.duty_kw,
                "hot_order": orders.get((unit.hot, unit.name)),
                "cold_order": orders.get((unit.cold, unit.name)),
                **_hardware(case.hardware[unit.name]),
            }


def case_tables(case: Case) -> dict[str, list[Record]]:
    """The tables that have rows, by name, under the conditions of the survey. None is an empty cell."""
    case = case.as_surveyed()
    networks = [(period.name or None, case.today.in_period(period.name)) for period in case.operating]
    tables = {
        "streams": list(_streams(case)),
        "utilities": list(_utilities(case)),
        "exchangers": list(_exchangers(case)),
        "pipes": [{"period": period, **vars(pipe)} for period, network in networks for pipe in network.pipes],
    }
    return {name: records for name, records in tables.items() if records}


def settings_tree(case: Case) -> dict[str, Any]:
    """The main settings, and every other that differs from its default, as plain data."""
    changed = case.settings.model_dump(mode="json", exclude_defaults=True, exclude=READING_SETTINGS)
    for name, share in shares(case.settings).items():
        changed["periods"][name]["weight"] = share
    tree: dict[str, Any] = {}
    every = case.settings.model_dump(mode="json")
    for key in _ALWAYS_WRITTEN:
        value = every[key]
        if isinstance(value, dict):
            value = {k: v for k, v in value.items() if v != {}} | changed.get(key, {})
        tree[key] = value
    return tree | {key: value for key, value in changed.items() if key not in tree}


def _is_overridden(costs: Costs, key: str) -> bool:
    on_matches = (own for by_cold in costs.per_match.values() for own in by_cold.values())
    return any(getattr(own, key, None) is not None for own in (*on_matches, *costs.per_exchanger.values()))


def _spelt_out(case: Case) -> dict[str, Any]:
    """With numbers in place of the nulls that another program would have to know our defaults to read."""
    tree = settings_tree(case)
    costs, limits = tree["costs"], tree["limits"]
    sources = {"new_shell": "new_unit"}
    if costs["area_exponent"] == 1 and not _is_overridden(case.settings.costs, "area_exponent"):
        sources["added_area_per_m2"] = "new_area_per_m2"
    for key, source in sources.items():
        if costs[key] is None and not _is_overridden(case.settings.costs, source):
            costs[key] = costs[source]
    unlimited = {"exchangers_per_match": math.inf, "add_fraction": math.inf, "reduce_fraction": 1.0}
    limits.update({key: value for key, value in unlimited.items() if limits[key] is None})
    return tree


def _cell(value: Any) -> Any:
    """An apostrophe keeps a spreadsheet from taking a name for a formula. The reader takes it off."""
    if isinstance(value, bool):
        return str(value).lower()
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def csv_text(records: list[Record]) -> str:
    columns = [
        key for key in records[0] if key in _ALWAYS_COLUMNS or any(r[key] is not None for r in records)
    ]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    for record in records:
        writer.writerow(_cell(record[key]) for key in columns)
    return text.getvalue()


def with_stated_areas(case: Case) -> Case:
    """A heater or cooler that was turned down keeps its area, which its duty no longer shows."""
    hardware = dict(case.hardware)
    for name, existing in Baseline(case).existing.items():
        own = hardware[name]
        if own.area_m2 is None and math.isclose(own.original_area_m2 or 0.0, existing.usable_m2):
            hardware[name] = replace(own, area_m2=own.original_area_m2, original_area_m2=None)
    return replace(case, hardware=hardware)


def _own_fouling(case: Case, period: Period) -> Mapping[str, float]:
    return case.settings.periods[period.name].fouling if period.name else {}


def write_case(case: Case, folder: str | Path) -> None:
    """Write a case folder at full precision. A folder that already holds a case is left alone."""
    folder = Path(folder)
    if case.is_retrofit and any(
        fouled(p, {**case.settings.fouling, **_own_fouling(case, p)}) != p
        for p in case.as_surveyed().operating
    ):
        raise HenmodelError(
            f"{folder}: writing the case with this fouling as its own would change its hardware"
        )
    texts = {f"{name}.csv": csv_text(records) for name, records in case_tables(case).items()}
    # Last, so that a write cut short leaves no folder that loads.
    texts["case.yaml"] = dump_yaml(_spelt_out(case))
    try:
        if taken := [name for name in (*texts, "exchangers.csv", "pipes.csv") if (folder / name).exists()]:
            raise HenmodelError(f"{folder}: it already holds {taken[0]}; choose another folder")
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            (folder / name).write_text(text, encoding="utf-8", newline="")
    except OSError as error:
        raise HenmodelError(f"{folder}: the case can't be written ({error.strerror})") from None
