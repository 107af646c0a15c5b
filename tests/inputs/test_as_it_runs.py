"""Plants with bypasses, rounded fractions, soft streams and real shells, and under other conditions."""

import math

import ht
import pytest

from henmodel.errors import InputError
from henmodel.inputs.load import load_case, with_settings
from henmodel.network.baseline import Baseline
from tests.inputs.files import EXCHANGERS, FAULTS, SETTINGS, STREAMS, duties, load, the_fault
from tests.plants import CASES

# H falls from 200 to 90 C and C rises from 60 to 150 C in E1, which one 1-2 shell can't do.
CROSSING = "stream,t_in_c,t_out_c,cp_kw_k,h_kw_m2k\nH,200,90,9,2\nC,60,150,11,2\n"
MULTIPASS = SETTINGS + "exchanger_type: shell_and_tube\n"


def test_a_branch_may_pass_its_target_and_mix_back():
    baseline = Baseline(load_case(FAULTS / "control_bypass"))
    assert baseline.rating.exchangers["E1"].cold_out_c == pytest.approx(40 + 800 / 9)
    assert baseline.utility_cost == pytest.approx(6000)


@pytest.mark.parametrize(
    ("column", "value"),
    [("cold_out_c", 50 + 700 / 9), ("area_m2", 700 * math.log(80 / (650 / 9)) / (70 / 9))],
)
def test_the_duty_beside_a_bypass_follows_from_its_outlet_or_its_area(tmp_path, column, value):
    case = load(
        tmp_path,
        streams=STREAMS.replace("170", "120"),
        exchangers=f"exchanger,hot,cold,{column}\nE1,H,C,{value}\nE2,H,CU,\n",
        pipes="stream,source,target,fraction\nC,supply,E1,0.9\nC,supply,target,0.1\nC,E1,target,0.9\n",
    )
    assert duties(case) == pytest.approx({"E1": 700, "E2": 300})


@pytest.mark.parametrize(
    ("name", "cost"),
    [("refinery_as_it_runs", 18_304_521), ("refinery", 18_304_521), ("two_products", 141_063)],
)
def test_what_the_real_plants_cost_today(name, cost):
    assert Baseline(load_case(CASES / name)).utility_cost == pytest.approx(cost, abs=1)


def test_what_the_crude_loses_today():
    assert Baseline(load_case(CASES / "crude_unit_shells")).drops_kpa == pytest.approx({"J1": 480, "J2": 300})


@pytest.mark.parametrize("folder", sorted(CASES.glob("*/")), ids=lambda folder: folder.name)
def test_no_example_has_a_setting_without_effect(folder):
    assert [warning for warning in load_case(folder).warnings if "no effect" in warning] == []


def test_rounded_fractions_are_mended_with_a_warning():
    case = load_case(FAULTS / "thirds")
    assert [p.fraction for p in case.today.pipes if p.stream == "C"] == pytest.approx([1 / 3] * 6 + [1])
    (warning,) = case.warnings
    assert "pipes.csv, row 2" in warning and "0.333 as 0.333333" in warning


def test_fractions_that_are_wrong_by_more_than_rounding_are_refused(tmp_path):
    pipes = (
        "stream,source,target,fraction\nC,supply,E1,0.6\nC,supply,E3,0.3\nC,E1,target,0.6\nC,E3,target,0.3\n"
    )
    with pytest.raises(InputError, match="flow is not conserved at supply"):
        load(tmp_path, pipes=pipes)


def test_a_soft_stream_needs_no_cooler(tmp_path):
    streams = "stream,t_in_c,t_out_c,cp_kw_k,h_kw_m2k,soft\nH,200,100,10,2,yes\nC,50,170,10,2,\n"
    exchangers = "".join(line for line in EXCHANGERS.splitlines(True) if "E2" not in line)
    case = load(tmp_path, streams=streams, exchangers=exchangers)
    assert (duties(case), case.streams["H"].duty_kw, case.warnings) == ({"E1": 500, "E3": 700}, 1000, ())


def crossing(tmp_path, shells="", overrides=None, settings=MULTIPASS):
    exchangers = f"exchanger,hot,cold,duty_kw,shells\nE1,H,C,990,{shells}\n"
    return load(tmp_path, overrides, streams=CROSSING, exchangers=exchangers, settings=settings)


def test_the_fewest_shells_that_reach_the_least_f_are_assumed(tmp_path):
    # Two shells have an F of 0.61063, and three of 0.86588.
    case = crossing(tmp_path)
    assert case.hardware["E1"].shells == 3
    assert "assumed: E1 3" in case.warnings[0]
    assert crossing(tmp_path, settings=MULTIPASS + "limits: {min_ft: 0.6}").hardware["E1"].shells == 2
    assert crossing(tmp_path, overrides={"limits.min_ft": 0.95}).hardware["E1"].shells == 3


def test_changing_the_type_of_a_loaded_case_gives_what_loading_would(tmp_path):
    typed = {"exchanger_type": "shell_and_tube"}
    assert with_settings(crossing(tmp_path, settings=SETTINGS), typed) == crossing(
        tmp_path, "", typed, SETTINGS
    )
    with pytest.raises(InputError, match="exchanger_type: E1 can't do its duty"):
        with_settings(crossing(tmp_path, 1, settings=SETTINGS), typed)


def test_shells_that_cannot_do_their_duty_are_named(tmp_path):
    with pytest.raises(
        InputError, match=r"row 2, column shells: E1 can't do its duty in 1 1-2 shell .*takes 3"
    ):
        crossing(tmp_path, 1)


def test_a_duty_from_an_area_allows_for_the_passes(tmp_path):
    exchangers = "exchanger,hot,cold,area_m2,shells,type\nE1,H,C,8,1,shell_and_tube\nE2,H,CU,,,\nE3,HU,C,,,\n"
    share = ht.effectiveness_from_NTU(0.8, 1.0, "S&T")
    assert duties(load(tmp_path, exchangers=exchangers))["E1"] == pytest.approx(share * 1500)


@pytest.mark.parametrize(("column", "value"), [("shells", 0), ("tube_side", "both"), ("hot_dp_kpa", -5)])
def test_bad_hardware_names_its_cell(tmp_path, column, value):
    exchangers = f"exchanger,hot,cold,duty_kw,{column}\nE1,H,C,500,{value}\nE2,H,CU,,\nE3,HU,C,,\n"
    assert f"exchangers.csv, row 2, column {column}: " in the_fault(tmp_path, exchangers=exchangers)


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"inserts.h_factor": 1.4}, "inserts.dp_factor: inserts need both their factors"),
        ({"film_exponent.HU": 0.8}, "film_exponent.HU: HU is not a process stream"),
        ({"limits.pressure_drop_kpa.X": 1}, "limits.pressure_drop_kpa.X: X is not a process stream"),
        ({"flow": 80}, "flow: 80 is out of range"),
        ({"flow": 0}, "flow: 0 is out of range"),
        ({"flow.H": -1}, "flow.H: -1 is out of range"),
        ({"flow.H": 0}, "flow.H: H never runs"),
        ({"supply_c.H": 100}, "supply_c.H: 100 °C leaves H no duty"),
        ({"out_of_service": "E9"}, "out_of_service: E9 is not an existing exchanger"),
        ({"display.currency": "far too long"}, "display.currency: it is longer than 8 characters"),
        ({"turnarounds": [{"exchanger_type": "shell_and_tube"}]}, "exchanger_type: a step can't change"),
    ],
)
def test_a_bad_setting_names_its_key(tmp_path, overrides, words):
    assert words in the_fault(tmp_path, overrides)


@pytest.mark.parametrize(
    ("key", "value", "why"),
    [
        ("costs.inserts", 500, "without inserts.h_factor"),
        ("limits.pressure_drop_kpa.C", 100, "as C has no pressure drop"),
        ("costs.per_stream.C.pump", 100, "as C has no pressure drop"),
        ("limits.min_ft", 0.8, "no exchanger is shell_and_tube"),
        ("costs.per_match.H.C.bypass", 1, "without two or more periods"),
        ("economics.carbon_price", 50, "no utility has a CO2 factor"),
        ("economics.annualise", "annuity", "without economics.interest"),
        ("costs.added_area_per_m2", 5, "while limits.add_fraction is 0"),
    ],
)
def test_a_setting_without_effect_is_named(tmp_path, key, value, why):
    (warning,) = load(tmp_path, {key: value}).warnings
    assert warning.startswith(f"{key}: it has no effect") and why in warning


@pytest.mark.parametrize(
    ("cause", "key", "value", "why"),
    [
        ({"limits.reduce_fraction": 0}, "costs.area_reduction", 5, "limits.reduce_fraction is 0"),
        ({"forbidden": [["H", "C"]]}, "limits.per_match.H.C.min_duty_kw", 5, "H to C is forbidden"),
        ({"pinned": ["E1"]}, "costs.per_exchanger.E1.relocation", 5, "E1 may not be moved"),
        ({"pinned": ["E1"]}, "costs.per_exchanger.E1.removal", 5, "E1 may not be removed"),
        ({"splittable": []}, "limits.overshoot_k", 5, "no stream may be split"),
        ({"limits.new_splits": 0}, "splittable", ["H"], "no stream may be split"),
        ({"limits.new_exchangers": 0, "costs.new_shell": 1}, "costs.new_unit", 5, "new_exchangers is 0"),
    ],
)
def test_an_override_that_another_setting_rules_out_is_named(tmp_path, cause, key, value, why):
    assert load(tmp_path, {key: value}).warnings == ()
    (warning,) = load(tmp_path, {**cause, key: value}).warnings
    assert warning.startswith(f"{key}: it has no effect") and why in warning


def test_warnings_about_todays_network_are_in_the_readers_units(tmp_path):
    exchangers = EXCHANGERS.replace("500,5,", "500,50,").replace("700,", "695,")
    text = " ".join(load(tmp_path, {"display.units": "us", "dt_min": 105}, exchangers=exchangers).warnings)
    assert "E1 has 538 ft² and its duty needs 54 ft²" in text
    assert "goes from 2.371 to 2.388 MMBtu/h" in text
    assert "approach of 180.00 °F is already closer than the dt_min of 189 °F" in text


def test_a_new_design_has_nothing_to_relocate(tmp_path):
    (warning,) = load(tmp_path, {"limits.relocations": 2}, exchangers=None).warnings
    assert warning.startswith("limits.relocations: it has no effect on a new design")


def test_a_warning_goes_once_the_setting_has_an_effect(tmp_path):
    case = load(tmp_path, {"limits.pressure_drop_kpa.C": 100})
    assert with_settings(case, {"shell_dp_kpa.C": 20}).warnings == ()


def test_fouling_that_is_an_override_leaves_the_hardware_as_it_is():
    # U falls from 0.5 to 0.25, so NTU from 1 to 0.5.
    fouling = {"fouling.H": 2}
    for case in (load_case(FAULTS / "pair", fouling), with_settings(load_case(FAULTS / "pair"), fouling)):
        baseline = Baseline(case)
        assert (duties(case)["E1"], baseline.existing["E1"].usable_m2) == pytest.approx((1600 / 3, 20))
        assert baseline.utility_cost == pytest.approx(95_333, abs=1)


def test_fouling_in_the_cases_own_settings_describes_the_plant(tmp_path):
    # E1 has 100 K at both ends, so at U = 0.5 it needs 10 m2. At U = 0.25 they give an NTU of 0.25.
    case = load(tmp_path, settings=SETTINGS + "fouling: {H: 1}")
    assert (duties(case)["E1"], Baseline(case).existing["E1"].usable_m2) == pytest.approx((500, 10))
    assert duties(with_settings(case, {"fouling.H": 3}))["E1"] == pytest.approx(300)


def test_flows_count_from_the_table_however_often_they_are_set():
    # At half the flow NTU is 2, and E1 does 5 * 160 * 2 / 3 kW.
    case = with_settings(with_settings(load_case(FAULTS / "pair"), {"flow": 2}), {"flow": "50%"})
    assert case == load_case(FAULTS / "pair", {"flow": 0.5})
    assert duties(case)["E1"] == pytest.approx(1600 / 3)
    one = with_settings(case, {"flow.H": 1})
    assert (one.streams["H"].duty_kw, one.streams["C"].duty_kw) == (1400, 700)


def test_a_new_design_takes_other_flows_once(tmp_path):
    case = with_settings(load(tmp_path, {"flow": 0.5}, exchangers=None), {"dt_min": 5})
    assert case.streams["H"].duty_kw == 500


@pytest.mark.parametrize(("supply_c", "duty_kw"), [(220, 1200 + 600), (170, 700 + 600), (80, 200)])
def test_a_supply_temperature_draws_out_or_cuts_the_first_segments(tmp_path, supply_c, duty_kw):
    case = load(tmp_path, {"supply_c.H": supply_c}, streams=STREAMS + "H,100,70,20,2\n", exchangers=None)
    assert case.streams["H"].duty_kw == pytest.approx(duty_kw)


def test_steam_that_is_raised_earns_each_years_price():
    folder = FAULTS / "steam_both_ways"
    level = next(
        name for name in load_case(folder).utilities if f"{name} (raised)" in load_case(folder).utilities
    )
    case = load_case(folder, {"economics.years": 2, f"yearly_prices.{level}": [10, 20]})
    assert case.settings.yearly_prices[f"{level} (raised)"] == (-10, -20)
    dearer = with_settings(case, {f"yearly_prices.{level}": [30, 40]})
    assert dearer.settings.yearly_prices[f"{level} (raised)"] == (-30, -40)
