"""Pipework for held duties. U is 1 kW/m2 K, area costs 20 $/yr per m2 and lost heat 110 $/yr per kW."""

from random import Random

import pytest
from pytest import approx

from henmodel.milp.readout.fitter import HeldExchanger, HeldStream, PipeFitter
from henmodel.network.rating import trace
from tests.plants import stream

HOT = stream("H", 200, 100, 10)


def fitted(colds, most_gained=1):
    """H's spans, when it gives each cold stream all its heat and starts with them in the order given."""
    exchangers = {}
    for k, cold in enumerate(colds):
        spans, reaches = ((k, 1000), (0, cold.duty_kw)), ((0, 1000), (0, cold.duty_kw))
        exchangers[cold.name] = HeldExchanger(
            cold.duty_kw, (HOT.profile, cold.profile), spans, reaches, 10, 1, 20, 1
        )
    fitter = PipeFitter(exchangers, {"H": HeldStream(0, tuple(exchangers), 0, 9, 1000, True)}, 110)
    fitter.fit(Random(0), most_gained)
    traced, faults = trace(HOT, {cold.name: cold.duty_kw for cold in colds}, list(fitter.pipes("H", [], "#")))
    assert faults == []
    return {cold.name: traced.spans[cold.name] for cold in colds}


def test_the_hotter_partner_comes_first():
    assert fitted([stream("A", 50, 100, 10), stream("B", 130, 180, 10)]) == {"B": (0, 500), "A": (500, 1000)}


@pytest.mark.parametrize(("most_gained", "length_kw"), [(1, 1000), (0, 500)])
def test_partners_that_both_need_the_supply_go_side_by_side_if_they_may(most_gained, length_kw):
    spans = fitted([stream("A", 90, 190, 5), stream("B", 90, 190, 5)], most_gained)
    assert [last - first for first, last in spans.values()] == approx([length_kw] * 2)
