"""The tables of format 1, completed. What they stored stays as it is: nothing is costed again."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from henmodel.network.baseline import Baseline
from henmodel.results.network_rows import SIDES, described, is_throttled
from henmodel.results.parquet import Row
from henmodel.results.record import Record

Stored = Callable[[str], list[dict[str, Any]]]
_TOTALS = {"moved_branches": 0, "inserts": 0, "bypasses": 0, "pumps": 0, "pumping_cost": 0.0}


def _exchanger(baseline: Baseline, row: Row, flows: dict[tuple[str, str], float]) -> Row:
    name, match, action = row["exchanger"], (row["hot"], row["cold"]), row["area_action"]
    own = baseline.case.hardware.get(name)
    own_m2 = row["area_before_m2"] if row["new_shells"] else row["area_after_m2"]
    if action == "add_area_and_shells":
        own_m2 *= 1 + baseline.terms(name, match).add_fraction
    running = {"ft": 1.0, "hot_dp_kpa": 0.0, "cold_dp_kpa": 0.0} if row["duty_kw"] else {}
    return {
        **row,
        **described(baseline.case, name),
        **running,
        **{f"{side}_fraction": flows.get((row[side], name)) for side in SIDES},
        "shells": row["new_shells"] + (own.shells if own and action != "remove" else 0),
        "own_area_m2": own_m2,
        "new_area_m2": row["area_after_m2"] - own_m2,
        "inserts": False,
        "bypass": False,
        "throttled": is_throttled(baseline, name, match, action),
    }


def _exchangers(record: Record, stored: Stored) -> list[Row]:
    flows: dict[tuple[str, str], float] = defaultdict(float)
    for pipe in stored("pipes"):
        flows[pipe["stream"], pipe["target"]] += pipe["fraction"]
    baseline = Baseline(record.case)
    return [_exchanger(baseline, row, flows) for row in stored("exchangers")]


def _streams(record: Record, stored: Stored) -> list[Row]:
    if not record.networks:
        return []
    gained = record.networks[0].branches() - record.case.today.branches()
    capital = {row["item"]: row["capital"] for row in stored("work") if row["action"] == "split"}
    return [
        {
            "stream": name,
            "kind": stream.kind,
            "supply_c": stream.segments[0].t_in_c,
            **dict.fromkeys(("target_c", "end_c"), stream.segments[-1].t_out_c),
            **dict.fromkeys(("moved_branches", "pump_capital", "moving_capital"), 0),
            "pump": False,
            "new_splits": gained[name],
            "split_capital": capital.get(name, 0.0),
        }
        for name, stream in record.case.streams.items()
    ]


def completed_rows(table: str, record: Record, stored: Stored) -> list[Row]:
    if table in ("exchangers", "streams"):
        return (_exchangers if table == "exchangers" else _streams)(record, stored)
    if table == "utilities":
        return [{**row, "peak_load_kw": row["load_kw"]} for row in stored(table)]
    if table in ("summary", "alternatives", "turnarounds"):
        unproved = {"ceiling_note": "", "infeasible_proved": False}
        return [{**row, **unproved, **({} if row["capital"] is None else _TOTALS)} for row in stored(table)]
    return list(stored(table))
