"""Solving tiny plants from end to end."""

from henmodel.engine.scenario import solve_case
from henmodel.inputs.load import load_case, with_settings
from tests.plants import CASES

FAULTS = CASES.parents[1] / "tests" / "faults"


def pair(settings):
    return load_case(FAULTS / "pair", settings)


def best(case):
    [found] = solve_case(with_settings(case, {"solver.effort": "quick", "intervals": 12})).networks
    return found


def duties_kw(found, period=""):
    return {e.match: e.duty_kw for e in found.network.in_period(period).exchangers}
