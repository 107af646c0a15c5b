"""tables.xlsx: the study's tables, under the column names of the result files."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook

from henmodel.display import ENDINGS, Notation, is_number
from henmodel.report.contents import Contents
from henmodel.report.networks import Families
from henmodel.report.spreadsheet import WIDEST, add_summary
from henmodel.report.tables.network import operation_rows, work_rows
from henmodel.results.result import Result

MOST_REGRET_ROWS = 20_000
SHARES = ("roi", "hurdle_rate", "gap", "gain", "fraction", "share")


def _stacked(key: str, frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    filled = {name: frame for name, frame in frames.items() if len(frame)}
    return pd.concat(filled, names=[key]).reset_index(level=0) if filled else pd.DataFrame()


def _families(families: Families, kind: str) -> pd.DataFrame:
    return _stacked(
        "scenario", {f.row["scenario"]: pd.DataFrame(f.result.rows(kind)) for f in families.shown}
    )


def _by_design(results: Mapping[str, Result], table: Callable[[Result], pd.DataFrame]) -> pd.DataFrame:
    return _stacked("design", {design: table(result) for design, result in results.items()})


def _by_period(result: Result) -> pd.DataFrame:
    return _stacked("period", {name: period.exchangers for name, period in result.periods.items()})


def _in_units(frame: pd.DataFrame, show: Notation, axes: Collection[str]) -> pd.DataFrame:
    """In US units a column's name ends in its unit, as `duty (MMBtu/h)`. Axes stay as the config has them."""
    units = {key: unit for key in frame.columns if key not in axes and (unit := show.unit_of(key))}
    if show.units == "si":
        return frame
    names = {
        key: unit.title(re.sub("|".join(f"{end}$" for end in ENDINGS), "", key))
        for key, unit in units.items()
    }
    return frame.assign(
        **{key: unit.convert(frame[key].astype(float)) for key, unit in units.items()}
    ).rename(columns=names)


def _regret(contents: Contents) -> pd.DataFrame:
    """If it is too long, that of the designs that hold up best."""
    regret, designs = contents.view.study.regret, contents.view.study.designs
    if len(regret) <= MOST_REGRET_ROWS:
        return regret
    safest = designs.sort_values(["least_regret", "worst_regret"], ascending=[False, True])["design"]
    return regret[
        regret["design"].isin(safest.head(max(1, MOST_REGRET_ROWS // regret["price_set"].nunique())))
    ]


def _sheets(contents: Contents) -> dict[str, pd.DataFrame]:
    study = contents.view.study
    drawn = {shown.key: shown.result for shown in contents.designs}
    results = {design: drawn[design] for design in study.designs["design"] if design in drawn}
    sheets = {
        "Scenarios": study.scenarios,
        "Designs": study.designs,
        "Work": _by_design(results, work_rows),
        "Operation": _by_design(results, operation_rows),
        "Exchangers": _by_design(results, lambda result: result.exchangers),
        "Periods": _by_design(results, _by_period),
        "Streams": _by_design(results, lambda result: result.streams),
        "Pipes": _by_design(results, lambda result: result.pipes),
        "What-ifs": study.what_ifs,
        "Frontier": study.frontier,
        "Price sets": study.price_sets,
        "Regret": _regret(contents),
        "Turnarounds": _families(contents.plans, "turnarounds"),
        "Alternatives": _families(contents.alternatives, "alternatives"),
        "Published": contents.comparison,
    }
    view = contents.view
    return {
        name: _in_units(frame, view.show, view.info.axes)
        for name, frame in sheets.items()
        if frame is not None and len(frame)
    }


def _summary(contents: Contents, sheets: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, str]]:
    study, advice = contents.view.study, contents.recommendation
    yield from (
        ("Study", contents.title),
        ("Case", study.info.case_name),
        ("Recommendation", advice.headline),
    )
    yield from advice.points
    yield from (("Caution", caution) for caution in advice.cautions)
    if contents.notes:
        yield "Notes", contents.notes
    show = contents.view.show
    yield "Units", f"Money is in {show.money.symbol}, or {show.yearly.symbol} if it recurs."
    yield "Axes", "Values are as in the config, in SI. An empty cell on a limit's axis means no limit."
    yield (
        "Bounds",
        "Only ceiling and ceiling_gap hold for the plant. The milp_ columns are of one grid or window.",
    )
    for sheet, held, total, things in (
        ("Work, Exchangers, Pipes", len(contents.designs), len(study.designs), "designs"),
        ("Regret", len(sheets.get("Regret", ())), len(study.regret), "rows"),
        ("Turnarounds", len(contents.plans.shown), contents.plans.total, "scenarios"),
        ("Alternatives", len(contents.alternatives.shown), contents.alternatives.total, "scenarios"),
    ):
        if held < total:
            yield (
                sheet,
                f"Only {held:,} of {total:,} {things} are here. The study's Parquet files have them all.",
            )


def _number_format(name: str, values: "pd.Series[Any]") -> str:
    if not pd.api.types.is_float_dtype(values) or "." in name:
        return "General"
    return "0.0%" if name.endswith(SHARES) else "#,##0" if values.abs().max() >= 10_000 else "#,##0.0##"


def _write_table(book: Workbook, name: str, frame: pd.DataFrame) -> None:
    sheet, heading = book.add_worksheet(name), book.add_format({"bold": True, "bottom": 1})
    for index, (key, values) in enumerate(frame.items()):
        column = str(key)
        is_text = not pd.api.types.is_numeric_dtype(values)
        widest = max((len(str(value)) for value in values.head(200).dropna()), default=0) if is_text else 10
        style = book.add_format({"num_format": _number_format(column, values)})
        sheet.set_column(index, index, min(WIDEST, 3 + max(widest, len(column))), style)
        sheet.write_string(0, index, column, heading)
        for row, value in enumerate(values.tolist(), 1):
            # Each cell is written by its type, so that text is never taken for a formula, a link or a number.
            if isinstance(value, str):
                sheet.write_string(row, index, value)
            elif isinstance(value, bool | np.bool_):
                sheet.write_boolean(row, index, bool(value))
            elif is_number(value):
                sheet.write_number(row, index, value)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(frame), len(frame.columns) - 1)


def render_workbook(contents: Contents) -> bytes:
    sheets, content = _sheets(contents), BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        add_summary(book, _summary(contents, sheets))
        for name, frame in sheets.items():
            _write_table(book, name, frame)
    return content.getvalue()
