"""The Slurm profile on a real Slurm."""

import os
import subprocess

import pytest

from henmodel.results.store import read_result
from tests.study.folders import ROOT, StudyFolder

ON_SLURM = (
    "--profile=profiles/slurm",
    "--slurm-status-command=squeue",
    "--slurm-no-account",
    "--slurm-init-seconds-before-status-checks=1",
    "--seconds-between-status-checks=1",
)


def granted_mb(job):
    query = ["squeue", "--states=all", "--noheader", "--format=%m", "--noconvert", f"--jobs={job}"]
    return int(subprocess.check_output(query, text=True).strip().removesuffix("M"))


def networks(folder):
    return {job.name: read_result(job).network for job in (folder.path / "results" / ".jobs").iterdir()}


@pytest.mark.slurm
def test_a_group_on_slurm_finds_the_local_networks(tmp_path):
    local, cluster = (StudyFolder(tmp_path / name, real_solver=True) for name in ("local", "étude 2"))
    for folder in (local, cluster):
        folder.configure(a=[2000, 2250, 2500, None])
    local.snakemake("solves")
    output = cluster.snakemake(*ON_SLURM, "--groups", "solve_scenario=short", "--group-components", "short=3")

    assert output.count("submitted with SLURM jobid") == 3  # the two ends, then those between them together
    assert "Nothing to be done" in cluster.snakemake("--dry-run")
    assert set(cluster.statuses("a").values()) == {"solved"}
    assert networks(cluster) == networks(local)
    assert len(set(networks(local).values())) == 4
    assert (cluster.path / "results" / "a" / "report.html").exists()


@pytest.mark.slurm
def test_a_killed_job_gets_more_memory_and_then_a_row(tmp_path):
    folder = StudyFolder(tmp_path)
    folder.configure(a=[1, 2])
    folder.fail({2: "out_of_memory"})
    output = folder.snakemake("results/a/scenarios.parquet", *ON_SLURM)

    first, *later = (granted_mb(solve["SLURM_JOB_ID"]) for solve in folder.solves() if solve["budget"] == 2)
    assert later == [2 * first, 4 * first]
    assert folder.statuses("a") == {1: "unchanged", 2: "error"}
    assert "WARNING: 1 scenario(s)" in output


def test_an_existing_configuration_is_left_alone(tmp_path):
    existing = tmp_path / "slurm.conf"
    existing.write_text("mine")
    script = subprocess.run(
        [ROOT / "tests" / "slurm" / "with-slurm.sh", "touch", tmp_path / "ran"],
        env=os.environ | {"SLURM_CONF": str(existing)},
        capture_output=True,
        text=True,
    )
    assert (script.returncode, "already configured" in script.stderr) == (1, True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("slurm.conf", "mine")]
