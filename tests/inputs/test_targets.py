"""Energy targets, and `henmodel check`."""

from dataclasses import replace

import pytest

from henmodel.case.network import Network, Pipe
from henmodel.case.streams import Segment, Stream, Utility
from henmodel.cli import main
from henmodel.inputs.check import check_case
from henmodel.inputs.load import load_case
from henmodel.network.targets import composite_curves, energy_targets, utility_targets
from tests.inputs.files import STREAMS, UTILITIES, load, write
from tests.plants import CASES, STEAM, WATER, network, plant, stream

# C needs 400 kW above the pinch at 200 / 190 C, and H has 500 kW to spare below it.
PINCHED = [stream("H", 200, 50, 10), stream("C", 90, 230, 10)]
COLD_ONLY = [stream("C", 90, 190, 10)]
LOW_STEAM = Utility("LP", "hot", 150, 150, 2, 50)


def test_published_targets():
    four = energy_targets(load_case(CASES / "four_stream_new", {"dt_min": 10}))
    assert four.utilities.loads_kw == pytest.approx({"HU": 450, "CU": 2100})
    assert not four.is_threshold
    ten = energy_targets(load_case(CASES / "ten_stream_new"))
    assert ten.is_threshold and ten.utilities.loads_kw == pytest.approx({"HU": 0, "CU": 1922}, abs=0.1)


@pytest.mark.parametrize(
    ("cheaper", "load_kw"),
    [
        # It heats C to 140 C.
        (LOW_STEAM, 500),
        (replace(LOW_STEAM, capacity_kw=300), 300),
        # Half of the oil's heat lies below 100 C, where C can't take it.
        (replace(LOW_STEAM, t_out_c=50), 0),
        (replace(LOW_STEAM, t_in_c=170, t_out_c=120), 700),
        (replace(LOW_STEAM, price_per_kw_yr=101), 0),
    ],
)
def test_the_cheaper_utility_takes_what_it_can_reach(cheaper, load_kw):
    targets = utility_targets(plant(COLD_ONLY, utilities=(STEAM, cheaper, WATER)))
    assert targets.loads_kw == pytest.approx({"HU": 1000 - load_kw, "LP": load_kw, "CU": 0}, abs=1e-3)
    assert targets.cost == pytest.approx(100 * (1000 - load_kw) + cheaper.price_per_kw_yr * load_kw)


def test_a_steam_credit_is_not_earned_from_another_utility():
    raising = Utility("BFW", "cold", 140, 140, 2, -500)
    targets = utility_targets(plant([stream("H", 200, 50, 10)], utilities=(STEAM, raising, WATER)))
    assert targets.loads_kw == pytest.approx({"HU": 0, "BFW": 500, "CU": 1000})


def test_heat_that_no_utility_can_supply():
    targets = utility_targets(plant(COLD_ONLY, utilities=(LOW_STEAM, WATER)))
    assert (targets.unmet_heating_kw, targets.unmet_cooling_kw) == pytest.approx((500, 0))


def test_composite_curves_with_a_phase_change():
    vapour = Stream("V", "hot", (Segment(150, 150, 300, 2),))
    curves = composite_curves(plant([*PINCHED, vapour]))
    assert (curves.hot.heat_kw, curves.hot.temperatures_c) == ((0, 1000, 1300, 1800), (50, 150, 150, 200))
    assert (curves.cold.heat_kw, curves.cold.temperatures_c) == ((800, 2200), (90, 230))


def test_a_heater_below_the_pinch_and_a_cooler_above_it():
    streams = [stream("H", 220, 50, 10), stream("C", 90, 230, 20)]
    today = network([("E1", "H", "CU", 1700), ("E2", "HU", "C", 2800)], H="E1", C="E2")
    targets = energy_targets(plant(streams, today))
    # The pinch is at C's supply, so all that H holds above 100 C could have gone to C.
    assert targets.cross_pinch_kw == pytest.approx({"E1": 1200, "E2": 0})
    today = network([("E1", "H", "CU", 1500), ("E2", "HU", "C", 1400)], H="E1", C="E2")
    assert energy_targets(plant(PINCHED, today)).cross_pinch_kw == pytest.approx({"E1": 0, "E2": 1000})


def test_process_heat_across_the_pinch_of_the_five_stream_plant():
    targets = energy_targets(load_case(CASES / "five_stream"))
    # The pinch is at 159 / 149 C. E4 takes I2 from 267 to 169 C and warms J2 only to 128 C.
    assert targets.cross_pinch_kw["E4"] == pytest.approx(1999.7)
    assert targets.cross_pinch_kw["E6"] == pytest.approx(20.4 * (267 - 159) - 1999.7)
    assert sum(targets.cross_pinch_kw.values()) == pytest.approx(17_597 - 10_645, abs=1)


def test_mixing_passes_heat_across_the_pinch():
    streams = [stream("H", 220, 50, 10), stream("C", 90, 230, 20)]
    today = network([("E1", "H", "CU", 800), ("E2", "H", "CU", 900), ("E3", "HU", "C", 2800)], C="E3")
    bypass = [("supply", "E1", 0.5), ("supply", "E2", 0.5), ("E1", "E2", 0.5), ("E2", "target", 1)]
    today = Network(today.exchangers, (*today.pipes, *(Pipe("H", *pipe) for pipe in bypass)))
    targets = energy_targets(plant(streams, today))
    # E1 cools its half to 60 C, and the bypass then gives 200 kW from above 100 C to warm it again.
    assert targets.cross_pinch_kw == pytest.approx({"E1": 600, "E2": 400, "E3": 0})
    assert targets.mixing_cross_pinch_kw == pytest.approx(200)


def test_check_says_when_doing_nothing_is_not_allowed(tmp_path):
    check = check_case(load(tmp_path, {"capacities.HU": 600}))
    assert check.warnings == ("doing nothing is not allowed: capacities.HU is missed by 100 kW",)
    assert check.faults == ()


def test_check_prints_the_rating_and_targets(tmp_path, capsys):
    assert main(["check", str(write(tmp_path)), "--set", "prices.HU=2e2"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "E1 H / C 500.0 200.0 > 150.0 50.0 > 100.0 100.0 5.0 5.0 0.0" in lines
    assert "HU hot 200.00 700.0 200.0 140,000 40,000" in lines
    assert "Threshold problem only hot utility is needed" in lines
    assert "Heat across the pinch today 500.0 kW" in lines


def test_check_fails_when_the_utilities_cant_serve_the_plant(tmp_path, capsys):
    # H is hot enough for C's target, but holds only 10 of the 200 kW that C needs above the steam's reach.
    streams = STREAMS.replace("200,100,10", "200,190,1")
    write(tmp_path, streams=streams, utilities=UTILITIES.replace("300,300", "160,160"), exchangers=None)
    assert main(["check", str(tmp_path)]) == 1
    error = capsys.readouterr().err
    assert "190.0 kW of heating can't be met" in error and "no utility can reach the target of C" in error


def test_check_shows_the_warning_that_explains_its_faults(tmp_path, capsys):
    write(tmp_path, streams="Stream,Ts,Tt,CP,h\nH,200,100,0.01,2\nC,50,170,0.01,2\n")
    assert main(["check", str(tmp_path)]) == 1
    first, *rest = capsys.readouterr().err.splitlines()
    assert first.startswith("warning:") and "CP in kW/K" in first
    assert [line.startswith("error:") for line in rest] == [True, True]
