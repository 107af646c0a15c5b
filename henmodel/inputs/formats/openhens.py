"""OpenHENS's case files: streams and utilities in one block, and below it the exchangers' yearly costs."""

from collections import Counter
from dataclasses import replace
from typing import Any

from henmodel.inputs.findings import Findings, listed
from henmodel.inputs.size_limits import MAX_COLUMNS
from henmodel.inputs.tables.body import read_body
from henmodel.inputs.tables.columns import Column, squeezed
from henmodel.inputs.tables.rows import Row
from henmodel.inputs.tables.sheets import Cell, Sheet, cell_at
from henmodel.inputs.tables.vocabulary import IGNORE, Vocabulary
from henmodel.inputs.tidy import Tables

_LEADING = ["number", "subsystem", "description", "designation"]
_HEADERS = {"Number": IGNORE, "Description": "name", "Designation": "kind", "Stream cost": "price"}
_COSTS = (
    Column("service", "designation", "name", required=True),
    Column("new_unit", "hx unit cost, unit cost", range="not negative", required=True),
    Column("new_area_per_m2", "hx area coefficient, area coefficient", range="not negative", required=True),
    Column("area_exponent", "hx area exponent, area exponent", range="positive", required=True),
)
_COST_KEYS = [column.key for column in _COSTS[1:]]
_SERVICES = ("exchange", "heating", "cooling")


def _header_rows(sheet: Sheet) -> dict[int, list[str]]:
    labels = {number: [squeezed(cell.text) for cell in cells] for number, cells in sheet.rows.items()}
    return {number: row for number, row in labels.items() if set(_LEADING[1:]) <= set(row)}


def is_case(sheet: Sheet) -> bool:
    return bool(_header_rows(sheet))


def _named(rows: dict[int, list[Cell]], labels: list[str]) -> dict[int, list[Cell]]:
    """Each row is a stream of its own, whose description may be empty or shared."""
    area, name, kind = map(labels.index, _LEADING[1:])
    number = labels.index("number") if "number" in labels else MAX_COLUMNS
    uses = Counter((cell_at(cells, area).text, cell_at(cells, name).text) for cells in rows.values())
    everywhere = Counter(cell_at(cells, name).text for cells in rows.values())
    named = dict(rows)
    for row, cells in rows.items():
        text, designation = cell_at(cells, name).text, cell_at(cells, kind).text
        is_utility = "utility" in designation.lower()
        is_shared = everywhere[text] > 1 if is_utility else uses[cell_at(cells, area).text, text] > 1
        if designation and squeezed(designation) != "designation" and (is_shared or not text):
            label = f"{designation} {cell_at(cells, number).text or row}"
            named[row] = [*cells[:name], Cell(f"{text} ({label})" if text else label), *cells[name + 1 :]]
    return named


def split(sheet: Sheet) -> tuple[Sheet, Sheet | None]:
    """The block of streams and utilities, and that of costs."""
    headers = _header_rows(sheet)
    first = next(iter(headers.values()))
    start = next((number for number, labels in headers.items() if labels != first), None)
    above = {n: cells for n, cells in sheet.rows.items() if start is None or n < start}
    streams = replace(sheet, rows=_named(above, first), columns=_HEADERS)
    if start is None:
        return streams, None
    kind = headers[start].index("designation")
    below = {n: cells for n, cells in sheet.rows.items() if n >= start and cell_at(cells, kind).text}
    return streams, replace(sheet, rows=below)


def _laws(sheet: Sheet, findings: Findings) -> dict[str, dict[str, float]]:
    unread = dict.fromkeys(_LEADING[:3], IGNORE)
    laws: dict[str, dict[str, float]] = {}
    for row in read_body(sheet, Vocabulary(_COSTS, unread), findings) or []:
        service, law = squeezed(row.get("service")), {key: row.get(key) for key in _COST_KEYS}
        if service not in _SERVICES:
            findings.warn(row.at("service"), "only Exchange, Heating and Cooling are read, so not this row")
            continue
        row.require(_COST_KEYS, findings)
        if not row.faulty and laws.setdefault(service, law) != law:
            findings.warn(row.place, f"it is not read, as an earlier row gives the costs of {service}")
    return laws


def _is_hot(row: Row) -> bool:
    return bool(row.get("kind") == "hot")


def implied_settings(costs: Sheet | None, tables: Tables, findings: Findings) -> dict[str, Any]:
    """Its costs are yearly, so capital is spread over one year."""
    laws = _laws(costs, findings) if costs else {}
    if costs is None or "exchange" not in laws:
        return {}
    streams = [row for row in tables["streams"] or [] if "stream" in row.values]
    per_match: dict[str, dict[str, Any]] = {}
    for utility in (row for row in tables["utilities"] or [] if "utility" in row.values):
        law = laws.get("heating" if _is_hot(utility) else "cooling", laws["exchange"])
        for stream in streams if law != laws["exchange"] else ():
            if _is_hot(stream) != _is_hot(utility):
                pair = utility.get("utility"), stream.get("stream")
                hot, cold = pair if _is_hot(utility) else pair[::-1]
                per_match.setdefault(hot, {})[cold] = law
    cause = (
        f"the costs of {listed(laws)} are yearly, so economics.years is 1 and capital is one year's charge"
    )
    findings.warn(costs.place, cause)
    return {"economics.years": 1, "costs": {**laws["exchange"], "per_match": per_match}}
