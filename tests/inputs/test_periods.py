"""Periods from rows and from factors."""

import pytest

from henmodel.inputs.load import load_case, with_settings
from henmodel.network.baseline import Baseline
from tests.inputs.files import FAULTS, SETTINGS, duties, faults, load

# G runs only in winter, when it takes 100 kW off the heater.
STREAMS = (
    "period,stream,t_in_c,t_out_c,cp_kw_k,h_kw_m2k\n,H,200,100,10,2\n,C,50,170,10,2\nwinter,G,250,240,10,2\n"
)
EXCHANGERS = """period,exchanger,hot,cold,duty_kw,area_m2,hot_order,cold_order
summer,E1,H,C,500,5,1,1
winter,E1,H,C,400,,1,1
winter,E4,G,C,100,,1,2
,E2,H,CU,,,2,
,E3,HU,C,,,,3
"""
SEASONS = SETTINGS + "periods:\n  summer: {weight: 0.75}\n  winter: {weight: 0.25}\n"
FILES = {"streams": STREAMS, "exchangers": EXCHANGERS, "settings": SEASONS}


def weights(case):
    return {period.name: period.weight for period in case.periods}


def test_rows_hold_in_their_period_or_in_all(tmp_path):
    case = load(tmp_path, {"periods.winter.prices.HU": 200}, **FILES)
    assert duties(case.in_period("summer")) == {"E1": 500, "E2": 500, "E3": 700}
    assert duties(case.in_period("winter")) == {"E1": 400, "E4": 100, "E2": 600, "E3": 700}
    assert ("G" in case.in_period("summer").streams, case.hardware["E1"].area_m2) == (False, 5)
    assert Baseline(case).utility_cost == pytest.approx(0.75 * 75_000 + 0.25 * 146_000)


def test_a_period_of_factors_is_simulated_and_gains_no_area():
    periods = {
        "full": {"weight": 0.5},
        "low": {"flow": 0.5, "weight": 0.5},
        "dirty": {"weight": 0, "fouling": {"H": 2}},
    }
    case = load_case(FAULTS / "pair", {"periods": periods})
    assert case == with_settings(load_case(FAULTS / "pair"), {"periods": periods})
    assert list(weights(case)) == list(periods)
    assert [duties(case.in_period(name))["E1"] for name in periods] == pytest.approx(
        [800, 1600 / 3, 1600 / 3]
    )
    assert Baseline(case).existing["E1"].usable_m2 == pytest.approx(20)


def test_a_period_of_factors_can_start_from_one_with_rows(tmp_path):
    turndown = {"periods.low": {"weight": 0, "flow": 0.5, "based_on": "winter"}}
    case = load(tmp_path, turndown, **FILES)
    assert {name: s.duty_kw for name, s in case.in_period("low").streams.items()} == {
        "H": 500,
        "C": 600,
        "G": 50,
    }
    assert weights(case) == {"summer": 0.75, "winter": 0.25, "low": 0}


def test_a_stream_can_be_off_in_a_period():
    case = load_case(
        FAULTS / "pair", {"periods": {"on": {"weight": 1}, "off": {"weight": 0, "flow": {"H": 0}}}}
    )
    assert duties(case.in_period("off")) == pytest.approx({"heater": 1400})


@pytest.mark.parametrize(
    ("summer", "winter"),
    [("weight: 75%", "weight: 0.25"), ("weight: 6000 h", "weight: 2000 h"), ("hours: 6570", "hours: 2190")],
)
def test_weights_are_shares_or_hours(tmp_path, summer, winter):
    settings = SETTINGS + f"periods:\n  summer:\n    {summer}\n  winter:\n    {winter}\n"
    assert weights(load(tmp_path, **FILES | {"settings": settings})) == {"summer": 0.75, "winter": 0.25}


@pytest.mark.parametrize(
    ("typed", "given"), [((0.6, 0.3, 0.1), 0.2), ((4800, 2400, 800), 0.2), ((4800, 2400, 800), 1600)]
)
def test_the_other_weights_follow_the_one_that_is_set(tmp_path, typed, given):
    settings = SETTINGS + "periods: {{a: {{weight: {}}}, b: {{weight: {}}}, c: {{weight: {}}}}}".format(
        *typed
    )
    case = load(tmp_path, {"periods.a.weight": given}, settings=settings)
    assert weights(case) == pytest.approx({"a": 0.2, "b": 0.6, "c": 0.2})
    assert "the other weights change" in case.warnings[0]


@pytest.mark.parametrize(
    ("table", "old", "new", "words"),
    [
        ("settings", "0.25", "0.35", ("case.yaml, periods: the weights sum to 1.1",)),
        ("settings", "{weight: 0.25}", "{flow: 0.5}", ("periods.winter.weight: it is required",)),
        ("settings", "weight: 0.25", "weight: -1", ("periods.winter.weight: -1 is out of range",)),
        ("streams", "winter", "wintr", ("wintr is named in ", "streams.csv, row 4", "did you mean winter?")),
        ("exchangers", "winter,E1,H,C", "winter,E1,G,C", ("row 3, column hot: the match of E1 differs",)),
        ("exchangers", "400,,", "400,6,", ("row 3, column area_m2: the area_m2 of E1 differs",)),
        ("exchangers", "400,,1", "400,,3", ("column hot_order: the order on H differs between periods",)),
        ("exchangers", "winter,E4", "summer,E4", ("row 4, column hot: G is off in summer",)),
        (
            "exchangers",
            "winter,E4,G,C,100",
            "winter,E4,G,C,50",
            ("exchangers on G take 50 kW less", "in period winter"),
        ),
    ],
)
def test_a_fault_names_its_place(tmp_path, table, old, new, words):
    found = faults(tmp_path, **FILES | {table: FILES[table].replace(old, new)})
    assert any(all(word in fault for word in words) for fault in found), found


@pytest.mark.parametrize(
    "name", ["../up", "a/b", "a\\b", "..", "con", "LPT1", "", "x" * 41, "<b>", "=1+1", "a\nb"]
)
def test_a_period_must_be_fit_to_name_a_folder(tmp_path, name):
    assert faults(tmp_path, {"periods": {name: {"weight": 1}}})[0].startswith("periods.")


@pytest.mark.parametrize("overrides", [{"periods": {"0.8": {"weight": 1}}}, {"periods.0.8.weight": 1}])
def test_a_dot_in_the_name_of_a_period_is_not_taken_for_a_key(tmp_path, overrides):
    assert faults(tmp_path, overrides)[0].startswith("""periods.0.8: "0.8" can't be the name of a folder""")


def test_periods_that_differ_only_in_case_or_are_too_many_are_refused(tmp_path):
    (fault,) = faults(tmp_path, {"periods": {"a": {"weight": 0.5}, "A": {"weight": 0.5}}})
    assert "share a folder" in fault
    (fault,) = faults(tmp_path, {"periods": {f"p{k}": {"weight": 0.04} for k in range(25)}})
    assert "above the limit of 24" in fault
