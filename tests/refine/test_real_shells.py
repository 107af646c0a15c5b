"""F, velocity, pressure drop and inserts each change the best design, as worked out by hand.

`pair` is two streams of 10 kW/K that enter 160 K apart, with E1 of 20 m2 at U = 0.5. With NTU = U A / 10 it
transfers 1600 NTU / (1 + NTU) kW, and each kW is worth 110 $/yr. Capital is spread over 5 years.
"""

import math
from dataclasses import replace

import pytest
from ht import F_LMTD_Fakheri
from scipy.optimize import brentq

from henmodel.case.case import Hardware
from henmodel.case.streams import Segment, Stream
from henmodel.inputs.load import with_settings
from tests.plants import network, plant, stream
from tests.refine.solving import best, duties_kw, pair


@pytest.mark.parametrize(("new_shell", "shells"), [(200_000, 1), (50_000, 3)])
def test_f_limits_what_each_shell_recovers_and_so_sets_their_number(new_shell, shells):
    """Area is nearly free. At F = 0.75 the second, third and fourth shell earn 29, 14 and 8 k$/yr."""
    costs = {"new_unit": 1000, "new_shell": new_shell, "new_area_per_m2": 1}
    limits = {"new_splits": 0, "exchangers_per_match": 1}
    ideal = plant([stream("H", 200, 40, 10), stream("C", 40, 200, 10)], costs=costs, limits=limits)
    assert duties_kw(best(ideal))["H", "C"] == pytest.approx(1500)

    one = brentq(lambda p: F_LMTD_Fakheri(1, 1 - p, 0, 1 - (1 - p), 1) - 0.75, 0.1, 0.57)
    effectiveness = shells * one / (1 + (shells - 1) * one)
    real = best(with_settings(ideal, {"exchanger_type": "shell_and_tube"}))
    [work] = [real.work[e.name] for e in real.network.exchangers if e.match == ("H", "C")]
    assert duties_kw(real)["H", "C"] == pytest.approx(1600 * effectiveness, rel=1e-5)
    assert (work.new_shells, work.ft) == (shells, pytest.approx(0.75, abs=1e-5))
    assert work.new_area_m2 == pytest.approx(10 * effectiveness / (1 - effectiveness) / 0.75, rel=1e-4)


def test_velocity_makes_it_worth_putting_parallel_exchangers_in_series():
    """Two condensers at 200 C heat half of C each, at NTU 1. In series they would do exactly the same,
    but for the doubled flow."""
    vapours = [Stream(name, "hot", (Segment(200, 200, 5000, 1.0),), soft=True) for name in ("V", "W")]
    half_kw = 800 * (1 - math.exp(-1))
    exchangers = [("E1", "V", "C", half_kw), ("E2", "W", "C", half_kw), ("F", "HU", "C", 1600 - 2 * half_kw)]
    fixed = {"new_exchangers": 0, "new_shells": 0, "relocations": 0, "removals": 0}
    case = plant(
        [*vapours, stream("C", 40, 200, 10, 1.0)],
        network(exchangers, C="E1|E2 F", V="E1", W="E2"),
        limits=fixed,
        costs={"repiping": 100},
    )
    assert best(case).figures.capital == 0

    found = best(with_settings(case, {"film_exponent.C": 0.8}))
    transfer_units = 2 / (1 + 2**-0.8)
    assert not found.network.branches()
    assert duties_kw(found)["HU", "C"] == pytest.approx(1600 * math.exp(-transfer_units), rel=1e-4)


SHELLS = {
    "costs.new_shell": 35_000,
    "costs.new_area_per_m2": 1,
    "limits": {"shell_area_m2": 20, "new_exchangers": 0, "new_splits": 0, "relocations": 0},
    "shell_dp_kpa.C": 50,
}
LIMITED = {"limits.pressure_drop_kpa.C": 160}


@pytest.mark.parametrize(
    ("settings", "new_shells", "pump"),
    [
        ({}, 3, 0),
        (LIMITED, 1, 0),
        (LIMITED | {"costs.per_stream.C": {"pump": 50_000, "pump_per_kpa": 100}}, 1, 0),
        (LIMITED | {"costs.per_stream.C": {"pump": 20_000, "pump_per_kpa": 100}}, 3, 29_000),
        ({"costs.per_stream.C.pumping_per_kpa_yr": 50}, 2, 0),
    ],
    ids=["free", "hard_limit", "dear_pump", "cheap_pump", "pumping_cost"],
)
def test_pressure_drop_decides_how_many_shells_are_added(settings, new_shells, pump):
    """C loses 100 kPa today. Each shell adds 50 kPa and 1 NTU for 7 k$/yr; they earn 29.3, 14.7, 8.8 and
    5.9 k$/yr. So the second and third gain 9.5 k$/yr together, and take a pump of 90 kPa more."""
    found = best(pair(SHELLS | settings))
    assert (found.work["E1"].new_shells, sum(found.pump_capital.values())) == (
        new_shells,
        pytest.approx(pump),
    )
    assert duties_kw(found)["H", "C"] == pytest.approx(1600 * (1 + new_shells) / (2 + new_shells), rel=1e-4)


@pytest.mark.parametrize(("most_kpa", "duty_kw", "capital"), [(200, 1600 * 4 / 7, 700), (190, 800, 0)])
def test_inserts_are_fitted_if_the_pump_can_take_them(most_kpa, duty_kw, capital):
    """They raise U to 2/3 and so NTU to 4/3, and C's drop from 50 + 50 to 150 + 50 kPa."""
    settings = {
        "inserts": {"h_factor": 2, "dp_factor": 3},
        "costs": {"new_unit": 1e6, "new_area_per_m2": 500, "inserts": 500, "inserts_per_m2": 10},
        "limits": {"relocations": 0, "new_splits": 0, "pressure_drop_kpa": {"C": most_kpa}},
        "shell_dp_kpa.C": 50,
    }
    case = pair(settings)
    found = best(replace(case, hardware={**case.hardware, "E1": Hardware(20, tube_side="cold")}))
    assert (duties_kw(found)["H", "C"], found.figures.capital) == pytest.approx((duty_kw, capital), rel=1e-4)
