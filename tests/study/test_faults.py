"""Whatever goes wrong in a sweep, nothing finished is lost and nothing wrong is shown."""

import os
import resource
import signal
import subprocess
import sys

import psutil
import pytest

from henmodel.results.store import read_result
from henmodel.study.handover import hand_over
from henmodel.study.jobs import DONE, JOBS
from henmodel.study.plan import make_plan
from tests.study.folders import StudyFolder, wait_until


def test_failed_scenarios_are_rows_and_only_they_are_retried(tmp_path):
    folder = StudyFolder(tmp_path)
    folder.configure(a=[1, 2, 3, 4, 5, 6], warm_starts=False)
    folder.fail({2: "infeasible", 3: "raise", 4: "segfault", 5: "out_of_memory", 6: "job_killed"})
    output = folder.snakemake()

    rows = folder.rows("a")
    assert [rows[budget]["own_status"] for budget in (1, 2)] == ["unchanged", "infeasible"]
    assert [budget for budget, row in rows.items() if row["status"] == "error"] == [3, 4, 5, 6]
    for budget, cause, logged in [
        (3, "ZeroDivisionError", "Traceback"),
        (4, "crashed", "Segmentation fault"),
        (5, "want of memory", "solves plant"),
        (6, "ended from outside 3 time(s)", "attempt 3"),
    ]:
        assert cause in rows[budget]["message"]
        assert logged in (folder.path / rows[budget]["message"].rpartition("see ")[2]).read_text()
    assert (folder.path / "results" / "a" / "roi_vs_investment.png").exists()
    assert "WARNING: 4 scenario(s)" in output
    assert "henmodel retry" in output

    folder.fail({})
    (folder.path / "solves.jsonl").unlink()
    assert "4 failed" in folder.run("henmodel", "retry")
    assert "WARNING" not in folder.tabulate("a")
    assert folder.solved_budgets() == [3, 4, 5, 6]
    assert "error" not in folder.statuses("a").values()


@pytest.mark.parametrize("interruption", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_sweep_resumes(tmp_path, interruption):
    folder = StudyFolder(tmp_path)
    folder.configure(a=[1, 2])
    folder.fail({2: "hang"})
    sweep = folder.start("snakemake", "--cores=2")
    try:
        wait_until(lambda: folder.solved_budgets() == [1, 2] and any((folder.path / JOBS).glob(f"*/{DONE}")))
    finally:
        os.killpg(sweep.pid, interruption)
    sweep.communicate(timeout=100)
    assert len(list((folder.path / JOBS).glob("*/summary.parquet"))) == 1

    folder.fail({})
    if interruption == signal.SIGKILL:
        folder.snakemake("--unlock")
    folder.tabulate("a")
    assert folder.solved_budgets() == [1, 2, 2]
    assert folder.statuses("a") == {1: "unchanged", 2: "unchanged"}


def test_a_truncated_result_is_named_and_can_be_solved_again(tmp_path):
    folder = StudyFolder(tmp_path)
    folder.configure(a=[1])
    folder.snakemake("solves")
    (victim,) = (folder.path / JOBS).glob("*/exchangers.parquet")
    victim.write_bytes(victim.read_bytes()[:100])

    assert f"{victim.relative_to(folder.path)}: is truncated" in folder.tabulate("a")
    assert folder.statuses("a") == {1: "error"}
    assert "1 failed or damaged" in folder.run("henmodel", "retry")
    assert not (victim.parent / DONE).exists()


@pytest.fixture
def one_job(tmp_path, monkeypatch):
    """A folder with one job handed over, and its key."""
    folder = StudyFolder(tmp_path)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "c.yaml").write_text(
        "studies: {a: {case: plant, set: {limits.budget: 1, solver.time_limit: 1}}}"
    )
    plan = make_plan([tmp_path / "c.yaml"])
    hand_over(plan)
    return folder, *plan.cases


def supervised(folder, key, preparation):
    """The job's result. It has 100 s, which is less than an idle worker or a hung solve would take."""
    code = (
        "import multiprocessing, signal, henmodel.study.resources as r, henmodel.results.job; "
        f"import henmodel.cli as c; {preparation}; c.main(['step', 'solve', '{key}'])"
    )
    subprocess.run([sys.executable, "-c", code], env=folder.env, check=True, timeout=100)
    assert not any(psutil.pid_exists(solve["pid"]) for solve in folder.solves())
    return read_result(JOBS / key)


def test_an_overrun_is_stopped_and_recorded(one_job):
    folder, key = one_job
    folder.fail({1: "hang"})
    result = supervised(folder, key, "r.GRACE_S = 1")
    assert (result.status, "overran" in result.summary["message"]) == ("error", True)


@pytest.mark.parametrize(("leftover", "grace_s"), [("idle_workers", 1000), ("hang_at_exit", 3)])
def test_what_a_finished_solve_leaves_running_does_not_cost_its_result(one_job, leftover, grace_s):
    folder, key = one_job
    folder.fail({1: leftover})
    assert supervised(folder, key, f"r.GRACE_S = {grace_s}").status == "unchanged"


def test_a_job_needs_neither_fork_nor_sigkill(one_job):
    as_on_windows = "multiprocessing.set_start_method('spawn'); del signal.SIGKILL"
    assert supervised(*one_job, as_on_windows).status == "unchanged"


def test_a_disk_that_takes_no_more_leaves_a_message_and_no_result(one_job):
    folder, key = one_job
    job = subprocess.run(
        [sys.executable, "-B", "-m", "henmodel", "step", "solve", key],
        env=folder.env,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
    )
    assert job.returncode == 1
    assert f"{JOBS / key}: the result could not be written" in job.stderr
    assert "Traceback" not in job.stderr
    assert [path.name for path in (JOBS / key).iterdir()] == ["solve.log"]
