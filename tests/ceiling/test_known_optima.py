"""Ceilings against optima that are worked out here, without the product's code."""

import math

import numpy as np
import pytest

from henmodel.ceiling.prove import prove_ceiling
from henmodel.engine.scenario import solve_case
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from tests.plants import network, plant, stream

STREAMS = stream("H", 200, 60, 10), stream("C", 40, 190, 12)
TODAY = network([("K", "H", "CU", 1400), ("F", "HU", "C", 1800)], H="K", C="F")
# No exchanger can do better than one at both supply ends. It takes H down to its target at 1,400 kW.
DUTIES_KW = np.linspace(0, 1400, 14_001)[1:]
WORK = 5e6


def area_m2(duty_kw, one_end_k, other_end_k):
    return duty_kw * np.log(one_end_k / other_end_k) / (one_end_k - other_end_k)


AREAS_M2 = area_m2(DUTIES_KW, 160 - DUTIES_KW / 12, 160 - DUTIES_KW / 10)


def retrofit(costs=(), limits=(), **settings):
    """Its heater and cooler are turned down for nothing."""
    costs = {"new_unit": 30_000, "new_area_per_m2": 6000, **dict(costs)}
    limits = {"relocations": 0, **dict(limits)}
    return Baseline(plant(STREAMS, TODAY, costs=costs, limits=limits, **settings))


def ceiling(baseline):
    return prove_ceiling(baseline, work=WORK).figures


@pytest.mark.parametrize("exponent", [0.8, 1, 1.1])
@pytest.mark.parametrize("budget", [150_000, 1e9])
def test_a_two_stream_retrofit_is_bounded_within_half_a_percent(exponent, budget):
    capital = 30_000 + 6000 * AREAS_M2**exponent
    optimum = (110 * DUTIES_KW - capital / 5)[capital <= budget].max()
    found = ceiling(retrofit({"area_exponent": exponent}, {"budget": budget}))
    assert optimum <= found.value <= 1.005 * optimum


def test_npv_is_discounted():
    optimum = (110 * DUTIES_KW * (1 + 1 / 1.25 + 1 / 1.25**2) - 30_000 - 6000 * AREAS_M2).max()
    found = ceiling(retrofit(objective="npv", economics={"years": 3, "interest": 0.25}))
    assert optimum <= found.value <= 1.005 * optimum


def test_utility_saving_ignores_capital():
    assert 154_000 <= ceiling(retrofit(objective="utility_saving")).value <= 154_100


def test_a_return_is_bounded_above_a_least_investment():
    capital = 30_000 + 6000 * AREAS_M2
    optimum = (110 * DUTIES_KW / capital)[capital >= 50_000].max()
    found = ceiling(retrofit(limits={"min_investment": 50_000}, objective="roi"))
    assert optimum <= found.value <= 1.005 * optimum


def test_a_return_without_a_least_investment_has_no_ceiling_and_says_why():
    found = ceiling(retrofit(objective="roi"))
    assert math.isnan(found.value)
    assert "limits.min_investment" in found.note
    assert not found.proves_infeasible


def test_a_new_design_gets_a_floor():
    """With steam at 300 C, and with H cooled wholly by C, as area is cheap and a cooler dear."""
    heater_m2 = area_m2(400, 300 - 40 - 1400 / 12, 110)
    optimum = 100 * 400 + (2 * 30_000 + 300 * (AREAS_M2[-1] + heater_m2)) / 5
    found = ceiling(Baseline(plant(STREAMS, costs={"new_unit": 30_000, "new_area_per_m2": 300})))
    assert 0.995 * optimum <= found.value <= optimum


@pytest.mark.parametrize("work", [0, 1e4, 1e5, 1e6])
def test_it_holds_wherever_the_work_ends(work):
    optimum = (110 * DUTIES_KW - 6000 - 1200 * AREAS_M2).max()
    assert optimum <= prove_ceiling(retrofit(), work=work).figures.value <= 154_100


def test_after_the_deadline_it_counts_energy_only():
    found = prove_ceiling(retrofit(), deadline=0).figures
    assert found.value == pytest.approx(110 * 1400, rel=1e-3)
    assert "energy only" in found.note


@pytest.mark.parametrize(
    "settings",
    [
        {"required": [("H", "C")], "limits": {"budget": 29_000}},
        {"required": [("H", "C")], "limits": {"new_exchangers": 0}},
        {"required": [("H", "C")], "limits": {"new_exchangers": 0}, "objective": "roi"},
        {"forbidden": [("HU", "C")]},
        {"limits": {"per_match": {"H": {"C": {"min_duty_kw": 1500}}}}, "required": [("H", "C")]},
    ],
)
def test_infeasibility_is_proved(settings):
    found = ceiling(retrofit(**settings))
    assert found.proves_infeasible
    assert math.isnan(found.value)


def test_the_gap_is_that_of_the_network_given_and_a_start_has_the_missing_match():
    baseline = retrofit()
    rows = [("K", "H", "CU", 900), ("F", "HU", "C", 1300), ("N", "H", "C", 500)]
    poor = assess(baseline, network(rows, H="N K", C="N F"))
    proof = prove_ceiling(baseline, poor, work=WORK)
    net_saving = 110 * DUTIES_KW - 6000 - 1200 * AREAS_M2
    assert proof.figures.gap == pytest.approx(net_saving.max() / net_saving[4999] - 1, rel=0.01)
    [duty_kw] = (e.duty_kw for e in proof.starts[0].exchangers if e.match == ("H", "C"))
    assert duty_kw == pytest.approx(DUTIES_KW[net_saving.argmax()], rel=0.03)


def test_a_solve_reports_the_ceiling_of_its_network():
    optimum = (110 * DUTIES_KW - 6000 - 1200 * AREAS_M2).max()
    solution = solve_case(retrofit(solver={"ceiling": True, "effort": "quick"}).case)
    assert solution.networks[0].merit == pytest.approx(optimum, rel=1e-3)
    assert optimum <= solution.ceiling.value <= 1.005 * optimum
