"""A CSV file or a worksheet as a grid of cells."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from henmodel.errors import InputError
from henmodel.inputs.numerals import is_numeral
from henmodel.inputs.size_limits import MAX_COLUMNS, MAX_ROWS

HEADER_SEARCH_ROWS = 50
_EMPTY_OR_RULE = re.compile(r"([-=_:+ ]{6,})?")
_SPACE = re.compile(r"\s")


class Cell(NamedTuple):
    text: str
    number: float | None = None
    """A worksheet's own number, as it is shown: 20 for 20%."""
    unit: str = ""
    """That of its own number."""
    problem: str = ""


EMPTY = Cell("")


@dataclass(frozen=True)
class Sheet:
    place: str
    rows: dict[int, list[Cell]]
    """The rows that hold anything, by their number as the user sees it."""
    delimiter: str = ""
    guessed_encoding: str = ""
    hides_formats: bool = False
    """Its reader gives a cell shown as 20% as a plain 0.2."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """What its format means by some headers, as in the `columns` setting."""


def text_cell(text: str) -> Cell:
    return Cell(_SPACE.sub(" ", text.strip()))


def cell_at(cells: list[Cell], index: int) -> Cell:
    return cells[index] if index < len(cells) else EMPTY


def count_numerals(cells: Iterable[Cell]) -> int:
    return sum(cell.number is not None or is_numeral(cell.text) for cell in cells)


def too_large(place: str) -> InputError:
    limits = f"{MAX_ROWS:,} rows or {MAX_COLUMNS} columns"
    return InputError(f"{place}: it is above the limit of {limits}; keep only the case's data")


def filled_rows(place: str, rows: Iterable[list[Cell]]) -> dict[int, list[Cell]]:
    filled = {}
    for number, cells in enumerate(rows, 1):
        if any(cell.text for cell in cells[MAX_COLUMNS:]):
            raise too_large(f"{place}, row {number}")
        if not _EMPTY_OR_RULE.fullmatch("".join(cell.text for cell in cells)):
            filled[number] = cells[:MAX_COLUMNS]
        if len(filled) > MAX_ROWS:
            raise too_large(place)
    return filled
