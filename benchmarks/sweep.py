"""What a large sweep costs outside solving: python -m benchmarks.sweep [SCENARIOS ...]

Each size is one study of five_stream over budgets, 10 fuel prices and 5 area costs. Solving it all would take
hours, so only its first jobs really run. Each other job gets one of their networks, refined for itself.

With --budgets, it times a sweep that is really solved.
"""

import argparse
import contextlib
import io
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.budgets import budget_table, sweep_budgets
from benchmarks.measure import ROOT
from benchmarks.run import former_checkout
from henmodel.cli import main as henmodel
from henmodel.engine.reoptimise import reoptimise
from henmodel.network.solution import Solution
from henmodel.results.render import status_of
from henmodel.results.store import Result, read_result, write_result
from henmodel.study.jobs import DONE, JOBS
from henmodel.study.plan import make_plan
from henmodel.study.sweep import DEFAULT_CONFIG

SIZES = (500, 5000)
REAL_JOBS = 8
SNAKEMAKE = (sys.executable, "-m", "snakemake")
COLUMNS = (
    "Scenarios",
    "Dry run, unsolved",
    "Dry run, solved",
    "Overhead per job",
    "Tables, plots and report",
    "Their peak memory",
    "Distinct networks",
    "`report.html`",
)


def configure(scenarios: int) -> None:
    grid = {
        "limits.budget": {"from": 300_000, "to": 1_800_000, "count": max(scenarios // 50, 2)},
        "prices.HU": {"from": 80, "to": 125, "count": 10},
        "costs.new_area_per_m2": {"from": 700, "to": 1100, "count": 5},
    }
    study = {"case": "config/cases/five_stream", "set": {"solver.effort": "quick"}, "grid": grid}
    DEFAULT_CONFIG.write_text(json.dumps({"studies": {"sweep": study}}))


def timed(*arguments: str) -> tuple[float, float]:
    """Seconds for a whole Snakemake run, and the MB of its largest process."""
    with open("snakemake.log", "w") as log:
        started = time.monotonic()
        process = subprocess.Popen([*SNAKEMAKE, *arguments], stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(Path("snakemake.log").read_text()[-3000:])
    return time.monotonic() - started, usage.ru_maxrss / 1024


def run_first_jobs() -> tuple[float, list[Result]]:
    """On one core, with all the others waiting: the time from one job's end to the next, less its solve."""
    quiet = subprocess.DEVNULL
    process = subprocess.Popen([*SNAKEMAKE, "--cores=1"], stdout=quiet, stderr=quiet, start_new_session=True)
    try:
        while len(marks := list(JOBS.glob(f"*/{DONE}"))) < REAL_JOBS:
            if process.poll() is not None:
                sys.exit("snakemake stopped before its first jobs were done")
            time.sleep(0.5)
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGINT)
        process.wait()
    marks.sort(key=os.path.getmtime)
    results = [read_result(mark.parent) for mark in marks]
    span_s = os.path.getmtime(marks[-1]) - os.path.getmtime(marks[0])
    return (span_s - sum(result.record.seconds for result in results[1:])) / (len(marks) - 1), results


def fill_other_jobs(solved: list[Result]) -> tuple[int, int]:
    """The number of scenarios, and of distinct networks among them."""
    cases, networks = make_plan([DEFAULT_CONFIG]).cases, set()
    for key, case in cases.items():
        budget = case.settings.limits.budget or 0.0
        nearest = min(solved, key=lambda result: abs(result.summary["capital"] - budget))
        best, *_ = reoptimise(case, [nearest.network or case.today])
        networks.add(best.network)
        write_result(JOBS / key, case, Solution(status_of(case, best), (best,)))
        (JOBS / key / DONE).touch()
    return len(cases), len(networks)


def measure(size: int) -> list[str]:
    with contextlib.redirect_stdout(io.StringIO()):
        henmodel(["init", "."])
    configure(size)
    unsolved_s, _ = timed("--dry-run")
    overhead_s, solved = run_first_jobs()
    scenarios, networks = fill_other_jobs(solved)
    downstream_s, peak_mb = timed("--cores=1")
    solved_s, _ = timed("--dry-run")
    report_mb = Path("results/sweep/report.html").stat().st_size / 1e6
    seconds = (f"{value:.1f} s" for value in (unsolved_s, solved_s, overhead_s, downstream_s))
    return [f"{scenarios:,}", *seconds, f"{peak_mb:,.0f} MB", f"{networks:,}", f"{report_mb:.1f} MB"]


def print_overheads(sizes: list[int]) -> None:
    # Started in the background, we would pass on an ignored Ctrl-C, and could not stop the sweep.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    print("|", " | ".join(COLUMNS), "|")
    print("|" + "---:|" * len(COLUMNS), flush=True)
    for size in sizes:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            print("|", " | ".join(measure(size)), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sweep", description="What sweeps cost.")
    add = parser.add_argument
    add(
        "sizes",
        nargs="*",
        type=int,
        metavar="SCENARIOS",
        help="sizes of the large sweep; 500 and 5000 by default",
    )
    add("--budgets", action="store_true", help="solve 20 budgets of crude_unit instead")
    add("--against", metavar="REVISION", help="a git revision or a checkout that solves those too")
    add("--cores", type=int, default=1, help="cores for those")
    add("--folder", type=Path, default=ROOT / "results" / "benchmark", help="where those runs are kept")
    arguments = parser.parse_args()
    if not arguments.budgets:
        print_overheads(arguments.sizes or list(SIZES))
        return
    folder, cores, former = arguments.folder.resolve() / "budgets", arguments.cores, None
    if arguments.against:
        former = sweep_budgets(former_checkout(arguments.against, folder.parent), folder / "former", cores)
    print(*budget_table(sweep_budgets(ROOT, folder / "now", cores), former), sep="\n")


if __name__ == "__main__":
    main()
