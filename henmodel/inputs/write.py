"""A Case as clean tables and settings, which load back to the same case."""

import csv
import io
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from henmodel.case.case import Case
from henmodel.case.settings import Costs
from henmodel.case.streams import Segment
from henmodel.errors import HenmodelError
from henmodel.inputs.yaml_text import dump_yaml

Record = dict[str, Any]
_ALWAYS_WRITTEN = ("dt_min", "intervals", "objective", "existing_area", "economics", "costs", "limits")


def _cp_kw_k(segment: Segment) -> float | None:
    """The shortest number that gives back the duty; None for a phase change."""
    span_k = abs(segment.t_in_c - segment.t_out_c)
    if span_k == 0:
        return None
    exact = segment.duty_kw / span_k
    roundings = (float(f"{exact:.{digits}g}") for digits in range(1, 17))
    return next((cp for cp in roundings if cp * span_k == segment.duty_kw), exact)


def _streams(case: Case) -> Iterator[Record]:
    for name, stream in case.streams.items():
        for segment in stream.segments:
            cp_kw_k = _cp_kw_k(segment)
            yield {
                "stream": name,
                "t_in_c": segment.t_in_c,
                "t_out_c": segment.t_out_c,
                "cp_kw_k": cp_kw_k,
                "h_kw_m2k": segment.h_kw_m2k,
                "duty_kw": None if cp_kw_k else segment.duty_kw,
                "kind": None if cp_kw_k else stream.kind,
                "fouling_m2k_kw": segment.fouling_m2k_kw or None,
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
        }


def _exchangers(case: Case) -> Iterator[Record]:
    for exchanger in case.today.exchangers:
        hardware = case.hardware[exchanger.name]
        yield {
            "exchanger": exchanger.name,
            "hot": exchanger.hot,
            "cold": exchanger.cold,
            "duty_kw": exchanger.duty_kw,
            "area_m2": hardware.area_m2,
            "shells": hardware.shells,
            "relocatable": hardware.relocatable,
            "add_fraction": hardware.add_fraction,
            "reduce_fraction": hardware.reduce_fraction,
        }


def case_tables(case: Case) -> dict[str, list[Record]]:
    """The tables that have rows, by name. None is an empty cell."""
    tables = {
        "streams": list(_streams(case)),
        "utilities": list(_utilities(case)),
        "exchangers": list(_exchangers(case)),
        "pipes": [dict(vars(pipe)) for pipe in case.today.pipes],
    }
    return {name: records for name, records in tables.items() if records}


def settings_tree(case: Case) -> dict[str, Any]:
    """The main settings, and every other that differs from its default, as plain data."""
    changed = case.settings.model_dump(mode="json", exclude_defaults=True)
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
    for key, source in (("new_shell", "new_unit"), ("added_area_per_m2", "new_area_per_m2")):
        if costs[key] is None and not _is_overridden(case.settings.costs, source):
            costs[key] = costs[source]
    unlimited = {"exchangers_per_match": math.inf, "add_fraction": math.inf, "reduce_fraction": 1.0}
    limits.update({key: value for key, value in unlimited.items() if limits[key] is None})
    return tree


def _csv_text(records: list[Record]) -> str:
    columns = [key for key in records[0] if key == "area_m2" or any(r[key] is not None for r in records)]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    for record in records:
        writer.writerow(str(v).lower() if isinstance(v, bool) else v for v in map(record.get, columns))
    return text.getvalue()


def write_case(case: Case, folder: str | Path) -> None:
    """Write a case folder at full precision. A folder that already holds a case is left alone."""
    folder = Path(folder)
    texts = {f"{name}.csv": _csv_text(records) for name, records in case_tables(case).items()}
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
