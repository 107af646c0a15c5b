"""The page's tables: which columns each has, and how a cell is written and sorted."""

import math
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from henmodel.report import text
from henmodel.report.figures.prices import robust_designs
from henmodel.report.networks import Family
from henmodel.report.view import View
from henmodel.results.store import Result

MOST_PRICE_SETS = 30
ACTIONS = {
    "add_area": "enlarge", "add_shells": "enlarge", "add_area_and_shells": "enlarge", "relocate": "move",
}  # fmt: skip


class Cell(NamedTuple):
    text: str
    order: float | None = None
    """What a number sorts by."""
    link: str = ""


@dataclass(frozen=True)
class Column:
    title: str
    cells: Sequence[Cell]
    style: str = "number"


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    row_styles: Sequence[str] = ()

    @property
    def rows(self) -> list[tuple[Cell, ...]]:
        return list(zip(*(column.cells for column in self.columns), strict=True))


def _tenths(value: float) -> str:
    return text.number(value, 1)


NUMBERS: dict[str, tuple[str, Callable[[float], str]]] = {
    "capital": ("Investment ($)", text.number),
    "utility_saving": ("Utility saving ($/yr)", text.number),
    "net_saving": ("Net saving ($/yr)", text.number),
    "utility_cost": ("Utility cost ($/yr)", text.number),
    "total_annual_cost": ("Total cost ($/yr)", text.number),
    "npv": ("NPV ($)", text.number),
    "roi": ("ROI", text.percent),
    "marginal_roi": ("Marginal ROI", text.percent),
    "payback_years": ("Payback (yr)", _tenths),
    "co2_saved_t_yr": ("CO₂ saved (t/yr)", text.number),
    "hot_utility_kw": ("Heating (kW)", text.number),
    "cold_utility_kw": ("Cooling (kW)", text.number),
    "new_exchangers": ("New", text.number),
    "relocations": ("Moved", text.number),
    "new_splits": ("New splits", text.number),
    "seconds": ("Time (s)", _tenths),
    "rank": ("Rank", text.number),
    "cumulative_capital": ("Invested so far ($)", text.number),
    "cumulative_saving": ("Saving so far ($/yr)", text.number),
    "cumulative_roi": ("ROI so far", text.percent),
    "duty_kw": ("Duty (kW)", _tenths),
    "area_m2": ("Area needed (m²)", _tenths),
    "area_before_m2": ("Area before (m²)", _tenths),
    "area_after_m2": ("Area after (m²)", _tenths),
    "hot_in_c": ("Hot in (°C)", _tenths),
    "hot_out_c": ("Hot out (°C)", _tenths),
    "cold_in_c": ("Cold in (°C)", _tenths),
    "cold_out_c": ("Cold out (°C)", _tenths),
    "approach_k": ("Approach (K)", _tenths),
    "load_before_kw": ("Load today (kW)", text.number),
    "load_kw": ("Load (kW)", text.number),
    "cost_before": ("Cost today ($/yr)", text.number),
    "cost": ("Cost ($/yr)", text.number),
    "published_net_saving": ("Published net saving ($/yr)", text.number),
    "gain": ("Against published", text.signed_percent),
    "best_known": ("Best known ($/yr)", text.number),
    "published_capital": ("Published investment ($)", text.number),
    "published_seconds": ("Published time (s)", text.number),
}


def _numbers(title: str, values: Iterable[Any], form: Callable[[float], str] = text.number) -> Column:
    return Column(title, [Cell(form(v), float(v)) if text.is_number(v) else Cell(text.EMPTY) for v in values])


def _known(frame: pd.DataFrame, *keys: str) -> list[Column]:
    """Leaves out a column that is empty throughout."""
    return [
        _numbers(NUMBERS[key][0], frame[key], NUMBERS[key][1]) for key in keys if frame[key].notna().any()
    ]


def _words(title: str, values: Iterable[Any], style: str = "words") -> Column:
    return Column(title, [Cell("" if text.is_missing(value) else str(value)) for value in values], style)


_prose = partial(_words, style="prose")


def _designs(designs: Iterable[Any], drawn: Collection[str]) -> Column:
    cells = [
        Cell(text.EMPTY)
        if text.is_missing(design)
        else Cell(design, float(design[1:]), design if design in drawn else "")
        for design in designs
    ]
    return Column("Design", cells)


def _axis(view: View, axis: str) -> Column:
    values, words = view.rows[axis], view.words[axis]
    if not all(text.is_number(value) or text.is_missing(value) for value in values):
        return _words(text.setting_title(axis), words)
    orders = (float(value) if text.is_number(value) else math.inf for value in values)
    return Column(text.setting_title(axis), list(map(Cell, words, orders)))


def _figures(view: View, frame: pd.DataFrame) -> list[Column]:
    if view.info.is_retrofit:
        return _known(frame, "capital", "utility_saving", "net_saving", "roi")
    return _known(frame, "capital", "utility_cost", "total_annual_cost", "hot_utility_kw", "cold_utility_kw")


def _note(view: View, row: Any) -> str:
    notes = ["" if text.is_missing(row.message) else row.message]
    if not text.is_missing(row.source_scenario) and row.source_scenario != row.scenario:
        notes.append(f"found for {view.rows['label'][row.source_scenario]}")
    return "; ".join(filter(None, notes))


def scenario_table(view: View, drawn: Collection[str]) -> Table:
    rows = view.rows
    is_named = rows["name"].notna()
    axes = view.grid_axes if is_named.any() else view.info.axes
    columns = [_words("Scenario", rows["label"].where(is_named))] if is_named.any() else []
    columns += [_axis(view, axis) for axis in axes]
    columns += [_words("Status", map(text.status, rows["status"])), _designs(rows["design"], drawn)]
    columns += _figures(view, rows) + _known(rows, "marginal_roi", "payback_years", "npv")
    columns += _known(rows, "co2_saved_t_yr") if rows["co2_saved_t_yr"].abs().gt(0).any() else []
    columns += _known(
        rows, "new_exchangers", *["relocations"] * view.info.is_retrofit, "new_splits", "seconds"
    )
    if others := [axis for axis in view.info.axes if axis not in axes]:
        columns.append(_prose("Settings", (view.describe(s, view.changed(s, others)) for s in rows.index)))
    notes = [_note(view, row) for row in rows.itertuples()]
    columns += [_prose("Note", notes)] * any(notes) + [_words("Folder", rows["scenario"], "code")]
    styles = [
        "failed" if text.is_missing(design) else "chosen" * (scenario == view.info.recommended_scenario)
        for scenario, design in rows["design"].items()
    ]
    return Table(columns, styles)


def work_table(result: Result) -> Table:
    work = result.work
    streams = [
        "" if text.is_missing(hot) else f"{hot} / {cold}"
        for hot, cold in zip(work["hot"], work["cold"], strict=True)
    ]
    return Table(
        [
            _words("Exchanger or stream", work["item"]),
            _words("Action", (ACTIONS.get(action, action) for action in work["action"])),
            _words("Hot / cold", streams),
            _prose("Work", (words.replace(" m2", " m²") for words in work["description"])),
            *_known(work, "area_before_m2", "area_after_m2"),
            _numbers("Cost ($)", work["capital"]),
        ]
    )


def exchanger_table(result: Result) -> Table:
    rows = result.exchangers[result.exchangers["duty_kw"] > 0]
    return Table(
        [
            *(_words(key.capitalize(), rows[key]) for key in ("exchanger", "hot", "cold")),
            *_known(
                rows, "duty_kw", "area_m2", "hot_in_c", "hot_out_c", "cold_in_c", "cold_out_c", "approach_k"
            ),
            _prose("On the hot stream", rows["hot_place"]),
            _prose("On the cold stream", rows["cold_place"]),
        ]
    )


def utility_table(result: Result) -> Table:
    rows = result.utilities
    keys = (
        ("load_before_kw", "load_kw", "cost_before", "cost")
        if result.case.is_retrofit
        else ("load_kw", "cost")
    )
    return Table([_words("Utility", rows["utility"]), _words("Kind", rows["kind"]), *_known(rows, *keys)])


def _changes(result: Result) -> str:
    """Who gets which work, or why there is none."""
    if result.network is None:
        return str(result.summary["message"])
    actions = result.work["action"].replace(ACTIONS)
    groups = result.work.groupby(actions, sort=False)["item"]
    return "; ".join(f"{action} {', '.join(items)}" for action, items in groups)


def plan_table(view: View, family: Family) -> Table:
    plan, at_once = family.table, view.study.result(family.row["scenario"])
    return Table(
        [
            _words("Step", plan["label"]),
            _words("Status", map(text.status, plan["status"])),
            *_known(plan, "capital", "utility_saving", "roi", "marginal_roi"),
            *_known(plan, "cumulative_capital", "cumulative_saving", "cumulative_roi"),
            _prose("Changes", map(_changes, (*at_once.turnarounds, at_once))),
        ]
    )


def alternative_table(view: View, ranks: pd.DataFrame) -> Table:
    return Table(
        [
            *_known(ranks, "rank"),
            *_figures(view, ranks),
            *_known(ranks, "new_exchangers", "relocations", "new_splits"),
        ]
    )


def regret_tables(view: View) -> list[tuple[str, Table]]:
    """The safest designs across, and price sets down: the base one and each design's worst come first."""
    designs = robust_designs(view)
    if designs.empty:
        return []
    regret = view.study.regret[view.study.regret["design"].isin(designs["design"])]
    telling = dict.fromkeys([view.info.base_price_set, *designs["worst_price_set"], *regret["price_set"]])
    kept = set(list(telling)[:MOST_PRICE_SETS])
    sets = [key for key in view.price_sets.index if key in kept]
    extent = f", {len(sets)} of {len(telling):,} price sets" * (len(sets) < len(telling))
    found = []
    for key, title in ((view.measure.column, view.measure.title), ("regret", "Regret ($/yr)")):
        cells = regret.pivot(index="price_set", columns="design", values=key).reindex(sets)
        columns = [_numbers(design, cells[design]) for design in designs["design"]]
        found.append((title + extent, Table([_prose("Prices", map(view.price_labels.get, sets)), *columns])))
    return found


def comparison_table(comparison: pd.DataFrame, drawn: Collection[str]) -> Table:
    return Table(
        [
            _words("Scenario", comparison["name"]),
            _words("Table", comparison["table"]),
            _designs(comparison["design"], drawn),
            *_known(comparison, "published_net_saving", "net_saving", "gain", "best_known"),
            *_known(comparison, "published_capital", "capital", "published_seconds", "seconds"),
        ]
    )
