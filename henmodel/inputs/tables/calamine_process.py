"""A script: a workbook on standard input, and as JSON its sheets' titles or one sheet's rows."""

import json
import sys
from contextlib import suppress
from io import BytesIO

from python_calamine import CalamineWorkbook, SheetTypeEnum

MOST_MEMORY_BYTES = 1_500_000_000


def _rows(book: CalamineWorkbook, title: str, most_rows: int, most_columns: int) -> object:
    """Each row that holds anything, with its number; None if there are too many rows or columns."""
    sheet = book.get_sheet_by_name(title)
    if sheet.end is not None and sheet.end[1] >= most_columns:
        return None
    rows = [(n, row) for n, row in enumerate(sheet.to_python(skip_empty_area=False), 1) if set(row) - {""}]
    return rows if len(rows) <= most_rows else None


def main(arguments: list[int]) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY_BYTES, MOST_MEMORY_BYTES))
    book = CalamineWorkbook.from_filelike(BytesIO(sys.stdin.buffer.read()))
    titles = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    answer = _rows(book, titles[arguments[0]], *arguments[1:]) if arguments else titles
    json.dump(answer, sys.stdout, default=lambda moment: {"date": str(moment)})


if __name__ == "__main__":
    main([int(argument) for argument in sys.argv[1:]])
