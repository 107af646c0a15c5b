import csv
import errno
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
from pytest import approx

from henmodel.errors import HenmodelError, InputError
from henmodel.report import build, networks
from henmodel.report.page import render_page
from tests.report.studies import BOLD, FORMULA, MATHS, make_study


def svg_words(path):
    return {element.text for element in ElementTree.parse(path).iterfind(".//{*}text")}


def test_every_figure_comes_as_png_and_svg(reported):
    pngs, svgs = ({path.stem for path in (reported / "figures").glob(f"*.{kind}")} for kind in ("png", "svg"))
    assert (
        pngs == svgs >= {"roi_vs_investment", "marginal_roi", "saving_vs_investment", "grid_today", "grid_D2"}
    )
    for name in ("roi_vs_investment.png", "marginal_roi.png"):
        assert (reported / name).read_bytes().startswith(b"\x89PNG")


def test_names_show_as_typed_in_the_plots(reported):
    assert {BOLD, MATHS, FORMULA} <= svg_words(reported / "figures" / "grid_today.svg")
    assert {BOLD, MATHS, FORMULA} <= svg_words(reported / "figures" / "net_saving_by_scenario.svg")


def test_the_workbook_holds_names_as_text_and_figures_as_numbers(reported):
    book = openpyxl.load_workbook(reported / "tables.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    for sheet in ("Scenarios", "Exchangers"):
        assert {BOLD, MATHS, FORMULA} <= {cell.value for cell in cells if cell.parent.title == sheet}
    scenarios = pd.read_excel(reported / "tables.xlsx", "Scenarios", engine="openpyxl").set_index("name")
    assert scenarios.loc[FORMULA, "utility_saving"] == approx(99_000)
    assert scenarios.loc[BOLD, "status"] == "infeasible" and pd.isna(scenarios.loc[BOLD, "capital"])


def test_the_comparison_has_the_rows_of_this_case_only(reported):
    (row,) = csv.DictReader((reported / "comparison.csv").read_text().splitlines())
    assert row["name"] == f"'{FORMULA}"
    assert float(row["gain"]) == approx((99_000 - 130_317 / 5) / 50_000 - 1, abs=1e-4)


@pytest.mark.parametrize(
    ("table", "fault"),
    [
        ("case,scenario\n", "has no column published"),
        ("", "can't be read"),
        ("case,scenario,published\na,b,lots\n", "row 2, column published: 'lots' is not a number"),
        ("case,scenario,published\na,b,1\na,b,2\n", "row 3: repeats"),
    ],
)
def test_a_faulty_published_table_is_named(reported, tmp_path, table, fault):
    (tmp_path / "theirs.csv").write_text(table)
    with pytest.raises(InputError, match=f"theirs.csv.*{fault}"):
        build.gather(reported, published=tmp_path / "theirs.csv")


def test_a_page_that_cannot_hold_every_design_keeps_the_recommended_one_and_says_so(reported, monkeypatch):
    monkeypatch.setattr(networks, "MOST_EXCHANGERS_IN_DESIGNS", 1)
    page = render_page(build.gather(reported), [])
    assert 'id="D3"' in page and 'id="D2"' not in page and 'href="#D2"' not in page
    assert "holds 1 of 3 designs" in page


def test_a_truncated_table_leaves_no_earlier_plot_behind(tmp_path):
    folder = make_study(tmp_path)
    (folder / "marginal_roi.png").write_text("from an earlier run")
    (folder / "frontier.parquet").write_bytes((folder / "frontier.parquet").read_bytes()[:50])
    with pytest.raises(HenmodelError, match=r"frontier\.parquet: is truncated"):
        build.build_report(folder)
    assert not (folder / "marginal_roi.png").exists()


def test_a_full_disk_leaves_no_part_of_a_report(tmp_path, monkeypatch):
    def fill_up(figure, stem):
        stem.with_suffix(".png").write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")

    folder = make_study(tmp_path)
    monkeypatch.setattr(build, "save", fill_up)
    with pytest.raises(HenmodelError, match="could not be written: No space left"):
        build.build_report(folder)
    assert not list(folder.rglob("*.png")) and not (folder / "report.html").exists()
