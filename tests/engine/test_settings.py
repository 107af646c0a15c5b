"""Each setting changes the answer in a way worked out beforehand, with and without the local search.

In the basic plant a cooler K and a heater F do everything. An exchanger between H and C that carries
q kW saves 110 q $/yr and needs 10 q / (1500 - q) m2, so with area at 13,200 $/m2 the best q is
1500 - sqrt(15000 * 13200 / worth), where a kW is worth 5 * 110 $.
"""

from dataclasses import replace
from math import log, sqrt

import pytest
from scipy.optimize import brentq, minimize_scalar

from henmodel.case.case import Hardware
from henmodel.engine.scenario import solve_case
from henmodel.inputs.load import with_settings
from tests.plants import WATER, network, plant, stream

STREAMS = [stream("H", 200, 100, 10), stream("C", 50, 150, 10)]
SETTINGS = {"costs": {"new_area_per_m2": 13_200, "split": 1e5}, "limits": {"relocations": 0, "removals": 0}}
BASIC = plant(STREAMS, network([("K", "H", "CU", 1000), ("F", "HU", "C", 1000)], H="K", C="F"), **SETTINGS)


@pytest.fixture(params=[True, False], ids=["search", "milp_alone"])
def solve(request):
    def solve(case, **overrides):
        overrides = {key.replace("__", "."): value for key, value in overrides.items()}
        fixed = {"intervals": 20, "solver.effort": "quick", "solver.local_search": request.param}
        return solve_case(with_settings(case, fixed | overrides))

    return solve


def duties(solution, hot="H", cold="C"):
    return [e.duty_kw for e in solution.networks[0].network.exchangers if e.match == (hot, cold)]


def area(q):
    return 10 * q / (1500 - q)


def best_duty(worth_per_kw, per_m2=13_200):
    return 1500 - sqrt(15_000 * per_m2 / worth_per_kw)


def cooler_area(q):
    return (1000 - q) * log((180 - q / 10) / 90) / (90 - q / 10) if q != 900 else 100 / 90


POWER_LAW = minimize_scalar(lambda q: 22_000 * area(q) ** 0.9 - 550 * q, bounds=(1, 999), method="bounded").x


@pytest.mark.parametrize(
    ("overrides", "duty_kw"),
    [
        ({}, 900),
        ({"limits.budget": 1000 + 13_200 * 5}, 500),
        ({"objective": "utility_saving", "limits.budget": 1000 + 13_200 * 19}, 1500 * 19 / 29),
        ({"objective": "npv", "economics.interest": 0.1}, best_duty(110 * 4.169865)),
        ({"objective": "npv", "yearly_prices.HU": [100, 50, 0, 0, 0]}, best_duty(150 + 50)),
        ({"limits.payback_years": 1.5}, brentq(lambda q: 1000 + 13_200 * area(q) - 165 * q, 100, 1000)),
        ({"objective": "roi"}, 1500 / (1 + sqrt(132))),
        ({"objective": "roi", "limits.min_investment": 1000 + 13_200 * 5}, 500),
        ({"prices.HU": 50}, best_duty(5 * 60)),
        ({"emissions.HU": 2, "economics.carbon_price": 11}, best_duty(5 * 132)),
        ({"fouling.H": 1}, best_duty(550, 2 * 13_200)),
        ({"capacities.HU": 50}, 950),
        ({"dt_min": 70}, 800),
        ({"costs.area_exponent": 0.9, "costs.new_area_per_m2": 22_000}, POWER_LAW),
        ({"costs.per_match.H.C.new_area_per_m2": 30_000}, best_duty(550, 30_000)),
        ({"limits.shell_area_m2": 5, "limits.shells": 2}, 750),
        ({"limits.shell_area_m2": 14, "costs.new_shell": 5000}, 1500 * 14 / 24),
        (
            {"limits.per_exchanger.K.reduce_fraction": 0.3, "limits.new_splits": 0},
            brentq(lambda q: cooler_area(q) - 0.7 * cooler_area(0), 1, 899),
        ),
    ],
    ids=str,
)
def test_best_duty(solve, overrides, duty_kw):
    assert duties(solve(BASIC, **overrides)) == [pytest.approx(duty_kw, rel=2e-3)]


@pytest.mark.parametrize(
    "overrides",
    [
        {"forbidden": [["H", "C"]]},
        {"limits.new_exchangers": 0},
        {"limits.per_match.H.C.new_exchangers": 0},
        {"limits.budget": 0},
        {"costs.area_reduction": 150_000},
        {"costs.per_match.H.C.new_unit": 300_000},
    ],
    ids=str,
)
def test_doing_nothing(solve, overrides):
    solution = solve(BASIC, **overrides)
    assert (solution.status, solution.networks[0].figures.net_saving) == ("unchanged", 0)


def test_a_required_match_is_built_at_a_loss(solve):
    solution = solve(BASIC, required=[["H", "C"]], costs__new_unit=300_000)
    assert solution.networks[0].figures.net_saving == pytest.approx(99_000 - (300_000 + 198_000) / 5)


def test_removal_and_its_cost(solve):
    cheap = {"costs.new_area_per_m2": 100, "limits.removals": None}
    assert solve(BASIC, **cheap).networks[0].changes.removed == ("K", "F")
    assert solve(BASIC, **cheap, costs__removal=5000).networks[0].changes.removed == ()
    assert solve(BASIC, **cheap, pinned=["K"]).networks[0].changes.removed == ()


def test_relocation_takes_the_exchanger_that_is_cheaper_to_move(solve):
    case = plant(STREAMS, BASIC.today, hardware={"K": Hardware(25), "F": Hardware(25)}, **SETTINGS)
    free = {"limits.relocations": 1, "limits.removals": None, "costs.relocation": 500}
    best = solve(case, **free, costs__per_exchanger={"F": {"relocation_to": {"H": {"C": 300}}}}).networks[0]
    assert (best.changes.relocated, best.figures.capital) == (("F",), 300)
    best = solve(case, **free, costs__per_exchanger={"K": {"relocation": 200}}).networks[0]
    assert (best.changes.relocated, best.figures.capital) == (("K",), 200)


def test_existing_shells_only(solve):
    rows = [("E", "H", "C", 500), ("K", "H", "CU", 500), ("F", "HU", "C", 500)]
    case = plant(STREAMS, network(rows, H="E K", C="E F"), **SETTINGS)
    assert duties(solve(case)) == [pytest.approx(900, rel=2e-3)]
    inside = {"limits.new_shells": 0, "limits.add_fraction": 0.2}
    assert duties(solve(case, **inside)) == [pytest.approx(1500 * 6 / 16, rel=2e-3)]


def test_two_exchangers_on_a_match_get_past_the_size_limit(solve):
    limits = {"limits.shell_area_m2": 5, "limits.shells": 1}
    assert duties(solve(BASIC, **limits)) == [pytest.approx(500, rel=2e-3)]
    for more in ({"limits.exchangers_per_match": 2}, {"limits.per_match.H.C.exchangers": 2}):
        assert sum(duties(solve(BASIC, **limits, **more))) == pytest.approx(750, rel=2e-3)


def test_order_is_kept_or_paid_for(solve):
    """With the heater first, E sees only 50 K; moved ahead of it, E's 10 m2 carry 750 kW for nothing."""
    rows = [("E", "H", "C", 500), ("K", "H", "CU", 500), ("F", "HU", "C", 500)]
    case = plant(STREAMS, network(rows, H="E K", C="F E"), **SETTINGS)
    fixed = {"limits.new_shells": 0, "limits.add_fraction": 0, "limits.new_exchangers": 0, "costs.split": 0}
    fixed |= {"limits.per_exchanger.F.new_shells": 1}
    best = solve(case, **fixed)
    assert (duties(best), best.networks[0].changes.repiped) == ([pytest.approx(750, rel=2e-3)], ("E", "F"))
    assert solve(case, **fixed, costs__repiping=100_000).status == "unchanged"
    assert solve(case, **fixed, keep_order={"C": ["F", "E"]}, strict_order=True).status == "unchanged"
    kept = solve(case, **fixed, keep_order={"C": ["F", "E"]}).networks[0]
    assert "E" not in kept.rating.traces["C"].upstream["F"]


TWO_HOT = plant(
    [stream("H", 160, 60, 10), stream("G", 160, 60, 10), stream("C", 50, 150, 20)],
    objective="total_annual_cost",
    costs={"new_area_per_m2": 1, "new_unit": 100, "split": 10},
)


def test_only_a_split_recovers_everything(solve):
    assert solve(TWO_HOT).networks[0].figures.total_annual_cost == pytest.approx((2 * 100 + 200 + 10) / 5)
    for series in ({"splittable": ["H"]}, {"limits.new_splits": 0}, {"costs.per_stream.C.split": 1e7}):
        best = solve(TWO_HOT, **series).networks[0]
        assert "C" not in best.changes.new_splits
        assert best.figures.hot_utility_kw > 100


def test_isothermal_mixing(solve):
    """G can't heat its branch past 110 C, so only uneven mixing lets H's branch go higher."""
    streams = [stream("H", 200, 60, 10), stream("G", 120, 60, 10), stream("C", 50, 200, 20)]
    case = replace(TWO_HOT, streams={s.name: s for s in streams})
    free, even = solve(case).networks[0], solve(case, isothermal_mixing=["C"]).networks[0]
    assert free.figures.cold_utility_kw == pytest.approx(0, abs=1)
    assert free.rating.traces["C"].mixing_gap_k > 10
    assert even.rating.traces["C"].mixing_gap_k < 0.05
    assert even.figures.cold_utility_kw > 50


def test_no_heat_crosses_a_zone_boundary(solve):
    """Above 125 C (shifted) C takes 300 of H's 700 kW, and below it H has only 300 kW left."""
    limits = {"exchangers_per_match": 2}
    case = plant(STREAMS, objective="total_annual_cost", costs={"new_area_per_m2": 1}, limits=limits)
    assert sum(duties(solve(case))) == pytest.approx(1000)
    assert duties(solve(case, zones=[125])) == pytest.approx([300, 300], rel=1e-3)


def test_zones_at_the_pinch_give_the_energy_target(solve):
    streams = [stream("H", 150, 50, 10), stream("C", 60, 160, 15)]
    case = plant(streams, objective="total_annual_cost", costs={"new_area_per_m2": 13_200})
    assert solve(case).networks[0].figures.hot_utility_kw > 800
    assert solve(case, zones="pinch").networks[0].figures.hot_utility_kw == pytest.approx(1500 - 800)


def test_alternatives_differ_and_come_best_first(solve):
    found = solve(BASIC, alternatives=2, limits__new_splits=0).networks
    assert [a.figures.net_saving for a in found] == [pytest.approx(59_200), 0]


def test_an_infeasible_scenario_names_its_cause(solve):
    solution = solve(BASIC, required=[["H", "C"]], limits__budget=500)
    assert (solution.status, solution.networks) == ("infeasible", ())
    assert "limits.budget" in solution.message


def test_the_cheaper_of_two_utilities_is_used_as_far_as_it_reaches(solve):
    """Steam raised at 140 C can cool H to 150 C and no further."""
    raising = replace(WATER, name="LP", t_in_c=140, t_out_c=140, price_per_kw_yr=-30)
    case = plant(STREAMS[:1], utilities=(WATER, raising), objective="total_annual_cost")
    assert duties(solve(case), cold="LP") == [pytest.approx(500, rel=1e-3)]


def test_the_time_limit_returns_the_best_so_far(solve):
    solution = solve(BASIC, solver__time_limit=1e-6)
    assert (solution.status, solution.time_limit_reached) == ("unchanged", True)
    assert "solver.time_limit" in solution.message
