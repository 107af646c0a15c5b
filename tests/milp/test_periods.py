"""One set of hardware for several periods."""

from dataclasses import replace

import highspy
import pytest
from pytest import approx

from henmodel.case.case import Period
from henmodel.case.network import Network
from henmodel.case.streams import Segment, Stream
from henmodel.inputs.load import load_case
from henmodel.milp.diagnosis import likely_causes
from henmodel.milp.export import export_milp
from henmodel.network.baseline import Baseline
from henmodel.network.rating import rate
from tests.milp.toys import EXACT, PAIR, ask, best, duty_kw, half_done, is_balanced
from tests.plants import CASES, plant, stream

HALF_FLOW = [stream("H", 200, 100, 5), stream("C", 50, 150, 5)]
# Against one temperature, heat can't criss-cross to use up spare area.
BOILER = [PAIR[0], Stream("C", "cold", (Segment(50, 50, 1000, 2),))]
HALF_BOILER = [HALF_FLOW[0], Stream("C", "cold", (Segment(50, 50, 500, 2),))]


def in_periods(*periods, **settings):
    """A new design. Each period is its weight and its streams."""
    case = plant([s for _, streams in periods for s in streams], solver=EXACT, splittable=[], **settings)
    named = (
        Period(f"p{k}", w, {s.name: s for s in own}, case.utilities) for k, (w, own) in enumerate(periods)
    )
    return replace(case, periods=tuple(named))


def test_one_exchanger_is_sized_by_the_larger_period_and_works_in_both():
    proposal = ask(in_periods((0.5, HALF_FLOW), (0.5, PAIR)), 8)
    duties_kw = {
        name: [e.duty_kw for e in each.exchangers] for name, each in proposal.networks[0].periods.items()
    }
    assert duties_kw == {"p0": [approx(500)], "p1": [approx(1000)]}
    assert proposal.figures.objective == approx((1000 + 100 * 20) / 5, rel=0.002)


def test_a_period_of_weight_zero_needs_hardware_but_pays_for_no_utility():
    # A heater takes 10 ln(250 / 150) = 5.108 m2 at the full flow.
    case = in_periods((1, HALF_FLOW[1:]), (0, PAIR[1:]))
    assert ask(case, 8).figures.objective == approx(100 * 500 + (1000 + 510.8) / 5, abs=1)


@pytest.mark.parametrize(("weight", "recovered_kw"), [(0.5, 1000), (0.001, 0)])
def test_a_stream_that_is_seldom_on_gets_no_exchanger(weight, recovered_kw):
    case = in_periods((weight, PAIR), (1 - weight, PAIR[1:]))
    found = best(case, 8)
    assert duty_kw(found.periods["p0"], "H", "C") == approx(recovered_kw) and is_balanced(case, found)
    assert [e.match for e in found.periods["p1"].exchangers] == [("HU", "C")]
    assert {pipe.stream for pipe in found.periods["p1"].pipes} == {"C"}


@pytest.mark.parametrize(("other", "bypasses"), [(BOILER, 0), (HALF_BOILER, 1), (BOILER[1:], 1)])
def test_an_exchanger_that_is_too_large_or_idle_in_a_period_pays_for_a_bypass(other, bypasses):
    free, priced = (
        ask(in_periods((0.5, BOILER), (0.5, other), costs={"bypass": price}), 4).figures.objective
        for price in (0, 700)
    )
    assert priced - free == approx(bypasses * 700 / 5, abs=0.01)


def test_the_order_on_a_stream_is_the_same_in_every_period():
    # The hot streams swap temperatures. In the right order they heat C fully; in the other, steam is needed.
    def streams(warm, hot):
        return [stream(warm, 110, 60, 10), stream(hot, 160, 110, 10), PAIR[1]]

    case = in_periods((0.6, streams("A", "B")), (0.4, streams("B", "A")))
    found = best(case, 6)
    assert duty_kw(found.periods["p0"], "HU") == approx(0, abs=1)
    assert duty_kw(found.periods["p1"], "HU") > 400
    assert not any("order" in fault for fault in rate(case, found).faults)


def test_area_that_no_period_needs_counts_as_reduced():
    # Full recovery would leave the heater and cooler idle, but each must keep its area busy in some period.
    single = half_done(limits={"reduce_fraction": 0, "removals": 0}, splittable=[])
    periods = tuple(Period(name, 0.5, single.streams, single.utilities) for name in "ab")
    case = replace(single, periods=periods, today=Network.over(dict.fromkeys("ab", single.today)))
    found = best(case, 8)
    assert sorted(duty_kw(each, "HU") for each in found.periods.values()) == [
        approx(1, abs=1),
        approx(500, rel=0.1),
    ]


@pytest.mark.parametrize("open_streams", [None, frozenset({"H1", "C3", "C4"})])
def test_todays_periods_are_a_start_and_every_sketch_balances(open_streams):
    case = load_case(CASES / "two_products", {"limits.budget": 0})
    assert ask(case, 12, start=case.today, open_streams=open_streams).figures.objective == approx(0, abs=50)
    case = load_case(CASES / "two_products")
    proposal = ask(case, 16, start=case.today, open_streams=open_streams, lay_pipes=False, shortlist=1)
    assert proposal.networks and all(is_balanced(case, found) for found in proposal.networks)


def test_an_exported_model_has_all_periods_shells_and_drops(tmp_path):
    real = {"exchanger_type": "shell_and_tube", "shell_dp_kpa": {"C": 50}, "intervals": 8}
    limits, costs = {"pressure_drop_kpa": {"C": 60}}, {"bypass": 700, "per_stream": {"C": {"pump": 300}}}
    case = in_periods((0.5, HALF_FLOW), (0.5, PAIR), (0, []), limits=limits, costs=costs, **real)
    export_milp(Baseline(case), tmp_path / "model.mps")
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(tmp_path / "model.mps"))
    highs.run()
    # Two shells with an F of 0.8023, a bypass and a pump.
    assert highs.getObjectiveValue() == approx((2000 + 2000 / 0.8023 + 700 + 300) / 5, rel=0.02)


def test_the_period_that_has_no_network_is_named():
    case = in_periods((1, PAIR), (0, [stream("C", 50, 295, 1)]))
    [cause] = likely_causes(Baseline(case))
    assert cause.startswith("in period p1, C: no stream or utility can heat it to 295 C")
