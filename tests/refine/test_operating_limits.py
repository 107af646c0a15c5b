"""Overshoot, contributions, soft streams, least duties and tiny shells, each with its value by hand."""

from dataclasses import replace

import pytest

from henmodel.case.network import Exchanger, Network, Pipe
from tests.plants import network, plant, stream
from tests.refine.solving import best, duties_kw, pair, refined

CHEAP = {"new_unit": 100, "new_area_per_m2": 0.01}
RECOVERING = network([("E", "H", "C", 100), ("F", "HU", "C", 1500), ("K", "H", "CU", 1500)], H="E K", C="E F")


@pytest.mark.parametrize(("overshoot_k", "hot_flow"), [(0, 0.5), (20, 0.4)])
def test_a_branch_passes_its_target_by_no_more_than_is_allowed(overshoot_k, hot_flow):
    """V's 400 kW can heat C to any temperature. G gives its 400 kW with less area the more of C it gets, so
    V's branch takes the least flow with which it stays within 120 C and the overshoot."""
    streams = [stream("V", 900, 899, 400, 50), stream("G", 130, 129, 400, 0.1), stream("C", 40, 120, 10, 50)]
    case = plant(streams, limits={"overshoot_k": overshoot_k})
    found = refined(case, network([("A", "V", "C", 400), ("B", "G", "C", 400)], C="A|B", V="A", G="B"))
    job = next(found.rating.exchangers[e.name] for e in found.network.exchangers if e.hot == "V")
    assert (job.flows[1], job.cold_out_c) == pytest.approx((hot_flow, 120 + overshoot_k), rel=1e-5)


def test_an_overshoot_of_today_may_stay_but_not_grow():
    streams = [stream("V", 900, 899, 400, 50), stream("G", 130, 129, 400, 0.1), stream("C", 40, 120, 10, 50)]
    links = [("supply", "A", 0.45), ("A", "target", 0.45), ("supply", "B", 0.55), ("B", "target", 0.55)]
    pipes = [Pipe("C", *link) for link in links]
    pipes += [Pipe(s, *ends, 1) for s, e in ("VA", "GB") for ends in (("supply", e), (e, "target"))]
    today = Network((Exchanger("A", "V", "C", 400), Exchanger("B", "G", "C", 400)), tuple(pipes))
    renewed = replace(today, exchangers=(today.exchangers[0], Exchanger("N", "G", "C", 400)))
    renewed = replace(
        renewed,
        pipes=tuple(
            Pipe(p.stream, *(n.replace("B", "N") for n in (p.source, p.target)), p.fraction) for p in pipes
        ),
    )
    found = refined(plant(streams, today), renewed)
    assert found.rating.exchangers["A"].cold_out_c == pytest.approx(40 + 40 / 0.45, rel=1e-5)


def test_the_least_approach_is_the_sum_of_the_two_contributions():
    case = plant(
        [replace(stream("H", 200, 40, 10), dt_contribution_k=20), stream("C", 40, 200, 10)], costs=CHEAP
    )
    assert duties_kw(refined(case, RECOVERING))["H", "C"] == pytest.approx(10 * (160 - 25))


def test_a_soft_stream_needs_no_cooler_and_may_have_no_exchanger():
    exhausts = [replace(stream(name, hot_c, 20, 10), soft=True) for name, hot_c in (("H", 200), ("G", 45))]
    found = best(plant([*exhausts, stream("C", 40, 200, 10)], costs=CHEAP))
    assert duties_kw(found) == pytest.approx({("H", "C"): 1500, ("HU", "C"): 100})


def test_a_soft_stream_gives_no_more_than_it_has():
    case = plant([replace(stream("H", 200, 150, 10), soft=True), stream("C", 40, 200, 10)], costs=CHEAP)
    start = network([("E", "H", "C", 100), ("F", "HU", "C", 1500)], H="E", C="E F")
    assert duties_kw(refined(case, start))["H", "C"] == pytest.approx(500)


def test_a_match_that_does_not_pay_is_held_at_its_least_duty():
    case = plant(
        [stream("H", 200, 40, 10), stream("C", 40, 200, 10)],
        costs={"new_area_per_m2": 1e6},
        required=[("H", "C")],
        limits={"per_match": {"H": {"C": {"min_duty_kw": 1200}}}},
    )
    assert duties_kw(refined(case, RECOVERING))["H", "C"] == pytest.approx(1200)


def test_tiny_shells_do_not_crowd_out_area_inside_the_old_ones():
    """10 m2 more give 960 kW: 160 kW at 110 $/yr, less 5,000 $ over 5 years."""
    case = pair({"limits.add_fraction": 0.5, "limits.shell_area_m2": 0.5})
    assert refined(case, case.today).figures.net_saving == pytest.approx(16_600, rel=1e-4)


def test_hundreds_of_tiny_shells_can_be_bought():
    """Area costs 100 $/m2 and its shells 400 $/m2. With NTU = A / 20, 1600 * 110 / (1 + NTU)^2 / 20 meets
    100 $/yr only beyond the 1,400 kW that the streams have, which take 140 m2."""
    case = pair({"limits.shell_area_m2": 0.5, "costs.new_shell": 200, "costs.new_area_per_m2": 100})
    work = refined(case, case.today).work["E1"]
    assert (work.new_area_m2, work.new_shells) == pytest.approx((120, 240), abs=1)
