import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from henmodel.errors import InputError
from henmodel.study.axes import axis_values
from henmodel.study.plan import make_plan
from henmodel.study.resources import deadline_s, memory_mb, runtime_minutes
from tests.plants import plant, stream
from tests.study.folders import ROOT, write_plant


@pytest.fixture(autouse=True)
def _beside_a_plant(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_plant(tmp_path / "plant")


def plan_of(text, encoding="utf-8"):
    Path("config.yaml").write_text(text, encoding=encoding)
    return make_plan([Path("config.yaml")])


def planned(keys):
    return plan_of(f"studies: {{a: {{case: plant, {keys}}}}}").studies["a"]


def faults_of(text):
    with pytest.raises(InputError) as caught:
        plan_of(text)
    return caught.value.faults


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        (5, [5]),
        (None, [None]),
        ({"from": 0, "to": 0.3, "step": 0.1}, [0, 0.1, 0.2, 0.3]),
        ({"from": 0, "to": 10, "step": 4}, [0, 4, 8]),
        ({"from": 3, "to": 1, "step": -1}, [3, 2, 1]),
        ({"from": 2, "to": 2, "step": 1}, [2]),
        ({"from": 0, "to": 1, "count": 4}, [0, 1 / 3, 2 / 3, 1]),
        ([{"from": 1e6, "to": 2e6, "count": 2}, None], [1_000_000, 2_000_000, None]),
        ([[], [["H", "C"]]], [[], [["H", "C"]]]),
    ],
)
def test_axis_values(typed, values):
    assert axis_values(typed) == values


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ([], "no values"),
        ([1e6, 1_000_000], "1000000 more than once"),
        ({"from": 0, "to": 1}, "either step or count"),
        ({"from": 0, "to": 1, "step": 1, "count": 2}, "either step or count"),
        ({"from": 0, "to": 1, "step": 0}, "never leads"),
        ({"from": 0, "to": 1, "step": -1}, "never leads"),
        ({"from": 0, "to": 1, "count": 2.5}, "whole number"),
        ({"from": 0, "to": float("inf"), "step": 1}, "to must be a number"),
        ({"from": "a", "to": 1, "step": 1}, "from must be a number"),
        ({"from": 0, "to": 1e15, "step": 1}, "at most 50,000"),
    ],
)
def test_a_bad_axis_names_its_cause(typed, cause):
    with pytest.raises(InputError, match=cause):
        axis_values(typed)


def test_a_grid_is_every_combination_and_named_scenarios_follow():
    study = planned(
        "set: {dt_min: 5}, grid: {limits.budget: [1e6, none], intervals: [8, 9]}, "
        "scenarios: {wide: {dt_min: 20}}"
    ).study
    assert study.axes == ("limits.budget", "intervals", "dt_min")
    assert [(s.name, *s.overrides.values()) for s in study.scenarios] == [
        (None, 5, 1e6, 8),
        (None, 5, 1e6, 9),
        (None, 5, None, 8),
        (None, 5, None, 9),
        ("wide", 20),
    ]


@pytest.mark.parametrize(
    "keys",
    [
        "grid: {limits.budget: 1e6}",
        "grid: {limits: {budget: [1_000_000]}}",
        "grid: {limits.budget: {from: 1e6, to: 1e6, step: 1}}",
        "set: {limits: {budget: 1.0e+6}}",
        "scenarios: {x: {limits.budget: 1e6}}",
        "scenarios: {x: {set: {limits.budget: 1e6}}}",
        "scenarios: [{name: x, set: {limits.budget: 1e6}}]",
        "scenarios: [{name: x, limits.budget: 1e6}]",
        "set: {limits.budget: 1e6, dt_min: 10}",
    ],
)
def test_one_scenario_is_one_job_however_it_is_typed(keys):
    clean = "b: {case: plant, grid: {limits.budget: [1000000]}}"
    plan = plan_of(f"studies: {{a: {{case: plant, {keys}}}, {clean}}}")
    assert [case.settings.limits.budget for case in plan.cases.values()] == [1e6]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_config_saved_on_windows(encoding):
    plan = plan_of("studies:\r\n  Rohöl:\r\n    case: .\\plant\r\n", encoding)
    assert [scenario.id for scenario in plan.studies["Rohöl"].study.scenarios] == ["base"]
    assert any("save it as UTF-8" in warning for warning in plan.warnings) == (encoding == "cp1252")


@pytest.mark.parametrize("weights", [(0.6, 0.2, 0.2), ("6000 h", "1000 h", "1000 h")])
def test_one_weight_of_periods_that_the_study_sets_can_be_an_axis(weights):
    periods = "{{x: {{weight: {}}}, y: {{weight: {}}}, z: {{weight: {}, flow: 0.8}}}}".format(*weights)
    plan = plan_of(
        f"studies: {{a: {{case: plant, set: {{periods: {periods}}}, grid: {{periods.z.weight: [0, 0.5]}}}}}}"
    )
    x = 0.75 if weights[0] == 0.6 else 6 / 7
    assert [[period.weight for period in case.operating] for case in plan.cases.values()] == [
        pytest.approx([x, 1 - x, 0]),
        pytest.approx([x / 2, (1 - x) / 2, 0.5]),
    ]


def test_a_grown_grid_keeps_its_ids_and_jobs():
    small, grown = (planned(f"grid: {{limits.budget: {values}}}").jobs for values in ([2, 3], [1, 2, 3, 4]))
    assert small.items() < grown.items()
    assert len(set(grown.values())) == 4


def test_any_name_gives_a_folder_inside_the_study():
    names = ["../up", "a/b", "a\\\\b", "<b>", "{x}", "dear fuel", "001", "AUX", "nul.txt"]
    scenarios = planned("scenarios: {" + ", ".join(f'"{name}": {{}}' for name in names) + "}").study.scenarios
    assert [s.name for s in scenarios] == [name.replace("\\\\", "\\") for name in names]
    assert len({s.id for s in scenarios}) == len(names)
    assert all(set(s.id).isdisjoint("/\\<{.") for s in scenarios)
    assert {"AUX", "nul.txt"}.isdisjoint(s.id for s in scenarios)


def test_editing_a_case_file_changes_the_job_but_a_comment_does_not():
    before = planned("").jobs
    with open("plant/case.yaml", "a") as settings:
        settings.write("# a remark\n")
    assert planned("").jobs == before
    Path("plant/utilities.csv").write_text(Path("plant/utilities.csv").read_text().replace(",100", ",101"))
    assert planned("").jobs != before


def test_editing_the_model_changes_the_job_but_editing_plots_does_not():
    shutil.copytree(ROOT / "henmodel", "henmodel", ignore=shutil.ignore_patterns("__pycache__"))
    code = "from henmodel.study.jobs import *; print(code_hash(MODEL_CODE), code_hash(REPORT_CODE))"

    def hashes_after_editing(file):
        with open(file, "a") as source:
            source.write("\n")
        return subprocess.check_output([sys.executable, "-c", code], text=True).split()

    start, plots, model = map(
        hashes_after_editing, ("notes.txt", "henmodel/report/build.py", "henmodel/milp/__init__.py")
    )
    assert start[0] == plots[0] != model[0]
    assert start[1] != plots[1] == model[1]


def test_all_faults_come_at_once_and_each_once():
    faults = faults_of(
        """
        study: 1
        studies:
          a: {case: plant, gird: {}, grid: {limits.budget: [1, -1], intervals: [8, 9, 10]}}
          b: {case: nowhere}
          c: {case: plant, set: {limits.bugdet: 1}, grid: {intervals: [8, 9]}}
          d: {case: plant, set: {dt_min: 5}, grid: {dt_min: [5], intervals: []}}
          ../e: {case: plant, scenarios: {x: {}, X: {}}}
          f: {case: plant, set: {solver.options: {no_such_option: 1}}}
          A: {case: plant, scenarios: 3}
          g:
        """
    )
    expected = [
        "config.yaml: unknown key study; did you mean studies?",
        "study a: unknown key gird; did you mean grid?",
        "study a, scenario limits.budget=-1 intervals=8 and 2 more:",
        "study b, case: there is no nowhere",
        "bugdet",
        "study d, grid, dt_min: is under `set` as well",
        "study d, grid, intervals: the axis has no values",
        "study ../e, name:",
        "differ only in letter case",
        "no_such_option",
        "study A, scenarios: must hold names",
        "study A: would share its results folder",
        "study g, case: is missing",
    ]
    assert [sum(part in fault for fault in faults) for part in expected] == [1] * len(expected), faults
    assert len(faults) == len(expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "needs `studies:`"),
        ("studies: {Con: {case: plant}}", "Windows keeps that name"),
        ("studies: {lpt1.old: {case: plant}}", "Windows keeps that name"),
        ("studies: {a: {case: plant, warm_starts: 3}}", "warm_starts: must be true or false"),
        ("studies: {a: {case: plant, what_ifs: [0.8]}}", "what_ifs: must hold names"),
        (
            "studies: {a: {case: plant, what_ifs: {x: {dt_min: 5}}}}",
            "what_ifs, x, dt_min: a what-if changes only",
        ),
        ("studies: {a: {case: plant, what_ifs: {x: {fouling.Q: 1}}}}", "what_ifs, x: fouling.Q"),
        ("studies: {a: {case: plant, grid: {encoding: [cp1250, cp1252]}}}", "belongs under `set`"),
        ("studies: [a]", "needs `studies:`"),
        ("studies:\n  a: {case: plant}\n  a: {case: plant}", "line 3: a is already given on line 2"),
        ("studies: {a: {case: plant, set: {limits.budget: 1, limits: {budget: 2}}}}", "limits.budget twice"),
        ("studies: {a: {case: plant, published: none.csv}}", "there is no none.csv"),
        ("studies: {a: {case: plant, set: {solver.name: no_such_solver}}}", "no_such_solver"),
        (
            "x-wide: &wide {from: 1, to: 1000, step: 1}\n"
            "studies: {a: {case: plant, grid: {dt_min: *wide, intervals: *wide, limits.budget: *wide}}}",
            "its 1,000,000,000 scenarios",
        ),
    ],
)
def test_a_bad_config_names_its_cause(text, cause):
    (fault,) = faults_of(text)
    assert cause in fault


@pytest.mark.parametrize("file", ["config.yaml", "paper.yaml"])
def test_the_shipped_configs_are_valid(file, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert len(make_plan([Path("config", file)]).studies) >= 5


def sized(streams, **settings):
    return plant([stream(f"H{k}", 200, 100, 1) for k in range(streams)], **settings)


def test_requests_follow_the_size_and_double_on_retry():
    # 400 MB for Snakemake and 1.5 times the 450, 700 and 2,000 MB expected.
    assert [memory_mb(sized(streams), 1) for streams in (5, 13, 80)] == [1075, 1450, 3400]
    # 3 minutes to start and 4 times the 15, 90 and 480 s expected.
    assert [runtime_minutes(sized(streams), 1) for streams in (5, 13, 80)] == [4, 9, 35]
    assert [memory_mb(sized(5), attempt) for attempt in (1, 2, 3, 4)] == [1075, 2150, 4300, 1075]
    assert [runtime_minutes(sized(5), attempt) for attempt in (1, 2, 3, 4)] == [4, 8, 16, 4]
    assert runtime_minutes(sized(13, solver={"effort": "thorough"}), 1) == 33
    assert runtime_minutes(sized(80, solver={"time_limit": 50}), 1) == 5


def test_the_deadline_leaves_each_turnaround_its_time():
    steps = [{}, {"solver.time_limit": 300}]
    assert deadline_s(sized(5, solver={"time_limit": 100}, turnarounds=steps)) == pytest.approx(610)
    assert deadline_s(sized(5, solver={"time_limit": None})) is None
