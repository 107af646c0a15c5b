import datetime
import zipfile

import openpyxl
import pytest
import xlsxwriter

from henmodel.errors import HenmodelError, InputError
from henmodel.inputs.load import CaseFiles, load_case
from henmodel.inputs.template import write_workbook
from tests.inputs.files import EXCHANGERS, SETTINGS, STREAMS, duties, load, plant_of, write
from tests.plants import CASES


def edited(tmp_path, edit):
    """The small plant as a workbook, after `edit` has had its way with it."""
    path = tmp_path / "plant.xlsx"
    write_workbook(load(tmp_path / "clean"), path)
    book = openpyxl.load_workbook(path)
    edit(book)
    book.save(path)
    return path


def put(sheet, place, value, style=None):
    def edit(book):
        book[sheet][place] = value
        book[sheet][place].number_format = style or "General"

    return edit


@pytest.mark.parametrize("name", ["five_stream", "crude_unit", "four_stream_new", "ten_stream_new"])
def test_a_shipped_case_as_a_workbook_loads_back(tmp_path, name):
    case = load_case(CASES / name)
    write_workbook(case, tmp_path / f"{name}.xlsx")
    again = load_case(tmp_path / f"{name}.xlsx")
    assert (again.name, again.streams, again.utilities) == (name, case.streams, case.utilities)
    assert (again.hardware, again.settings, again.today.pipes) == (
        case.hardware,
        case.settings,
        case.today.pipes,
    )
    assert duties(again) == pytest.approx(duties(case), rel=1e-12)
    assert "pipes" not in openpyxl.load_workbook(tmp_path / f"{name}.xlsx").sheetnames


def test_names_stay_text_and_odd_pipework_is_kept(tmp_path):
    case = load(
        tmp_path / "plant",
        {"pinned": "=A1", "splittable": "001", "limits.exchangers_per_match": None},
        streams=STREAMS.replace("\nH,", "\n001,"),
        exchangers=EXCHANGERS.replace(",H,", ",001,").replace("E1", "=A1"),
        pipes="stream,source,target,fraction\nC,supply,=A1,0.5\nC,supply,E3,0.5\nC,=A1,E3,0.5\nC,E3,target,1",
    )
    write_workbook(case, tmp_path / "plant.xlsx")
    again = load_case(tmp_path / "plant.xlsx")
    assert (plant_of(again), again.settings) == (plant_of(case), case.settings)
    assert openpyxl.load_workbook(tmp_path / "plant.xlsx")["exchangers"]["A2"].data_type == "s"


def test_a_workbook_is_never_overwritten(tmp_path):
    (tmp_path / "mine.xlsx").write_text("mine")
    with pytest.raises(HenmodelError, match="File exists"):
        write_workbook(load(tmp_path / "clean"), tmp_path / "mine.xlsx")
    assert (tmp_path / "mine.xlsx").read_text() == "mine"


def rearranged(book):
    for sheet in book:
        sheet.insert_rows(1, 2)
        sheet.insert_cols(1)
        sheet["B1"] = "Site survey"
        sheet["XFD9"].number_format = "0.00"
        sheet.title = f" {sheet.title.upper()}"
    book.create_sheet("Notes", 0)["A1"] = "=1/0"


@pytest.mark.parametrize(
    "edit",
    [rearranged, put("streams", "D2", " 10,0 "), put("streams", "B2", "392 °F")],
    ids=["layout", "text", "unit"],
)
def test_a_workbook_in_another_form_gives_the_same_case(tmp_path, edit):
    case, clean = load_case(edited(tmp_path, edit)), load_case(tmp_path / "clean")
    assert (plant_of(case), case.settings) == (plant_of(clean), clean.settings)


def test_cells_are_read_as_they_are_shown(tmp_path):
    def edit(book):
        put("exchangers", "A2", 1, "000")(book)
        put("exchangers", "K1", "Add fraction (%)")(book)
        put("exchangers", "K2", 0.2, "0%")(book)
        put("exchangers", "K3", 30)(book)

    hardware = load_case(edited(tmp_path, edit)).hardware
    assert {name: h.add_fraction for name, h in hardware.items()} == {"001": 0.2, "E2": 0.3, "E3": None}


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (
            put("streams", "D2", "=5*2"),
            r"sheet streams, row 2, column CP \(kW/K\): the formula has no stored",
        ),
        (put("streams", "D2", "#REF!"), "row 2.* gives #REF!"),
        (put("exchangers", "A2", datetime.date(2020, 1, 2), "d-mmm"), "row 2.* holds a date"),
        (put("settings", "B2", True), 'sheet settings, dt_min: "true" is not a number'),
        (put("settings", "A3", "dt_min"), "row 3: dt_min is already given in row 2"),
        (put("settings", "A3", None), "row 3: it has a value and no setting"),
        (put("settings", "B1", None), "head its columns setting and value"),
        (lambda book: book.remove(book["utilities"]), "no sheet called utilities"),
        (lambda book: book.remove(book["settings"]), "no sheet called settings"),
    ],
)
def test_a_faulty_workbook(tmp_path, edit, cause):
    with pytest.raises(InputError, match=cause):
        load_case(edited(tmp_path, edit))


def test_a_folder_may_hold_a_workbook_and_case_yaml(tmp_path):
    path = edited(tmp_path, lambda book: book.remove(book["settings"]))
    (tmp_path / "case.yaml").write_text(SETTINGS.replace("10\n", "7\n"))
    (tmp_path / "~$plant.xlsx").write_text("Excel's lock file")
    files = CaseFiles.read(tmp_path)
    assert (files.case().settings.dt_min, files.paths) == (7, (path, tmp_path / "case.yaml"))


def test_a_damaged_or_inflated_workbook(tmp_path):
    path = edited(tmp_path, lambda book: None)
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match="not a readable workbook"):
        load_case(path)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(50_000_001))
    with pytest.raises(InputError, match="limit of 50 MB"):
        load_case(path)


def test_formulas_are_read_by_their_stored_results(tmp_path):
    folder = write(tmp_path, streams=None)
    with xlsxwriter.Workbook(folder / "streams.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["stream", "t_in_c", "t_out_c", "h_kw_m2k", "cp_kw_k"])
        for number, row in enumerate([["H", 200, 100, 2], ["C", 50, 170, 2]], 1):
            sheet.write_row(number, 0, row)
            sheet.write_formula(number, 4, f"=5*D{number + 1}", value=10)
    assert [stream.duty_kw for stream in load_case(folder).streams.values()] == [1000, 1200]
