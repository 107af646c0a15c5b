"""A CSV file or a worksheet as a grid of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from henmodel.errors import InputError
from henmodel.inputs.size_limits import MAX_COLUMNS, MAX_ROWS, MAX_TABLE_BYTES, MAX_UNPACKED_WORKBOOK_BYTES
from henmodel.inputs.text import normalised, read_bytes, read_text

HEADER_SEARCH_ROWS = 50
EXCEL_ROWS = 1_048_576
_SPACE = re.compile(r"\s")


class Cell(NamedTuple):
    text: str
    number: float | None = None
    """A worksheet's own number, as it is shown: 20 for 20%."""
    problem: str = ""


@dataclass(frozen=True)
class Sheet:
    place: str
    rows: dict[int, list[Cell]]
    """The rows that hold anything, by their number as the user sees it."""
    delimiter: str = ""
    code_page_assumed: bool = False


def _cell(text: str) -> Cell:
    return Cell(_SPACE.sub(" ", text.strip()))


def _filled(place: str, rows: Iterable[list[Cell]]) -> dict[int, list[Cell]]:
    filled = {}
    for number, cells in enumerate(rows, 1):
        if any(cell.text for cell in cells):
            filled[number] = cells[:MAX_COLUMNS]
        if len(filled) > MAX_ROWS or any(cell.text for cell in cells[MAX_COLUMNS:]):
            raise InputError(
                f"{place}: it is above the limit of {MAX_ROWS:,} rows or {MAX_COLUMNS} columns; "
                "keep only the case's data"
            )
    return filled


def _csv_rows(place: str, text: str, delimiter: str) -> Iterator[list[Cell]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            # A quote that is never closed would swallow the rows below it.
            if any("\n" in field and field.count(delimiter) > 2 and text.count('"') % 2 for field in row):
                raise csv.Error("a quotation mark is never closed")
            if len(row) > MAX_COLUMNS:
                row[MAX_COLUMNS:] = ["".join(row[MAX_COLUMNS:])]
            # Excel users keep leading zeros by writing ="001".
            yield [_cell(f[2:-1] if f.startswith('="') and f.endswith('"') else f) for f in row]
    except csv.Error as error:
        raise InputError(f"{place}, line {reader.line_num}: {error}; check the quotation marks") from None


def read_csv(path: Path, header_score: Callable[[list[Cell]], int]) -> Sheet:
    """The delimiter is the one that gives the row most like a header."""
    content = read_text(path, MAX_TABLE_BYTES)
    top = list(
        islice((line for line in content.text.split("\n") if line.strip(",;\t| ")), HEADER_SEARCH_ROWS)
    )

    def best_score(delimiter: str) -> int:
        rows = (next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True)) for line in top)
        return max((header_score([_cell(field) for field in row[:MAX_COLUMNS]]) for row in rows), default=0)

    delimiter = max("\t;|,", key=best_score)
    rows = _filled(str(path), _csv_rows(str(path), content.text, delimiter))
    return Sheet(str(path), rows, delimiter, content.code_page_assumed)


def _worksheet_cell(stored: Any, typed: Any) -> Cell:
    value = stored.value
    if value is None:
        if typed.data_type == "f" and stored.data_type not in ("s", "str"):
            remedy = "open the workbook in a spreadsheet program and save it"
            return Cell(str(typed.value), problem=f"the formula has no stored result; {remedy}")
        return Cell("")
    if isinstance(value, date | time | timedelta):
        return Cell(str(value), problem="the cell holds a date; format it as text or a number and retype it")
    if stored.data_type == "e":
        return Cell(str(value), problem=f"the formula gives {value}; mend it")
    if isinstance(value, bool | str):
        return _cell(normalised(str(value)))
    style = stored.number_format or ""
    if style.endswith("%") and not style.endswith("\\%"):
        return Cell(f"{value * 100:.15g}%", value * 100)
    return Cell(f"{value:.15g}".zfill(len(style) if set(style) == {"0"} else 0), float(value))


class Workbook:
    """An .xlsx file. Sheets are read on demand, so that the user's other sheets can hold anything."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._stored, self._typed = self._guarded(self._open)
        self.titles: list[str] = [sheet.title for sheet in self._stored.worksheets]

    def _guarded(self, action: Callable[[], Any]) -> Any:
        try:
            with warnings.catch_warnings(action="ignore"):
                return action()
        except InputError:
            raise
        except Exception as error:  # A damaged file raises whatever zip, XML or openpyxl happens to meet.
            raise InputError(
                f"{self.path}: this is not a readable workbook ({type(error).__name__}); "
                "save it as .xlsx, without a password"
            ) from None

    def _open(self) -> list[Any]:
        import openpyxl  # Slow to load, and CSV cases never need it.

        data = read_bytes(self.path, MAX_TABLE_BYTES)
        unpacked_bytes = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if unpacked_bytes > MAX_UNPACKED_WORKBOOK_BYTES:
            raise InputError(
                f"{self.path}: unpacked, it is above the limit of {MAX_UNPACKED_WORKBOOK_BYTES / 1e6:g} MB; "
                "keep only the case's sheets"
            )
        return [
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
            for only in (True, False)
        ]

    def _rows(self, title: str) -> Iterator[list[Cell]]:
        sheets = self._stored[title], self._typed[title]
        for sheet in sheets:
            sheet.reset_dimensions()
        for stored, typed in islice(zip(*(sheet.iter_rows() for sheet in sheets), strict=True), EXCEL_ROWS):
            yield list(map(_worksheet_cell, stored[: MAX_COLUMNS + 1], typed))

    def sheet(self, title: str) -> Sheet:
        place = f"{self.path}, sheet {title}"
        return Sheet(place, self._guarded(lambda: _filled(place, self._rows(title))))
