"""The tables of a scenario's folder, as docs/results.md states them."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from henmodel.case.case import Case
from henmodel.case.network import Exchanger, Network
from henmodel.network.assessment import Assessment
from henmodel.network.baseline import Baseline
from henmodel.network.economics import Figures, running_prices
from henmodel.network.solution import Solution
from henmodel.results import wording
from henmodel.results.parquet import Row, typed

TEMPERATURES = ("hot_in_c", "hot_out_c", "cold_in_c", "cold_out_c", "approach_k")
COUNTS = typed(int, "new_exchangers relocations removals new_splits repiped")
SUMMARY = {
    "status": str,
    **{field.name: float for field in fields(Figures)},
    **COUNTS,
    "merit": float,
    "merit_figure": str,
    **typed(float, "milp_objective milp_bound milp_gap"),
    "milp_intervals": int,
    **typed(float, "milp_seconds seconds"),
    "time_limit_reached": bool,
    "message": str,
}
EXCHANGERS = {
    **typed(str, "exchanger hot cold"),
    **typed(float, "duty_kw area_m2"),
    **dict.fromkeys(TEMPERATURES, float),
    **typed(str, "action area_action"),
    **typed(float, "capital area_before_m2 area_after_m2"),
    "new_shells": int,
    **typed(bool, "relocated repiped"),
    **typed(str, "hot_before cold_before"),
    "duty_before_kw": float,
    **typed(str, "hot_place cold_place"),
}
PIPES = {**typed(str, "stream source target"), "fraction": float}
WORK = {
    **typed(str, "item action description hot cold"),
    **typed(float, "area_before_m2 area_after_m2"),
    "new_shells": int,
    "capital": float,
}
UTILITIES = {
    **typed(str, "utility kind"),
    **typed(float, "price_per_kw_yr load_before_kw load_kw cost_before cost co2_before_t_yr co2_t_yr"),
}
ALTERNATIVES = {"rank": int, **SUMMARY}
TURNAROUNDS = {
    "step": int,
    "label": str,
    **SUMMARY,
    **typed(float, "cumulative_capital cumulative_saving cumulative_roi marginal_roi"),
    "changes": str,
}


def merit_figure(case: Case) -> str:
    return case.settings.objective if case.is_retrofit else "total_annual_cost"


def summary_row(case: Case, solution: Solution) -> dict[str, Any]:
    row: dict[str, Any] = {
        "status": solution.status,
        "merit_figure": merit_figure(case),
        **{f"milp_{name}": value for name, value in vars(solution.milp).items()},
        "seconds": solution.seconds,
        "time_limit_reached": solution.time_limit_reached,
        "message": solution.message,
    }
    if not solution.networks:
        return row
    best = solution.networks[0]
    changes = best.changes
    return {
        **row,
        **vars(best.figures),
        "merit": best.merit,
        "new_exchangers": len(changes.new),
        "relocations": len(changes.relocated),
        "removals": len(changes.removed),
        "new_splits": changes.new_splits.total(),
        "repiped": len(changes.repiped),
    }


def _service_before(today: Exchanger | None) -> dict[str, Any]:
    if today is None:
        return {}
    return {"hot_before": today.hot, "cold_before": today.cold, "duty_before_kw": today.duty_kw}


def _removed_row(baseline: Baseline, old: Exchanger) -> Row:
    return {
        "exchanger": old.name,
        "hot": old.hot,
        "cold": old.cold,
        **dict.fromkeys(("duty_kw", "area_m2", "area_after_m2", "new_shells"), 0),
        **dict.fromkeys(("action", "area_action"), "remove"),
        **dict.fromkeys(("relocated", "repiped"), False),
        "capital": baseline.removal_cost(old.name),
        "area_before_m2": baseline.terms(old.name, old.match).usable_m2,
        **_service_before(old),
    }


def exchanger_rows(baseline: Baseline, assessment: Assessment) -> list[Row]:
    """Existing exchangers in today's order, then the new ones."""
    today = {e.name: e for e in baseline.case.today.exchangers}
    changes, places = assessment.changes, wording.places(assessment.network)
    rows = {name: _removed_row(baseline, today[name]) for name in changes.removed}
    for unit in assessment.network.exchangers:
        rated, work = assessment.rating.exchangers[unit.name], assessment.work[unit.name]
        rows[unit.name] = {
            "exchanger": unit.name,
            "hot": unit.hot,
            "cold": unit.cold,
            "duty_kw": unit.duty_kw,
            "area_m2": rated.area_m2,
            **{name: getattr(rated, name) for name in TEMPERATURES},
            "action": "relocate" if unit.name in changes.relocated else work.area_action,
            "area_action": work.area_action,
            "capital": work.capital,
            "area_before_m2": work.usable_before_m2,
            "area_after_m2": work.installed_after_m2,
            "new_shells": work.new_shells,
            "relocated": unit.name in changes.relocated,
            "repiped": unit.name in changes.repiped,
            **_service_before(today.get(unit.name)),
            "hot_place": places.get((unit.hot, unit.name)),
            "cold_place": places.get((unit.cold, unit.name)),
        }
    return [rows[name] for name in (*today, *changes.new)]


def pipe_rows(network: Network) -> list[Row]:
    return [vars(pipe) for pipe in network.pipes]


def work_rows(baseline: Baseline, assessment: Assessment, exchangers: Sequence[Row]) -> list[Row]:
    rows: list[Row] = [
        {
            **row,
            "item": row["exchanger"],
            "action": "repipe" if row["action"] == "keep" else row["action"],
            "description": wording.describe_work(row),
        }
        for row in exchangers
        if row["action"] != "keep" or row["repiped"]
    ]
    return rows + [
        {
            "item": stream,
            "action": "split",
            "description": wording.describe_split(count),
            "new_shells": 0,
            "capital": count * baseline.split_cost(stream),
        }
        for stream, count in assessment.changes.new_splits.items()
    ]


def utility_rows(baseline: Baseline, assessment: Assessment) -> list[Row]:
    rows: list[Row] = []
    for name, price in running_prices(baseline.case).items():
        utility = baseline.case.utilities[name]
        row = {"utility": name, "kind": utility.kind, "price_per_kw_yr": price}
        loads_kw = {"_before": baseline.loads_kw[name]} if baseline.case.is_retrofit else {}
        for when, load_kw in {**loads_kw, "": assessment.loads_kw[name]}.items():
            row[f"load{when}_kw"] = load_kw
            row[f"cost{when}"] = load_kw * price
            row[f"co2{when}_t_yr"] = load_kw * utility.co2_t_per_kw_yr
        rows.append(row)
    return rows


def _gain(value: float | None) -> float:
    """A step without a network, or one that builds a new plant, adds no saving."""
    return 0.0 if value is None or value != value else value


def _plan_row(summary: Row, work: Sequence[Row], capital: float, saving: float) -> Row:
    return {
        **summary,
        "cumulative_capital": capital,
        "cumulative_saving": saving,
        "cumulative_roi": saving / capital if capital > 0 else None,
        "changes": ". ".join(f"{row['item']}: {row['description']}" for row in work),
    }


def turnaround_rows(
    steps: Sequence[tuple[Row, Sequence[Row]]], at_once: tuple[Row, Sequence[Row]]
) -> list[Row]:
    """Each step, and the all-at-once result, is given as its summary and its work list."""
    rows: list[Row] = []
    capital = saving = 0.0
    for number, (summary, work) in enumerate(steps, 1):
        capital += _gain(summary.get("capital"))
        saving += _gain(summary.get("utility_saving"))
        named = {"step": number, "label": f"turnaround {number}", "marginal_roi": summary.get("roi")}
        rows.append({**named, **_plan_row(summary, work, capital, saving)})
    summary, work = at_once
    if "capital" in summary:
        summary = _plan_row(summary, work, summary["capital"], summary["utility_saving"])
    return [*rows, {"label": "all at once", **summary}]
