"""Quality, time and memory of single solves, as the Markdown tables of docs/benchmark.md.

Each finished run is kept, and made again only if the code has changed, so a stopped benchmark resumes.
"""

import argparse
import io
import subprocess
import sys
import tarfile
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatchcase
from pathlib import Path

from benchmarks.measure import ROOT, Measurement, Records, Task, run_python
from benchmarks.parts import PARTS, Parts, Table


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    add("--against", metavar="REVISION", help="a git revision or a checkout to run side by side, as former-*")
    add("--only", action="append", metavar="PATTERN", help="make only the runs so named, as 'refinery-seed*'")
    add("--skip", action="append", default=[], metavar="PATTERN", help="leave out the runs so named")
    add("--seeds", type=int, nargs="+", metavar="SEED", help="make only the runs with these seeds")
    add("--list", action="store_true", help="name the runs that would be made")
    add("--tables", action="store_true", help="solve nothing; print the tables from the runs that are kept")
    add("--again", action="store_true", help="repeat runs that are kept")
    add("--keep-stale", action="store_true", help="don't repeat runs that were made by other code")
    add("--check", help="an outside check, run as COMMAND CASE RESULT --set KEY=VALUE ...")
    add("--check-real-plant", help="the same for cases with shells, overshoot or periods; by default --check")
    add("--jobs", type=int, default=1, help="solves at a time; more than 1 disturbs wall times")
    add("--folder", type=Path, default=ROOT / "results" / "benchmark", help="where runs are kept")
    add("--cases", type=Path, default=ROOT / "config" / "cases", help="where the example cases are")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    if arguments.jobs < 1:
        parser.error("--jobs must be at least 1")
    return arguments


def former_checkout(against: str, folder: Path) -> Path:
    if (Path(against) / "henmodel").is_dir():
        return Path(against).resolve()
    git = "git", "-C", str(ROOT)
    found = subprocess.run([*git, "rev-parse", "--verify", f"{against}^{{commit}}"], capture_output=True)
    if found.returncode:
        raise SystemExit(f"--against: {against} is neither a checkout of henmodel nor a git revision")
    commit = found.stdout.decode().strip()
    checkout = folder / "checkouts" / commit
    if not checkout.exists():
        archive = subprocess.run([*git, "archive", commit], capture_output=True, check=True).stdout
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(checkout.with_suffix(".partial"), filter="data")
        checkout.with_suffix(".partial").rename(checkout)
    return checkout


class Benchmark:
    def __init__(self, arguments: argparse.Namespace) -> None:
        folder = arguments.folder.resolve()
        folder.mkdir(parents=True, exist_ok=True)
        former = former_checkout(arguments.against, folder) if arguments.against else None
        self.arguments = arguments
        self.records = Records(folder, former, arguments.check, arguments.check_real_plant or arguments.check)
        self.parts = Parts(folder, arguments.cases.resolve(), self._result)
        self.shown: dict[str, Task] = {}
        self._made: set[str] = set()
        self._compiled: set[Path] = set()

    def _result(self, task: Task) -> Measurement:
        self.shown[task.label] = task
        return self.records.read(task)

    def tables(self) -> list[Table]:
        return [table for part in self.arguments.parts or PARTS for table in getattr(self.parts, part)()]

    def _is_due(self, task: Task) -> bool:
        def named(patterns: list[str]) -> bool:
            return any(fnmatchcase(task.label, pattern) for pattern in patterns)

        arguments = self.arguments
        if task.label in self._made or not named(arguments.only or ["*"]) or named(arguments.skip):
            return False
        if arguments.seeds and task.seed not in arguments.seeds:
            return False
        stale = self.records.is_stale(task) and not arguments.keep_stale
        return arguments.again or stale or self.records.read(task).status in ("", "error")

    def due(self) -> dict[Task, Path]:
        """The runs to make next, with their checkouts. Some are only known once others are made."""
        self.tables()
        checkouts = {task: self.records.checkout(task) for task in self.shown.values() if self._is_due(task)}
        return {task: checkout for task, checkout in checkouts.items() if checkout}

    def _measure(self, task: Task, checkout: Path) -> None:
        self.records.measure(task, checkout)
        run = self.records.verify(task)
        self._made.add(task.label)
        money = f"{run.status}, {run['net_saving']:,.0f} saved, {run['total_annual_cost']:,.0f} spent"
        used = f"{run.seconds:.1f} s, {run.cpu_seconds:.1f} s of CPU, {run.peak_mb:.0f} MB"
        print(f"{task.label}: {money}, {used} {run.fault}", file=sys.stderr, flush=True)

    def run(self) -> None:
        while due := self.due():
            for checkout in set(due.values()) - self._compiled:
                log = self.records.folder / "compile.log"
                if run_python(checkout, "henmodel.refine", log=log)[0]:
                    raise SystemExit(f"the refinement of {checkout} does not compile; see {log}")
                self._compiled.add(checkout)
            with ThreadPoolExecutor(self.arguments.jobs) as executor:
                list(executor.map(self._measure, due, due.values()))

    def report(self) -> bool:
        """Prints the tables and whatever casts doubt on them. False if a run failed."""
        print(*self.tables(), sep="\n", flush=True)
        runs = {label: self.records.verify(task) for label, task in self.shown.items()}
        doubts = {
            "Made by other code": [
                label for label, task in self.shown.items() if self.records.is_stale(task)
            ],
            "Not checked": [label for label, run in runs.items() if run.has_network and not run.checked],
            **{label: [run.fault] for label, run in runs.items() if run.fault},
        }
        for subject, items in doubts.items():
            if items:
                print(f"\n{subject}: {', '.join(items)}", file=sys.stderr)
        return not any(run.fault for run in runs.values())


def main() -> int:
    arguments = parse_arguments()
    benchmark = Benchmark(arguments)
    if arguments.list:
        print(*(task.label for task in benchmark.due()), sep="\n")
        return 0
    if not arguments.tables:
        benchmark.run()
    return 0 if benchmark.report() else 1


if __name__ == "__main__":
    sys.exit(main())
