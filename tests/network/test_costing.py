"""Cost rules and limits against hand calculations."""

from dataclasses import replace

import pytest

from henmodel.case.case import Hardware
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from tests.plants import network, plant, stream

STREAMS = [stream("H", 200, 100, 10), stream("C", 50, 150, 10)]
COSTS = {
    "new_shell": 700,
    "area_addition": 300,
    "added_area_per_m2": 80,
    "area_reduction": 200,
    "reduced_area_per_m2": 5,
    "relocation": 400,
}


def recovering(duty_kw, name="E", hot="{} K", cold="{} F"):
    """The process exchanger needs duty / (150 - duty / 10) m2: 5 at 500 kW and 10 at 750 kW."""
    rest_kw = 1000 - duty_kw
    rows = [(name, "H", "C", duty_kw), ("K", "H", "CU", rest_kw), ("F", "HU", "C", rest_kw)]
    return network(rows, H=hot.format(name), C=cold.format(name))


def baseline(costs=None, limits=None, **settings):
    limits = {"add_fraction": 0.2, "reduce_fraction": 0.5, "shell_area_m2": 4, "shells": 3, **(limits or {})}
    hardware = {"E": Hardware(area_m2=6)}
    costs = COSTS | (costs or {})
    return Baseline(
        plant(STREAMS, recovering(500), hardware=hardware, costs=costs, limits=limits, **settings)
    )


@pytest.mark.parametrize(
    ("name", "area_m2", "action", "cost"),
    [
        ("E", 5, "keep", 0),
        ("E", 6.005, "keep", 0),
        ("E", 4, "reduce", 200 + 5 * 2),
        ("E", 7, "add_area", 300 + 80),
        ("E", 9, "add_shells", 700 + 100 * 3),
        ("E", 11, "add_area_and_shells", 300 + 80 * 1.2 + 700 + 100 * 3.8),
        ("E", 13, "add_shells", 2 * 700 + 100 * 7),
        (None, 4, "new", 1000 + 100 * 4),
        (None, 9, "new", 1000 + 2 * 700 + 100 * 9),
    ],
)
def test_cheapest_way_to_an_area(name, area_m2, action, cost):
    option = baseline().terms(name, ("H", "C")).cheapest(area_m2)
    assert (option.action, option.cost(area_m2)) == (action, pytest.approx(cost))


@pytest.mark.parametrize(("name", "area_m2"), [("E", 2.9), ("E", 15.3), (None, 12.1)])
def test_areas_out_of_reach(name, area_m2):
    assert baseline().terms(name, ("H", "C")).cheapest(area_m2) is None


def test_calibrated_area_has_no_spare():
    assert baseline(existing_area="calibrated").terms("E", ("H", "C")).cheapest(6).cost(6) == pytest.approx(
        380
    )


def test_an_exchangers_own_cost_outranks_its_matchs():
    costs = {
        "per_match": {"H": {"C": {"new_shell": 10, "new_area_per_m2": 1, "area_exponent": 0.5}}},
        "per_exchanger": {"E": {"new_shell": 20, "relocation_to": {"H": {"CU": 7}}}},
    }
    terms = baseline(costs).terms
    assert terms("E", ("H", "C")).cheapest(10).cost(10) == pytest.approx(20 + 2)
    assert [terms("E", match).relocation for match in (("H", "C"), ("H", "CU"), ("HU", "C"))] == [0, 7, 400]


def test_figures():
    free = {"area_reduction": 0, "reduced_area_per_m2": 0}
    base = baseline(
        free, {"reduce_fraction": 1, "shell_area_m2": 50}, economics={"years": 2, "interest": 0.25}
    )
    result = assess(base, recovering(750))
    f = result.figures
    assert not result.faults
    assert (f.capital, f.utility_saving, f.utility_cost) == pytest.approx((1100, 27_500, 27_500))
    assert (f.net_saving, f.total_annual_cost, f.npv) == pytest.approx((26_950, 28_050, 27_500 * 1.8 - 1100))
    assert (f.roi, f.payback_years, f.hot_utility_kw) == pytest.approx((25, 0.04, 250))


def test_a_change_of_order_is_reported_and_paid():
    before = assess(baseline(), recovering(500, cold="{}|F"))
    after = assess(baseline({"repiping": 50, "split": 9}), recovering(500, cold="{}|F"))
    assert after.changes.repiped == ("E", "F")
    assert after.figures.capital - before.figures.capital == pytest.approx(2 * 50 + 9)


@pytest.mark.parametrize(
    ("settings", "proposal", "fault"),
    [
        ({"limits": {"budget": 100}}, recovering(600), "limits.budget"),
        ({"limits": {"min_investment": 1e5}}, recovering(600), "limits.min_investment"),
        ({"limits": {"payback_years": 0.01}}, recovering(600), "limits.payback_years"),
        ({"limits": {"new_exchangers": 0}}, recovering(500, "N"), "limits.new_exchangers"),
        ({"limits": {"removals": 0}}, recovering(500, "N"), "limits.removals"),
        ({"limits": {"new_splits": 0}}, recovering(500, cold="{}|F"), "limits.new_splits"),
        ({"limits": {"new_shells": 0}}, recovering(700), "E: 8.8 m2 is outside"),
        ({"pinned": ["E"]}, recovering(500, "N"), "pinned allows 0 for E"),
        ({"splittable": ["H"]}, recovering(500, cold="{}|F"), "splittable allows 0 for C"),
        ({"forbidden": [["H", "C"]]}, recovering(500), "forbidden allows 0 for H to C"),
        ({"keep_order": {"C": ["E", "F"]}}, recovering(500, cold="F {}"), "C: keep_order"),
        (
            {"keep_order": {"C": ["E", "F"]}, "strict_order": True},
            recovering(500, cold="{}|F"),
            "C: strict_order",
        ),
        ({"limits": {"repiped": 1}}, recovering(500, cold="F {}"), "limits.repiped"),
        ({"required": [["HU", "H"]]}, recovering(500), "required needs 1 for HU to H"),
        (
            {"limits": {"per_match": {"H": {"C": {"min_duty_kw": 550}}}}},
            recovering(500),
            "E: its duty is below",
        ),
        ({"dt_min": 95}, recovering(600), "E: its approach of 90.00 K"),
        ({"zones": [160]}, recovering(500), "E: passes heat between zones"),
    ],
)
def test_each_limit_is_checked(settings, proposal, fault):
    assert not assess(baseline(), proposal).faults
    [found] = assess(baseline(**settings), proposal).faults
    assert found.startswith(fault)


def test_an_exchanger_already_too_close_may_stay_so():
    assert not assess(baseline(dt_min=120), recovering(500)).rating.faults
    assert not [f for f in assess(baseline(dt_min=120), recovering(500)).faults if "approach" in f]


def test_added_area_follows_the_power_law_unless_it_has_its_own_price():
    costs = {"area_exponent": 0.5, "area_addition": 0, "new_shell": 1e6}
    as_new = baseline({**costs, "added_area_per_m2": None}, {"add_fraction": 1})
    assert as_new.terms("E", ("H", "C")).cheapest(10).cost(10) == pytest.approx(100 * 2)
    assert baseline(costs, {"add_fraction": 1}).terms("E", ("H", "C")).cheapest(10).cost(10) == 80 * 4


def test_an_annuity_divides_capital():
    economics = {"years": 2, "interest": 0.25, "annualise": "annuity"}
    figures = assess(baseline(economics=economics), recovering(600)).figures
    assert figures.utility_saving - figures.net_saving == pytest.approx(figures.capital / (0.8 + 0.64))


def test_contributions_add_up_to_the_least_approach():
    streams = [replace(STREAMS[0], dt_contribution_k=88), STREAMS[1]]
    base = Baseline(plant(streams))
    assert base.min_approach_k(None, ("H", "C")) == 93
    assert assess(base, recovering(600)).faults[0].startswith("E: its approach of 90.00 K")


def test_a_branch_that_moves_is_priced_as_repiping():
    def heated(order):
        names = order.replace("|", " ").split()
        return network([(name, "HU", "C", 1000 / len(names)) for name in names], C=order)

    case = plant(STREAMS[1:], heated("A|B D G"), costs={"repiping": 50, "split": 9})
    moved, kept = (assess(Baseline(case), heated(order)) for order in ("A D|N1 G N2", "A|N1 D G N2"))
    assert (moved.changes.moved_branches, moved.changes.new_splits) == ({"C": 1}, {})
    assert kept.changes.moved_branches == {}
    assert moved.figures.capital - sum(work.capital for work in moved.work.values()) == pytest.approx(50)
