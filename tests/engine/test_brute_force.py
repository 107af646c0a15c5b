"""A tiny retrofit against an exhaustive search that shares no code with the product."""

from itertools import permutations

import numpy as np
import pytest

from henmodel.engine.scenario import solve_case
from tests.plants import network, plant, stream

HOT = {"H": (220, 8), "G": (150, 14)}
COLD_IN_C, COLD_CP = 40, 12


def brute_force_net_saving(budget):
    """Every order of up to two new exchangers on C, with duties in steps of 1 kW."""
    duties = dict(zip(HOT, np.meshgrid(np.arange(0, 1200.0), np.arange(0, 1200.0)), strict=True))
    best = 0.0
    for order in permutations(HOT):
        capital, cold_c, possible = 0.0, COLD_IN_C, True
        for name in order:
            (hot_c, cp), duty = HOT[name], duties[name]
            hot_end, cold_end = hot_c - cold_c - duty / COLD_CP, hot_c - duty / cp - cold_c
            possible &= (duty == 0) | ((np.minimum(hot_end, cold_end) >= 10) & (hot_c - duty / cp > 60))
            with np.errstate(all="ignore"):
                area = duty * np.log(hot_end / cold_end) / (hot_end - cold_end)
            capital = capital + np.where(duty > 0, 30_000 + 6000 * area, 0)
            cold_c = cold_c + duty / COLD_CP
        net = 110 * sum(duties.values()) - capital / 5
        best = max(best, net[possible & (cold_c < 210) & (capital <= budget)].max())
    return best


@pytest.mark.parametrize("budget", [100_000, 200_000, 1e9])
@pytest.mark.parametrize("local_search", [True, False])
def test_the_optimum_is_found(budget, local_search):
    streams = [*(stream(name, t_c, 60, cp) for name, (t_c, cp) in HOT.items()), stream("C", 40, 210, 12)]
    rows = [("K1", "H", "CU", 1280), ("K2", "G", "CU", 1260), ("F", "HU", "C", 2040)]
    case = plant(
        streams,
        network(rows, H="K1", G="K2", C="F"),
        intervals=30,
        costs={"new_unit": 30_000, "new_area_per_m2": 6000},
        limits={"budget": budget, "new_splits": 0, "relocations": 0, "removals": 0},
        solver={"effort": "quick", "local_search": local_search},
    )
    found = solve_case(case).networks[0].figures.net_saving
    assert found == pytest.approx(brute_force_net_saving(budget), rel=1e-3)
