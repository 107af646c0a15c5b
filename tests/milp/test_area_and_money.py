import math
from dataclasses import replace

import pytest
from pytest import approx

from henmodel.case.case import Hardware
from henmodel.milp.layout.pieces import price_pieces
from henmodel.milp.propose import Request, propose
from henmodel.network.baseline import Baseline
from henmodel.network.economics import Weights
from tests.milp.toys import PAIR, ask, best, duty_kw, half_done, idle, names
from tests.plants import STEAM, WATER, plant

NO_MOVES = {"relocations": 0}
LARGE = {"K": Hardware(area_m2=25), "S": Hardware(area_m2=25)}


def test_full_recovery_has_the_hand_calculated_saving():
    proposal = ask(idle(limits=NO_MOVES))
    assert proposal.outcome == "optimal"
    assert [(e.match, e.duty_kw) for e in proposal.networks[0].exchangers] == [(("H", "C"), approx(1000))]
    assert proposal.figures.objective == approx(110_000 - 3000 / 5, abs=5)
    assert (proposal.figures.bound, proposal.figures.gap) == (approx(proposal.figures.objective), 0)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"objective": "utility_saving"}, 110_000),
        ({"objective": "npv", "economics": {"years": 2, "interest": 0.1}}, 110_000 * (1 + 1 / 1.1) - 3000),
        ({"objective": "total_annual_cost"}, 600),
    ],
)
def test_figures_are_in_the_objectives_own_units(settings, expected):
    figures = ask(idle(limits=NO_MOVES, **settings)).figures
    assert (figures.objective, figures.bound) == (approx(expected, abs=20), approx(expected, abs=20))


def test_dinkelbachs_weights_reach_the_highest_roi_and_then_bound_it():
    highest = max(110 * q / (1000 + 100 * q / (150 - q / 10)) for q in range(1001))
    baseline, rate, steps = Baseline(idle(objective="roi", limits=NO_MOVES)), 5, []
    for _ in range(3):
        steps.append(
            propose(baseline, Request(Weights({"HU": 100, "CU": 10}, rate), 16, min_capital=1000)).figures
        )
        rate = steps[-1].objective
    assert steps[0].objective == approx(110_000 / 3000, rel=0.01) and math.isnan(steps[0].bound)
    assert (steps[-1].objective, steps[-1].bound) == (approx(highest, rel=0.01), approx(highest, rel=0.01))


def test_a_new_design_minimises_total_annual_cost():
    assert ask(plant(PAIR)).figures.objective == approx(600, rel=0.01)


@pytest.mark.parametrize(
    ("limits", "recovered_kw"),
    [
        ({"budget": 2000}, 750),
        ({"budget": 999}, 0),
        ({"new_exchangers": 0}, 0),
        ({"per_match": {"H": {"C": {"new_exchangers": 0}}}}, 0),
        ({"shell_area_m2": 5, "shells": 1}, 500),
        ({"shell_area_m2": 5, "shells": 2}, 750),
        ({"per_match": {"H": {"C": {"shell_area_m2": 5, "shells": 1}}}}, 500),
        ({"payback_years": 0.001}, 0),
    ],
)
def test_limits_on_a_new_exchanger(limits, recovered_kw):
    assert duty_kw(best(idle(limits=NO_MOVES | limits), 24), "H", "C") == approx(recovered_kw, rel=0.02)


def test_payback_stops_the_project_short():
    # 1,000 + 100 Q / (150 - Q / 10) = 110 Q / 40 is 0.275 Q^2 - 412.5 Q + 150,000 = 0.
    found = best(idle(limits=NO_MOVES | {"payback_years": 1 / 40}), 24)
    assert duty_kw(found, "H", "C") == approx(larger_root(0.275, -412.5, 150_000), rel=0.03)


def larger_root(a, b, c):
    return (-b + math.sqrt(b * b - 4 * a * c)) / (2 * a)


@pytest.mark.parametrize(("shell_m2", "shells"), [(8, 3), (4.5, 5)])
def test_each_further_shell_is_paid(shell_m2, shells):
    case = idle(limits=NO_MOVES | {"shell_area_m2": shell_m2}, costs={"new_shell": 500})
    assert ask(case).figures.objective == approx(110_000 - (3000 + 500 * (shells - 1)) / 5, abs=5)


@pytest.mark.parametrize("exponent", [1, 0.5])
def test_the_power_law_makes_a_large_exchanger_pay(exponent):
    recovered_kw = max(range(1001), key=lambda q: 110 * q - 20_000 * (q / (150 - q / 10)) ** exponent)
    case = idle(limits=NO_MOVES, costs={"new_area_per_m2": 100_000, "area_exponent": exponent})
    assert duty_kw(best(case), "H", "C") == approx(recovered_kw, rel=0.1)


@pytest.mark.parametrize(
    ("limits", "recovered_kw"),
    [
        ({"new_shells": 0}, 500),
        ({"new_shells": 0, "add_fraction": 1}, 750),
        ({"new_shells": 0, "per_exchanger": {"E": {"add_fraction": 1}}}, 750),
        ({"shells": 2, "shell_area_m2": 5}, 750),
        ({"shells": 2, "shell_area_m2": 2.5, "add_fraction": 0.5}, 750),
        ({"removals": 0, "reduce_fraction": 0}, 500),
        ({}, 1000),
    ],
)
def test_limits_on_an_existing_exchanger(limits, recovered_kw):
    case = half_done(limits=limits)
    assert duty_kw(best(case, 24, start=case.today), "H", "C") == approx(recovered_kw, rel=0.02)


def test_a_heater_loses_no_more_area_than_it_may():
    # Half of its ln(200 / 150) m2 per kW/K takes C from 300 - sqrt(200 x 150) C to 150 C.
    case = half_done(limits={"removals": 0, "per_exchanger": {"S": {"reduce_fraction": 0.5}}})
    found = best(case, 24, start=case.today)
    assert duty_kw(found, "HU") == approx(10 * (math.sqrt(200 * 150) - 150), rel=0.2)


@pytest.mark.parametrize(
    ("costs", "capital"),
    [
        ({}, 1500),
        ({"area_addition": 700}, 2200),
        ({"area_addition": 1300}, 2500),
        ({"per_exchanger": {"E": {"added_area_per_m2": 20}}}, 300),
        ({"per_match": {"H": {"C": {"added_area_per_m2": 40}}}}, 600),
        ({"removal": 250, "area_reduction": 10_000}, 2000),
    ],
)
def test_the_cheapest_way_to_fifteen_more_square_metres_is_paid(costs, capital):
    case = half_done(costs=costs, limits={"add_fraction": None})
    assert ask(case, 24, start=case.today).figures.objective == approx(55_000 - capital / 5, abs=8)


def test_dear_reduction_and_removal_leave_the_plant_alone():
    case = half_done(costs={"area_reduction": 1e6, "removal": 1e6}, splittable=[])
    assert duty_kw(best(case, start=case.today), "H", "C") < 700


@pytest.mark.parametrize(
    "settings", [{"limits": {"removals": 1}}, {"costs": {"removal": 1e5}}, {"pinned": ["K"]}]
)
def test_exchangers_that_may_not_go_stay_in_service(settings):
    found = best(idle(**settings | {"limits": NO_MOVES | settings.get("limits", {})}))
    assert {"K", "S"} <= names(found) and 990 < duty_kw(found, "H", "C") < 1000


@pytest.mark.parametrize(
    ("settings", "moved"),
    [
        ({"costs": {"relocation": 100, "per_exchanger": {"K": {"relocation": 50}}}}, "K"),
        ({"costs": {"per_exchanger": {"K": {"relocation_to": {"H": {"C": 50}}}}}}, "S"),
        (
            {"costs": {"per_exchanger": {"K": {"relocation_to": {"HU": {"C": 50}}}, "S": {"relocation": 9}}}},
            "K",
        ),
        ({"hardware": LARGE | {"S": Hardware(area_m2=25, relocatable=False)}}, "K"),
        ({"costs": {"relocation": 4000}}, "N1"),
        ({"limits": NO_MOVES}, "N1"),
    ],
)
def test_the_exchanger_that_is_cheapest_to_move_is_moved(settings, moved):
    assert names(best(idle(**{"hardware": LARGE, **settings}))) == {moved}


@pytest.mark.parametrize("way", ["setting", "request"])
def test_a_least_investment_forces_a_project_that_loses_money(way):
    limits = NO_MOVES | ({"min_investment": 200_000} if way == "setting" else {})
    case = idle(limits=limits, costs={"new_area_per_m2": 100_000, "split": 1000})
    proposal = ask(case, min_capital=200_000 * (way == "request"))
    assert duty_kw(proposal.networks[0], "H", "C") > 200 and proposal.figures.objective < 0


def test_a_capacity_moves_load_to_a_dearer_utility():
    fuel = replace(STEAM, name="FUEL", price_per_kw_yr=150)
    case = plant(PAIR, utilities=(replace(STEAM, capacity_kw=400), fuel, WATER), forbidden=[("H", "C")])
    found = best(case)
    assert (duty_kw(found, "HU"), duty_kw(found, "FUEL")) == (approx(400), approx(600))


def test_pieces_follow_the_cheapest_option():
    case = half_done(costs={"area_addition": 10, "added_area_per_m2": 300}, limits={"add_fraction": None})
    pieces = price_pieces(Baseline(case).terms("E", ("H", "C")), 20)
    # 10 + 300 x meets 1,000 + 100 x at x = 4.95.
    assert [(p.kind[0], *p.points[-1].areas_m2) for p in pieces] == [
        ("reduce", approx(5, abs=0.01)),
        ("keep", approx(5.005)),
        ("add_area", approx(9.95)),
        ("add_shells", approx(20)),
    ]


def test_very_many_shells_share_a_piece_with_exact_ends():
    terms = Baseline(idle(limits={"shell_area_m2": 1})).terms(None, ("H", "C"))
    last = price_pieces(terms, 99.5)[-1]
    assert [point.areas_m2 for point in last.points] == [(6,), (99.5,)]
    assert last.points[-1].cost == 100 * 1000 + 9950
