"""Headers as other people write them, and the `columns` setting."""

import pytest
import yaml

from henmodel.errors import InputError
from henmodel.inputs.load import load_case
from tests.inputs.files import EXCHANGERS, FAULTS, STREAMS, UTILITIES, faults, load, plant_of, the_fault

ROWS = STREAMS.partition("\n")[2]
GERMAN = {"Strom": "name", "Ein": "Ts", "Aus (°F)": "t_out_c", "W": "CP (MW/K)", "Wärmeübergang": "h_kw_m2k"}


def fault_of(name, overrides=None):
    with pytest.raises(InputError) as caught:
        load_case(FAULTS / name, overrides)
    (fault,) = caught.value.faults
    return fault


@pytest.mark.parametrize("name", ["long_headers", "symbol_row", "aligned_by_spaces"])
def test_other_layouts_of_the_pair(name):
    case = load_case(FAULTS / name)
    assert case.streams == load_case(FAULTS / "pair").streams
    assert not [warning for warning in case.warnings if "streams.csv" in warning]


@pytest.mark.parametrize(
    "header",
    [
        "Stream,Supply temperature (Ts) [°C],Target temperature (Tt) [°C],FCp (kW/K),HTC (kW/m2K)",
        "Stream,Supply temperature T1 (°C),Target temperature T2 (°C),CP (kW/K),Film coefficient k (kW/m2K)",
        "Stream,Supply (°C),Target (°C),Heat capacity rate (kW/K),Film coefficient (kW/m2K)\n,Ts,Tt,CP,h",
        "Stream,Eintritt [°C],Austritt [°C],Wärmestrom [kW/K],Übergang [kW/m2K]\n,Ts,Tt,CP,h",
        "Stream,Supply,Target,Heat capacity rate,Film coefficient\n,θ1,θ2,W,k\n,°C,°C,kW/K,kW/m2K",
    ],
)
def test_words_symbols_and_units_in_one_row_or_several(tmp_path, header):
    case = load(tmp_path / "a", streams=f"{header}\n{ROWS}")
    assert (plant_of(case), case.warnings) == (plant_of(load(tmp_path / "b")), ())


def test_a_unit_above_a_row_of_symbols_is_not_lost(tmp_path):
    streams = (
        "Stream,Ein [°F],Aus [°F],Strom [kW/K],Film [kW/m2K]\n,Ts,Tt,CP,h\nH,392,212,10,2\nC,122,338,10,2"
    )
    assert plant_of(load(tmp_path / "a", streams=streams)) == plant_of(load(tmp_path / "b"))


def test_aligned_text_with_spaces_in_names_and_empty_cells(tmp_path):
    streams = (
        "Survey of 2019\n"
        "Stream name   Ts (°C)   Tt (°C)   CP (kW/K)   Duty (kW)   h (kW/m2K)\n"
        "Hot oil           200       100          10                        2\n"
        "Raw feed           50       170                    1300            2\n"
    )
    case = load(tmp_path, streams=streams, exchangers=None)
    assert {name: stream.duty_kw for name, stream in case.streams.items()} == {
        "Hot oil": 1000,
        "Raw feed": 1300,
    }


def test_a_short_row_that_is_not_aligned_is_not_guessed_at(tmp_path):
    streams = "stream t_in_c t_out_c cp_kw_k duty_kw h_kw_m2k\nH 200 100 10 - 2\nC 50 170 10 2\n"
    assert any(
        "row 3" in fault and "can't be told apart" in fault for fault in faults(tmp_path, streams=streams)
    )


def test_unknown_headers_are_listed_with_a_mapping_that_reads_the_file():
    fault = fault_of("german_headers")
    assert 'Its headers are "Strom", "Eintrittstemperatur [°C]"' in fault
    mapping = yaml.safe_load(fault[fault.rindex("columns: ") :])
    assert load_case(FAULTS / "german_headers", mapping).streams == load_case(FAULTS / "pair").streams


@pytest.mark.parametrize("in_file", [True, False])
def test_a_mapped_header_takes_its_unit_from_the_setting_or_else_the_file(tmp_path, in_file):
    streams = "Strom;Ein [K];Aus (°F);W (?);Wärmeübergang\nH;473,15;212;0,01;2\nC;323,15;338;0,01;2"
    settings = {"dt_min": 10, "costs": {"new_unit": 1000, "new_area_per_m2": 100}}
    own, overrides = (settings | {"columns": GERMAN}, None) if in_file else (settings, {"columns": GERMAN})
    case = load(tmp_path / "a", overrides, streams=streams, settings=yaml.safe_dump(own))
    assert (plant_of(case), case.warnings) == (plant_of(load(tmp_path / "b")), ())


def test_a_mapping_that_is_wrong_or_unused_is_named(tmp_path):
    assert (
        "columns.Ein: " in (fault := the_fault(tmp_path, {"columns.Ein": "t_inn_c"})) and "t_in_c?" in fault
    )
    assert load(tmp_path, {"columns.Ein": "t_in_c"}).warnings == ("columns.Ein: no table has that header",)


def test_a_code_page_can_be_named(tmp_path):
    case = load(
        tmp_path,
        {"encoding": "cp1250"},
        streams=STREAMS.replace("\nH", "\nOčko").encode("cp1250"),
        exchangers=None,
    )
    assert (list(case.streams), case.warnings) == (["Očko", "C"], ())
    assert "klingon is not a code page" in faults(tmp_path, {"encoding": "klingon"}, streams=b"\xe8")[0]


def test_a_cp_beside_a_mass_flow():
    assert "likely a specific heat; if so write cp (kJ/kg·K)" in fault_of("mass_flow_and_cp")
    as_advised = load_case(FAULTS / "mass_flow_and_cp", {"columns.cp": "cp (kJ/kg·K)"})
    assert as_advised.streams["H"].duty_kw == 1400
    otherwise = load_case(FAULTS / "mass_flow_and_cp", {"columns.cp": "cp (kW/K)"})
    assert otherwise.streams["H"].duty_kw == 350
    assert 'the mass flow "Flow (kg/s)" is not used for H, C' in otherwise.warnings[0]


def test_two_columns_of_heat_are_never_settled_silently(tmp_path):
    streams = "stream,t_in_c,t_out_c,h_kw_m2k,cp_kw_k,{}\nH,200,100,2,10,{}\nC,50,170,2,10,"
    assert "both give cp_kw_k" in the_fault(tmp_path, streams=streams.format("FCp (kW/K)", 11))
    assert load(tmp_path, {"columns.FCp": "ignore"}, streams=streams.format("FCp (kW/K)", 11)).warnings == ()
    (warning,) = load(tmp_path, streams=streams.format("duty_kw", 1005)).warnings
    assert "column duty_kw" in warning and "cp_kw_k makes, which is used" in warning


def test_a_column_without_a_header_is_named(tmp_path):
    (warning,) = load(tmp_path, streams=STREAMS.replace("\n", ",\n").replace("2,\nC", "2,7\nC")).warnings
    assert 'row 2: "7" is in a column without a header' in warning


def test_the_columns_of_real_shells_in_engineers_words_and_units(tmp_path):
    header, first, *rest = EXCHANGERS.splitlines()
    lines = [
        f"{header},Type,Tubes,Hot ΔP (bar),Pressure drop cold side (psi)",
        f"{first},S&T,Cold side,0.5,10",
    ]
    own = load(tmp_path, exchangers="\n".join([*lines, *rest])).hardware["E1"]
    assert (own.type, own.tube_side, own.hot_dp_kpa) == ("shell_and_tube", "cold", 50)
    assert own.cold_dp_kpa == pytest.approx(68.9476)


@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [
        ("type", "shel", "write counter_current or shell_and_tube"),
        ("tube_side", "both", "write hot or cold"),
        ("shells", "0", "not above zero"),
        ("hot_dp_kpa", "-5", "negative"),
        ("cold_dp_kpa", "5 kW", "can't be converted to kPa"),
    ],
)
def test_a_bad_value_names_its_row_and_column(tmp_path, column, value, cause):
    exchangers = EXCHANGERS.replace("cold_order", f"cold_order,{column}").replace("5,1,1", f"5,1,1,{value}")
    fault = the_fault(tmp_path, exchangers=exchangers)
    assert f"row 2, column {column}" in fault and cause in fault


def test_a_contribution_in_fahrenheit_is_a_difference_and_one_for_the_stream(tmp_path):
    streams = "stream,t_in_c,t_out_c,cp_kw_k,h_kw_m2k,ΔT cont (°F)\n"
    streams += "H,200,150,10,2,9\nH,150,100,10,2,{}\nC,50,170,10,2"
    assert load(tmp_path, streams=streams.format("")).streams["H"].dt_contribution_k == pytest.approx(5)
    assert "differs from row 2" in the_fault(tmp_path, streams=streams.format(18))


@pytest.mark.parametrize(
    "broken", [{"streams": "nothing here"}, {"utilities": UTILITIES.replace("300,2,100", "300,x,")}]
)
def test_a_missing_price_is_reported_with_the_other_faults(tmp_path, broken):
    found = faults(tmp_path, **{"utilities": UTILITIES.replace("2,100", "2,")} | broken)
    assert len(found) == 2 and "HU has no price" in found[1]
