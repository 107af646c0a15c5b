"""The tables that advise on one result: its projects, the limits that bind, and a simulation's shortfalls."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

import pandas as pd

from henmodel.display import Notation
from henmodel.report import text
from henmodel.report.tables.cells import (
    Cell,
    Column,
    Table,
    known,
    numbers,
    prose,
    quantity,
    unless_blank,
    words,
)
from henmodel.results.result import Result
from henmodel.results.work import describe_shortfall

if TYPE_CHECKING:
    from henmodel.advice.binding import BindingLimit

KINDS = {"K": "difference", "$": "money", "kW": "heat", "kPa": "pressure", "m2": "area"}


def _saving(title: str, values: Iterable[float], otherwise: str, show: Notation) -> Column:
    cells = [Cell(otherwise) if math.isnan(value) else quantity(value, show.yearly) for value in values]
    return Column(show.yearly.title(title), cells)


def project_table(result: Result) -> Table:
    """With one project, built alone, last and so far are all the same."""
    rows, show = pd.DataFrame(map(vars, result.projects)), Notation.of(result.case.settings)
    if rows.empty:
        return Table([])
    so_far = rows["cumulative_saving"]
    rows = rows.assign(cumulative_capital=rows["capital"].cumsum())
    in_combination = [
        *known(rows, show, "cumulative_capital", "cumulative_saving"),
        _saving("Saving if built alone", rows["saving_alone"], "needs others", show),
        _saving("Saving if built last", rows["saving_last"], "others need it", show),
    ]
    return Table(
        [
            words("Project", rows["name"]),
            *known(rows, show, "capital"),
            numbers("Saving that it adds", so_far - so_far.shift(fill_value=0), show.yearly),
            *known(rows, show, "payback_years"),
            *in_combination * (len(rows) > 1),
            prose("Exchangers", rows["exchangers"].map(", ".join)),
        ]
    )


def _amount(limit: "BindingLimit", value: float, show: Notation) -> str:
    kind = "share" if limit.key.endswith("_fraction") else KINDS.get(limit.unit, limit.unit)
    return text.of_kind(kind, value, show)


def _eased(limit: "BindingLimit", show: Notation) -> "BindingLimit":
    """By a step of the same size in the reader's unit: one °F or psi. A MMBtu/h is no small step."""
    if KINDS.get(limit.unit) not in ("difference", "pressure", "area"):
        return limit
    factor = getattr(show, KINDS[limit.unit]).factor
    return replace(limit, step=limit.step / factor, worth=limit.worth / factor)


def _worth(value: float, figure: str, show: Notation) -> Cell:
    if math.isnan(value):
        return Cell("takes a new solve")
    if figure == "roi":
        return quantity(100 * value, replace(show.money, decimals=4))
    return quantity(value, replace(show.money, decimals=2 * (abs(value) < 10)))


def limit_table(result: Result) -> Table:
    show, figure = Notation.of(result.case.settings), result.summary["merit_figure"]
    limits = [_eased(limit, show) for limit in result.binding_limits]
    steps = (f"{_amount(x, abs(x.step), show)} {'more' if x.step > 0 else 'less'}" for x in limits)
    name = f"Worth in {text.objective_name(figure)}"
    title = f"{name} (points)" if figure == "roi" else text.objective_title(figure, show, name)
    return Table(
        [
            words("Limit", (text.setting_title(limit.key) for limit in limits)),
            words("Now", (_amount(limit, limit.value, show) for limit in limits)),
            words("Eased by", steps),
            Column(title, [_worth(limit.worth, figure, show) for limit in limits]),
            *unless_blank(prose("Binds at", (limit.subject for limit in limits))),
            words("Setting", (limit.key for limit in limits), "code"),
        ]
    )


def shortfall_table(result: Result) -> Table:
    rows, show = result.rows("shortfalls"), Notation.of(result.case.settings)
    return Table(
        [
            *unless_blank(words("Period", (row["period"] for row in rows))),
            words("Stream, exchanger or utility", (row["item"] for row in rows)),
            prose("Shortfall", (describe_shortfall(row, show) for row in rows)),
        ]
    )
