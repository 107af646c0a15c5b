"""Writing workbooks. Each cell is written by its type, so that text is never a formula, link or number."""

from collections.abc import Iterable
from functools import cache
from typing import Any

from xlsxwriter import Workbook

from henmodel.report.tables.cells import Cell, Table

WIDEST = 60


class Sheet:
    def __init__(self, book: Workbook, name: str) -> None:
        self.cells = book.add_worksheet(name)
        self.style = cache(lambda **style: book.add_format({"valign": "top", **style}))
        self.cells.set_landscape()
        self.cells.fit_to_pages(1, 0)

    def put(self, row: int, column: int, cell: Cell, **style: Any) -> None:
        if cell.order is None:
            self.cells.write_string(row, column, cell.text, self.style(**style))
        else:
            self.cells.write_number(row, column, cell.order, self.style(num_format=cell.form, **style))

    def put_table(self, top: int, table: Table) -> int:
        """Gives the first row below it."""
        for index, column in enumerate(table.columns):
            side = "right" if column.style == "number" else "left"
            self.put(top, index, Cell(column.title), bold=True, bottom=1, text_wrap=True, align=side)
            for row, cell in enumerate(column.cells, top + 1):
                self.put(row, index, cell, text_wrap=column.style == "prose", align=side)
        return top + 1 + len(table.rows)


def add_table(book: Workbook, name: str, table: Table) -> None:
    sheet = Sheet(book, name)
    end = sheet.put_table(0, table)
    for index, column in enumerate(table.columns):
        longest = max(map(len, [*column.title.split(), *(cell.text for cell in column.cells)]))
        sheet.cells.set_column(index, index, min(WIDEST, max(12, 4 + longest)))
    sheet.cells.freeze_panes(1, 1)
    sheet.cells.repeat_rows(0)
    sheet.cells.autofilter(0, 0, end - 1, len(table.columns) - 1)


def add_summary(book: Workbook, lines: Iterable[tuple[str, str]]) -> None:
    sheet = Sheet(book, "Summary")
    sheet.cells.set_column(0, 0, 24)
    sheet.cells.set_column(1, 1, 110)
    for row, (topic, words) in enumerate(lines):
        sheet.put(row, 0, Cell(topic), bold=True)
        sheet.put(row, 1, Cell(words), text_wrap=True)
