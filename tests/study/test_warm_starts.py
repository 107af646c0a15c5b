"""Which grid points are solved first, and whose networks the others start from."""

from pathlib import Path

import pytest

from henmodel.study.plan import make_plan
from henmodel.study.warm_starts import plan_warm_starts
from tests.study.folders import write_plant


@pytest.fixture(autouse=True)
def _beside_a_plant(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_plant(tmp_path / "plant")


def warm_plan(keys, done=(), other_studies=""):
    Path("config.yaml").write_text(f"studies: {{a: {{case: plant, {keys}}}, {other_studies}}}")
    return plan_warm_starts(make_plan([Path("config.yaml")]), set(done).__contains__)


def starts_by(plan, label=lambda settings: settings.limits.budget):
    labels = {key: label(case.settings) for key, case in plan.cases.items()}
    return {labels[key]: [labels[start] for start in starts] for key, starts in plan.starts.items()}


def test_each_point_starts_from_the_first_points_on_either_side():
    plan = warm_plan("grid: {limits.budget: [null, 5, 1, 2, 3, 4, 6]}")
    assert starts_by(plan) == {2: [1, 4], 3: [1, 4], 5: [4, None], 6: [4, None]}
    assert len(plan.cases) == 7


def test_on_two_axes_it_starts_from_the_corners_of_its_cell():
    plan = warm_plan("grid: {limits.budget: [1, 2, 3], prices.HU: [10, 20, 30]}")
    starts = starts_by(plan, lambda settings: (settings.limits.budget, settings.prices["HU"]))
    assert starts[2, 20] == [(1, 10), (1, 30), (3, 10), (3, 30)]
    assert starts[1, 20] == [(1, 10), (1, 30)]
    assert len(starts) == 5


def test_weights_that_give_way_to_an_axis_are_no_axis():
    periods = "{x: {weight: 0.5}, y: {weight: 0.5, flow: 0.8}}"
    plan = warm_plan(f"set: {{periods: {periods}}}, grid: {{periods.y.weight: [0, 0.25, 0.5]}}")
    assert starts_by(plan, lambda settings: settings.periods["y"].weight) == {0.25: [0, 0.5]}


def test_each_value_of_a_count_has_its_own_first_points():
    plan = warm_plan("grid: {limits.budget: [1, 2, 3], limits.new_exchangers: [0, 1, 2, null]}")
    starts = starts_by(plan, lambda settings: (settings.limits.budget, settings.limits.new_exchangers))
    assert starts == {(2, count): [(1, count), (3, count)] for count in (0, 1, 2, None)}


@pytest.mark.parametrize(
    "keys",
    [
        "grid: {limits.budget: [1, 2, 3]}, warm_starts: false",
        "grid: {limits.budget: [1, 2, 3], solver.seed: [0, 1]}",
        "grid: {limits.budget: [1, 2, 3], intervals: [8, 9]}",
        "grid: {limits.budget: [1, 2, 3]}, set: {solver.local_search: false}",
        "grid: {limits.budget: [1, 2, 3]}, set: {turnarounds: [{}]}",
        "scenarios: {x: {limits.budget: 1}, y: {limits.budget: 2}, z: {limits.budget: 3}}",
    ],
)
def test_these_solve_alone_even_where_a_warm_result_exists(keys):
    earlier = warm_plan("grid: {limits.budget: [1, 2, 3]}")
    plan = warm_plan(keys, done=earlier.cases)
    assert not plan.starts
    assert plan.cases.keys().isdisjoint(earlier.starts)


def test_a_scenario_that_another_study_solves_alone_is_solved_once():
    plan = warm_plan("grid: {limits.budget: [1, 2, 3, 4]}", (), "b: {case: plant, set: {limits.budget: 2}}")
    assert starts_by(plan) == {3: [1, 4]}
    assert len(plan.cases) == 4


def test_an_interruption_changes_no_job_and_no_start():
    keys = "grid: {limits.budget: {from: 1, to: 9, step: 1}}"
    whole = warm_plan(keys)
    for count in range(9):
        done = list(whole.cases)[:count]
        resumed = warm_plan(keys, done)
        assert resumed.studies["a"].jobs == whole.studies["a"].jobs
        assert resumed.starts == {key: starts for key, starts in whole.starts.items() if key not in done}


@pytest.mark.parametrize(("budgets", "new_points"), [([0, 1, 2, 3, 4, 5, 6, 7, 8], 4), ([2, 4], 0), ([2], 0)])
def test_a_changed_grid_solves_only_its_new_points(budgets, new_points):
    done = warm_plan("grid: {limits.budget: [1, 2, 3, 4, 5]}").cases.keys()
    assert len(warm_plan(f"grid: {{limits.budget: {budgets}}}", done).cases.keys() - done) == new_points
