"""Lone tables, site surveys, and the files of OpenPinch and OpenHENS. All are made up here."""

import json
import math

import openpyxl
import pytest

import henmodel
from henmodel.cli import main
from henmodel.errors import InputError
from henmodel.inputs.load import load_case
from tests.inputs.files import EXCHANGERS, FAULTS, STREAMS, UTILITIES, load, write
from tests.plants import CASES

# 10 K apart, H takes C from 90 to 190 C: C lacks 400 kW, and H has 500 kW left below 100 C.
LONE = "Name,Ts (°C),Tt (°C),CP (kW/K)\nH,200,50,10\nC,90,230,10\n"
SURVEY = [
    ["Dryer", "Air", 200, 50, 900, 4, 1],
    ["Dryer", "Air", 200, 50, 600, 4, None],
    ["Kiln", "Air", 90, 160, 700, 6, 0],
    [None, "Air", 160, 230, 700, 6, 1],
    ["Kiln", "Spare", 30, 60, 0, 5, 1],
]
LEVELS = [
    ["HP", "Hot", 250, None, 5, 30, 2],
    ["LP", "Both", 80, None, 5, 20, 2],
    ["CW", "Cold", 25, 15, 5, 2, 1],
]
OPENHENS = """\
Number,Subsystem,Description,Designation,Supply Temp,Target Temp,Flow heat capacity,HTC,Stream cost
,,,,T_in,T_out,f,htc,_cost
,,,,K,K,kW/K,kW/m2-K,$/kW-y
1,Mill,,Hot,473.15,323.15,10,1,0
1,Mill,Water,Cold,363.15,503.15,4,1,0
2,Mill,Water,Cold,363.15,503.15,6,1,0
1,Utility,Steam,Hot Utility,523.15,523.15,0,3,120
1,Utility,CW,Cold Utility,288.15,298.15,0,2,10
,,,,,,,,
Number,Subsystem,Description,Designation,HX unit cost,HX area coefficient,HX area exponent,,
,,,,unit_cost,_coeff,A_exp,,
,,,,$/y,$/m2-y,,,
1,Mill,Process-process HX,Exchange,500,100,0.6,,
1,Utility,Process-heater HX,Heating,500,120,0.6,,
1,Utility,Process-cooler HX,Cooling,500,100,0.6,,
"""


def saved(path, text):
    path.write_text(text, encoding="utf-8")
    return path


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def openpinch_workbook(folder, options=()):
    return workbook(
        folder / "site.xlsx",
        Stream_Data=[
            ["Process Zone", "Stream", "TS", "TT", "ΔH", "ΔTcont", "HTC"],
            [None, None, "°C", "°C", "kW", "°C", "kW/m2/°C"],
            *SURVEY,
        ],
        Utility_Data=[
            ["Utility", "Type", "Ts", "Tt", "ΔTcont", "Price", "HTC"],
            [None, None, "°C", "°C", "°C", "$/MWh", "kW/m2/°C"],
            *LEVELS,
        ],
        Options=[["### General ###", "Value"], *options],
    )


def openpinch_json(folder, options=()):
    def entry(keys, row):
        units = {"t_supply": "degC", "t_target": "degC", "dt_cont": "delta_degC", "htc": "kW/m^2/degC"}
        pairs = zip(keys.split(), row, strict=True)
        return {key: {"value": value, "unit": units[key]} if key in units else value for key, value in pairs}

    streams = [entry("zone name t_supply t_target heat_flow dt_cont htc", row) for row in SURVEY]
    utilities = [entry("name type t_supply t_target dt_cont price htc", row) for row in LEVELS]
    return saved(
        folder / "site.json",
        json.dumps({"streams": streams, "utilities": utilities, "options": dict(options)}),
    )


def least_kw(check, period=""):
    cascade = check.targets_by_period[period].cascade
    return pytest.approx((cascade.hot_utility_kw, cascade.cold_utility_kw))


def printed(capsys, *arguments):
    assert main([str(argument) for argument in arguments]) == 0
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


@pytest.mark.parametrize("path", ["targets_only", "targets_only/streams.csv"])
def test_targets_need_no_utilities_film_coefficients_or_costs(path):
    check = henmodel.check(FAULTS / path, {"dt_min": 10})
    assert least_kw(check) == (305, 0) and check.faults == ()
    wanted = ["utilities", "h_kw_m2k", "costs.new_unit", "costs.new_area_per_m2"]
    assert all(word in need for word, need in zip(wanted, check.needs, strict=True))
    assert check.targets.utilities.loads_kw == {} and math.isnan(check.targets.utilities.cost)
    with pytest.raises(InputError, match="no column h_kw_m2k"):
        load_case(FAULTS / path, {"dt_min": 10})


def test_without_dt_min_none_is_assumed_unless_every_stream_has_a_contribution(tmp_path, capsys):
    path = saved(tmp_path / "survey.csv", LONE)
    assert henmodel.check(path).targets is None
    assert {"10.0 400.0 500.0", "20.0 500.0 600.0"} <= set(printed(capsys, "check", path))
    saved(
        path, LONE.replace("K)", "K),dT cont (K)").replace("50,10", "50,10,12").replace("230,10", "230,10,3")
    )
    assert least_kw(henmodel.check(path)) == (450, 550)


@pytest.mark.parametrize(
    "text",
    [
        "Stream,Temperature (°F),,CP\n,In,Out,kW/K\nH,392,122,10\nC,194,446,10",
        "|Stream|Ts (°C)|Tt (°C)|CP (kW/K)|\n|---|---|---|---|\n| H | 200 | 50 | 10 |\n|C|90|230|10|",
        "Ts (°C),Tt (°C),CP (kW/K)\n200,50,10\n90,230,10",
        "Name,Ts (C),Tt (C),Q (kW)\nTotal condenser,200,50,1500\nC,90,230,1400\nTotal hot,,,1500",
        "Name,Ts (C),Tt (C),Q (kW),Cost ($/kW-yr)\nCU,200,50,1500,\nC,90,230,1400,\nSteam,250,249,-,90",
        "Name,Type,Ts (C),Tt (C),Q (kW)\nH,Hot,200,50,1500\nC,Cold,90,230,1400\nSteam,Hot utility,250,,900",
        "Survey\nStream,H,C\nTs (°C),200,90\nTt (°C),50,230\nCP (kW/K),10,10",
    ],
    ids=["merged header", "ruled", "no names", "totals", "priced utility", "named utility", "turned"],
)
def test_lone_tables_as_people_lay_them_out(tmp_path, text):
    assert least_kw(henmodel.check(saved(tmp_path / "survey.csv", text), {"dt_min": 10})) == (400, 500)


@pytest.mark.parametrize("where", ["above", "below", "beside"])
def test_utilities_in_a_block_of_their_own(tmp_path, where):
    levels = "Name,Ts (°C),Tt (°C),Cost ($/kW-yr)\nSteam,250,249,100\nCW,15,25,10\n"
    beside = "\n".join(map(",,".join, zip(LONE.splitlines(), levels.splitlines(), strict=True)))
    text = {"above": f"{levels}\n{LONE}", "below": f"{LONE}\nUtilities\n{levels}", "beside": beside}[where]
    check = henmodel.check(saved(tmp_path / "survey.csv", text), {"dt_min": 10})
    assert check.targets.utilities.cost == pytest.approx(400 * 100 + 500 * 10)


def test_a_lone_tables_periods_need_no_weights_for_their_targets(tmp_path):
    text = "Name,Ts (C),Tt (C),Q (kW),Period\nH,200,50,1500,a\nH,200,50,750,b\nC,90,230,1400,"
    check = henmodel.check(saved(tmp_path / "survey.csv", text), {"dt_min": 10})
    assert (least_kw(check, "a"), least_kw(check, "b")) == ((400, 500), (900, 250))
    assert any("weight" in need for need in check.needs)


def test_a_fault_in_a_lone_table_is_still_a_fault(tmp_path):
    with pytest.raises(InputError, match=r"row 3, column CP \(kW/K\)"):
        henmodel.check(saved(tmp_path / "survey.csv", LONE.replace("230,10", "230,ten")), {"dt_min": 10})


def test_the_stream_table_is_found_among_a_workbooks_sheets(tmp_path):
    rows = [line.split(",") for line in LONE.splitlines()]
    path = workbook(tmp_path / "survey.xlsx", Cover=[["Site survey"], [1, 2, 3]], Tabelle2=rows)
    check = henmodel.check(path, {"dt_min": 10})
    assert least_kw(check) == (400, 500) and "Tabelle2 is read as the streams table" in check.warnings[0]


def test_a_plant_without_costs_is_rated_and_one_with_costs_must_be_whole(tmp_path):
    check = henmodel.check(write(tmp_path, settings="dt_min: 10"))
    assert (check.today.figures.utility_cost, len(check.needs)) == (700 * 100 + 500 * 10, 2)
    with pytest.raises(InputError, match="HU has no price"):
        henmodel.check(write(tmp_path, utilities=UTILITIES.replace("2,100", "2,")))


@pytest.mark.parametrize("make", [openpinch_workbook, openpinch_json])
def test_an_openpinch_file(tmp_path, make):
    check = henmodel.check(make(tmp_path))
    duties_kw = {name: stream.duty_kw for name, stream in check.case.streams.items()}
    assert duties_kw == {"Air (Dryer)": 900, "Air (Dryer) #2": 600, "Air (Kiln)": 1400}
    assert least_kw(check) == (400, 500)
    # Steam at 80 C is raised by what is left between 100 and 89 C.
    assert check.targets.utilities.loads_kw == pytest.approx(
        {"HP": 400, "LP": 0, "LP (raised)": 110, "CW": 390}
    )
    assert check.needs[0].endswith("for Air (Dryer) #2, Air (Kiln)") and "operating_hours" in check.needs[1]
    assert all(
        any(text in w for w in check.warnings)
        for text in ("no duty are left out: Spare", "isothermal: HP, LP")
    )


@pytest.mark.parametrize("make", [openpinch_workbook, openpinch_json])
def test_openpinchs_options_make_a_whole_case(tmp_path, make):
    options = {
        "HTC": 0.5,
        "ANNUAL_OP_TIME": 8000,
        "FIXED_COST": 900,
        "COSTING_HX_AREA_COEFF": 70,
        "SERV_LIFE": 12,
    }
    case = load_case(make(tmp_path, options.items()), {"costs.new_unit": 800})
    assert (case.settings.costs.new_unit, case.settings.costs.new_area_per_m2) == (800, 70)
    assert (case.settings.economics.years, case.utilities["HP"].price_per_kw_yr) == (12, pytest.approx(240))
    assert [segment.h_kw_m2k for segment in case.streams["Air (Kiln)"].segments] == [0.5, 1]


def test_openpinchs_periods_segments_and_phase_changes(tmp_path):
    parts = [
        {"t_supply": 90, "t_target": 150, "heat_flow": 600},
        {"t_supply": 150, "t_target": 230, "heat_flow": 800},
    ]
    streams = [
        {"name": "H", "t_supply": 200, "t_target": 50, "heat_flow": {"values": [1.5, 0], "unit": "MW"}},
        {"name": "C", "segments": parts},
        {"name": "Vapour", "t_supply": 60, "t_target": 60, "heat_flow": -70},
        {"name": "Off", "t_supply": 20, "t_target": 90, "heat_flow": 999, "active": False},
    ]
    options = {"PROBLEM_PERIOD_IDS": ["summer", "winter"], "PROBLEM_PERIOD_WEIGHTS": [3, 1]}
    check = henmodel.check(
        saved(tmp_path / "site.json", json.dumps({"streams": streams, "options": options}))
    )
    assert (least_kw(check, "summer"), least_kw(check, "winter")) == ((400, 570), (1400, 70))
    assert [period.weight for period in check.case.periods] == [0.75, 0.25]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"streams": [', "line 1: this is not JSON"),
        ("[1]", "not an OpenPinch problem"),
        ('{"streams": [3]}', "not an OpenPinch problem"),
        ("[" * 100_000, "not an OpenPinch problem"),
        ('{"streams": []}', "lists no streams"),
        ('{"streams": [{"t_supply": 1, "t_target": 2, "heat_flow": [1, 2]}]}', "heat_flow: it has 2 values"),
        ('{"streams": [{"t_supply": true, "t_target": 2, "heat_flow": 1}]}', "row 1, column t_supply"),
    ],
    ids=lambda value: value[:25],
)
def test_json_that_is_not_a_problem(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        henmodel.check(saved(tmp_path / "site.json", text))


def test_an_openhens_file(tmp_path):
    path = saved(tmp_path / "mill.csv", OPENHENS)
    check = henmodel.check(path, {"dt_min": 10})
    assert list(check.case.streams) == ["Hot 1", "Water (Cold 1)", "Water (Cold 2)"]
    assert (least_kw(check), check.needs) == ((400, 500), ())
    assert check.targets.utilities.cost == pytest.approx(400 * 120 + 500 * 10)
    settings = load_case(path, {"dt_min": 10}).settings
    costs = settings.costs
    assert (settings.economics.years, costs.new_unit, costs.new_area_per_m2, costs.area_exponent) == (
        1,
        500,
        100,
        0.6,
    )
    assert {hot: [own.new_area_per_m2 for own in by.values()] for hot, by in costs.per_match.items()} == {
        "Steam": [120, 120]
    }


def test_one_name_in_two_areas_is_two_streams_unless_an_exchanger_names_it(tmp_path):
    streams = load_case(FAULTS / "same_name_two_areas").streams
    assert (streams["Air (Dryer)"].duty_kw, streams["Air (Kiln)"].duty_kw) == (420, 630)
    through = (
        "Zone,stream,t_in_c,t_out_c,cp_kw_k,h_kw_m2k\nA,H,200,150,10,2\nB,H,150,100,10,2\nB,C,50,170,10,2"
    )
    assert load(tmp_path, streams=through).streams["H"].duty_kw == 1000


def test_utilities_listed_among_the_streams_with_a_cp_of_zero():
    case, pair = load_case(FAULTS / "utility_rows_with_zero_cp"), load_case(FAULTS / "pair")
    assert (case.streams, case.utilities) == (pair.streams, pair.utilities)


@pytest.mark.parametrize("price", [None, 20])
def test_steam_that_is_used_and_raised_earns_nothing_from_itself(price):
    # H could raise 500 kW of it, and C could use 900 kW.
    check = henmodel.check(FAULTS / "steam_both_ways", {"prices.LP steam": price, "dt_min": 25})
    used, raised = (check.case.utilities[name] for name in ("LP steam", "LP steam (raised)"))
    assert (used.kind, raised.kind, used.price_per_kw_yr) == ("hot", "cold", price or 60)
    assert raised.price_per_kw_yr == -used.price_per_kw_yr
    # 25 K apart, 50 kW of heating above 175 C and 50 kW of cooling below 65 C are beyond its reach.
    assert check.targets.utilities.cost == pytest.approx(50 * 100 + 50 * 10)


def test_an_exchanger_may_raise_a_level_under_its_plain_name(tmp_path):
    case = load(
        tmp_path, utilities=UTILITIES + "LP,both,80,80,2,40", exchangers=EXCHANGERS.replace("CU", "LP")
    )
    assert case.today.exchangers[1].match == ("H", "LP (raised)")


def test_check_shows_f_and_pressure_drops_against_their_limits(tmp_path, capsys):
    streams = STREAMS.replace("200,100", "150,100").replace("50,170", "30,80")
    exchangers = "exchanger,hot,cold,duty_kw,shells,type,cold_dp_kpa\nE1,H,C,500,1,shell_and_tube,70"
    write(tmp_path, streams=streams, exchangers=exchangers)
    lines = printed(capsys, "check", tmp_path, "--set", "limits.pressure_drop_kpa.C=100")
    assert {"E1 shell and tube 1 0.908 70", "C 70 100 30"} <= set(lines)
    assert sum("set exchanger_type=shell_and_tube" in line for line in lines) == 1
    assert not any(
        "assumed" in line
        for line in printed(capsys, "check", tmp_path, "--set", "exchanger_type=counter_current")
    )


def test_check_in_us_units_and_another_currency(tmp_path, capsys):
    lines = printed(capsys, "check", write(tmp_path), "--set", "display={units: us, currency: EUR}")
    # 1,000 kW are 3.412 MMBtu/h.
    assert {"H hot 392.0 212.0 3.412 1", "Energy targets at a dt_min of 18 F"} <= set(lines)
    assert "Saving at target 55,000 EUR/yr, before capital and whatever the limits" in lines


def test_check_targets_each_period(tmp_path, capsys):
    periods = "periods={full: {weight: 0.5}, half: {weight: 0.5, flow: 0.5}}"
    lines = printed(capsys, "check", write(tmp_path, exchangers=None), "--set", periods)
    assert [line for line in lines if "Least hot" in line] == [
        f"Least hot utility {kw} kW" for kw in ("200.0", "100.0")
    ]
    assert "Utilities at target 15,000 $/yr" in lines


def test_check_draws_the_curves_of_a_lone_table(tmp_path, capsys):
    printed(
        capsys, "check", saved(tmp_path / "a.csv", LONE), "--set", "dt_min=10", "--curves", tmp_path / "a.svg"
    )
    assert "Grand composite curve" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def filled_in(folder, **values):
    for name, own in values.items():
        (path,) = folder.glob(f"{name}.*")
        text = path.read_text(encoding="utf-8")
        assert text.count("FILL IN") == len(own)
        saved(path, text.replace("{", "{{").replace("}", "}}").replace("FILL IN", "{}").format(*own))
    return load_case(folder)


def test_init_from_a_lone_table_marks_what_is_missing(tmp_path, capsys):
    printed(
        capsys, "init", tmp_path / "study", "--from", saved(tmp_path / "a.csv", LONE.replace("H,", "=H,"))
    )
    folder = tmp_path / "study/config/cases/my_plant"
    assert least_kw(henmodel.check(folder, {"dt_min": 10})) == (400, 500)
    assert (
        "my_plant" in (tmp_path / "study/config/config.yaml").read_text()
        and "'=H" in (folder / "streams.csv").read_text()
    )
    case = filled_in(
        folder, streams=[1, 2], utilities=[250, 250, 5, 100, 15, 25, 2, 10], case=[10, 9, 8, 7, 6]
    )
    assert (list(case.streams), case.settings.dt_min, case.settings.costs.repiping) == (["=H", "C"], 10, 6)
    assert main(["init", str(tmp_path / "study"), "--from", str(tmp_path / "a.csv")]) == 1
    assert load_case(folder) == case


def test_init_from_another_programs_file_keeps_its_case(tmp_path, capsys):
    source = openpinch_json(tmp_path, {"HTC": 1, "FIXED_COST": 1000, "VARIABLE_COST": 70}.items())
    printed(capsys, "init", tmp_path / "study", "--from", source)
    case = filled_in(tmp_path / "study/config/cases/my_plant", case=[1000, 500, 8000])
    original = load_case(source, {"economics.operating_hours": 8000})
    assert (case.streams, case.utilities) == (original.streams, original.utilities)


def test_init_from_a_whole_case_keeps_its_network(tmp_path, capsys):
    printed(capsys, "init", tmp_path, "--from", CASES / "two_products")
    case, original = load_case(tmp_path / "config/cases/my_plant"), load_case(CASES / "two_products")
    assert (case.periods, case.today, case.hardware) == (original.periods, original.today, original.hardware)
    # It has no fixed cost for an exchanger, so the guess is the cost of 20 m2: 1731 * 20 ** 0.61 is 10,760.
    assert (case.settings.costs.relocation, case.settings.costs.repiping) == (11_000, 5400)
