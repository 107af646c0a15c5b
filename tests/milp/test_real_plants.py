"""Shells, film coefficients, pressure drop, inserts and streams as they run, on plants worked by hand."""

from dataclasses import replace

import pytest
from ht import F_LMTD_Fakheri
from pytest import approx

from henmodel.case.case import Hardware
from henmodel.case.network import Exchanger, Network, Pipe
from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.request import Request
from henmodel.network.baseline import Baseline
from henmodel.network.economics import objective_weights
from tests.milp.toys import (
    EXACT,
    ON_UTILITIES,
    PAIR,
    ask,
    best,
    duty_kw,
    half_done,
    idle,
    is_balanced,
    wrong_way_round,
)
from tests.plants import network, plant, stream

REAL = {"exchanger_type": "shell_and_tube", "splittable": []}
NO_MOVES = {"relocations": 0}
# The heater and cooler stay in service, with 1 kW each.
ALL_STAY = {"relocations": 0, "removals": 0}


@pytest.mark.parametrize(("new_shell", "shells"), [(1000, 2), (150, 3)])
def test_a_cross_pays_for_the_cheapest_count_of_shells_and_their_f(new_shell, shells):
    proposal = ask(idle(limits=NO_MOVES, costs={"new_shell": new_shell}, **REAL), 8)
    area_m2 = 20 / F_LMTD_Fakheri(200, 100, 50, 150, shells)
    capital = 1000 + (shells - 1) * new_shell + 100 * area_m2
    assert 5 * (110_000 - proposal.figures.objective) == approx(capital, rel=0.02)


@pytest.mark.parametrize("min_ft", [0.75, 0.9])
def test_one_shell_recovers_heat_until_its_f_is_the_least_allowed(min_ft):
    found = best(idle(limits={**NO_MOVES, "shells": 1, "min_ft": min_ft}, **REAL), 30)
    change_k = duty_kw(found, "H", "C") / 10
    assert F_LMTD_Fakheri(200, 200 - change_k, 50, 50 + change_k, 1) == approx(min_ft, abs=0.01)


@pytest.mark.parametrize(("exchanger_type", "partner"), [("counter_current", "C"), ("shell_and_tube", "D")])
def test_the_cost_of_a_cross_changes_the_match(exchanger_type, partner):
    # With C it takes 20 m2 and a heater of 4.7, with D 20.5 and 5.1; but only C's temperatures cross H's.
    streams = [*PAIR, stream("D", 85, 86, 1000)]
    found = best(plant(streams, exchanger_type=exchanger_type, splittable=[], solver=EXACT), 12)
    assert duty_kw(found, "H", partner) == approx(1000)


def test_own_shells_on_a_branch_are_worth_less_and_lose_less():
    case = half_done(film_exponent={"C": 0.8}, shell_dp_kpa={"C": 100})
    layout = ModelLayout.of(Baseline(case), Request(objective_weights(case), 4))
    [slot] = layout.slots_on["H", "C"]
    kept = {p.flows.rated_at[0][1]: p.points[-1] for p in slot.pieces["E"] if p.kind[0] == "keep"}
    assert sorted(kept) == [0.25, 0.55, 1]
    for flow, point in kept.items():
        assert point.areas_m2 == approx((5 / (0.5 + 0.5 / flow**0.8),), rel=0.002)
        assert point.drops_kpa[0] == approx((0, 100 * flow**1.8))


@pytest.mark.parametrize(("exponent", "branches"), [(0, 1), (1, 0)])
def test_a_split_that_would_starve_existing_shells_is_not_made(exponent, branches):
    # Side by side the two recover 228 kW more than in series, or 176 if h halves; the split takes 200.
    streams = [stream("H", 200, 100, 10), stream("A", 90, 190, 5), stream("B", 90, 190, 5)]
    rows = [("EA", "H", "A", 300), ("EB", "H", "B", 300), ("K", "H", "CU", 400)]
    today = network(
        [*rows, ("SA", "HU", "A", 200), ("SB", "HU", "B", 200)], H="EA EB K", A="EA SA", B="EB SB"
    )
    case = plant(
        streams,
        today,
        hardware={"EA": Hardware(area_m2=40), "EB": Hardware(area_m2=40)},
        film_exponent={"H": exponent},
        splittable=["H"],
        costs={"split": 110_000},
        limits={**NO_MOVES, "new_exchangers": 0, "new_shells": 0},
    )
    assert best(case, 12).branches()["H"] == branches


@pytest.mark.parametrize(
    ("costs", "saving"),
    [
        ({}, 0),
        ({"pump": 5000, "pump_per_kpa": 20}, 110 * 999 - (3000 + 5000 + 20 * 50) / 5),
        ({"pump": 0, "pumping_per_kpa_yr": 30}, 110 * 999 - 3000 / 5 - 30 * 100),
        ({"pump": 600_000}, 0),
    ],
)
def test_a_second_shell_in_series_needs_a_pump(costs, saving):
    limits = {**ALL_STAY, "pressure_drop_kpa": {"C": 150}, "new_shells": 0}
    case = idle(shell_dp_kpa={"C": 100}, splittable=[], limits=limits, costs={"per_stream": {"C": costs}})
    assert ask(case, 8).figures.objective == approx(saving, abs=10)


def test_a_split_keeps_the_drop_within_a_hard_limit():
    limits = {**ALL_STAY, "pressure_drop_kpa": {"C": 110}}
    found = best(idle(shell_dp_kpa={"C": 100}, splittable=["C"], limits=limits, costs={"split": 10}), 8)
    assert found.branches()["C"] and duty_kw(found, "H", "C") > 500


def test_a_closed_stream_keeps_its_pump_in_the_accounts():
    limits = {**ALL_STAY, "pressure_drop_kpa": {"C": 150}, "new_shells": 0}
    costs = {"per_stream": {"C": {"pump": 5000, "pump_per_kpa": 20}}}
    case = idle(shell_dp_kpa={"C": 100}, limits=limits, costs=costs)
    start = network([("N", "H", "C", 500), ("K", "H", "CU", 500), ("S", "HU", "C", 500)], H="N K", C="N S")
    proposal = ask(case, 4, start=start, open_streams=frozenset("H"))
    assert proposal.figures.objective == approx(110 * 500 - (1500 + 5000 + 20 * 50) / 5, abs=10)


def with_tubes(**limits):
    """Inserts make E's 5 m2 worth 6.67, and Q / (150 - Q / 10) = 6.67 at 600 kW."""
    return half_done(
        hardware={"E": Hardware(tube_side="cold")},
        inserts={"h_factor": 2, "dp_factor": 3},
        costs={"inserts": 2000, "inserts_per_m2": 100},
        shell_dp_kpa={"C": 10},
        splittable=[],
        limits={"new_shells": 0, **limits},
    )


def test_inserts_are_fitted_and_paid_for():
    proposal = ask(with_tubes(), 24)
    assert [(e.name, e.duty_kw) for e in proposal.networks[0].exchangers if e.inserts] == [
        ("E", approx(600, abs=2))
    ]
    assert proposal.figures.objective == approx(110 * 100 - 2500 / 5, rel=0.02)


@pytest.mark.parametrize("limits", [{"inserts": 0}, {"pressure_drop_kpa": {"C": 39}}])
def test_inserts_keep_to_their_count_and_to_the_pump(limits):
    assert not any(e.inserts for e in best(with_tubes(**limits), 8).exchangers)


def test_a_counted_limit_holds_by_its_declaration_alone():
    def steam_kw(repiped):
        case = wrong_way_round(splittable=[])
        limits = case.settings.limits.model_copy(update={"repiped": repiped})
        return duty_kw(
            best(replace(case, settings=case.settings.model_copy(update={"limits": limits}))), "HU"
        )

    assert steam_kw(2) < 10 and steam_kw(1) > 900


def test_a_soft_stream_needs_no_cooler_and_gives_its_hottest_heat():
    case = plant([replace(stream("H", 200, 30, 10), soft=True), PAIR[1]], solver=EXACT, splittable=[])
    proposal = ask(case)
    assert [(e.match, e.duty_kw) for e in proposal.networks[0].exchangers] == [(("H", "C"), approx(1000))]
    assert proposal.figures.objective == approx(3000 / 5, rel=0.005)


def test_each_side_brings_its_own_part_of_the_approach():
    # 60 + 5 K leave 85 of the 150 K between the supplies.
    case = plant([replace(PAIR[0], dt_contribution_k=60), PAIR[1]], ON_UTILITIES, splittable=[], solver=EXACT)
    assert duty_kw(best(case, 80), "H", "C") == approx(850, abs=15)


@pytest.mark.parametrize(("overshoot_k", "needs_steam"), [(0, True), (100, False)])
def test_a_branch_may_pass_its_target_and_be_mixed_back(overshoot_k, needs_steam):
    # C may pass only one shell, and L heats nothing past 90 C: H must take the other branch past the target.
    streams = [stream("H", 290, 220, 10), stream("L", 100, 88, 10), stream("C", 50, 132, 10)]
    limits = {"overshoot_k": overshoot_k, "pressure_drop_kpa": {"C": 105}}
    case = plant(streams, shell_dp_kpa={"C": 100}, limits=limits, splittable=["C"])
    assert (duty_kw(best(case, 9), "HU") > 1) == needs_steam


def test_what_runs_past_its_target_today_may_stay_at_no_cost():
    # Half of C goes to 190 C in E and the other half to 110 C in S; they mix to 150 C.
    units = Exchanger("E", "H", "C", 700), Exchanger("S", "HU", "C", 300)
    pipes = [Pipe("H", "supply", "E", 1), Pipe("H", "E", "target", 1)]
    pipes += [Pipe("C", *ends, 0.5) for name in "ES" for ends in (("supply", name), (name, "target"))]
    costs = {"area_reduction": 1e6}
    limits = {**ALL_STAY, "budget": 0}
    case = plant(
        [stream("H", 210, 140, 10), PAIR[1]], Network(units, tuple(pipes)), costs=costs, limits=limits
    )
    proposal = ask(case, 12, start=case.today)
    assert proposal.figures.objective == approx(0, abs=1) and is_balanced(case, proposal.networks[0])
    assert proposal.networks[0].branches() == {"C": 1}


def test_a_required_match_gets_its_least_duty_however_dear():
    limits = {**NO_MOVES, "per_match": {"H": {"C": {"min_duty_kw": 300}}}}
    case = idle(
        required=[("H", "C")], limits=limits, costs={"per_match": {"H": {"C": {"new_area_per_m2": 1e6}}}}
    )
    assert duty_kw(best(case, 8), "H", "C") == approx(300)


def test_an_annuity_spreads_the_capital():
    case = idle(limits=NO_MOVES, economics={"years": 5, "interest": 0.1, "annualise": "annuity"})
    assert ask(case, 8).figures.objective == approx(110_000 - 3000 / 3.7908, abs=5)
