"""The tables that compare a study's scenarios and designs."""

import math
from collections.abc import Collection, Iterable
from typing import Any

import pandas as pd

from henmodel.display import EMPTY, is_number
from henmodel.report import text
from henmodel.report.figures.prices import robust_designs
from henmodel.report.tables.cells import Cell, Column, Table, known, of_objective, prose, unless_blank, words
from henmodel.report.tables.network import figure_columns
from henmodel.report.view import View

MOST_PRICE_SETS = 30


def _designs(designs: Iterable[Any], drawn: Collection[str]) -> Column:
    cells = [
        Cell(EMPTY)
        if text.is_missing(design)
        else Cell(design, float(design[1:]), design if design in drawn else "")
        for design in designs
    ]
    return Column("Design", cells)


def _axis(view: View, axis: str) -> Column:
    values, shown = view.rows[axis], view.words[axis]
    if not all(is_number(value) or text.is_missing(value) for value in values):
        return words(text.setting_title(axis), shown)
    orders = (float(value) if is_number(value) else math.inf for value in values)
    return Column(text.setting_title(axis), list(map(Cell, shown, orders)))


def _note(view: View, row: Any) -> str:
    notes = ["" if text.is_missing(row.message) else row.message]
    if not text.is_missing(row.source_scenario) and row.source_scenario != row.scenario:
        notes.append(f"found for {view.rows['label'][row.source_scenario]}")
    return "; ".join(filter(None, notes))


def scenario_table(view: View, drawn: Collection[str]) -> Table:
    """What is said of a scenario in words goes on a line under its figures, where it has the page's width."""
    rows, show = view.rows, view.show
    is_named = rows["name"].notna()
    axes = view.grid_axes if is_named.any() else view.info.axes
    columns = [words("Scenario", rows["label"].where(is_named))] if is_named.any() else []
    columns += [_axis(view, axis) for axis in axes]
    columns += [words("Status", map(text.status, rows.to_dict("records"))), _designs(rows["design"], drawn)]
    columns += figure_columns(rows, view.info.is_retrofit, show)
    columns += known(rows, show, "marginal_roi", "payback_years", "npv", "ceiling_gap")
    columns += known(rows, show, "co2_saved_t_yr") if rows["co2_saved_t_yr"].abs().gt(0).any() else []
    columns += known(
        rows, show, "new_exchangers", *["relocations"] * view.info.is_retrofit, "new_splits", "seconds"
    )
    columns.append(words("Folder", rows["scenario"], "code"))
    others = [axis for axis in view.info.axes if axis not in axes]
    asides = {
        "Settings": [view.describe(scenario, view.changed(scenario, others)) for scenario in rows.index],
        "Note": [_note(view, row) for row in rows.itertuples()],
    }
    columns += [
        column for title, cells in asides.items() for column in unless_blank(words(title, cells, "aside"))
    ]
    styles = [
        "failed" if text.is_missing(design) else "chosen" * (scenario == view.info.recommended_scenario)
        for scenario, design in rows["design"].items()
    ]
    return Table(columns, styles)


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
    objective = view.regret_figure
    regret = regret.assign(merit=regret["merit"] * (-1 if objective == "total_annual_cost" else 1))
    found = []
    for key, name in (("merit", ""), ("regret", "Regret")):
        title = text.objective_title(objective, view.show, name)
        cells = regret.pivot(index="price_set", columns="design", values=key).reindex(sets)
        columns = [of_objective(design, cells[design], objective, view.show) for design in designs["design"]]
        found.append((title + extent, Table([prose("Prices", map(view.price_labels.get, sets)), *columns])))
    return found


def what_if_table(view: View, drawn: Collection[str]) -> Table:
    rows = view.study.what_ifs
    if rows.empty:
        return Table([])
    keys = ("utility_cost_today", "utility_cost", "utility_saving", "net_saving", "saving_share")
    figures = known(rows, view.show, "capital", *keys)
    troubled = rows["utility_cost"].isna() | rows["targets_missed"].gt(0) | rows["shortfalls"].gt(0)
    return Table(
        [
            _designs(rows["design"], drawn),
            words("What if", rows["what_if"]),
            *figures,
            prose("Missed targets and shortfalls", rows["note"].fillna("").replace("", "none")),
        ],
        ["failed" * bool(flag) for flag in troubled.fillna(False)],
    )


def comparison_table(view: View, comparison: pd.DataFrame, drawn: Collection[str]) -> Table:
    return Table(
        [
            words("Scenario", comparison["name"]),
            words("Table", comparison["table"]),
            _designs(comparison["design"], drawn),
            *known(comparison, view.show, "published_net_saving", "net_saving", "gain", "best_known"),
            *known(comparison, view.show, "published_capital", "capital", "published_seconds", "seconds"),
        ]
    )
