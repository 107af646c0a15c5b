"""Which column of a sheet holds what, and in which unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from henmodel.inputs.findings import Findings, closest, quoted
from henmodel.inputs.numerals import is_numeral
from henmodel.inputs.tables.columns import Column, squeezed
from henmodel.inputs.tables.sheets import Cell
from henmodel.inputs.tables.units import Conversion, conversion, unit_powers

_WORD = re.compile(r"[^\W_º]+")
_LEAD_IN = re.compile(r"^[\s,:/_.*?#-]*(in\s+)?", re.IGNORECASE)
_NO_UNIT = re.compile(r"[\s()\[\]–—-]*(units?|text|name)?[\s()\[\]:]*", re.IGNORECASE)
LONGEST_HEADER = 120


@dataclass(frozen=True)
class Heading:
    """A header cell that has been understood. Without a conversion, each cell must state its unit."""

    index: int
    text: str
    column: Column
    unit: str
    conversion: Conversion | None


def _readings(header: str, columns: Sequence[Column]) -> list[tuple[Column, str]]:
    """Each column that the header may name, with the text that is left over as its unit."""
    if len(header) > LONGEST_HEADER:
        return []
    whole = squeezed(header)
    if clean := [(c, c.unit) for c in columns if whole == squeezed(c.key) and "%" not in header]:
        return clean
    for word in reversed(list(_WORD.finditer(header))):
        label, after = squeezed(header[: word.end()]), header[word.end() :]
        rest = "" if _NO_UNIT.fullmatch(after) else _LEAD_IN.sub("", after).strip()
        is_remark = rest.startswith(("(", "["))
        is_unit = is_remark or after.startswith(",") or unit_powers(rest) is not None
        found = [
            (column, rest if column.content == "number" else "")
            for column in columns
            if label in column.labels and (not rest or (is_unit if column.content == "number" else is_remark))
        ]
        if found:
            return found
    return []


def header_score(cells: list[Cell], columns: Sequence[Column]) -> int:
    """How many of the table's columns a row names."""
    return len({found[0][0].key for cell in cells if (found := _readings(cell.text, columns))})


def is_units_row(header: list[Cell], cells: list[Cell], columns: Sequence[Column]) -> bool:
    under_numbers = [
        cell.text
        for top, cell in zip(header, cells, strict=False)
        if any(column.content == "number" for column, _ in _readings(top.text, columns))
    ]
    return not any(map(is_numeral, under_numbers)) and any(map(unit_powers, under_numbers))


def _heading(index: int, text: str, readings: list[tuple[Column, str]], below: str) -> Heading:
    """The first reading that the unit allows. ValueError if there is none."""
    errors = []
    for column, in_header in readings:
        if column.content != "number":
            return Heading(index, text, column, "", Conversion())
        units = [unit for unit in (in_header, below) if not _NO_UNIT.fullmatch(unit)]
        if units[1:] == ["$"] and column.unit.startswith("$"):
            units.pop()
        try:
            conversions = [conversion(unit, column.unit) for unit in units]
        except ValueError as error:
            errors.append(error)
            continue
        if len({replace(each, remark="") for each in conversions}) > 1:
            raise ValueError(f"the header says {in_header} and the units row {below}; make them agree")
        if not units:
            return Heading(index, text, column, "", None if column.unit else Conversion())
        return Heading(index, text, column, units[0], conversions[0])
    raise errors[0]


def _rank(heading: Heading) -> int:
    """Of two headers for one column, the lower wins; a tie is a fault."""
    label, column = squeezed(heading.text), heading.column
    if column.content == "name" and label in column.labels:
        return column.labels.index(label)
    return 0 if heading.text.lower() == column.key else 1


def _one_per_column(place: str, headings: list[Heading], findings: Findings) -> dict[str, Heading]:
    chosen: dict[str, Heading] = {}
    for heading in sorted(headings, key=_rank):
        first = chosen.setdefault(heading.column.key, heading)
        if first is not heading and _rank(first) == _rank(heading):
            findings.fault(
                place,
                f"columns {quoted(first.text)} and {quoted(heading.text)} both give {heading.column.key}; "
                "rename or remove one",
            )
    return chosen


def find_headings(
    place: str, header: list[Cell], units: list[Cell], columns: Sequence[Column], findings: Findings
) -> dict[str, Heading] | None:
    """By column key; None if the table can't be read. `place` is that of the header row."""
    faults_before = len(findings.faults)
    headings, refused = [], []
    for index, cell in enumerate(header):
        if readings := _readings(cell.text, columns):
            try:
                headings.append(
                    _heading(index, cell.text, readings, units[index].text if units[index:] else "")
                )
            except ValueError as error:
                refused.append((cell.text, [column.key for column, _ in readings], str(error)))
    chosen = _one_per_column(place, headings, findings)
    for text, keys, cause in refused:
        if keys[0] not in chosen:
            findings.fault(f"{place}, column {text}", cause)
    used = {heading.index for heading in chosen.values()}
    unread = [cell.text for index, cell in enumerate(header) if cell.text and index not in used]
    for column in columns:
        if column.required and column.key not in chosen and all(column.key != k[0] for _, k, _ in refused):
            near = closest(column.key, unread)
            remedy = f"rename {quoted(near)} if that is it" if near else "add it"
            findings.fault(place, f"there is no column {column.key}; {remedy}")
    if len(findings.faults) > faults_before:
        return None
    for text in unread:
        near = closest(text, (column.key for column in columns if column.key not in chosen))
        findings.warn(
            f"{place}, column {text}", "it is not read" + (f"; did you mean {near}?" if near else "")
        )
    return chosen
