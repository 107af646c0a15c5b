from dataclasses import replace
from random import Random

import pytest
from pytest import approx

from henmodel.case.streams import Segment, Stream
from henmodel.milp.readout.pipework import Stretch, lay_pipes
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.rating import rate, trace
from tests.milp.toys import FORK, PAIR, ask, best, duty_kw, idle, is_balanced, wrong_way_round
from tests.plants import STEAM, WATER, network, plant, stream


def test_a_split_recovers_everything_and_is_paid_once():
    case = plant(FORK, costs={"split": 500})
    proposal = ask(case, 12)
    found = proposal.networks[0]
    assert found.branches() == {"H": 1}
    assert assess(Baseline(case), found).figures.capital == approx(2 * 1000 + 100 * 100 + 500)
    assert proposal.figures.objective == approx(12_500 / 5)


@pytest.mark.parametrize(
    "settings",
    [
        {"splittable": []},
        {"splittable": ["A"]},
        {"limits": {"new_splits": 0}},
        {"costs": {"split": 1e7}},
        {"costs": {"split": 1, "per_stream": {"H": {"split": 1e7}}}},
    ],
)
def test_without_the_split_steam_is_needed(settings):
    found = best(plant(FORK, **settings), 12)
    assert "H" not in found.branches() and duty_kw(found, "HU") > 100


def test_the_limit_on_splits_counts_every_branch():
    streams = [stream("H", 200, 100, 15), *(stream(name, 90, 190, 5) for name in "ABD")]
    found = [best(plant(streams, limits={"new_splits": n}, splittable=["H"]), 12) for n in (1, 2)]
    assert [f.branches().total() for f in found] == [1, 2]
    assert duty_kw(found[0], "HU") > 100 and duty_kw(found[1], "HU") == 0


def test_todays_branches_are_free_even_on_a_stream_that_may_not_split():
    rows = [("EA", "H", "A", 250), ("EB", "H", "B", 250), ("K", "H", "CU", 500)]
    rows += [("SA", "HU", "A", 250), ("SB", "HU", "B", 250)]
    today = network(rows, H="EA|EB K", A="EA SA", B="EB SB")
    case = plant(FORK, today, splittable=[], costs={"split": 1e7}, limits={"relocations": 0})
    found = best(case, 12, start=today)
    assert found.branches() == {"H": 1} and duty_kw(found, "HU") == 0


@pytest.mark.parametrize("isothermal", [False, True])
def test_non_isothermal_mixing_lets_one_heater_follow_two_unequal_branches(isothermal):
    # Halves of C reach 180 C against H1 and 80 C against H2, which leaves 700 kW to one heater.
    streams = [stream("H1", 190, 30, 5), stream("H2", 90, 30, 5), stream("C", 20, 200, 10)]
    case = plant(streams, splittable=["C"], isothermal_mixing=["C"] * isothermal)
    steam_kw = duty_kw(best(case, 20), "HU")
    assert steam_kw > 740 if isothermal else steam_kw == approx(700, abs=15)


@pytest.mark.parametrize(
    ("settings", "order"),
    [
        ({"splittable": []}, "E2 first"),
        ({"splittable": [], "keep_order": {"C": ["E1", "E2"]}}, "E1 first"),
        ({"splittable": ["C"], "keep_order": {"C": ["E1", "E2"]}}, "parallel"),
        ({"splittable": ["C"], "keep_order": {"C": ["E1", "E2"]}, "strict_order": True}, "E1 first"),
        ({"splittable": [], "costs": {"repiping": 100}}, "E2 first"),
        ({"splittable": [], "costs": {"repiping": 1e6}}, "E1 first"),
        ({"splittable": ["C"], "costs": {"per_exchanger": {"E2": {"repiping": 1e6}}}}, "E1 first"),
    ],
)
def test_order_of_existing_exchangers(settings, order):
    case = wrong_way_round(**settings)
    upstream = rate(case, best(case, 14, start=case.today)).traces["C"].upstream
    assert order == (
        "E1 first" if "E1" in upstream["E2"] else "E2 first" if "E2" in upstream["E1"] else "parallel"
    )


def test_both_exchangers_that_swap_pay_for_repiping():
    cases = [wrong_way_round(splittable=[], costs={"repiping": cost}, solver={"gap": 0}) for cost in (0, 500)]
    free, paid = (ask(case, 14, start=case.today).figures.objective for case in cases)
    assert free - paid == approx(2 * 500 / 5, abs=1)


@pytest.mark.parametrize(
    ("limits", "count"),
    [({}, 1), ({"exchangers_per_match": 2}, 2), ({"per_match": {"H": {"C": {"exchangers": 2}}}}, 2)],
)
def test_a_second_exchanger_on_a_match_makes_room_for_a_boiler(limits, count):
    # H can serve all if it heats C's top, then boils B, then heats C's bottom.
    cold = Stream("C", "cold", (Segment(80, 180, 1000, 2), Segment(180, 280, 500, 2)))
    boiling = Stream("B", "cold", (Segment(185, 185, 500, 2),))
    found = best(plant([stream("H", 300, 100, 10), cold, boiling], splittable=[], limits=limits), 14)
    assert sum(e.match == ("H", "C") for e in found.exchangers) == count
    assert (duty_kw(found, "HU") < 1) == (count == 2)


def test_no_heat_crosses_between_zones():
    # Above 125 C (shifted) C needs 300 kW, and below it H gives 300 kW.
    case = plant(PAIR, zones=[125], limits={"exchangers_per_match": 2})
    found = best(case)
    assert duty_kw(found, "H", "C") == approx(600)
    assert assess(Baseline(case), found).faults == ()


def test_the_pinch_divides_an_exchanger_in_two():
    cold = Stream("C", "cold", (Segment(90, 140, 250, 2), Segment(140, 190, 1000, 2)))
    streams, limits = [stream("H", 200, 100, 10), cold], {"exchangers_per_match": 2}
    found = [best(plant(streams, zones=zones, limits=limits, splittable=[])) for zones in ("one", "pinch")]
    assert [sum(e.match == ("H", "C") for e in f.exchangers) for f in found] == [1, 2]
    assert [duty_kw(f, "HU") for f in found] == [approx(500), approx(500)]


def test_forbidden_and_required_matches():
    assert duty_kw(best(idle(forbidden=[("H", "C")])), "H", "C") == 0
    assert 0 < duty_kw(best(plant(PAIR, required=[("HU", "C")])), "HU") < 5
    assert ask(plant(PAIR, forbidden=[("H", "C"), ("HU", "C")])).outcome == "infeasible"


def test_a_cheap_utility_serves_as_far_as_it_reaches():
    low = replace(STEAM, name="LP", t_in_c=130, t_out_c=130, price_per_kw_yr=20)
    found = best(plant([stream("C", 50, 150, 10)], utilities=(STEAM, low, WATER)), 3)
    assert (duty_kw(found, "LP"), duty_kw(found, "HU")) == (approx(700), approx(300))


def test_a_utility_that_leaves_too_cold_for_the_inlet_is_not_used():
    oil = replace(STEAM, name="OIL", t_in_c=300, t_out_c=40, price_per_kw_yr=1)
    assert duty_kw(best(plant([stream("C", 50, 150, 10)], utilities=(STEAM, oil)), 8), "OIL") == 0


def test_only_an_exchanger_that_runs_closer_than_dt_min_today_may_do_so():
    streams = [stream("H", 200, 100, 10), stream("C", 95, 195, 10)]
    case = plant(streams, network([("E", "H", "C", 1000)], H="E", C="E"))
    proposal = ask(case, 8)
    assert proposal.figures.objective == approx(0, abs=1e-3) and is_balanced(case, proposal.networks[0])
    assert duty_kw(best(plant(streams), 8), "HU") >= 50 - 1e-3


@pytest.mark.parametrize("seed", range(5))
def test_any_stretches_give_pipes_that_conserve_flow(seed):
    rng = Random(seed)
    for _ in range(100):
        ends = [sorted(rng.choices(range(6), k=2)) for _ in range(rng.randint(1, 7))]
        stretches = [Stretch(f"#{k}", *pair, rng.choice([0, 1, rng.random()])) for k, pair in enumerate(ends)]
        duties_kw = {s.name: 1000 / len(stretches) for s in stretches}
        traced, faults = trace(PAIR[0], duties_kw, lay_pipes("H", stretches))
        assert traced is not None and all("passes its target" in fault for fault in faults)


def test_nested_branches_are_piped_as_they_lie():
    stretches = [
        Stretch("L", 0, 4, 0.5),
        Stretch("A", 0, 2, 0.5),
        Stretch("B", 2, 4, 0.2),
        Stretch("D", 2, 4, 0.3),
    ]
    assert {(p.source, p.target): p.fraction for p in lay_pipes("H", stretches)} == {
        ("supply", "L"): 0.5,
        ("supply", "A"): 0.5,
        ("A", "B"): 0.2,
        ("A", "D"): 0.3,
        ("L", "target"): 0.5,
        ("B", "target"): 0.2,
        ("D", "target"): 0.3,
    }
