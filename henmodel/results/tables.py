"""The columns of a scenario's tables, as docs/results.md states them, and the rows of its totals."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

from henmodel.case.case import Case
from henmodel.network.economics import Figures
from henmodel.network.solution import Solution
from henmodel.results.parquet import Names, Row, typed

TEMPERATURES = ("hot_in_c", "hot_out_c", "cold_in_c", "cold_out_c", "approach_k")
COUNTS = typed(int, "new_exchangers relocations removals new_splits repiped")
SUMMARY = {
    "status": str,
    **{field.name: float for field in fields(Figures)},
    **COUNTS,
    **typed(int, "moved_branches inserts bypasses pumps"),
    "merit": float,
    "merit_figure": str,
    **typed(float, "ceiling ceiling_gap"),
    "ceiling_note": str,
    "infeasible_proved": bool,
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
    **typed(str, "hot_place cold_place type tube_side"),
    "shells": int,
    **typed(float, "own_area_m2 new_area_m2"),
    **typed(bool, "inserts bypass throttled"),
    **typed(float, "ft hot_dp_kpa cold_dp_kpa hot_fraction cold_fraction"),
    "sizing_period": str,
}
PIPES = {**typed(str, "stream source target"), "fraction": float}
STREAMS = {
    **typed(str, "stream kind"),
    **typed(float, "supply_c target_c end_c dp_before_kpa dp_kpa dp_limit_kpa"),
    "pump": bool,
    **typed(int, "new_splits moved_branches"),
    **typed(float, "pump_capital split_capital moving_capital"),
}
WORK = {
    **typed(str, "item action description hot cold"),
    **typed(float, "area_before_m2 area_after_m2"),
    "new_shells": int,
    "capital": float,
}
OPERATION = {**WORK, **typed(float, "duty_before_kw duty_kw")}
PROJECTS = {
    "name": str,
    **typed(Names, "exchangers streams"),
    **typed(float, "capital saving_alone saving_last payback_years cumulative_saving"),
}
BINDING_LIMITS = {**typed(str, "key subject"), **typed(float, "value step"), "unit": str, "worth": float}
UTILITIES = {
    **typed(str, "utility kind"),
    **typed(float, "price_per_kw_yr load_before_kw load_kw cost_before cost co2_before_t_yr co2_t_yr"),
    "peak_load_kw": float,
}
PERIODS = {
    "period": str,
    **typed(float, "weight utility_cost_before utility_cost hot_utility_kw cold_utility_kw"),
}
COMPARISON = {
    **typed(str, "period exchanger hot cold"),
    **typed(float, "duty_before_kw duty_kw hot_out_before_c hot_out_c cold_out_before_c cold_out_c"),
}
SHORTFALLS = {**typed(str, "period item kind"), **typed(float, "needed available"), "description": str}
ALTERNATIVES = {"rank": int, **SUMMARY}
TURNAROUNDS = {
    "step": int,
    "label": str,
    **SUMMARY,
    **typed(float, "cumulative_capital cumulative_saving cumulative_roi marginal_roi"),
    "changes": str,
}
TABLES = {
    "summary": SUMMARY,
    "exchangers": EXCHANGERS,
    "pipes": PIPES,
    "streams": STREAMS,
    "work": WORK,
    "operation": OPERATION,
    "projects": PROJECTS,
    "binding_limits": BINDING_LIMITS,
    "utilities": UTILITIES,
    "periods": PERIODS,
    "comparison": COMPARISON,
    "shortfalls": SHORTFALLS,
    "alternatives": ALTERNATIVES,
    "turnarounds": TURNAROUNDS,
}
ADVICE_TABLES = ("projects", "binding_limits")
PERIOD_TABLES = ("exchangers", "pipes", "streams", "utilities")


def merit_figure(case: Case) -> str:
    return case.settings.objective if case.is_retrofit else "total_annual_cost"


def summary_row(case: Case, solution: Solution) -> dict[str, Any]:
    row: dict[str, Any] = {
        "status": solution.status,
        "merit_figure": merit_figure(case),
        **{f"milp_{name}": value for name, value in vars(solution.milp).items()},
        "ceiling": solution.ceiling.value,
        "ceiling_note": solution.ceiling.note,
        "infeasible_proved": solution.status == "infeasible" and solution.ceiling.proves_infeasible,
        "seconds": solution.seconds,
        "time_limit_reached": solution.time_limit_reached,
        "message": solution.message,
    }
    if not solution.networks:
        return row
    best = solution.networks[0]
    changes, value = best.changes, getattr(best.figures, merit_figure(case))
    return {
        **row,
        **vars(best.figures),
        "merit": best.merit,
        # An alternative, or a network that another scenario found, has a gap of its own.
        "ceiling_gap": abs(solution.ceiling.value - value) / abs(value) if value else solution.ceiling.gap,
        "new_exchangers": len(changes.new),
        "relocations": len(changes.relocated),
        "removals": len(changes.removed),
        "new_splits": changes.new_splits.total(),
        "repiped": len(changes.repiped),
        "moved_branches": changes.moved_branches.total(),
        "inserts": sum(work.inserts for work in best.work.values()),
        "bypasses": sum(work.bypass for work in best.work.values()),
        "pumps": len(best.pump_capital),
    }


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
