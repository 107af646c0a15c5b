"""A sweep of 20 budgets on crude_unit, really solved, beside the same sweep by another checkout."""

import json
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path

import pandas as pd

from benchmarks.measure import code_digest

STUDY = {
    "case": "config/cases/crude_unit",
    "grid": {"limits.budget": {"from": 200_000, "to": 4_000_000, "count": 20}},
}


@dataclass(frozen=True)
class BudgetSweep:
    code: str
    seconds: float
    cpu_seconds: float
    budgets: list[float]
    net_savings: list[float]


def _run(checkout: Path, folder: Path, *arguments: str) -> float:
    """The CPU time of a module of the checkout, with all that it starts."""
    before = os.times()
    with (folder / "sweep.log").open("a") as log:
        environment = os.environ | {"PYTHONPATH": str(checkout)}
        command = [sys.executable, "-m", *arguments]
        if subprocess.run(command, cwd=folder, env=environment, stdout=log, stderr=log).returncode:
            raise SystemExit(f"{arguments[0]} failed; see {log.name}")
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def sweep_budgets(checkout: Path, folder: Path, cores: int) -> BudgetSweep:
    """From an empty study folder to its tables. A finished run of the same code is not repeated."""
    kept = folder / "sweep.json"
    if kept.exists() and (earlier := BudgetSweep(**json.loads(kept.read_text()))).code == code_digest(
        checkout
    ):
        return earlier
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    _run(checkout, folder, "henmodel", "init", ".")
    _run(checkout, folder, "henmodel.refine")
    (folder / "config" / "config.yaml").write_text(json.dumps({"studies": {"budgets": STUDY}}))
    tables, started = "results/budgets/scenarios.parquet", time.monotonic()
    cpu_seconds = _run(checkout, folder, "snakemake", f"--cores={cores}", tables)
    seconds, rows = time.monotonic() - started, pd.read_parquet(folder / tables)
    sweep = BudgetSweep(
        code_digest(checkout), seconds, cpu_seconds, list(rows["limits.budget"]), list(rows["net_saving"])
    )
    kept.write_text(json.dumps(asdict(sweep)))
    return sweep


def budget_table(now: BudgetSweep, former: BudgetSweep | None) -> Iterator[str]:
    def row(label: str, value: float, before: float | None) -> str:
        return f"| {label} | {value:,.0f} |" + (f" {before:,.0f} | {value / before:.2%} |" if before else "")

    yield "| Budget, $ | Net saving, $/yr |" + (" Before | Share |" if former else "")
    yield "|" + "---:|" * (4 if former else 2)
    for k, budget in enumerate(now.budgets):
        yield row(f"{budget:,.0f}", now.net_savings[k], former.net_savings[k] if former else None)
    yield row("Time, s", now.seconds, former.seconds if former else None)
    yield row("CPU time, s", now.cpu_seconds, former.cpu_seconds if former else None)
