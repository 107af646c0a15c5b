"""Runs each solve as a process of its own, and keeps what was measured on disk."""

import hashlib
import json
import math
import os
import shlex
import subprocess
import sys
import time
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parents[1]


@dataclass(frozen=True)
class Task:
    label: str
    case: Path
    assignments: tuple[str, ...] = ()
    command: tuple[str, ...] = ("henmodel", "solve")
    real_plant: bool = False
    """It has shells, overshoot or periods, which may take another checker."""
    former: bool = False
    """It is solved by the checkout that this one is compared with."""
    seed: int = 0

    def variant(self, suffix: str, *assignments: str) -> "Task":
        return replace(self, label=f"{self.label}-{suffix}", assignments=(*self.assignments, *assignments))

    def seeded(self, seed: int) -> "Task":
        return replace(self.variant(f"seed{seed}", f"solver.seed={seed}"), seed=seed) if seed else self

    @property
    def before(self) -> "Task":
        return replace(self, label=f"former-{self.label}", former=True)

    @property
    def flags(self) -> list[str]:
        return [word for assignment in self.assignments for word in ("--set", assignment)]


@dataclass(frozen=True)
class Measurement:
    """Without arguments, that of a run which has not been made."""

    status: str = ""
    figures: Mapping[str, float] = field(default_factory=dict)
    seconds: float = math.nan
    cpu_seconds: float = math.nan
    peak_mb: float = math.nan
    code: str = ""
    checked: bool = False
    fault: str = ""

    def __getitem__(self, column: str) -> float:
        return self.figures.get(column, math.nan)

    @property
    def has_network(self) -> bool:
        return self.status in ("solved", "unchanged")


@cache
def code_digest(checkout: Path) -> str:
    sources = sorted((checkout / "henmodel").rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]


def run_python(checkout: Path, *arguments: str, log: Path) -> tuple[int, float, float, float]:
    """Exit code, wall time, CPU time and peak memory of a module of a checkout."""
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    with log.open("w") as file:
        started = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", *arguments], stdout=file, stderr=file, cwd=checkout, env=environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
    process.returncode = os.waitstatus_to_exitcode(status)
    peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return process.returncode, seconds, usage.ru_utime + usage.ru_stime, peak_mb


@dataclass(frozen=True)
class Records:
    """A folder with each run's result, log and measurement, and as `.args` what a checker is given.

    A checker is a command that must succeed.
    """

    folder: Path
    former_checkout: Path | None
    check: str | None
    check_real_plant: str | None

    def checkout(self, task: Task) -> Path | None:
        return self.former_checkout if task.former else ROOT

    def _path(self, task: Task) -> Path:
        return self.folder / f"{task.label}.json"

    def read(self, task: Task) -> Measurement:
        path = self._path(task)
        return Measurement(**json.loads(path.read_text())) if path.exists() else Measurement()

    def check_arguments(self, task: Task) -> list[str]:
        return [str(task.case), str(self.folder / task.label), *task.flags]

    def _write(self, task: Task, measurement: Measurement) -> Measurement:
        partial = self._path(task).with_suffix(".partial")
        partial.write_text(json.dumps(asdict(measurement), indent=1))
        partial.replace(self._path(task))
        return measurement

    def is_stale(self, task: Task) -> bool:
        checkout, stored = self.checkout(task), self.read(task)
        return bool(stored.status) and checkout is not None and stored.code != code_digest(checkout)

    def measure(self, task: Task, checkout: Path) -> Measurement:
        out, log = self.folder / task.label, self.folder / f"{task.label}.log"
        code = code_digest(checkout)
        (self.folder / f"{task.label}.args").write_text(shlex.join(self.check_arguments(task)) + "\n")
        arguments = *task.command, str(task.case), *task.flags, "--out", str(out)
        exit_code, seconds, cpu_seconds, peak_mb = run_python(checkout, *arguments, log=log)
        if exit_code:
            return self._write(task, Measurement("error", code=code, fault=f"it failed; see {log}"))
        summary = pd.read_parquet(out / "summary.parquet")
        figures = {str(k): float(v) for k, v in summary.select_dtypes("number").astype(float).iloc[0].items()}
        status = str(summary["status"].iloc[0])
        return self._write(task, Measurement(status, figures, seconds, cpu_seconds, peak_mb, code))

    def verify(self, task: Task) -> Measurement:
        """Checks a stored network, unless it has passed already."""
        stored = self.read(task)
        command = self.check_real_plant if task.real_plant else self.check
        if command is None or not stored.has_network or (stored.checked and not stored.fault):
            return stored
        arguments = [*shlex.split(command), *self.check_arguments(task)]
        verdict = subprocess.run(arguments, capture_output=True, text=True)
        fault = f"it fails the check:\n{verdict.stdout}{verdict.stderr}" if verdict.returncode else ""
        return self._write(task, replace(stored, checked=True, fault=fault))
