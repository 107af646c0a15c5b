"""A row of checked values in the project's units."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from henmodel.inputs.findings import Findings, quoted
from henmodel.inputs.numerals import DecimalMark, checked, read_number
from henmodel.inputs.size_limits import MAX_NAME_LENGTH
from henmodel.inputs.tables.columns import Column, squeezed
from henmodel.inputs.tables.headers import Heading
from henmodel.inputs.tables.sheets import Cell
from henmodel.inputs.tables.units import TEMPERATURE, conversion, unit_powers

ABSOLUTE_ZERO_C = -273.15
TO_FILL_IN = "FILL IN"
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
    "service": (_KINDS | dict.fromkeys(("both", "hotandcold", "hotcold"), "both"), "hot, cold or both"),
    "side": (_SIDES, "hot or cold, for the stream that is in the tubes"),
    "type": (_TYPES, "counter_current or shell_and_tube"),
    "flag": (FLAGS, "true or false"),
}
_ZERO = re.compile("0([.,]0*)?")
_JOINERS = re.compile("[\u200c\u200d]")
_BLANKS = frozenset(("", "-", "--", "–", "—", "n/a", "n.a.", "na", "none", "null", TO_FILL_IN.lower()))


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

    def copied(self, **values: Any) -> "Row":
        return Row(self.sheet, self.number, self.headers, self.values | values, set(self.faulty))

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
        number, unit = checked(cell.number), cell.unit
    if unit in ("$", "€", "£") and heading.column.unit.startswith("$"):
        unit = ""
    if unit and cell.number is None and unit_powers(unit) is None:
        raise ValueError(f"{quoted(cell.text)} is not a number with a known unit; write it like 1234.5")
    convert = conversion(unit, heading.column.unit) if unit else heading.conversion
    if convert is None:
        raise ValueError(
            f"it has no unit; write one in the header, as in {heading.text} ({heading.column.unit})"
        )
    value = _in_range(convert(number), heading.column, cell.text)
    return PerHourRun(value) if convert.per_hour_run else value


def cell_value(cell: Cell, heading: Heading, mark: DecimalMark | None) -> Any:
    """None for an empty cell; ValueError gives cause and remedy."""
    content = heading.column.content
    if cell.problem:
        raise ValueError(cell.problem)
    if content == "name":
        return _name(cell) or None
    if cell.text.lower() in _BLANKS or (heading.column.zero_is_blank and _ZERO.fullmatch(cell.text)):
        return None
    return _word(cell, *_WORDS[content]) if content in _WORDS else _quantity(cell, heading, mark)
