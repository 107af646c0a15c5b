"""The report on one result. Its plant is that of `tests/results/networks.py`, which is rated by hand."""

import math
import shutil
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import henmodel
from henmodel.advice.binding import BindingLimit
from henmodel.advice.projects import Project
from henmodel.case.case import Hardware
from henmodel.case.network import Network
from henmodel.cli import main
from henmodel.inputs.load import with_settings
from henmodel.network.baseline import Baseline
from henmodel.network.solution import CeilingFigures, Solution
from henmodel.report.single.build import render_page
from henmodel.report.single.contents import gather
from henmodel.results.render import render
from henmodel.results.store import save_result
from tests.plants import network, plant, stream
from tests.report import studies
from tests.report.studies import BOLD, FORMULA, MATHS
from tests.results.networks import STREAMS, TODAY, recovering, solution, two_streams

US = {"units": "us", "currency": "€"}


def result_of(case, design, limits=(), **changes):
    result = render(Baseline(case), replace(solution(case, design), **changes))
    result.binding_limits = limits  # Finding them is tested with the advice.
    return result


def read(table):
    return {column.title: [cell.text for cell in column.cells] for column in table.columns}


def labels(drawing):
    return {label.text for label in drawing.labels}


def has_no_leak(page):
    return not any(leak in page for leak in (">nan", " nan", "None", "NaN", "&lt;NA"))


def test_a_data_sheet_has_what_a_vendor_needs():
    case = two_streams(exchanger_type="shell_and_tube", shell_dp_kpa={"C": 30})
    (sheet,) = gather(result_of(case, recovering(500))).data_sheets
    # R = 1 and P = 1/3 give F = 0.9568, so 500 kW across 100 K take 5.23 m2.
    assert {label: cell.text for label, cell in sheet.hardware} == {
        "Type": "shell and tube (1-2)",
        "Shells in series": "1",
        "Area (m²)": "5.2",
        "Cost ($)": "1,523",
    }
    process = read(sheet.process)
    assert (process["In (°C)"], process["Out (°C)"]) == (["200.0", "50.0"], ["150.0", "100.0"])
    assert (process["Mean CP (kW/K)"], process["Pressure drop (kPa)"]) == (["10.00"] * 2, ["–", "30"])
    assert (process["Duty (kW)"][0], process["F"][0]) == ("500", "0.957")


def test_a_lower_load_is_operation_and_is_not_marked_as_work():
    contents = gather(result_of(two_streams(), recovering(500)))
    assert dict(contents.recommendation.points)["The work"] == "Build 1 exchanger."
    assert read(contents.tables["Work"])["New place"] == ["H: first, before cooler\nC: first, before heater"]
    assert read(contents.tables["Operation"])["Exchanger"] == ["heater", "cooler"]
    after, today = (labels(plate.whole) for plate in contents.diagrams[0].plates)
    assert [words for words in after if "m²" in words] == ["new 5.0 m²"] and "reduced" not in after
    assert "N1" not in today and "1,000 kW" in today


def test_projects_order_the_work_list():
    streams = [*STREAMS, stream("H2", 200, 100, 20), stream("C2", 50, 150, 20)]

    def both(first_kw, second_kw):
        rows = [("F", "HU", "C", 1000 - first_kw), ("K", "H", "CU", 1000 - first_kw)]
        rows += [("F2", "HU", "C2", 2000 - second_kw), ("K2", "H2", "CU", 2000 - second_kw)]
        new = [("N1", "H", "C", first_kw), ("N2", "H2", "C2", second_kw)] * bool(first_kw)
        one, two = ("N1 ", "N2 ") if new else ("", "")
        return network(rows + new, H=f"{one}K", C=f"{one}F", H2=f"{two}K2", C2=f"{two}F2")

    tables = gather(result_of(plant(streams, both(0, 0)), both(500, 1000))).tables
    projects, work = read(tables["Projects"]), read(tables["Work"])
    assert projects["Saving if built alone ($/yr)"] == ["110,000", "55,000"]
    assert projects["Invested so far ($)"] == ["2,000", "3,500"]
    assert projects["Saving that it adds ($/yr)"] == ["110,000", "55,000"]
    assert (work["Project"], work["Item"]) == (projects["Project"], ["N2", "N1"])


def test_a_stage_that_needs_another_says_so_in_words():
    result = result_of(two_streams(), recovering(500))
    result.projects = (
        Project("Project 1", (), ("H",), 500, 20_000, math.nan, 0.025, 20_000),
        Project("Project 2", ("N1",), ("H", "C"), 1000, math.nan, 35_000, 0.029, 55_000),
    )
    shown = read(gather(result).tables["Projects"])
    assert shown["Saving if built alone ($/yr)"] == ["20,000", "needs others"]
    assert shown["Saving if built last ($/yr)"] == ["others need it", "35,000"]


def test_limits_are_eased_by_one_of_the_readers_units():
    limits = (
        BindingLimit("dt_min", "N1", 10, -1, "K", 900),
        BindingLimit("limits.reduce_fraction", "cooler", 0.5, 0.01, "", 2.5),
        BindingLimit("limits.new_exchangers", "", 1, 1, "", math.nan),
    )
    shown = read(gather(result_of(two_streams(display=US), recovering(500), limits)).tables["Limits"])
    assert shown["Now"] == ["18 °F", "50%", "1"]
    assert shown["Eased by"] == ["1 °F less", "1% more", "1 more"]
    assert shown["Worth in net saving (€/yr)"] == ["500", "2.50", "takes a new solve"]


def test_inserts_and_a_pump_are_marked_and_the_drop_stands_against_its_limit():
    """Inserts lift U from 1 to 4/3, so the 5 m2 of E1 do 600 kW, and they treble its 40 kPa."""
    case = plant(
        STREAMS,
        recovering(500, "E1"),
        hardware={"E1": Hardware(5, tube_side="cold", cold_dp_kpa=40)},
        inserts={"h_factor": 2, "dp_factor": 3},
        limits={"pressure_drop_kpa": {"C": 100}},
        costs={"per_stream": {"C": {"pump": 200}}},
    )
    design = recovering(600, "E1")
    first, *rest = design.exchangers
    contents = gather(result_of(case, replace(design, exchangers=(replace(first, inserts=True), *rest))))
    assert {"inserts", "pump upgrade"} <= labels(contents.diagrams[0].plates[0].whole)
    (row,) = contents.tables["Pressure drops"].rows
    assert [cell.text for cell in row] == ["C", "40", "120", "100", "20 kPa over", "200"]


def test_a_design_is_shown_period_by_period():
    periods = {"summer": {"weight": 0.25}, "winter": {"weight": 0.75, "prices": {"HU": 300}}}
    case = with_settings(two_streams(), {"periods": periods, "costs.bypass": 70})
    contents = gather(result_of(case, Network.over({"summer": recovering(200), "winter": recovering(500)})))
    assert read(contents.tables["Periods"])["Utility saving ($/yr)"] == ["22,000", "155,000"]
    sizing = read(contents.tables["Sizing"])
    assert dict(zip(sizing["Exchanger"], sizing["Sized by"], strict=True))["N1"] == "winter"
    winter, summer = (labels(spread.plates[0].whole) for spread in contents.diagrams)
    assert {"500 kW", "bypass", "control bypass"} <= winter and {"200 kW", "800 kW"} <= summer
    assert read(contents.data_sheets[0].process)["Duty (kW)"] == ["200", "", "500", ""]
    page = render_page(contents)
    assert "After the work, period summer" in page and "Today, period winter" in page and has_no_leak(page)


def test_only_the_ceiling_is_given_as_a_bound():
    plain = render_page(gather(result_of(two_streams(), recovering(500))))
    assert not any(words in plain for words in ("51,000", "$51k", "a gap of", "What is proved"))
    proved = result_of(two_streams(), recovering(500), ceiling=CeilingFigures(value=60_171))
    said = dict(gather(proved).recommendation.points)["What is proved"]
    assert "net saving above $60.18k a year" in said and "gap of 10.0%" in said


@pytest.mark.parametrize(
    ("outcome", "headline"),
    [
        (Solution("infeasible"), "No network was found within these limits."),
        (
            Solution("infeasible", ceiling=CeilingFigures(proves_infeasible=True)),
            "No network can meet these limits: that is proved.",
        ),
        (Solution("error", message="the solver crashed"), "The solve failed."),
        (solution(two_streams(), TODAY), "Leave the network as it is."),
    ],
    ids=["infeasible", "proved", "error", "unchanged"],
)
def test_a_result_without_work_says_why_and_shows_todays_network(outcome, headline):
    result = render(Baseline(two_streams()), outcome)
    result.binding_limits = ()
    contents = gather(result)
    assert contents.recommendation.headline == headline
    assert [plate.title for plate in contents.diagrams[0].plates] == ["Today"]
    assert has_no_leak(render_page(contents))


def test_a_new_design_has_a_cost_and_no_today():
    contents = gather(result_of(plant(STREAMS, objective="total_annual_cost"), recovering(1000)))
    assert contents.recommendation.headline == "Build this network, at a total cost of $600 a year."
    assert [plate.title for plate in contents.diagrams[0].plates] == ["The network"]
    assert has_no_leak(render_page(contents))


def test_a_simulation_leads_with_what_falls_short():
    case = plant(STREAMS, TODAY, hardware={"heater": Hardware(50), "cooler": Hardware(50)})
    contents = gather(henmodel.simulate(case, {"out_of_service": ["heater"]}))
    assert contents.recommendation.headline == "The plant misses 1 target."
    assert read(contents.tables["Shortfalls"])["Shortfall"] == [
        "ends at 50.0 °C, short of its target of 150.0 °C"
    ]
    assert "target 150.0" in labels(contents.diagrams[0].plates[0].whole)
    assert has_no_leak(render_page(contents))


def test_the_files_are_in_the_readers_units_and_keep_names_as_text(tmp_path):
    case = plant(studies.STREAMS, studies.TODAY, display={"units": "us", "currency": "<i>"})
    save_result(tmp_path, result_of(case, studies.recovering(800)))
    assert main(["report", str(tmp_path)]) == 0
    page = (tmp_path / "report.html").read_text()
    assert "<b>" not in page and "<i>" not in page and "save &lt;i&gt;55k a year" in page
    assert not any(unit in page.split("</style>")[-1] for unit in ("°C", " kW", "m²"))
    book = openpyxl.load_workbook(tmp_path / "report.xlsx")
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    titles, *rows = book["Exchangers"].values
    by_name = {row[0]: dict(zip(titles, row, strict=True)) for row in rows}
    assert by_name[FORMULA]["Hot / cold"] == f"{MATHS} / CU"
    assert (by_name[BOLD]["Duty (MMBtu/h)"], by_name[BOLD]["Hot in (°F)"]) == approx((2.7297, 392), rel=1e-4)
    assert book["Data sheets"]["A1"].value == BOLD


def test_a_result_of_the_first_release_gets_a_report(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "results" / "format_1", tmp_path / "old")
    page = henmodel.write_report(folder).read_text()
    assert all(f'id="{part}"' in page for part in ("projects", "turnarounds", "alternatives", "data-sheets"))
    assert has_no_leak(page)


def test_a_folder_without_a_result_is_named(tmp_path, capsys):
    assert main(["report", str(tmp_path)]) != 0
    assert "holds no finished result" in capsys.readouterr().err
    (tmp_path / "study.json").write_text("{}")
    assert main(["report", str(tmp_path)]) != 0
    assert "is a study" in capsys.readouterr().err
