"""Correction factors, film coefficients and pressure drop, against `ht` and hand calculations."""

import math
from random import Random

import pytest
from ht import F_LMTD_Fakheri, effectiveness_from_NTU

from henmodel.case.case import Hardware
from henmodel.case.network import Network, Pipe
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.rating import rate
from henmodel.network.shells import fewest_shells, ft_doing, ft_having
from tests.plants import network, plant, stream

ONE = network([("E", "H", "C", 1000)], H="E", C="E")


def pair(hot_in, hot_out, cold_in, cold_out, **settings):
    hot = stream("H", hot_in, hot_out, 1000 / (hot_in - hot_out))
    return plant([hot, stream("C", cold_in, cold_out, 1000 / (cold_out - cold_in))], **settings)


def job(*temperatures_c):
    return rate(pair(*temperatures_c), ONE).exchangers["E"]


@pytest.mark.parametrize(
    ("temperatures_c", "shells", "ft"),
    [
        ((150, 100, 30, 80), 1, 0.90825),
        ((200, 90, 60, 150), 1, 0),
        ((200, 90, 60, 150), 2, 0.61063),
        ((200, 90, 60, 150), 3, 0.86588),
    ],
)
def test_textbook_correction_factors(temperatures_c, shells, ft):
    assert ft_doing(job(*temperatures_c), 1 / shells) == pytest.approx(ft, abs=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_correction_factors_agree_with_ht(seed):
    rng = Random(seed)
    temperatures_c = 200, rng.uniform(70, 190), 50, rng.uniform(60, 180)
    rated = job(*temperatures_c)
    shells = fewest_shells(rated, 0.7)
    ft = F_LMTD_Fakheri(*temperatures_c, shells=shells)
    assert ft_doing(rated, 1 / shells) == pytest.approx(ft)
    assert ft_having(rated, 1 / (shells * ft)) == pytest.approx(ft)


def test_a_condensing_side_needs_no_correction():
    case = plant([stream("C", 50, 290, 1)])
    assert ft_doing(rate(case, network([("E", "HU", "C", 240)], C="E")).exchangers["E"], 1) == 1


def test_a_cross_takes_shells_in_series_each_with_its_own_power_law():
    costs = {"new_shell": 500, "area_exponent": 0.6}
    case = pair(200, 90, 60, 150, exchanger_type="shell_and_tube", costs=costs)
    work = assess(Baseline(case), ONE).work["E"]
    area_m2 = 1000 / (20 / math.log(50 / 30)) / 0.86588
    assert (work.new_shells, work.needed_m2, work.ft) == pytest.approx((3, area_m2, 0.86588), rel=1e-5)
    assert work.capital == pytest.approx(1000 + 2 * 500 + 3 * 100 * (area_m2 / 3) ** 0.6, rel=1e-5)


def test_too_few_shells_for_the_least_ft_are_a_fault():
    case = pair(200, 90, 60, 150, exchanger_type="shell_and_tube", limits={"shells": 2})
    assert "limits on area, shells and F" in assess(Baseline(case), ONE).faults[0]
    looser = pair(200, 90, 60, 150, exchanger_type="shell_and_tube", limits={"shells": 2, "min_ft": 0.6})
    assert not assess(Baseline(looser), ONE).faults


def recovering(duty_kw, inserts=False):
    """Counter-current, E needs duty / (150 - duty / 10) m2: 5 at 500 kW and 10 at 750 kW."""
    rest_kw = 1000 - duty_kw
    rows = [("E", "H", "C", duty_kw, inserts), ("K", "H", "CU", rest_kw), ("F", "HU", "C", rest_kw)]
    return network(rows, H="E K", C="E F")


def retrofit(own=None, **settings):
    streams = [stream("H", 200, 100, 10), stream("C", 50, 150, 10)]
    return Baseline(plant(streams, recovering(500), hardware={"E": own or Hardware()}, **settings))


def test_own_and_new_shells_in_series_do_what_ht_says():
    base = retrofit(exchanger_type="shell_and_tube")
    work = assess(base, recovering(900)).work["E"]
    assert work.own_area_m2 == pytest.approx(5 / F_LMTD_Fakheri(200, 150, 50, 100))
    # At equal heat capacities, e / (1 - e) adds up over exchangers in series.
    each = [
        effectiveness_from_NTU(area_m2 / 10, 1, "S&T") for area_m2 in (work.own_area_m2, work.new_area_m2)
    ]
    assert sum(e / (1 - e) for e in each) == pytest.approx(900 / (1500 - 900))


def test_a_branch_at_half_its_flow_has_a_worse_film():
    links = [("supply", "E", 0.5), ("supply", "F", 0.5), ("E", "target", 0.5), ("F", "target", 0.5)]
    series = recovering(500)
    pipes = (*(p for p in series.pipes if p.stream == "H"), *(Pipe("C", *link) for link in links))
    work = assess(retrofit(film_exponent={"C": 1}), Network(series.exchangers, pipes)).work["E"]
    # The job needs 500 ln(2) / 50 m2 at U = 1. Its own shell now has U = 2/3, but the new one has 1.
    assert work.new_area_m2 == pytest.approx(10 * math.log(2) - 5 * 2 / 3)


def test_inserts_raise_the_film_and_the_drop_of_the_tube_side():
    base = retrofit(
        Hardware(tube_side="cold", cold_dp_kpa=20, hot_dp_kpa=7),
        inserts={"h_factor": 2, "dp_factor": 3},
        costs={"inserts": 50, "inserts_per_m2": 2},
    )
    result = assess(base, recovering(600, inserts=True))
    # U rises from 1 to 4/3, so that the 5 m2 do 600 kW.
    assert (result.work["E"].area_action, result.faults) == ("keep", ())
    assert (result.figures.capital, result.drops_kpa) == (pytest.approx(60), {"H": 7, "C": 60})


def test_inserts_need_a_tube_side_and_count_against_their_limit():
    inserts = {"h_factor": 2, "dp_factor": 3}
    assert assess(retrofit(inserts=inserts), recovering(600, True)).faults == ("E: can't take inserts",)
    limited = retrofit(Hardware(tube_side="hot"), inserts=inserts, limits={"inserts": 0})
    assert "limits.inserts allows 0, and the network has 1" in assess(limited, recovering(600, True)).faults


def test_a_stream_loses_what_its_worst_path_does():
    series = recovering(500)
    links = [("supply", "E", 0.6), ("supply", "F", 0.4), ("E", "target", 0.6), ("F", "target", 0.4)]
    pipes = (*(p for p in series.pipes if p.stream == "H"), *(Pipe("C", *link) for link in links))
    base = retrofit(Hardware(area_m2=9, cold_dp_kpa=400), shell_dp_kpa={"C": 50})
    assert base.drops_kpa == {"C": 450}
    assert assess(base, Network(series.exchangers, pipes)).drops_kpa["C"] == pytest.approx(400 * 0.6**1.8)


@pytest.mark.parametrize(
    ("pump", "action", "capital"),
    [
        ({}, "add_area", 5000 + 500),
        ({"pump": 100, "pump_per_kpa": 10}, "add_shells", 1000 + 500 + 100 + 10 * 20),
        ({"pump": 9000}, "add_area", 5000 + 500),
    ],
)
def test_a_pump_decides_between_area_and_a_shell(pump, action, capital):
    """Twice the area in its own shell loses 20 kPa, and a second shell 10 + 50. The heater loses 50."""
    base = retrofit(
        Hardware(cold_dp_kpa=10),
        shell_dp_kpa={"C": 50},
        limits={"add_fraction": 1, "pressure_drop_kpa": {"C": 90}},
        costs={"area_addition": 5000, "per_stream": {"C": pump}},
    )
    result = assess(base, recovering(750))
    assert (result.work["E"].area_action, result.figures.capital) == (action, pytest.approx(capital))
    assert not result.faults


def test_pumping_is_taken_off_the_saving():
    costs = {"per_stream": {"C": {"pumping_per_kpa_yr": 30}}}
    figures = assess(retrofit(shell_dp_kpa={"C": 50}, costs=costs), recovering(750)).figures
    assert (figures.pumping_cost, figures.utility_saving) == pytest.approx((150 * 30, 27_500 - 50 * 30))
    assert figures.total_annual_cost == pytest.approx(27_500 + 4500 + 1500 / 5)


def test_a_hard_limit_on_pressure_is_a_fault():
    base = retrofit(shell_dp_kpa={"C": 50}, limits={"pressure_drop_kpa": {"C": 120}})
    assert assess(base, recovering(750)).faults[0].startswith("C: loses 30.0 kPa more")
