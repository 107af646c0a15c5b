"""The commands on the plant of `tests/results/networks.py`, where 1,500 $ recover 500 kW."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import henmodel
from henmodel.cli import main
from henmodel.cli.terminal import table
from henmodel.inputs.write import write_case
from henmodel.network.solution import Solution
from henmodel.results.store import write_result
from tests.results.networks import recovering, solution, two_streams


@pytest.fixture(autouse=True)
def own_environment(monkeypatch):
    monkeypatch.setattr(os, "environ", os.environ.copy())


@pytest.fixture
def case(tmp_path):
    plant = two_streams(intervals=12, limits={"relocations": 0}, solver={"effort": "quick"})
    write_case(plant, tmp_path / "Rohöl unit")
    return tmp_path / "Rohöl unit"


def run(*words):
    return main([str(word) for word in words])


def python(code, **environment):
    env = {**os.environ, **environment}
    return subprocess.run(
        [sys.executable, "-c", code], env=env, capture_output=True, text=True, check=True
    ).stdout


def test_solve_prints_the_work_and_keeps_progress_apart(case, tmp_path, capsys):
    assert run("solve", case, "--set", "limits.budget=1500", "dt_min=20", "--out", tmp_path / "out") == 0
    out, err = capsys.readouterr()
    assert out.startswith("Rohöl unit: invest 1,500 $ to save 55,000 $/yr")
    assert out.splitlines()[2:4] == [
        "Projects",
        "  Project 1: invest 1,500 $; saves 55,000 $/yr; pays back in 0.03 years",
    ]
    assert "build 5.0 m2 in 1 shell" in out
    assert "on H: first, before cooler" in out
    assert "approach" not in out
    assert "henmodel report" in out.splitlines()[-1]
    assert err.splitlines()[-1].endswith(" s] the network is stored; finding its projects and binding limits")
    assert " s] " not in out
    assert henmodel.read_result(tmp_path / "out").case.settings.dt_min == 20


def test_an_exported_result_is_unchanged_at_a_zero_budget(case, tmp_path):
    first = henmodel.solve(case, {"limits.budget": 2000}, out=tmp_path / "out")
    assert run("export", tmp_path / "out", "--out", tmp_path / "next") == 0
    again = henmodel.solve(tmp_path / "next", {"limits.budget": 0})
    assert again.status == "unchanged"
    assert again.summary["utility_cost"] == pytest.approx(first.summary["utility_cost"], rel=1e-9)
    assert again.summary["utility_cost"] == pytest.approx(27_500, rel=1e-3)


def test_the_milp_can_be_exported_without_solving(case, tmp_path):
    assert run("solve", case, "--export-milp", tmp_path / "model.lp") == 0
    assert "binary" in (tmp_path / "model.lp").read_text().lower()


def test_a_file_in_place_of_the_result_folder_is_refused_before_solving(case, capsys):
    assert run("solve", case, "--out", case / "case.yaml" / "out") == 1
    assert (
        capsys.readouterr().err
        == f"error: {case / 'case.yaml'}: is not a folder, so no result can be written in it\n"
    )


def test_show_keeps_the_milps_bound_out_and_spells_out_control_characters(tmp_path, capsys):
    write_result(tmp_path, two_streams(), solution(two_streams(), recovering(500, "\x1b[2JN1")))
    assert run("show", tmp_path) == 0
    out = capsys.readouterr().out
    assert "51,000" not in out
    assert "approach, K" in out
    assert "\x1b" not in out
    assert "\\x1b[2JN1" in out


def test_show_prices_the_limit_that_binds(tmp_path, capsys):
    # One more dollar buys 0.01 m2, and at 5 m2 each m2 recovers 150 / 1.5 ** 2 kW: 73.33 $/yr, less 0.2.
    limited = two_streams(limits={"budget": 1500})
    write_result(tmp_path, limited, solution(limited, recovering(500)))
    assert run("show", tmp_path) == 0
    assert "limits.budget  1,500 $  1 $ more is worth 73 $/yr" in capsys.readouterr().out


def test_a_result_without_a_network_says_why_and_cannot_be_exported(tmp_path, capsys):
    write_result(tmp_path, two_streams(), Solution("infeasible", message="limits.budget is too small"))
    assert (run("show", tmp_path), run("export", tmp_path, "--out", tmp_path / "next")) == (0, 1)
    out, err = capsys.readouterr()
    assert "infeasible" in out
    assert "limits.budget is too small" in out
    assert "no network to write out" in err


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (henmodel.InputError("first", "second"), 1, "error: first\nerror: second\n"),
        (PermissionError(13, "Permission denied", "a.csv"), 1, "error: a.csv: Permission denied\n"),
        (KeyboardInterrupt(), 130, "interrupted\n"),
    ],
)
def test_faults_end_without_a_traceback(monkeypatch, capsys, error, code, message):
    def fail(args):
        raise error

    monkeypatch.setattr("henmodel.cli.show.run", fail)
    assert run("show", "anything") == code
    assert capsys.readouterr().err == message


@pytest.mark.parametrize("words", [["solve", "case"], ["solve", "case", "--out", "x", "stray"], []])
def test_wrong_usage(words, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(words)
    assert "usage:" in capsys.readouterr().err


def test_nothing_heavy_loads_before_a_command_runs():
    code = "import sys, henmodel.cli; print({'numpy', 'pydantic', 'pyarrow', 'yaml'} & set(sys.modules))"
    assert python(code) == "set()\n"


def test_a_result_is_written_and_read_without_pandas_or_a_solver(tmp_path):
    code = (
        "import sys, pathlib; from henmodel.results.store import *; from tests.results.networks import *\n"
        f"folder, case = pathlib.Path({str(tmp_path)!r}), two_streams()\n"
        "write_result(folder, case, solution(case, TODAY)); read_result(folder).summary\n"
        "print({'pandas', 'pyomo', 'numba'} & set(sys.modules))"
    )
    assert python(code, PYTHONPATH=str(Path(__file__).parents[2])) == "set()\n"


def test_library_threads_are_capped():
    code = (
        "from henmodel.cli import main; main(['show', 'nowhere']); import pyarrow; print(pyarrow.cpu_count())"
    )
    assert python(code, OMP_NUM_THREADS="8") == "1\n"


def test_columns_line_up_with_wide_characters():
    assert table(("a", "kW"), [("原油", "5"), ("x", "100")], "<>") == "  a      kW\n  原油    5\n  x     100"


def test_check_from_python(case):
    # The two streams match exactly, so no utility is needed.
    check = henmodel.check(case, {"prices.HU": 50})
    assert (check.today.figures.utility_cost, check.targets.cascade.hot_utility_kw) == (60_000, 0)
    assert "60,000" in henmodel.describe(check)


def test_every_public_name_loads_and_is_documented():
    page = (Path(__file__).parents[2] / "docs" / "python.md").read_text(encoding="utf-8")
    for name in henmodel.__all__:
        assert getattr(henmodel, name).__name__ == name
        assert f"`{name}" in page
    assert not hasattr(henmodel, "no_such_name")
