"""A data sheet for each new or changed exchanger: what a vendor needs to start a thermal design."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from henmodel.advice.projects import Project
from henmodel.display import Notation, Unit
from henmodel.report import text
from henmodel.report.tables.cells import (
    COUNT,
    FACTOR,
    Cell,
    Column,
    Table,
    numbers,
    quantity,
    share,
    unless_blank,
    words,
)
from henmodel.report.tables.network import ordered_work
from henmodel.results.result import Result

TYPES = {"counter_current": "counter-current", "shell_and_tube": "shell and tube (1-2)"}
PHASE_CHANGE_K, SPARE_SHARE = 1e-6, 0.005


@dataclass(frozen=True)
class DataSheet:
    exchanger: str
    service: str
    work: str
    hardware: tuple[tuple[str, Cell], ...]
    process: Table
    """A row for each side, in each period in which it works."""


def _hardware(row: Any, show: Notation) -> Iterator[tuple[str, Cell]]:
    def measured(title: str, value: float, unit: Unit) -> tuple[str, Cell]:
        return unit.title(title), quantity(value, unit)

    is_new = row.area_action == "new"
    yield "Type", Cell(TYPES[row.type])
    yield "Shells in series", quantity(row.shells, COUNT)
    if not is_new:
        yield "Of which new", quantity(row.new_shells, COUNT)
        yield measured("Area today", row.area_before_m2, show.area)
    after_m2 = row.area_before_m2 if row.throttled else row.area_after_m2
    yield measured("Area" if is_new else "Area after", after_m2, show.area)
    if row.area_m2 < (1 - SPARE_SHARE) * after_m2:
        yield measured("Area needed", row.area_m2, show.area)
    if row.new_shells and row.shells > 1:
        yield measured("Each new shell", row.new_area_m2 / row.new_shells, show.area)
    yield from [("Tube inserts", Cell("new"))] * bool(row.inserts)
    yield from [("Control bypass", Cell("new"))] * bool(row.bypass)
    if not text.is_missing(row.sizing_period) and row.sizing_period:
        yield "Sized by", Cell(row.sizing_period)
    yield measured("Cost", row.capital, show.money)


def _side(period: str, row: Any, side: str) -> dict[str, Any]:
    """Figures of the whole exchanger stand on its hot side's row."""
    own = {key: getattr(row, f"{side}_{key}") for key in ("in_c", "out_c", "fraction", "dp_kpa", "place")}
    change_k = abs(own["in_c"] - own["out_c"])
    casing = "" if text.is_missing(row.tube_side) else " (tubes)" if row.tube_side == side else " (shell)"
    return {
        **own,
        "period": period,
        "side": side + casing,
        "fluid": getattr(row, side),
        "flow_kw_k": row.duty_kw / change_k if change_k > PHASE_CHANGE_K else None,
        **{key: getattr(row, key) for key in ("duty_kw", "approach_k", "ft")},
    }


def _process(jobs: dict[str, Any], show: Notation) -> Table:
    rows = pd.DataFrame(_side(period, row, side) for period, row in jobs.items() for side in ("hot", "cold"))

    def once(column: Column) -> Column:
        return Column(column.title, [Cell("") if k % 2 else cell for k, cell in enumerate(column.cells)])

    return Table(
        [
            *unless_blank(words("Period", rows["period"])),
            words("Side", rows["side"]),
            words("Fluid", rows["fluid"]),
            Column("Share of its flow", [share(value) for value in rows["fraction"]]),
            numbers("Mean CP", rows["flow_kw_k"], show.flow),
            numbers("In", rows["in_c"], show.temperature),
            numbers("Out", rows["out_c"], show.temperature),
            numbers("Pressure drop", rows["dp_kpa"].where(rows["dp_kpa"] > 0), show.pressure),
            once(numbers("Duty", rows["duty_kw"], show.heat)),
            once(numbers("Closest approach", rows["approach_k"], show.difference)),
            once(numbers("F", rows["ft"], FACTOR)),
            words("Place", rows["place"], "prose"),
        ]
    )


def data_sheets(result: Result, projects: Sequence[Project]) -> list[DataSheet]:
    """In the order of the work list. An exchanger that is taken out has none."""
    show, sheets = Notation.of(result.case.settings), []
    rows: dict[Any, Any] = {row.exchanger: row for row in result.exchangers.itertuples()}
    working = {
        name: {row.exchanger: row for row in part.exchangers[part.exchangers["duty_kw"] > 0].itertuples()}
        for name, part in (result.periods or {"": result}).items()
    }
    for item in ordered_work(result, projects).dropna(subset="hot").to_dict("records"):
        name = item["item"]
        if jobs := {period: units[name] for period, units in working.items() if name in units}:
            service = f"{item['hot']} / {item['cold']}"
            service += f", in {item['project']}" * bool(item["project"])
            work, hardware = text.capitalised(item["description"]), tuple(_hardware(rows[name], show))
            sheets.append(DataSheet(name, service, work, hardware, _process(jobs, show)))
    return sheets
