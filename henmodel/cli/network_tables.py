"""The long tables of a result: its utilities, periods, exchangers and pressure drops."""

import math
from collections.abc import Callable, Mapping, Sequence

from henmodel.cli.terminal import section, table
from henmodel.display import Notation, Unit
from henmodel.results.parquet import Row
from henmodel.results.result import NetworkTables, Result

Cell = Callable[[Row], str]


def _number(key: str, unit: Unit) -> Cell:
    return lambda row: unit.number(row[key])


def _table(name: str, columns: Mapping[str, Cell], rows: Sequence[Row], left: Sequence[str] = ()) -> str:
    lines = [(row[name], *(cell(row) for cell in columns.values())) for row in rows]
    align = "<" + "".join("<" if title in left else ">" for title in columns)
    return table(("", *columns), lines, align) if lines else ""


def _beside(
    result: NetworkTables, before: str, title: str, keys: tuple[str, str], unit: Unit
) -> dict[str, Cell]:
    """A column, after the same for today if there is a today."""
    old = {f"{title} {before}": _number(keys[0], unit)} if result.case.is_retrofit else {}
    return {**old, title: _number(keys[1], unit)}


def utilities(result: Result, show: Notation, before: str = "today") -> str:
    columns = _beside(result, before, show.heat.symbol, ("load_before_kw", "load_kw"), show.heat)
    if result.periods:
        columns[f"peak {show.heat.symbol}"] = _number("peak_load_kw", show.heat)
    columns |= _beside(result, before, show.yearly.symbol, ("cost_before", "cost"), show.yearly)
    title = "Utilities, over the year" if result.periods else "Utilities"
    return section(title, _table("utility", columns, result.rows("utilities")))


def periods(result: Result, show: Notation) -> str:
    columns: dict[str, Cell] = {
        "share": lambda row: f"{row['weight']:.1%}",
        f"hot {show.heat.symbol}": _number("hot_utility_kw", show.heat),
        f"cold {show.heat.symbol}": _number("cold_utility_kw", show.heat),
        **_beside(result, "today", show.yearly.symbol, ("utility_cost_before", "utility_cost"), show.yearly),
    }
    return section("Periods, each costed as a whole year", _table("period", columns, result.rows("periods")))


def pressure_drops(result: Result, show: Notation, before: str = "today") -> str:
    rows = [row for row in result.rows("streams") if not math.isnan(row["dp_kpa"])]
    columns = _beside(result, before, show.pressure.symbol, ("dp_before_kpa", "dp_kpa"), show.pressure)
    columns["limit"] = _number("dp_limit_kpa", show.pressure)
    columns[""] = lambda row: (
        "pump upgraded" if row["pump"] else "above the limit" * (row["dp_kpa"] > row["dp_limit_kpa"] * 1.001)
    )
    return section("Pressure drops", _table("stream", columns, rows, left=[""]))


def exchangers(result: NetworkTables, show: Notation) -> str:
    rows, degrees = result.rows("exchangers"), show.temperature

    def span(side: str) -> Cell:
        keys = f"{side}_in_c", f"{side}_out_c"
        return lambda row: " > ".join(degrees.number(row[key]) for key in keys) if row["duty_kw"] else "-"

    columns: dict[str, Cell] = {
        "hot / cold": lambda row: f"{row['hot']} / {row['cold']}",
        **_beside(result, "today", show.heat.symbol, ("duty_before_kw", "duty_kw"), show.heat),
        show.area.symbol: _number("area_m2", show.area),
        f"hot, {degrees.symbol}": span("hot"),
        f"cold, {degrees.symbol}": span("cold"),
        f"approach, {show.difference.symbol}": _number("approach_k", show.difference),
    }
    if any(row["type"] == "shell_and_tube" for row in rows):
        columns["shells"] = lambda row: str(row["shells"])
        columns["F"] = lambda row: f"{row['ft']:.3f}" if row["duty_kw"] else "-"
    for side in ("hot", "cold"):
        if any(row[f"{side}_dp_kpa"] > 0 for row in rows):
            columns[f"{side} {show.pressure.symbol}"] = _number(f"{side}_dp_kpa", show.pressure)
    if result.period is not None:
        columns["sized in"] = lambda row: row["sizing_period"] or "-"
    if result.case.is_retrofit:
        columns["action"] = lambda row: "keep" if row["throttled"] and not row["relocated"] else row["action"]
    title = "Exchangers" if result.period is None else f"Exchangers in {result.period}"
    return section(title, _table("exchanger", columns, rows, left=["hot / cold", "sized in", "action"]))
