"""Targets with temperature contributions and soft streams."""

import random
from dataclasses import replace
from itertools import pairwise

import pytest
from scipy.optimize import linprog

from henmodel.case.streams import Segment, Stream
from henmodel.inputs.load import load_case
from henmodel.network import targets
from henmodel.network.cascade import cascade
from henmodel.network.targets import composite_curves, energy_targets, utility_targets
from henmodel.network.zones import find_zones
from tests.inputs.files import FAULTS
from tests.plants import STEAM, WATER, network, plant, stream


def soft(name, *data):
    return replace(stream(name, *data), soft=True)


def least_kw(case):
    table = cascade(case)
    return table.hot_utility_kw, table.cold_utility_kw


def test_each_stream_is_shifted_by_its_own_contribution():
    # 30 K apart, the flue gas takes the water from 50 to 150 C, and itself only down to 80 C.
    case = load_case(FAULTS / "dt_contributions", {"zones": [100]})
    assert least_kw(case) == pytest.approx((100, 200))
    assert utility_targets(case).loads_kw == pytest.approx({"steam": 100, "water": 200})
    assert composite_curves(case).cold.heat_kw == pytest.approx((200, 1300))
    # A shifted 100 C is 125 C in the flue gas and 95 C in the water.
    spans = find_zones(case).spans
    assert (spans["Flue gas"][0], spans["Water"][0]) == ((0, 550), (450, 1100))


def test_a_utility_keeps_its_own_distance():
    low = replace(STEAM, name="LP", t_in_c=150, t_out_c=150, price_per_kw_yr=1, dt_contribution_k=20)
    loads_kw = utility_targets(plant([stream("C", 90, 190, 10)], utilities=(STEAM, low, WATER))).loads_kw
    assert loads_kw["LP"] == pytest.approx(10 * (150 - 20 - 5 - 90))


def test_an_exhaust_gives_what_is_of_use_and_needs_no_cooler():
    case = plant([soft("H", 200, 50, 10), stream("C", 90, 230, 10)])
    assert least_kw(case) == pytest.approx((400, 0))
    assert composite_curves(case).hot.temperatures_c == pytest.approx((100, 200))
    assert utility_targets(case).loads_kw == pytest.approx({"HU": 400, "CU": 0})


def test_a_soft_cold_stream_takes_spare_heat_and_needs_no_heater():
    case = plant([stream("H", 200, 50, 10), soft("C", 90, 230, 10)])
    assert least_kw(case) == pytest.approx((0, 500))
    assert composite_curves(case).cold.temperatures_c == pytest.approx((90, 190))


def test_an_exhaust_raises_steam_if_that_pays():
    raising = replace(WATER, name="BFW", t_in_c=140, t_out_c=140, price_per_kw_yr=-50)
    case = plant([soft("H", 200, 50, 10)], utilities=(STEAM, raising, WATER))
    assert least_kw(case) == (0, 0)
    assert utility_targets(case).loads_kw == pytest.approx({"HU": 0, "BFW": 500, "CU": 0})


def test_an_exhaust_left_unused_is_not_blamed_on_mixing():
    today = network([("E1", "H", "C", 300), ("E2", "HU", "C", 1100)], H="E1", C="E1 E2")
    found = energy_targets(plant([soft("H", 200, 50, 10), stream("C", 90, 230, 10)], today))
    assert found.mixing_cross_pinch_kw == 0
    assert found.soft_cross_pinch_kw + sum(found.cross_pinch_kw.values()) == pytest.approx(700)


def random_stream(rng, name):
    kind, ends_c = rng.choice(("hot", "cold")), sorted(rng.choices(range(40, 240, 20), k=3))
    ends_c = ends_c[::-1] if kind == "hot" else ends_c
    segments = tuple(Segment(a, b, rng.uniform(100, 900), 1) for a, b in pairwise(ends_c))
    return Stream(name, kind, segments, rng.choice((0, 5, 10)), rng.random() < 0.4)


def by_transport(streams):
    """The least utilities, from the most heat that slices of 5 K can pass to slices no hotter."""
    slices = {"hot": [], "cold": []}
    for s in streams:
        shift = s.dt_contribution_k * (1 if s.kind == "cold" else -1)
        for part in s.segments:
            low, high = sorted((part.t_in_c + shift, part.t_out_c + shift))
            middles = [t + 2.5 for t in range(low, high, 5)] or [low]
            slices[s.kind] += [(t, part.duty_kw / len(middles), not s.soft) for t in middles]
    hot, cold = slices.values()
    pairs = [(h, c) for h in range(len(hot)) for c in range(len(cold)) if hot[h][0] >= cold[c][0]]
    rows = [[p[side] == k for p in pairs] for side in (0, 1) for k in range(len((hot, cold)[side]))]
    gains = [-hot[h][2] - cold[c][2] for h, c in pairs]
    flows = linprog(gains, rows, [kw for _, kw, _ in hot + cold]).x if pairs else []
    return tuple(
        sum(kw for _, kw, is_hard in own if is_hard)
        - sum(kw for kw, pair in zip(flows, pairs, strict=True) if own[pair[side]][2])
        for side, own in ((1, cold), (0, hot))
    )


@pytest.mark.parametrize("seed", range(12))
def test_targets_agree_with_a_transport_problem(seed, monkeypatch):
    monkeypatch.setattr(targets, "ROWS_AT_ONCE", 5)
    rng = random.Random(seed)
    streams = [random_stream(rng, f"S{k}") for k in range(5)]
    case, expected_kw = plant(streams), by_transport(streams)
    assert least_kw(case) == pytest.approx(expected_kw, abs=1e-3)
    assert tuple(utility_targets(case).loads_kw.values()) == pytest.approx(expected_kw, abs=1e-2)
