"""Other kinds of workbook, and the size limits. Those in workbooks/ hold the plant of files.py."""

import shutil
import zipfile
from pathlib import Path

import openpyxl
import pytest

import henmodel
from henmodel.errors import InputError
from henmodel.inputs.load import load_case
from tests.inputs.files import load, plant_of

WORKBOOKS = Path(__file__).with_name("workbooks")
HEADER = ["stream", "t_in_c", "t_out_c", "cp_kw_k"]
DATE = '<table:table-cell office:value-type="date" office:date-value="2020-01-02"/>'


def ods(path, *rows):
    def cell(value):
        if isinstance(value, str) and value.startswith("<"):
            return value
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    body = "".join(
        row if isinstance(row, str) else f"<table:table-row>{''.join(map(cell, row))}</table:table-row>"
        for row in rows
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<x><table:table table:name="Sheet1">{body}</table:table></x>')
    return path


def gap(columns):
    return f'<table:table-cell table:number-columns-repeated="{columns}"/>'


@pytest.mark.parametrize("name", ["plant.xls", "plant.xlsb"])
def test_the_same_plant_in_a_binary_workbook(tmp_path, name):
    case, clean = load_case(WORKBOOKS / name), load(tmp_path)
    assert (plant_of(case), case.settings, case.warnings) == (plant_of(clean), clean.settings, ())


def test_an_open_document_sheet(tmp_path):
    path = ods(tmp_path / "a.ods", HEADER, [101, 200, 50, 10], ["C", 90, 230, "10,0"])
    streams = henmodel.check(path).case.streams
    assert {name: stream.duty_kw for name, stream in streams.items()} == {"101": 1500, "C": 1400}


FAR_BELOW = f'<table:table-row table:number-rows-repeated="1000000">{gap(1)}</table:table-row>'


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([["H", 200, DATE, 10]], "row 2, column t_out_c: the cell holds a date"),
        ([["H", 200, 50, 10, gap(300), 1]], "256 columns"),
        ([["H", 200, 50, 10], FAR_BELOW, [gap(16_000), 1]], "256 columns|not a readable workbook"),
    ],
)
def test_a_faulty_open_document_sheet(tmp_path, rows, cause):
    with pytest.raises(InputError, match=cause):
        henmodel.check(ods(tmp_path / "a.ods", HEADER, *rows))


def test_a_workbook_is_known_by_what_it_holds(tmp_path):
    assert load_case(shutil.copy(WORKBOOKS / "plant.xls", tmp_path / "a.xlsx")).streams["H"].duty_kw == 1000
    (tmp_path / "a.xls").write_bytes((WORKBOOKS / "plant.xls").read_bytes()[:1500])
    with pytest.raises(InputError, match="not a readable workbook"):
        load_case(tmp_path / "a.xls")


def test_a_cell_far_beyond_the_column_limit_is_not_passed_over(tmp_path):
    book = openpyxl.Workbook()
    for row in (HEADER, ["H", 200, 50, 10]):
        book.active.append(row)
    book.active.cell(2, 900, 5)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r"row 2: it is above the limit .* 256 columns"):
        henmodel.check(tmp_path / "a.xlsx")
