"""report.xlsx: the page's tables and data sheets, in the reader's units."""

from collections.abc import Sequence
from io import BytesIO

from xlsxwriter import Workbook

from henmodel.report.single.contents import Contents
from henmodel.report.single.data_sheets import DataSheet
from henmodel.report.spreadsheet import Sheet, add_summary, add_table
from henmodel.report.tables.cells import Cell

ROWS_ON_A_PAGE = 36


def _add_data_sheets(book: Workbook, data_sheets: Sequence[DataSheet]) -> None:
    sheet, row, breaks = Sheet(book, "Data sheets"), 0, [0]
    last = len(data_sheets[0].process.columns) - 1
    sheet.cells.set_column(0, 0, 22)
    sheet.cells.set_column(1, last - 1, 14)
    sheet.cells.set_column(last, last, 50)
    for data in data_sheets:
        if (
            row > breaks[-1]
            and row + 5 + len(data.hardware) + len(data.process.rows) > breaks[-1] + ROWS_ON_A_PAGE
        ):
            breaks.append(row)
        sheet.put(row, 0, Cell(data.exchanger), bold=True, font_size=13)
        sheet.put(row, 1, Cell(data.service), bold=True, font_size=13)
        for label, cell in (("Work", Cell(data.work)), *data.hardware):
            row += 1
            sheet.put(row, 0, Cell(label))
            sheet.put(row, 1, cell, align="left")
        row = sheet.put_table(row + 1, data.process) + 2
    sheet.cells.set_h_pagebreaks(breaks[1:])


def render_workbook(contents: Contents) -> bytes:
    advice, content = contents.recommendation, BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        heading = ("Case", contents.result.case.name), (contents.lead, advice.headline)
        add_summary(book, (*heading, *advice.points, *(("Caution", words) for words in advice.cautions)))
        for name, table in contents.tables.items():
            add_table(book, name, table)
        if contents.data_sheets:
            _add_data_sheets(book, contents.data_sheets)
    return content.getvalue()
