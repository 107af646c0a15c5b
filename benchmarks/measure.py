"""Runs one solve as a process of its own and reads its result."""

import os
import shlex
import subprocess
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd


@dataclass(frozen=True)
class Task:
    label: str
    case: Path
    assignments: tuple[str, ...] = ()
    command: tuple[str, ...] = ("henmodel", "solve")

    def variant(self, suffix: str, *assignments: str) -> "Task":
        return replace(self, label=f"{self.label}-{suffix}", assignments=(*self.assignments, *assignments))


@dataclass(frozen=True)
class Measurement:
    summary: "pd.Series[float]"
    seconds: float
    peak_mb: float


def measure(task: Task, folder: Path, check: str | None) -> Measurement:
    """`check` is a command that is given the case, the result and the settings, and must succeed."""
    out = folder / task.label
    settings = [word for assignment in task.assignments for word in ("--set", assignment)]
    command = [sys.executable, "-m", *task.command, str(task.case), *settings, "--out", str(out)]
    with (folder / f"{task.label}.log").open("w") as log:
        started = time.perf_counter()
        process = subprocess.Popen(command, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{task.label} failed: see {log.name}")
    summary = pd.read_parquet(out / "summary.parquet").iloc[0]
    if check and summary["status"] in ("solved", "unchanged"):
        verdict = subprocess.run(
            [*shlex.split(check), task.case, out, *settings], capture_output=True, text=True
        )
        if verdict.returncode:
            raise SystemExit(f"{task.label} fails the check:\n{verdict.stdout}{verdict.stderr}")
    peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    cost = f"{summary['net_saving']:,.0f} saved, {summary['total_annual_cost']:,.0f} spent"
    print(f"{task.label}: {cost}, {seconds:.1f} s, {peak_mb:.0f} MB", file=sys.stderr)
    return Measurement(summary, seconds, peak_mb)
