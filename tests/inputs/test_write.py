"""A case written out, and the case that a result leaves."""

import pytest
import yaml
from openpyxl import load_workbook

from henmodel.case.case import Hardware
from henmodel.errors import HenmodelError
from henmodel.inputs.load import load_case, with_settings
from henmodel.inputs.template import write_workbook
from henmodel.inputs.write import write_case
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.succession import case_after, on_network_of
from tests.inputs.files import EXCHANGERS, SETTINGS, load, plant_of
from tests.plants import CASES, network

# H is cooled wholly by C, on two branches; both exchangers keep 50 K throughout.
RECOVERING = network(
    [("E1", "H", "C", 600), ("E2", "H", "C", 400), ("E3", "HU", "C", 200)], H="E1|E2", C="E1|E2 E3"
)
FREE = {"limits.exchangers_per_match": 2}


def after(case, proposed):
    assessment = assess(Baseline(case), proposed)
    assert assessment.faults == ()
    return case_after(case, assessment)


@pytest.mark.parametrize(
    ("name", "spelt_out"),
    [
        ("five_stream", {}),
        ("crude_unit_shells", {"costs.new_shell": 26460, "limits.reduce_fraction": 1}),
        ("two_products", {"costs.new_shell": 0, "limits.reduce_fraction": 1}),
    ],
)
def test_a_shipped_case_loads_back_equal(tmp_path, name, spelt_out):
    case = load_case(CASES / name)
    write_case(case, tmp_path / name)
    again = load_case(tmp_path / name)
    assert (plant_of(again), again.periods) == (plant_of(case), case.periods)
    assert again.settings == with_settings(case, spelt_out).settings


@pytest.mark.parametrize("name", ["crude_unit_shells", "two_products"])
def test_the_workbook_holds_shells_and_periods_and_suggests_a_price_for_repiping(tmp_path, name):
    case = load_case(CASES / name)
    write_workbook(case, tmp_path / "plant.xlsx")
    again = load_case(tmp_path / "plant.xlsx")
    assert (again.hardware, again.settings) == (case.hardware, case.settings)
    assert Baseline(again).utility_cost == pytest.approx(Baseline(case).utility_cost, rel=1e-9)
    meanings = {key: meaning for key, _, meaning in load_workbook(tmp_path / "plant.xlsx")["settings"].values}
    assert ("a first guess is 13,000" in meanings["costs.repiping"]) == (name == "crude_unit_shells")


def test_everything_a_case_can_hold_loads_back(tmp_path):
    overrides = {
        "limits": {"exchangers_per_match": None, "add_fraction": None, "reduce_fraction": 0.5},
        "costs": {"added_area_per_m2": 9, "per_match": {"none": {"C": {"new_unit": 5}}}},
        "emissions.HU": 2,
        "capacities.CU": 900,
        "splittable": [],
        "zones": [120],
        "turnarounds": [{"limits.budget": 1e5}, {"pinned": ["a, b"]}],
    }
    streams = "stream,t_in_c,t_out_c,duty_kw,h_kw_m2k\nnone,200,130,1000,2\nC,60,60,1200,2\n"
    exchangers = EXCHANGERS.replace(",H,", ",none,").replace("E1", '"a, b"')
    case = load(
        tmp_path / "first",
        overrides,
        streams=streams,
        exchangers=exchangers,
        settings=SETTINGS + "fouling: {none: 1.0e-5}",
    )
    write_case(case, tmp_path / "second")
    again = load_case(tmp_path / "second")
    assert (plant_of(again), again.settings) == (plant_of(case), case.settings)


def test_defaults_are_spelt_out_for_other_programs(tmp_path):
    write_case(load(tmp_path / "first"), tmp_path / "second")
    settings = yaml.safe_load((tmp_path / "second" / "case.yaml").read_text())
    assert (settings["costs"]["new_shell"], settings["costs"]["added_area_per_m2"]) == (1000, 100)
    assert (settings["limits"]["reduce_fraction"], settings["existing_area"]) == (1, "installed")


def test_other_flows_are_written_as_settings_and_other_fouling_is_refused(tmp_path):
    case = load(tmp_path / "plant", {"flow": 0.8})
    write_case(case, tmp_path / "second")
    assert plant_of(load_case(tmp_path / "second")) == plant_of(case)
    with pytest.raises(HenmodelError, match="would change its hardware"):
        write_case(with_settings(case, {"fouling.H": 1}), tmp_path / "third")


def test_a_case_is_never_overwritten(tmp_path):
    case = load(tmp_path)
    with pytest.raises(HenmodelError, match=r"already holds streams\.csv"):
        write_case(load_case(CASES / "five_stream"), tmp_path)
    assert load_case(tmp_path) == case


def test_hardware_after_a_retrofit(tmp_path):
    exchangers = (
        "exchanger,hot,cold,duty_kw,area_m2,hot_order,cold_order,shells,relocatable,add_fraction\n"
        "E1,H,C,500,5,1,1,2,false,0.1\nE2,H,CU,500,9,2,,,,\nE3,HU,C,700,4.3,,2,,,\n"
    )
    case = load(tmp_path / "first", FREE | {"limits.shell_area_m2": 4}, exchangers=exchangers)
    left = after(case, RECOVERING)
    assert left.hardware["E1"] == Hardware(pytest.approx(12), 4, False, 0.1, type="counter_current")
    # E2 needs 8 m2 on its new match, and keeps its spare metre.
    assert left.hardware["E2"] == Hardware(9, type="counter_current")
    write_case(left, tmp_path / "second")
    again = load_case(tmp_path / "second")
    assert plant_of(again) == plant_of(left)
    unchanged = assess(Baseline(again), again.today)
    assert (unchanged.faults, unchanged.figures.capital, unchanged.figures.utility_cost) == ((), 0, 20_000)


@pytest.mark.parametrize("key", ["limits.add_fraction", "limits.per_exchanger.E1.add_fraction"])
def test_the_room_inside_a_shell_is_filled_only_once(tmp_path, key):
    # At 600 kW E1 needs 600 / 90 m2, and its shells hold 1.5 times 5 m2.
    duties = [("E1", "H", "C", 600), ("E2", "H", "CU", 400), ("E3", "HU", "C", 600)]
    case = load(tmp_path, {key: 0.5})
    left = after(case, network(duties, H="E1 E2", C="E1 E3"))
    for later in (left, on_network_of(case, left)):
        terms = Baseline(later).terms("E1", ("H", "C"))
        assert (terms.usable_m2, terms.usable_m2 * (1 + terms.add_fraction)) == pytest.approx((20 / 3, 7.5))


def test_settings_forget_exchangers_that_left(tmp_path):
    named = {
        "keep_order": {"H": ["E1", "E2"], "C": ["E1", "E3"]},
        "costs.per_exchanger": {"E1": {"removal": 1}, "E2": {"removal": 2}},
        "limits.min_investment": 1,
        "turnarounds": [{}],
    }
    case = load(tmp_path, FREE | named)
    moved = after(case, RECOVERING).settings
    assert (moved.keep_order, set(moved.costs.per_exchanger)) == ({"C": ("E1", "E3")}, {"E1", "E2"})
    assert (moved.limits.min_investment, moved.turnarounds) == (None, ())
    left = after(case, network([("E1", "H", "C", 1000), ("E3", "HU", "C", 200)], H="E1", C="E1 E3"))
    assert (set(left.hardware), set(left.settings.costs.per_exchanger)) == ({"E1", "E3"}, {"E1"})
    later = on_network_of(with_settings(case, {"pinned": ["E2", "E3"], "prices.HU": 7}), left)
    assert (later.today, later.settings.pinned, later.utilities["HU"].price_per_kw_yr) == (
        left.today,
        ("E3",),
        7,
    )


def test_a_new_design_becomes_a_retrofit_case(tmp_path):
    left = after(load(tmp_path / "first", FREE | {"limits.shell_area_m2": 5}, exchangers=None), RECOVERING)
    assert left.is_retrofit and left.settings.objective == "net_saving"
    assert left.hardware["E1"] == Hardware(pytest.approx(12), 3, type="counter_current")
    write_case(left, tmp_path / "second")
    assert plant_of(load_case(tmp_path / "second")) == plant_of(left)
