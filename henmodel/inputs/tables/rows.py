"""From a sheet to rows of checked values in the project's units."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from henmodel.inputs.findings import Findings, quoted
from henmodel.inputs.numerals import DecimalMark, checked, decimal_mark_by_column, is_numeral, read_number
from henmodel.inputs.size_limits import MAX_NAME_LENGTH
from henmodel.inputs.tables.columns import Column, squeezed
from henmodel.inputs.tables.headers import Heading, find_headings, header_score, is_units_row
from henmodel.inputs.tables.sheets import HEADER_SEARCH_ROWS, Cell, Sheet
from henmodel.inputs.tables.units import TEMPERATURE, Conversion, conversion, unit_powers

ABSOLUTE_ZERO_C = -273.15
FLAGS = dict.fromkeys(("true", "yes", "y", "on", "1", "x", "wahr", "vrai", "ja", "oui"), True)
FLAGS |= dict.fromkeys(("false", "no", "n", "off", "0", "falsch", "faux", "nein", "non"), False)
_KINDS = dict.fromkeys(("hot", "h", "hotstream", "hotutility", "hu", "condensing"), "hot")
_KINDS |= dict.fromkeys(("cold", "c", "coldstream", "coldutility", "cu", "boiling", "evaporating"), "cold")
_SIDES = {f"{side}{word}": side for side in ("hot", "cold") for word in ("", "side", "stream", "fluid")}
_SIDES |= {"h": "hot", "c": "cold"}
_TYPES: dict[str, str | None] = {
    squeezed(word): meaning
    for meaning, words in {
        "shell_and_tube": "shell and tube, shell & tube, s&t, sthe, 1-2, 1-2 shell, multipass",
        "counter_current": "counter current, counterflow, counter, cc, 1-1, plate, double pipe, hairpin",
        # A column headed "type" often gives the service, which the two sides already show.
        None: "heater, cooler, process, process-process, recovery, utility, exchanger, condenser, reboiler",
    }.items()
    for word in words.split(",")
}
_WORDS: dict[str, tuple[Mapping[str, Any], str]] = {
    "kind": (_KINDS, "hot or cold"),
    "side": (_SIDES, "hot or cold, for the stream that is in the tubes"),
    "type": (_TYPES, "counter_current or shell_and_tube"),
    "flag": (FLAGS, "true or false"),
}
# Read as Windows-1252, a word of another alphabet comes out as a run of accented letters.
_GARBLED = re.compile("[^\x00-\x7f]{3}|\ufffd")
_JOINERS = re.compile("[\u200c\u200d]")
_BLANKS = frozenset(("", "-", "--", "–", "—", "n/a", "n.a.", "na", "none", "null"))


@dataclass(frozen=True)
class PerHourRun:
    """An amount per kWh, which the operating hours turn into one per kW-year."""

    amount: float


@dataclass
class Row:
    sheet: str
    number: int
    headers: Mapping[str, str]
    values: dict[str, Any] = field(default_factory=dict)
    """By column key. An empty cell has no entry."""
    faulty: set[str] = field(default_factory=set)
    """The keys whose cells have been reported."""

    @property
    def place(self) -> str:
        return f"{self.sheet}, row {self.number}"

    def at(self, key: str) -> str:
        return f"{self.place}, column {self.headers.get(key, key)}"

    def get(self, key: str, default: Any = None) -> Any:
        return self.values.get(key, default)

    def fault(self, key: str, text: str, findings: Findings) -> None:
        if key not in self.faulty:
            findings.fault(self.at(key), text)
        self.faulty.add(key)

    def require(self, keys: Sequence[str], findings: Findings) -> None:
        for key in keys:
            if key not in self.values:
                self.fault(key, "no value is given; fill it in", findings)


def _name(cell: Cell) -> str:
    if len(cell.text) > MAX_NAME_LENGTH or not _JOINERS.sub("", cell.text).isprintable():
        raise ValueError(
            f"{quoted(cell.text)} is no name; use at most {MAX_NAME_LENGTH} characters, all printable"
        )
    return cell.text


def _word(cell: Cell, meanings: Mapping[str, Any], expected: str) -> Any:
    word = "" if cell.text[0] == "-" else squeezed(cell.text.removesuffix(".0"))
    if word not in meanings:
        raise ValueError(f"{quoted(cell.text)} is not understood; write {expected}")
    return meanings[word]


def _in_range(number: float, column: Column, text: str) -> float:
    if column.unit == TEMPERATURE and number < ABSOLUTE_ZERO_C:
        raise ValueError(f"{text} is below absolute zero; check the value and its unit")
    if column.range != "any" and number < 0:
        raise ValueError(f"{text} is negative; give a positive number")
    if column.range == "positive" and number == 0:
        raise ValueError(f"{text} is not above zero; give a positive number")
    if column.range == "share" and number > 1:
        raise ValueError(f"{text} is above 1; give a share such as 0.4 or 40%")
    if column.content == "whole" and not number.is_integer():
        raise ValueError(f"{text} is not a whole number; count 1, 2, 3")
    return int(number) if column.content == "whole" else number


def _quantity(cell: Cell, heading: Heading, mark: DecimalMark | None) -> float | PerHourRun:
    if cell.number is None:
        number, unit = read_number(cell.text, mark)
    else:
        number, unit = checked(cell.number), "%" * cell.text.endswith("%")
    if unit in ("$", "€", "£") and heading.column.unit.startswith("$"):
        unit = ""
    if unit and unit_powers(unit) is None:
        raise ValueError(f"{quoted(cell.text)} is not a number with a known unit; write it like 1234.5")
    convert = conversion(unit, heading.column.unit) if unit else heading.conversion
    if convert is None:
        raise ValueError(
            f"it has no unit; write one in the header, as in {heading.text} ({heading.column.unit})"
        )
    value = _in_range(convert(number), heading.column, cell.text)
    return PerHourRun(value) if convert.per_hour_run else value


def _value(cell: Cell, heading: Heading, mark: DecimalMark | None) -> Any:
    """None for an empty cell; ValueError gives cause and remedy."""
    content = heading.column.content
    if cell.problem:
        raise ValueError(cell.problem)
    if content == "name":
        return _name(cell) or None
    if cell.text.lower() in _BLANKS:
        return None
    return _word(cell, *_WORDS[content]) if content in _WORDS else _quantity(cell, heading, mark)


def _cell_at(cells: list[Cell], heading: Heading) -> Cell:
    return cells[heading.index] if heading.index < len(cells) else Cell("")


def _with_assumed_units(
    place: str, headings: dict[str, Heading], body: dict[int, list[Cell]], findings: Findings
) -> dict[str, Heading] | None:
    """A header without a unit has the usual one, with a warning, unless the table gives cause for doubt."""
    has_other_units = "mass_flow_kg_s" in headings or any(
        h.column.unit and h.conversion not in (None, Conversion()) for h in headings.values()
    )
    bare = [
        heading
        for heading in headings.values()
        if heading.conversion is None and any(is_numeral(_cell_at(c, heading).text) for c in body.values())
    ]
    doubtful = [h for h in bare if has_other_units or h.column.unit_must_be_given]
    for heading in doubtful:
        findings.fault(
            f"{place}, column {heading.text}",
            f"its unit is not given; add it, as in {heading.text} ({heading.column.unit}), or in a row below",
        )
    if doubtful:
        return None
    if bare:
        assumed = ", ".join(f"{heading.text} in {heading.column.unit}" for heading in bare)
        findings.warn(place, f"no unit is given, so it is read as {assumed}; state the units to confirm them")
    for heading in headings.values():
        if heading.conversion and heading.conversion.remark:
            findings.warn(f"{place}, column {heading.text}", heading.conversion.remark)
    return headings | {h.column.key: replace(h, conversion=Conversion()) for h in bare}


def _data_rows(
    sheet: Sheet, header_row: int, below: dict[int, list[Cell]], findings: Findings
) -> Iterator[tuple[int, list[Cell]]]:
    """All but repeated headers, comments, captions and totals."""
    header = [cell.text for cell in sheet.rows[header_row] if cell.text]
    for number, cells in below.items():
        texts = [cell.text for cell in cells if cell.text]
        has_numbers = any(map(is_numeral, texts))
        if texts == header or (texts[0].startswith("#") and not has_numbers):
            continue
        is_total = squeezed(texts[0]) in ("total", "totals", "sum") and all(map(is_numeral, texts[1:]))
        if is_total or texts[0].startswith("# ") or (len(texts) == 1 and not has_numbers):
            findings.warn(
                f"{sheet.place}, row {number}", f"{quoted(texts[0])} is taken as a note and not read"
            )
        else:
            yield number, cells


def _overflows(sheet: Sheet, header: list[Cell], cells: list[Cell], is_ragged: bool) -> bool:
    """A comma inside an unquoted number pushes the rest of its row to the right."""
    extra = cells[len(header) :]
    if not sheet.delimiter or not extra:
        return False
    may_be_shifted = sheet.delimiter == "," and is_ragged and is_numeral(cells[len(header) - 1].text)
    return may_be_shifted or any(cell.text for cell in extra)


def read_rows(sheet: Sheet, columns: Sequence[Column], findings: Findings) -> list[Row] | None:
    """None if the header can't be understood. A faulty cell is reported and marked in its row."""
    top = islice(sheet.rows, HEADER_SEARCH_ROWS)
    header_row = max(top, key=lambda number: header_score(sheet.rows[number], columns), default=None)
    if header_row is None or header_score(sheet.rows[header_row], columns) < 2:
        expected = ", ".join(column.key for column in columns[:5])
        findings.fault(sheet.place, f"it has no header row; start it with columns such as {expected}")
        return None
    header, place = sheet.rows[header_row], f"{sheet.place}, row {header_row}"
    below = {number: cells for number, cells in sheet.rows.items() if number > header_row}
    has_units_row = bool(below) and is_units_row(header, below[min(below)], columns)
    headings = find_headings(place, header, below.pop(min(below)) if has_units_row else [], columns, findings)
    if headings is None and sheet.code_page_assumed:
        findings.fault(
            place, "the file is not UTF-8, which may have garbled its header; save it as CSV UTF-8"
        )
    body = dict(_data_rows(sheet, header_row, below, findings))
    if headings is None or (headings := _with_assumed_units(place, headings, body, findings)) is None:
        return None
    typed = {
        heading.text: [
            cell.text for cells in body.values() if (cell := _cell_at(cells, heading)).number is None
        ]
        for heading in headings.values()
        if heading.column.content in ("number", "whole")
    }
    marks = decimal_mark_by_column(place, typed, sheet.delimiter, findings)
    headers = {key: heading.text for key, heading in headings.items()}
    is_ragged = any(len(cells) == len(header) for cells in body.values()) and len(header) - 1 not in {
        heading.index for heading in headings.values()
    }
    rows = []
    for number, cells in body.items():
        row = Row(sheet.place, number, headers)
        if _overflows(sheet, header, cells, is_ragged):
            findings.fault(
                row.place,
                f"it has {len(cells)} cells and the header {len(header)}; put quotation marks around a value "
                f"that holds {sheet.delimiter!r}, such as a decimal comma, or name the extra column",
            )
            row.faulty.update(column.key for column in columns)
        for key, heading in headings.items():
            try:
                if (value := _value(_cell_at(cells, heading), heading, marks.get(heading.text))) is not None:
                    row.values[key] = value
            except ValueError as error:
                row.fault(key, str(error), findings)
        if row.values or row.faulty:
            rows.append(row)
    if sheet.code_page_assumed:
        _check_code_page(sheet, rows, findings)
    return rows


def _check_code_page(sheet: Sheet, rows: list[Row], findings: Findings) -> None:
    """A file does not say which code page it is in, and that shows only in its names."""
    texts = (value for row in rows for value in row.values.values() if isinstance(value, str))
    names = [text for text in texts if not text.isascii()]
    if any(map(_GARBLED.search, names)):
        findings.fault(sheet.place, "its names are in a code page that can't be told; save it as CSV UTF-8")
    elif names:
        remedy = f"if {quoted(names[0])} is misspelt, save it as CSV UTF-8"
        findings.warn(sheet.place, f"it is not UTF-8 and is read as Windows-1252; {remedy}")
