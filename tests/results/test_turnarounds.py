"""On the plant of `networks.py`, 1,500 $ buy 5 m2 and recover 500 kW, and 2,000 $ buy 10 m2 and 750 kW."""

import math

import pytest

from henmodel.engine import turnarounds
from henmodel.engine.turnarounds import solve_in_steps
from henmodel.network.baseline import Baseline
from henmodel.network.solution import Solution
from henmodel.results.job import solve_to_result
from henmodel.results.render import render
from tests.results.networks import recovering, solution, two_streams


class Scripted:
    """Answers each solve with the next network, and keeps the cases it was given."""

    def __init__(self, *networks):
        self.networks, self.cases = list(networks), []

    def __call__(self, case, progress):
        self.cases.append(case)
        network = self.networks.pop(0)
        return Solution("infeasible") if network is None else solution(case, network)


def test_each_step_starts_from_the_last_with_only_its_own_settings():
    steps = [{"limits.budget": 1600, "prices.HU": 50}, {"limits.new_exchangers": 0}]
    solve = Scripted(recovering(1000), recovering(500), recovering(750))
    solve_in_steps(two_streams(turnarounds=steps, limits={"min_investment": 10}), solve, None)
    _, first, second = solve.cases
    assert (first.settings.limits.budget, first.utilities["HU"].price_per_kw_yr) == (1600, 50)
    assert (second.settings.limits.budget, second.utilities["HU"].price_per_kw_yr) == (None, 100)
    assert (second.settings.limits.new_exchangers, second.settings.limits.min_investment) == (0, 10)
    assert second.today == recovering(500)
    assert second.hardware["N1"].area_m2 == pytest.approx(5)


def test_the_plan_sets_each_step_beside_the_all_at_once_result():
    case = two_streams(turnarounds=[{"limits.budget": 1600}] * 3)
    solve = Scripted(recovering(750), recovering(500), None, recovering(750))
    result = render(Baseline(case), *solve_in_steps(case, solve, None))
    plan = result.plan
    assert list(plan.label) == ["turnaround 1", "turnaround 2", "turnaround 3", "all at once"]
    assert list(plan.status) == ["solved", "infeasible", "solved", "solved"]
    # The second 5 m2 need a shell of their own.
    assert list(plan.cumulative_capital) == pytest.approx([1500, 1500, 3000, 2000])
    assert list(plan.cumulative_roi) == pytest.approx([55_000 / 1500, 55_000 / 1500, 27.5, 41.25])
    assert list(plan.marginal_roi) == pytest.approx(
        [55_000 / 1500, math.nan, 27_500 / 1500, math.nan], nan_ok=True
    )
    assert "N1: add 5.0 m2 in 1 new shell" in plan.changes[2]
    assert result.turnarounds[2].case.today == recovering(500)


def test_the_time_limit_covers_the_whole_plan(monkeypatch):
    now = iter([0, 0, 10, 85])
    monkeypatch.setattr(turnarounds, "monotonic", lambda: next(now))
    solve = Scripted(None, None, None)
    _, steps = solve_in_steps(two_streams(turnarounds=[{}, {}], solver={"time_limit": 90}), solve, None)
    assert [case.settings.solver.time_limit for case in solve.cases] == [30, 40, 5]
    assert steps[1].case.settings.solver.time_limit == 90


def test_a_step_that_names_a_removed_exchanger_is_still_solved():
    case = two_streams(turnarounds=[{}, {"pinned": ["heater"]}])
    _, (first, second) = solve_in_steps(case, Scripted(*[recovering(1000)] * 3), None)
    assert (first.solution.status, second.solution.status) == ("solved", "unchanged")
    assert second.case.settings.pinned == ()


def test_a_solved_plan_spends_each_budget():
    steps = [{"limits.budget": 1500}, {"limits.budget": 0}, {"limits.budget": 1500}]
    limits = {"budget": 3000, "relocations": 0}
    case = two_streams(turnarounds=steps, limits=limits, intervals=12, solver={"effort": "quick"})
    plan = solve_to_result(case).plan
    assert list(plan.status) == ["solved", "unchanged", "solved", "solved"]
    assert list(plan.cumulative_saving) == pytest.approx([55_000, 55_000, 82_500, 110_000], rel=2e-3)
