"""Ratings against hand calculations. With film coefficients of 2, U is 1 kW/m2 K."""

from math import inf, log

import pytest

from henmodel.case.network import Exchanger, Network, Pipe
from henmodel.case.streams import Segment, Stream
from henmodel.network.rating import rate
from tests.plants import network, plant, stream


def rated(streams, net):
    return rate(plant(streams), net)


def test_equal_end_differences():
    streams = [stream("H", 200, 100, 10), stream("C", 50, 150, 10)]
    e = rated(streams, network([("E", "H", "C", 1000)], H="E", C="E")).exchangers["E"]
    assert (e.area_m2, e.approach_k) == pytest.approx((1000 / 50, 50))
    assert (e.hot_in_c, e.hot_out_c, e.cold_in_c, e.cold_out_c) == pytest.approx((200, 100, 50, 150))


def test_log_mean_with_unequal_films_and_fouling():
    fouled = Stream("C", "cold", (Segment(50, 100, 1000, 0.5, 0.25),))
    e = rated([stream("H", 200, 100, 10, 1), fouled], network([("E", "H", "C", 1000)], H="E", C="E"))
    assert e.exchangers["E"].area_m2 == pytest.approx(1000 * (1 + 2 + 0.25) / (50 / log(2)))


def test_segments_are_sliced_and_the_closest_approach_is_inside():
    hot = Stream("H", "hot", (Segment(200, 120, 200, 2), Segment(120, 100, 800, 1)))
    rating = rated([hot, stream("C", 30, 130, 10)], network([("E", "H", "C", 1000)], H="E", C="E"))
    # Differences are 70 at both ends and 120 - 110 at the kink.
    assert rating.exchangers["E"].approach_k == pytest.approx(10)
    assert rating.exchangers["E"].area_m2 == pytest.approx((200 * 1 + 800 * 1.5) / (60 / log(7)))


def test_condensing_stream_on_water():
    vapour = Stream("V", "hot", (Segment(60, 60, 500, 2),))
    e = rated([vapour], network([("E", "V", "CU", 500)], V="E")).exchangers["E"]
    assert e.area_m2 == pytest.approx(500 / (10 / log(50 / 40)))


def split_network(first_share):
    exchangers = (
        Exchanger("A", "HU", "C", 300),
        Exchanger("B", "HU", "C", 300),
        Exchanger("D", "HU", "C", 400),
    )
    links = [("supply", "A", first_share), ("A", "D", first_share), ("D", "target", 1)]
    links += [("supply", "B", 1 - first_share), ("B", "D", 1 - first_share)]
    return Network(exchangers, tuple(Pipe("C", *link) for link in links))


def test_branches_mix_at_different_temperatures():
    rating = rated([stream("C", 50, 150, 10)], split_network(0.4))
    a, b, d = (rating.exchangers[name] for name in "ABD")
    assert not rating.faults
    assert (a.cold_out_c, b.cold_out_c, d.cold_in_c) == pytest.approx((125, 100, 110))
    assert a.area_m2 == pytest.approx(300 / (75 / log(250 / 175)))
    assert rating.traces["C"].mixing_gap_k == pytest.approx(25)
    assert split_network(0.4).branches() == {"C": 1}


def test_past_its_target_a_branch_keeps_the_last_heat_capacity():
    assert rated([stream("C", 50, 150, 10)], split_network(0.25)).exchangers["A"].cold_out_c == pytest.approx(
        170
    )


def test_a_temperature_cross_is_a_fault():
    streams = [stream("H", 200, 100, 10), stream("C", 110, 210, 10)]
    rating = rated(streams, network([("E", "H", "C", 1000)], H="E", C="E"))
    assert rating.faults == ("E: temperatures cross by 10.00 K",)
    assert rating.exchangers["E"].area_m2 == inf


@pytest.mark.parametrize(
    ("duty_kw", "links", "fault"),
    [
        (900, [("supply", "E", 1), ("E", "target", 1)], "exchanges 900.0 kW of its 1,000.0 kW"),
        (1000, [("supply", "E", 1), ("E", "target", 0.9)], "flow is not conserved at E"),
        (1000, [("supply", "target", 1)], "no pipe reaches E"),
        (
            1000,
            [("supply", "E", 1), ("E", "x", 2), ("x", "E", 1), ("x", "target", 1)],
            "its pipes form a loop",
        ),
    ],
)
def test_faulty_pipework(duty_kw, links, fault):
    net = Network((Exchanger("E", "HU", "C", duty_kw),), tuple(Pipe("C", *link) for link in links))
    assert f"C: {fault}" in rated([stream("C", 50, 150, 10)], net).faults
