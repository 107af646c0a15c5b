"""Budgets that pay for only a few fixed costs."""

import pytest

from henmodel.engine.rounds import thrifty_goal
from henmodel.engine.scenario import solve_case
from henmodel.inputs.load import load_case, with_settings
from henmodel.network.baseline import Baseline
from henmodel.network.economics import objective_weights
from henmodel.refine.optimiser import Goal
from tests.engine.test_scenario import basic
from tests.plants import CASES


def test_repiping_is_found_where_other_options_would_break_the_budget():
    # Version 0.1 found this network, which an outside checker passed. The next best nets 0.4% less.
    case = with_settings(load_case(CASES / "crude_unit"), {"limits.budget": 400_000})
    assert solve_case(case).networks[0].figures.net_saving > 0.999 * 1_694_960


def test_thrifty_walks_add_a_share_of_the_best_return_to_the_price_of_capital():
    case = basic()
    best, weights = solve_case(case).networks[0], objective_weights(case)
    thrifty = thrifty_goal(Goal(weights), Baseline(case), best).weights
    assert thrifty.per_capital - weights.per_capital == pytest.approx(0.35 * 59_200 / best.figures.capital)
    assert thrifty.per_kw == weights.per_kw
