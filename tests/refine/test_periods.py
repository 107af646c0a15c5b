"""One set of hardware for several periods, with values by hand."""

import math

import pytest

from henmodel.inputs.load import load_case, with_settings
from henmodel.network.baseline import Baseline
from henmodel.network.economics import objective_weights
from henmodel.refine.candidate import from_network
from henmodel.refine.catalogue import Catalogue
from henmodel.refine.kernel.arrays import NO_UNIT, STATE_COLUMNS
from henmodel.refine.optimiser import Goal, Optimiser
from henmodel.refine.piping import Piping
from tests.plants import CASES, network, plant, stream
from tests.refine.solving import best, duties_kw

# U is 1 everywhere, each kW recovered is worth 110 $/yr, and capital is spread over 5 years.
PAIR = plant(
    [stream("H", 200, 40, 10), stream("C", 40, 200, 10)],
    limits={"new_splits": 0},
    costs={"new_area_per_m2": 1},
)


def work_on(found, *match):
    [name] = [e.name for e in found.network.exchangers if e.match == match]
    return found.work[name]


def test_identical_periods_cost_what_one_does():
    case = load_case(CASES / "four_stream_new")
    thirds = {name: {"weight": weight} for name, weight in (("a", 0.5), ("b", 0.3), ("c", 0.2))}
    one, three = best(case), best(with_settings(case, {"periods": thirds, "costs.bypass": 5000}))
    assert three.figures.total_annual_cost == pytest.approx(one.figures.total_annual_cost, rel=2e-3)


def test_a_period_of_weight_0_costs_no_utility_but_forces_a_larger_heater():
    """Steam at 300 C heats C's last 10 K. With H off it must heat all 160 K, and the other one idles."""
    periods = {"usual": {"weight": 1}, "trip": {"weight": 0, "flow": {"H": 0}}}
    alone, both = best(PAIR), best(with_settings(PAIR, {"periods": periods, "costs.bypass": 700}))
    assert work_on(alone, "HU", "C").new_area_m2 == pytest.approx(10 * math.log(110 / 100), rel=1e-4)
    assert work_on(both, "HU", "C").new_area_m2 == pytest.approx(10 * math.log(260 / 100), rel=1e-4)
    assert (duties_kw(both, "trip"), work_on(both, "HU", "C").sizing_period) == (
        pytest.approx({("HU", "C"): 1600}),
        "trip",
    )
    assert both.figures.utility_cost == pytest.approx(alone.figures.utility_cost, rel=1e-5)
    assert both.figures.capital - alone.figures.capital == pytest.approx(
        700 + 10 * math.log(260 / 110), rel=1e-3
    )


@pytest.mark.parametrize(
    ("bypass", "bought", "full_kw"), [(5_000, True, 1500), (50_000, False, 1600 * 7.575 / 8.575)]
)
def test_a_bypass_is_avoided_by_a_size_that_suits_both_periods(bypass, bought, full_kw):
    """dt_min allows NTU 15: 150 m2 at full flow, 75 m2 at half. Without a bypass it has 1% more than 75 m2,
    which loses 87 kW for half of the year, or 4,800 $/yr."""
    periods = {"full": {"weight": 0.5}, "half": {"weight": 0.5, "flow": 0.5}}
    found = best(with_settings(PAIR, {"periods": periods, "costs.bypass": bypass}))
    assert work_on(found, "H", "C").bypass == bought
    recovered_kw = [duties_kw(found, period)["H", "C"] for period in periods]
    assert recovered_kw == pytest.approx([full_kw, 750], rel=1e-4)


def test_an_exchanger_idles_in_a_period_in_which_its_temperatures_would_cross():
    periods = {"hot": {"weight": 0.5}, "cool": {"weight": 0.5, "supply_c": {"H": 45}}}
    found = best(with_settings(PAIR, {"periods": periods}))
    assert duties_kw(found, "hot")["H", "C"] == pytest.approx(1500)
    assert duties_kw(found, "cool") == pytest.approx({("HU", "C"): 1600, ("H", "CU"): 50})


def test_a_split_behind_a_closed_branch_starts_from_finite_flows():
    """In the second period nothing reaches node 1 of C, where the flow would divide again."""
    today = network([("E", "H", "C", 100), ("F", "HU", "C", 1500), ("K", "H", "CU", 1500)], H="E K", C="E F")
    periods = {"a": {"weight": 0.5}, "b": {"weight": 0.5}}
    case = plant(list(PAIR.streams.values()), today, limits={"overshoot_k": 60})
    case = with_settings(case, {"periods": periods})
    catalogue = Catalogue(Baseline(case))
    start = from_network(catalogue, case.today)
    recovery, heater = start.pipings[1].units
    edges = (1, 0, 1, recovery), (1, 0, 2, NO_UNIT), (1, 1, 2, NO_UNIT), (1, 1, 3, NO_UNIT), (1, 2, 3, heater)
    open_flows, closed_flows = (0.5, 0.5, 0.25, 0.25, 0.75), (0.0, 1.0, 0.0, 0.0, 1.0)
    bridged = start._replace(pipings=(start.pipings[0], Piping(edges, open_flows, open_flows + closed_flows)))
    bridged.states[recovery][-STATE_COLUMNS] = 0.0
    solved = Optimiser(catalogue, Goal(objective_weights(case))).optimise(bridged, 0.0)
    flows = solved.pipings[1].period_flows[len(edges) :]
    assert (flows[0] + flows[1], flows[2] + flows[3]) == pytest.approx((1, flows[0]), abs=1e-5)
