"""Solving tiny plants from end to end."""

from henmodel.engine.scenario import solve_case
from henmodel.inputs.load import load_case, with_settings
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.economics import objective_weights
from henmodel.refine.optimiser import Goal
from henmodel.refine.refiner import refine
from tests.plants import CASES

FAULTS = CASES.parents[1] / "tests" / "faults"


def pair(settings):
    return load_case(FAULTS / "pair", settings)


def best(case):
    [found] = solve_case(with_settings(case, {"solver.effort": "quick", "intervals": 12})).networks
    return found


def refined(case, start):
    baseline = Baseline(case)
    [found] = refine(baseline, Goal(objective_weights(case)), [start])
    assessed = assess(baseline, found)
    assert assessed.faults == ()
    return assessed


def duties_kw(found, period=""):
    return {e.match: e.duty_kw for e in found.network.in_period(period).exchangers}
