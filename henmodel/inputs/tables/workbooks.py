"""A workbook's sheets as grids of cells. Each is read on demand, so the others can hold anything."""

import io
import json
import subprocess
import sys
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from henmodel.errors import InputError
from henmodel.inputs.size_limits import MAX_COLUMNS, MAX_ROWS, MAX_TABLE_BYTES, MAX_UNPACKED_WORKBOOK_BYTES
from henmodel.inputs.tables.sheets import EMPTY, Cell, Sheet, filled_rows, text_cell, too_large
from henmodel.inputs.text import normalised, read_bytes

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
EXCEL_ROWS = 1_048_576
_DATE = "the cell holds a date; format it as text or a number and retype it"


def _plain_cell(value: str | float, digits: int = 0) -> Cell:
    if isinstance(value, bool | str):
        return text_cell(normalised(str(value)))
    return Cell(f"{value:.15g}".zfill(digits), float(value))


def _xlsx_cell(stored: Any, typed: Any) -> Cell:
    value = stored.value
    if value is None:
        if typed.data_type == "f" and stored.data_type not in ("s", "str"):
            remedy = "open the workbook in a spreadsheet program and save it"
            return Cell(str(typed.value), problem=f"the formula has no stored result; {remedy}")
        return EMPTY
    if isinstance(value, date | time | timedelta):
        return Cell(str(value), problem=_DATE)
    if stored.data_type == "e":
        return Cell(str(value), problem=f"the formula gives {value}; mend it")
    style = stored.number_format or ""
    if style.endswith("%") and not style.endswith("\\%") and not isinstance(value, bool | str):
        return Cell(f"{value * 100:.15g}%", value * 100, "%")
    return _plain_cell(value, len(style) if set(style) == {"0"} else 0)


class _Xlsx:
    """openpyxl shows number formats and formulas, which calamine doesn't."""

    def __init__(self, data: bytes) -> None:
        import openpyxl  # Slow to load, and CSV cases never need it.

        self._books: list[Any] = [
            openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
            for only in (True, False)
        ]
        self.titles: list[str] = [sheet.title for sheet in self._books[0].worksheets]

    def _rows(self, title: str) -> Iterator[list[Cell]]:
        sheets = [book[title] for book in self._books]
        for sheet in sheets:
            sheet.reset_dimensions()
        for stored, typed in islice(zip(*(sheet.iter_rows() for sheet in sheets), strict=True), EXCEL_ROWS):
            beyond = (Cell(str(cell.value)) for cell in typed[MAX_COLUMNS:] if cell.value is not None)
            yield [*map(_xlsx_cell, stored[:MAX_COLUMNS], typed), *islice(beyond, 1)]

    def sheet(self, place: str, title: str) -> Sheet:
        return Sheet(place, filled_rows(place, self._rows(title)))


class _Calamine:
    """In a process of its own: calamine fills in every cell up to the farthest, and aborts if it can't."""

    def __init__(self, data: bytes) -> None:
        self._data = data
        self.titles: list[str] = self._ask()

    def _ask(self, *arguments: object) -> Any:
        script = Path(__file__).with_name("calamine_process.py")
        command = [sys.executable, "-P", str(script), *map(str, arguments)]
        done = subprocess.run(command, input=self._data, capture_output=True, check=False)
        if b"memory allocation" in done.stderr or b"MemoryError" in done.stderr:
            raise MemoryError
        done.check_returncode()
        return json.loads(done.stdout)

    def sheet(self, place: str, title: str) -> Sheet:
        found = self._ask(self.titles.index(title), MAX_ROWS, MAX_COLUMNS)
        if found is None:
            raise too_large(place)
        rows = {
            number: [Cell(v["date"], problem=_DATE) if isinstance(v, dict) else _plain_cell(v) for v in row]
            for number, row in found
        }
        return Sheet(
            place, {n: row for n, row in rows.items() if any(c.text for c in row)}, hides_formats=True
        )


class Workbook:
    """What the file holds decides how it is read, whatever its suffix."""

    def __init__(self, path: Path) -> None:
        self.path = path
        data = read_bytes(path, MAX_TABLE_BYTES)
        with self._guarded(str(path)):
            parts = zipfile.ZipFile(io.BytesIO(data)).infolist() if data.startswith(b"PK") else []
            if sum(part.file_size for part in parts) > MAX_UNPACKED_WORKBOOK_BYTES:
                limit = f"{MAX_UNPACKED_WORKBOOK_BYTES / 1e6:g} MB"
                raise InputError(
                    f"{path}: unpacked, it is above the limit of {limit}; keep only the case's sheets"
                )
            is_xlsx = bool(parts) and not {"xl/workbook.bin", "content.xml"} & {p.filename for p in parts}
            self._book = _Xlsx(data) if is_xlsx else _Calamine(data)
        self.titles = self._book.titles

    @contextmanager
    def _guarded(self, place: str) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except InputError:
            raise
        except MemoryError:
            raise too_large(place) from None
        except Exception:  # A damaged file raises whatever zip, XML or the library happens to meet.
            remedy = "open it in a spreadsheet program and have it saved as .xlsx, without a password"
            raise InputError(f"{self.path}: this is not a readable workbook; {remedy}") from None

    def sheet(self, title: str) -> Sheet:
        place = f"{self.path}, sheet {title}"
        with self._guarded(place):
            return self._book.sheet(place, title)
