"""A table's columns and cells: how each is written and sorted, in the reader's units."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from henmodel.display import EMPTY, Notation, Unit, is_number
from henmodel.report import text

COUNT, TENTHS, FACTOR = Unit("", 0), Unit("", 1), Unit("", 3)


class Cell(NamedTuple):
    text: str
    order: float | None = None
    """The number that it shows, unrounded: what it sorts by, and what a workbook holds."""
    link: str = ""
    form: str = "General"
    """That number's format in a workbook."""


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


# Each column's title and kind. Without a kind, its name ends in its unit.
TITLES: dict[str, tuple[str, str]] = {
    "capital": ("Investment", "money"),
    "utility_saving": ("Utility saving", "yearly"),
    "net_saving": ("Net saving", "yearly"),
    "utility_cost": ("Utility cost", "yearly"),
    "total_annual_cost": ("Total cost", "yearly"),
    "npv": ("NPV", "money"),
    "roi": ("ROI", "share"),
    "marginal_roi": ("Marginal ROI", "share"),
    "ceiling_gap": ("Gap to the ceiling", "share"),
    "payback_years": ("Payback (yr)", "tenths"),
    "co2_saved_t_yr": ("CO₂ saved (t/yr)", "count"),
    "hot_utility_kw": ("Heating", ""),
    "cold_utility_kw": ("Cooling", ""),
    "new_exchangers": ("New", "count"),
    "relocations": ("Moved", "count"),
    "new_splits": ("New splits", "count"),
    "seconds": ("Time (s)", "tenths"),
    "rank": ("Rank", "count"),
    "cumulative_capital": ("Invested so far", "money"),
    "cumulative_saving": ("Saving so far", "yearly"),
    "cumulative_roi": ("ROI so far", "share"),
    "saving_share": ("Saving that survives", "share"),
    "utility_cost_today": ("Utility cost of today's network", "yearly"),
    "utility_cost_before": ("Utility cost today", "yearly"),
    "duty_before_kw": ("Duty today", ""),
    "duty_kw": ("Duty", ""),
    "area_m2": ("Area needed", ""),
    "area_before_m2": ("Area before", ""),
    "area_after_m2": ("Area after", ""),
    "shells": ("Shells", "count"),
    "ft": ("F", "factor"),
    "hot_in_c": ("Hot in", ""),
    "hot_out_c": ("Hot out", ""),
    "cold_in_c": ("Cold in", ""),
    "cold_out_c": ("Cold out", ""),
    "approach_k": ("Approach", ""),
    "hot_dp_kpa": ("Hot drop", ""),
    "cold_dp_kpa": ("Cold drop", ""),
    "dp_before_kpa": ("Drop today", ""),
    "dp_kpa": ("Drop", ""),
    "dp_limit_kpa": ("Limit", ""),
    "pump_capital": ("Pump upgrade", "money"),
    "load_before_kw": ("Load today", ""),
    "load_kw": ("Load", ""),
    "cost_before": ("Cost today", "yearly"),
    "cost": ("Cost", "yearly"),
    "published_net_saving": ("Published net saving", "yearly"),
    "gain": ("Against published", "change"),
    "best_known": ("Best known", "yearly"),
    "published_capital": ("Published investment", "money"),
    "published_seconds": ("Published time (s)", "count"),
}


def quantity(value: Any, unit: Unit) -> Cell:
    if not is_number(value):
        return Cell(EMPTY)
    form = "#,##0" + f".{'0' * unit.decimals}" * (unit.decimals > 0)
    return Cell(unit.number(value), float(unit.convert(value)), form=form)


def share(value: Any, signed: bool = False) -> Cell:
    write = text.signed_percent if signed else text.percent
    return Cell(write(value), float(value), form="0.0%") if is_number(value) else Cell(EMPTY)


def numbers(title: str, values: Iterable[Any], unit: Unit = COUNT) -> Column:
    return Column(unit.title(title) if unit.symbol else title, [quantity(value, unit) for value in values])


def _column(key: str, values: Iterable[Any], show: Notation) -> Column:
    title, kind = TITLES[key]
    if kind in ("share", "change"):
        return Column(title, [share(value, signed=kind == "change") for value in values])
    units = {"money": show.money, "yearly": show.yearly, "count": COUNT, "tenths": TENTHS, "factor": FACTOR}
    return numbers(title, values, show.unit_of(key) or units[kind])


def known(frame: pd.DataFrame, show: Notation, *keys: str) -> list[Column]:
    """Leaves out a column that is empty throughout."""
    return [_column(key, frame[key], show) for key in keys if frame[key].notna().any()]


def of_objective(title: str, values: Iterable[Any], objective: str, show: Notation) -> Column:
    """Without a unit in its title."""
    return (
        replace(_column(objective, values, show), title=title)
        if objective
        else numbers(title, values, TENTHS)
    )


def words(title: str, values: Iterable[Any], style: str = "words") -> Column:
    return Column(title, [Cell("" if text.is_missing(value) else str(value)) for value in values], style)


def prose(title: str, values: Iterable[Any]) -> Column:
    """Words that may wrap."""
    return words(title, values, "prose")


def unless_blank(column: Column) -> list[Column]:
    return [column] * any(cell.text for cell in column.cells)
