"""Snakemake itself, run on a tiny plant."""

import json
import zipfile

import pytest

from henmodel import read_study
from tests.study.folders import StudyFolder


def test_a_study_from_config_to_reports(tmp_path):
    folder = StudyFolder(tmp_path / "étude d'été", real_solver=True)
    folder.configure(ignored=[1])
    folder.configure("other.yaml", **{"Rohöl 1": [0, None]})
    output = folder.snakemake("--configfile", "other.yaml")

    rows = folder.rows("Rohöl 1")
    assert rows[0]["status"] == "unchanged"
    # All 1,100 kW are recovered at 50 K throughout, in 22 m2; they save 100 + 10 $ each.
    assert rows[None]["capital"] == pytest.approx(1000 + 22 * 100, rel=1e-3)
    assert rows[None]["utility_saving"] == pytest.approx(121_000, rel=1e-3)
    study = folder.path / "results" / "Rohöl 1"
    for plot in ("roi_vs_investment.png", "marginal_roi.png"):
        assert (study / plot).read_bytes().startswith(b"\x89PNG")
    assert "Report: results/Rohöl 1/report.html" in output
    assert "WARNING" not in output
    assert not (folder.path / "results" / "ignored").exists()

    assert "Nothing to be done" in folder.snakemake("--configfile", "other.yaml")

    folder.snakemake("--configfile", "other.yaml", "--report", "report.zip")
    with zipfile.ZipFile(folder.path / "report.zip") as bundle:
        assert any(name.endswith("marginal_roi.png") for name in bundle.namelist())


def test_real_shells_periods_and_the_ceiling_in_one_study(tmp_path):
    folder = StudyFolder(tmp_path, real_solver=True)
    periods = {"full": {"weight": 0.5}, "half": {"weight": 0.5, "flow": 0.5}}
    study = {
        "case": "plant",
        "set": {"periods": periods, "exchanger_type": "shell_and_tube", "solver.ceiling": True},
        "grid": {"periods.half.weight": [0, 0.5, 1]},
        "what_ifs": {"dear steam": {"prices.HU": 210}},
    }
    (folder.path / "config" / "config.yaml").write_text(json.dumps({"studies": {"a": study}}))
    folder.tabulate("a")

    tables = read_study(folder.path / "results" / "a")
    rows = tables.scenarios
    # All of C's 1,100 kW are recovered, or 550 at half the flow.
    assert list(rows.utility_saving) == pytest.approx([121_000, 90_750, 60_500], rel=1e-3)
    assert list(rows.started_from) == [0, 2, 0]
    assert (rows.ceiling >= rows.net_saving).all()
    # As a counter-current exchanger it would cost 3,200 $.
    assert rows.capital[0] > 3300
    assert list(tables.what_ifs.utility_saving) == pytest.approx([825 * 220], rel=1e-3)


def test_only_what_a_change_affects_is_solved(tmp_path):
    folder = StudyFolder(tmp_path)
    folder.configure(a=[1, 2], b=[2])
    folder.snakemake("results/a/scenarios.parquet", "results/b/scenarios.parquet")
    assert folder.solved_budgets() == [1, 2]

    folder.configure(a=[1, 2, 3])
    folder.tabulate("a")
    assert folder.solved_budgets() == [1, 2, 3]

    study = folder.path / "results" / "a"
    (study / "marginal_roi.png").write_text("drawn from three scenarios")
    folder.configure(a=[3])
    folder.tabulate("a")
    assert folder.solved_budgets() == [1, 2, 3]
    assert list(folder.rows("a")) == [3]
    assert [path.name for path in (study / "scenarios").iterdir()] == [folder.rows("a")[3]["scenario"]]
    assert not (study / "marginal_roi.png").exists()


def test_points_start_from_those_solved_first_and_a_grown_grid_keeps_them(tmp_path):
    folder = StudyFolder(tmp_path)
    folder.configure(a=[1, 2, 3])
    folder.fail({3: "raise"})
    folder.tabulate("a")
    assert folder.starts() == {1: 0, 3: 0, 2: 1}
    assert [row["started_from"] for row in folder.rows("a").values()] == [0, 1, 0]

    assert "Nothing to be done" in folder.tabulate("a")

    # In this grid, 2 is one of the first points and 1 is not.
    folder.configure(a=[0, 1, 1.5, 2])
    folder.tabulate("a")
    assert folder.solved_budgets() == [0, 1, 1.5, 2, 3]
    assert folder.rows("a")[1.5]["started_from"] == 2

    # A point that lacked a start gets it once the failed one is solved.
    folder.fail({})
    folder.configure(a=[1, 2, 3])
    folder.run("henmodel", "retry")
    folder.snakemake("solves")
    assert [solve["budget"] for solve in folder.solves()[5:]] == [3, 2]


@pytest.mark.parametrize(
    ("arguments", "cause"), [((), "scenario limits.budget=-1"), (("--config", "budget=1"), "--configfile")]
)
def test_a_fault_stops_the_run_before_any_solve(tmp_path, arguments, cause):
    folder = StudyFolder(tmp_path)
    folder.configure(a=[1], b=[2, -1])
    output = folder.snakemake(*arguments, ok=False)
    assert cause in output
    assert "Traceback" not in output
    assert not (folder.path / "results").exists()


def test_a_job_keeps_to_the_threads_it_was_given(tmp_path):
    folder = StudyFolder(tmp_path)
    (folder.path / "config" / "config.yaml").write_text(
        "studies: {a: {case: plant, set: {solver.threads: 8}}}"
    )
    folder.env["OPENBLAS_NUM_THREADS"] = "64"
    folder.snakemake("solves")
    assert [(solve["threads"], solve["OPENBLAS_NUM_THREADS"]) for solve in folder.solves()] == [(2, "1")]
