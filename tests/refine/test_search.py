"""The engine drops a network that fails the rating, so a search that breaks a setting would go unseen."""

import pytest

from henmodel.engine.scenario import solve_case
from henmodel.inputs.load import load_case
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.economics import objective_weights
from henmodel.refine.optimiser import Goal
from henmodel.refine.search import Walk, search
from tests.plants import CASES

LOOSE = {"limits.relocations": None, "limits.removals": None, "limits.exchangers_per_match": 2}
QUICK = {"solver.effort": "quick", "intervals": 24}
SETTINGS = {
    "pinch": {"zones": "pinch"},
    "zones": {"zones": [200]},
    "mixing": {"isothermal_mixing": ["J1", "J2"], "splittable": ["J1", "J2"]},
    "order": {"keep_order": {"J1": ["E2", "E3"], "J2": ["E4", "E1", "E7"]}, "strict_order": True},
    "matches": {"required": [["I2", "J1"]], "forbidden": [["I1", "J2"]], "pinned": ["E5", "E6"]},
    "capacity": {"capacities": {"HU": 12_000}},
    "money": {"limits.payback_years": 2.2, "limits.min_investment": 4e5, "costs.area_exponent": 0.95},
    "shells": {"limits.shell_area_m2": 300, "limits.shells": 2, "limits.new_shells": 1},
    "counts": {"limits.new_exchangers": 1, "limits.relocations": 1, "limits.new_splits": 1},
}


@pytest.mark.parametrize("name", SETTINGS)
def test_the_search_returns_only_networks_that_pass_the_rating(name):
    case = load_case(CASES / "five_stream", LOOSE | QUICK | SETTINGS[name])
    baseline = Baseline(case)
    # Today's network breaks some of the settings, which the search must mend; only zones need the MILP.
    start = solve_case(case).networks[0].network if "zones" in SETTINGS[name] else case.today
    run = Walk((start,), seed=0, work=4000, temperature=0.09, keep=5)
    rated = [assess(baseline, found) for found in search(baseline, Goal(objective_weights(case)), run)]
    assert {one and one.faults for one in rated} == {()}
