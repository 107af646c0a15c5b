"""Streams, utilities and today's network, however they are given."""

import math

import pytest

from henmodel.inputs.load import load_case
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.rating import rate
from tests.inputs.files import EXCHANGERS, STREAMS, UTILITIES, duties, faults, load, shipped, the_fault
from tests.plants import CASES

SIDES = "exchanger,hot,cold,hot_order,cold_order"
DUTIES = {"E1": 500, "E2": 500, "E3": 700}


def table(columns, first, cooler="", heater=""):
    return f"{SIDES},{columns}\nE1,H,C,1,1,{first}\nE2,H,CU,2,,{cooler}\nE3,HU,C,,2,{heater}\n"


@pytest.mark.parametrize("name", ["five_stream", "crude_unit"])
def test_a_shipped_plant_balances_exactly_and_doing_nothing_is_free(name):
    case = load_case(CASES / name)
    today = assess(Baseline(case), case.today)
    assert (case.warnings, today.faults, today.figures.capital, today.figures.net_saving) == ((), (), 0, 0)
    for stream in case.streams.values():
        taken_kw = sum(e.duty_kw for e in case.today.exchangers if stream.name in e.match)
        assert taken_kw == pytest.approx(stream.duty_kw, rel=1e-12)


@pytest.mark.parametrize(
    "exchangers",
    [
        table("duty_kw", "500"),
        table("hot_out_c", "150"),
        table("Cold outlet (°F)", "212", heater="338"),
        # Both ends of E1 are 100 K apart at 500 kW, and U is 1.
        table("area_m2", "5", "4.5", "4.3"),
        "exchanger,hot,cold,duty_kw\nE1,H,C,500\nE2,H,CU,\nE3,HU,C,\n",
    ],
    ids=["utility duties left out", "hot outlet", "cold outlets", "areas alone", "no orders"],
)
def test_the_ways_to_give_todays_network(tmp_path, exchangers):
    case = load(tmp_path, exchangers=exchangers)
    assert duties(case) == pytest.approx(DUTIES)
    assert rate(case, case.today).exchangers["E1"].hot_in_c == 200


def test_areas_alone_in_a_loop_and_in_parallel(tmp_path):
    # Together they are one counter-current exchanger of 10 m2: NTU = 1, so it takes half of 150 K.
    rest = "E3,H,CU,3,,\nE4,HU,C,,3,\n"
    looped = load(tmp_path, exchangers=f"{SIDES},area_m2\nE1,H,C,1,2,4\nE2,H,C,2,1,6\n{rest}")
    assert duties(looped) == pytest.approx({"E1": 300, "E2": 450, "E3": 250, "E4": 450})
    assert "E1, E2 are worked out from their areas" in looped.warnings[0]
    parallel = load(tmp_path, exchangers=f"{SIDES},area_m2\nE1,H,C,1,1,5\nE2,H,C,1,1,5\n{rest}")
    assert duties(parallel) == pytest.approx({"E1": 375, "E2": 375, "E3": 250, "E4": 450})


def test_the_five_stream_plant_from_its_areas_alone(tmp_path):
    path = shipped("five_stream", tmp_path) / "exchangers.csv"
    path.write_text(path.read_text().replace("duty_kw", "design figure"))
    expected = duties(load_case(CASES / "five_stream"))
    assert duties(load_case(path.parent)) == pytest.approx(expected, rel=0.02)


def test_an_oversized_exchanger_stops_at_the_target_and_leaves_its_cooler_idle(tmp_path):
    case = load(tmp_path, exchangers=table("area_m2", "30"))
    assert duties(case) == pytest.approx({"E1": 1000, "E3": 200})
    assert any("E2 has no duty today" in warning for warning in case.warnings)


def test_fouling_lowers_the_duty_that_an_area_gives(tmp_path):
    case = load(tmp_path, {"fouling.H": 1}, exchangers=table("area_m2", "10"))
    assert duties(case) == pytest.approx(DUTIES)


def test_equal_orders_are_parallel_branches(tmp_path):
    exchangers = f"{SIDES},duty_kw\nE1,H,C,1,1,250\nE2,H,CU,1,,750\nE3,HU,C,,2,950\n"
    pipes = load(tmp_path, exchangers=exchangers).today.pipes
    assert {p.target: p.fraction for p in pipes if (p.stream, p.source) == ("H", "supply")} == {
        "E1": 0.25,
        "E2": 0.75,
    }


BYPASS = "stream,source,target,fraction\nH,supply,E1,0.8\nH,supply,mix,0.2\n"
BYPASS += "H,E1,mix,0.8\nH,mix,E2,1\nH,E2,target,1\n"


def test_a_pipes_table_draws_what_orders_cant(tmp_path):
    case = load(tmp_path, exchangers=table("hot_out_c", "137.5"), pipes=BYPASS)
    assert duties(case) == pytest.approx(DUTIES)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("mix,0.2", "mix,0.3", "flow is not conserved"),
        ("H,mix,E2,1\nH,E2,", "H,mix,", "no pipe reaches E2"),
        ("mix", "E3", "E3 does not serve H"),
        ("H,E2,", "X,E2,", "X is an unknown stream"),
    ],
)
def test_faulty_pipes(tmp_path, old, new, cause):
    assert any("pipes.csv" in f and cause in f for f in faults(tmp_path, pipes=BYPASS.replace(old, new)))


def test_condensing_and_boiling(tmp_path):
    streams = "stream,t_in_c,t_out_c,cp_kw_k,duty_kw,h_kw_m2k\n"
    streams += "H,200,100,4,,2\nH,200,200,,600,2\nC,120,120,,1200,2\n"
    case = load(tmp_path, streams=streams)
    assert case.streams["H"].profile.positions == (0, 600, 1000)
    assert case.streams["C"].kind == "cold"
    assert rate(case, case.today).exchangers["E1"].area_m2 == pytest.approx(500 / 80)
    assert "does not fix its duty" in the_fault(
        tmp_path, streams=streams, exchangers=table("hot_out_c", "200")
    )
    assert "may be hot or cold" in the_fault(tmp_path / "new", streams=streams, exchangers=None)


def test_settings_replace_a_utilitys_figures(tmp_path):
    utilities = (
        "utility,t_in_c,t_out_c,h_kw_m2k,price_per_kw_yr,capacity_kw,co2_t_per_kw_yr,fouling_m2k_kw\n"
        "HU,300,300,2,100,900,2,0.1\nCU,10,20,2,10,800,1,0.2\n"
    )
    overrides = {"prices.HU": 7, "capacities.HU": None, "emissions.HU": 3, "fouling.HU": 0}
    case = load(tmp_path, overrides, utilities=utilities)
    figures = [
        (u.price_per_kw_yr, u.capacity_kw, u.co2_t_per_kw_yr, u.fouling_m2k_kw)
        for u in case.utilities.values()
    ]
    assert figures == [(7, None, 3, 0), (10, 800, 1, 0.2)]


def test_a_small_mismatch_is_closed_on_the_utility_exchanger_and_said(tmp_path):
    case = load(tmp_path, exchangers=table("duty_kw", "500", "493", "700.05"))
    assert duties(case) == pytest.approx(DUTIES, rel=1e-12)
    (warning,) = case.warnings
    assert "H take 7 kW less" in warning and "closed on E2, which goes from 493.0 to 500.0 kW" in warning


def test_a_stream_without_a_utility_hands_its_mismatch_on(tmp_path):
    case = load(tmp_path, exchangers=f"{SIDES},duty_kw\nE1,H,C,1,1,995\nE3,HU,C,,2,205\n")
    assert duties(case) == pytest.approx({"E1": 1000, "E3": 200}, rel=1e-12)


def test_a_plant_without_any_utility_exchanger_is_closed_on_a_stream(tmp_path):
    streams = STREAMS.replace("170", "150.5")
    case = load(tmp_path, streams=streams, exchangers=f"{SIDES},duty_kw\nE1,H,C,1,1,1002\n")
    assert [s.duty_kw for s in case.streams.values()] == pytest.approx([1000, 1000], rel=1e-12)
    assert "its heat is scaled to fit" in case.warnings[-1]


def test_a_large_mismatch_names_the_stream_and_the_kw(tmp_path):
    exchangers = table("duty_kw", "500", "350", "700")
    assert "streams.csv, row 2: the exchangers on H take 150 kW less" in the_fault(
        tmp_path, exchangers=exchangers
    )
    assert duties(load(tmp_path, {"balance_tolerance": 0.2}, exchangers=exchangers)) == DUTIES


def test_an_exchanger_closer_than_dt_min_may_stay(tmp_path):
    case = load(tmp_path, {"dt_min": 95}, exchangers=table("duty_kw", "600"))
    assert [w.partition(" is already")[0] for w in case.warnings if "already" in w] == [
        "E1: its approach of 90.00 K",
        "E2: its approach of 90.00 K",
    ]
    assert assess(Baseline(case), case.today).faults == ()


@pytest.mark.parametrize(("area", "is_doubted"), [(3.5, True), (4.5, False), (8, False), (5 / 0.0929, True)])
def test_an_implausible_area_is_doubted(tmp_path, area, is_doubted):
    warnings = load(tmp_path, exchangers=table("duty_kw,area_m2", f"500,{area}")).warnings
    assert ["its duty needs 5.0 m²" in warning for warning in warnings] == [True] * is_doubted


def test_an_outlet_that_disagrees_with_the_duty_is_doubted(tmp_path):
    (warning,) = load(tmp_path, exchangers=table("duty_kw,hot_out_c", "500,160")).warnings
    assert "it is 160.0 °C, and the duties give 150.0 °C" in warning


@pytest.mark.parametrize(
    ("name", "old", "new", "place", "cause"),
    [
        ("exchangers", "E1,H,", "E1,HH,", "row 2, column hot", "unknown stream or utility; did you mean H?"),
        ("exchangers", "E2,H,CU", "E2,H,HU", "row 3, column cold", "HU is hot, not cold"),
        (
            "exchangers",
            "E2,H,CU",
            "E4,HU,CU,5,5,,\nE2,H,CU",
            "row 3, column cold",
            "both sides are utilities",
        ),
        ("exchangers", "E2,", "E1,", "row 3, column exchanger", "duplicate of the name in row 2"),
        ("exchangers", "E2,", "supply,", "row 3, column exchanger", "rename it"),
        ("exchangers", "500,5,", "-500,5,", "row 2, column duty_kw", "negative"),
        ("exchangers", "500,5,", "500,inf,", "row 2, column area_m2", "not a finite number"),
        ("exchangers", "500,5,", ",,", "row 2, column duty_kw", "E1 has no duty"),
        ("exchangers", "5,1,1", "5,1.5,1", "row 2, column hot_order", "not a whole number"),
        (
            "streams",
            "H,200,100,10,2",
            "H,200,150,10,2\nH,140,100,10,2",
            "row 3, column t_in_c",
            "gap of 10 K",
        ),
        ("streams", "C,50", "H,180,120,10,2\nC,50", "row 3, column stream", "duplicate name"),
        ("streams", "C,50", "H,100,120,10,2\nC,50", "row 3, column t_out_c", "H is cold here, but hot"),
        ("streams", "100,10,2", "100,-10,2", "row 2, column cp_kw_k", "negative"),
        ("streams", "100,10,2", "100,10,0", "row 2, column h_kw_m2k", "not above zero"),
        ("streams", "100,10,2", "100,,2", "row 2, column cp_kw_k", "heat of H is not given"),
        ("streams", "100,10,2", "200,10,2", "row 2, column duty_kw", "condensing or boiling"),
        ("streams", "100,10,2", "-300,10,2", "row 2, column t_out_c", "absolute zero"),
        ("streams", "200,100", "NaN,100", "row 2, column t_in_c", "not a finite number"),
        ("streams", "C,50", "D,60,70,1,2\nC,50", "row 3", "no exchanger takes the 10 kW of D"),
        ("utilities", "CU,cold", "CU,hot", "row 3, column kind", "CU is hot here, but cold"),
        ("utilities", "300,300", "300,", "row 2, column t_out_c", "repeat its inlet"),
        ("utilities", "2,100", "2,", "row 2, column price_per_kw_yr", "HU has no price"),
        ("utilities", "CU,", "HU,hot,9,9,1,1\nCU,", "row 3, column utility", "duplicate"),
    ],
)
def test_a_fault_is_reported_once_with_its_place_and_remedy(tmp_path, name, old, new, place, cause):
    clean = {"streams": STREAMS, "utilities": UTILITIES, "exchangers": EXCHANGERS}[name]
    fault = the_fault(tmp_path, **{name: clean.replace(old, new)})
    assert f"{name}.csv, {place}: " in fault and cause in fault and "; " in fault


def test_an_order_is_not_guessed(tmp_path):
    exchangers = "exchanger,hot,cold,duty_kw\nE1,H,C,200\nE4,H,C,300\nE2,H,CU,\nE3,HU,C,\n"
    assert ["number them" in fault for fault in faults(tmp_path, exchangers=exchangers)] == [True] * 4


def test_a_temperature_cross(tmp_path):
    # The cooler comes first, so H reaches E1 at 150 C and must leave it at 100 C, where C enters at 120 C.
    exchangers = f"{SIDES},duty_kw\nE1,H,C,2,2,500\nE2,H,CU,1,,500\nE3,HU,C,,1,700\n"
    assert "row 2, column duty_kw: E1 has a temperature cross of 20.0 K" in the_fault(
        tmp_path, exchangers=exchangers
    )


def test_a_target_that_nothing_can_reach(tmp_path):
    fault = the_fault(tmp_path, streams=STREAMS.replace("170", "320"), exchangers=None)
    assert "row 3, column t_out_c: no utility can reach the target of C" in fault and "330 °C" in fault


def test_all_faults_are_listed_at_once(tmp_path):
    found = faults(
        tmp_path,
        {"limits.budget": -1, "pinned": "E9"},
        streams=STREAMS + "D,20,30,-1,2\nF,20,30,1,2\nF,35,40,1,2\n",
        utilities=UTILITIES + "LP,hot,150,150,nan,1\n",
        exchangers=f"{SIDES},duty_kw\nE1,H,C,2,2,500\nE2,H,CU,1,,\nE3,HU,C,,1,\nE4,HX,D,,1,10\n",
        settings="dtmin: 10\ncosts: {new_unit: 1, new_area_per_m2: 1}\n",
    )
    causes = ["-1 is negative", "gap of 5 K", "not a finite", "HX is an unknown", "did you mean dt_min"]
    causes += ["dt_min: it is required", "at least 0", "E9 is not", "temperature cross"]
    assert [cause for cause in causes if not any(cause in fault for fault in found)] == []
    assert len(found) == len(causes)


def test_a_negative_price_is_a_credit(tmp_path):
    case = load(tmp_path, utilities=UTILITIES.replace("2,10\n", "2,-10\n"))
    assert math.isclose(Baseline(case).utility_cost, 700 * 100 - 500 * 10)
