"""Quality, time and memory of single solves, as the Markdown tables of docs/benchmark.md."""

import argparse
import csv
import math
import shutil
import subprocess
import sys
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from benchmarks.measure import Measurement, Task, measure
from benchmarks.plants import disguise, generate_plant
from henmodel.inputs.write import write_case

ROOT = Path(__file__).parents[1]
CASES = ROOT / "config" / "cases"
PAPER_INTERVALS = {"five_stream": 132, "crude_unit": 84}
NEW_DESIGNS = {"four_stream_new": 154_997, "ten_stream_new": 64_844}
PARTS = "published", "plain", "repeats", "milp_alone", "intervals", "new_designs", "threads", "scale"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    def shown(cell: object) -> str:
        return ("" if math.isnan(cell) else f"{cell:,.0f}") if isinstance(cell, int | float) else str(cell)

    lines = [header, ["---", *["---:"] * (len(header) - 1)], *([shown(cell) for cell in row] for row in rows)]
    print(f"\n## {title}\n", *(f"| {' | '.join(line)} |" for line in lines), sep="\n", flush=True)


class Benchmark:
    def __init__(self, folder: Path, check: str | None, jobs: int) -> None:
        self.folder, self.check, self.jobs = folder, check, jobs
        with (ROOT / "config" / "published.csv").open(newline="") as file:
            self.references = {
                Task(f"{row['case']}-{row['scenario']}", CASES / row["case"], tuple(row["set"].split())): row
                for row in csv.DictReader(file)
                if row["best_known"]
            }
        self._timed: dict[Task, Measurement] = {}

    def timed(self, task: Task) -> Measurement:
        if task not in self._timed:
            self._timed[task] = measure(task, self.folder, self.check)
        return self._timed[task]

    def savings(self, tasks: Iterable[Task]) -> list[float]:
        """Work is counted, so values don't depend on what else runs."""
        with ThreadPoolExecutor(self.jobs) as executor:
            return [
                m.summary["net_saving"]
                for m in executor.map(lambda t: measure(t, self.folder, self.check), tasks)
            ]

    def _fresh(self, name: str) -> Path:
        shutil.rmtree(self.folder / "cases" / name, ignore_errors=True)
        return self.folder / "cases" / name

    def published(self) -> None:
        rows = []
        for task, reference in self.references.items():
            ours = self.timed(task)
            saving, paper, known = (
                ours.summary["net_saving"],
                int(reference["published"]),
                int(reference["best_known"]),
            )
            shares = f"{saving / paper - 1:+.1%}", f"{saving / known:.2%}"
            paper_s = float(reference["published_seconds"] or "nan")
            rows.append(
                (task.label, saving, paper, shares[0], known, shares[1], ours.seconds, paper_s, ours.peak_mb)
            )
        header = "Ours, $/yr", "Paper", "Gain", "Best known", "Share", "Time, s", "Paper, s", "Memory, MB"
        print_table("The published retrofits", ("Scenario", *header), rows)

    def plain(self) -> None:
        rows = []
        for task in self.references:
            ours = self.timed(task)
            limits = f"intervals={PAPER_INTERVALS[task.case.name]}", f"solver.time_limit={ours.seconds:.1f}"
            plain = self.timed(replace(task.variant("plain", *limits), command=("benchmarks.plain_milp",)))
            values = ours.summary["net_saving"], plain.summary["net_saving"], plain.summary["milp_objective"]
            rows.append((task.label, *values, ours.seconds, plain.seconds))
        header = "Ours, $/yr", "Plain, rated exactly", "Plain, on its grid", "Our time, s", "Its time, s"
        print_table("The plain MILP in the same time", ("Scenario", *header), rows)

    def repeats(self) -> None:
        for name in PAPER_INTERVALS:
            disguise(CASES / name, self._fresh(name), seed=1)
        tasks = [
            variant
            for task in self.references
            for variant in (
                task.variant("seed1", "solver.seed=1"),
                task.variant("seed2", "solver.seed=2"),
                replace(task.variant("disguised"), case=self.folder / "cases" / task.case.name),
            )
        ]
        savings = iter(self.savings(tasks))
        rows = [
            (task.label, *(f"{next(savings) / int(reference['best_known']):.2%}" for _ in range(3)))
            for task, reference in self.references.items()
        ]
        print_table(
            "Other seeds and names", ("Share of best known", "Seed 1", "Seed 2", "Renamed, shuffled"), rows
        )

    def milp_alone(self) -> None:
        savings = self.savings(task.variant("alone", "solver.local_search=false") for task in self.references)
        rows = [
            (task.label, saving, f"{saving / int(reference['published']) - 1:+.1%}")
            for (task, reference), saving in zip(self.references.items(), savings, strict=True)
        ]
        print_table("Without the local search", ("Scenario", "Net saving, $/yr", "Against the paper"), rows)

    def intervals(self) -> None:
        base = Task("five_stream", CASES / "five_stream")
        runs = {
            count: self.timed(base.variant(str(count), f"intervals={count}")) for count in (24, 48, 96, 132)
        }
        rows = [
            (count, m.summary["net_saving"], m.summary["milp_objective"], m.seconds)
            for count, m in runs.items()
        ]
        print_table("Interval count", ("Intervals", "Net saving, $/yr", "MILP, on its grid", "Time, s"), rows)

    def new_designs(self) -> None:
        runs = {name: self.timed(Task(name, CASES / name)) for name in NEW_DESIGNS}
        rows = [
            (n, m.summary["total_annual_cost"], NEW_DESIGNS[n], m.seconds, m.peak_mb) for n, m in runs.items()
        ]
        print_table("New designs", ("Case", "Ours, $/yr", "Published", "Time, s", "Memory, MB"), rows)

    def threads(self) -> None:
        base = Task("crude_unit-base", CASES / "crude_unit")
        runs = {1: self.timed(base), 2: self.timed(base.variant("2_threads", "solver.threads=2"))}
        rows = [(count, m.summary["net_saving"], m.seconds) for count, m in runs.items()]
        print_table("Threads", ("Threads", "Net saving, $/yr", "Time, s"), rows)

    def scale(self) -> None:
        rows = []
        for streams in (10, 20, 40, 80):
            case = generate_plant(streams, seed=1)
            write_case(case, folder := self._fresh(case.name))
            m = self.timed(Task(case.name, folder))
            money = m.summary["net_saving"], m.summary["capital"]
            rows.append((streams, len(case.today.exchangers), *money, m.seconds, m.peak_mb))
        header = "Streams", "Exchangers today", "Net saving, $/yr", "Capital, $", "Time, s", "Memory, MB"
        print_table("Generated plants", header, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--check", help="an outside check, run as COMMAND CASE RESULT --set KEY=VALUE ...")
    parser.add_argument("--jobs", type=int, default=2, help="solves at a time where only values are shown")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    folder = ROOT / "results" / "benchmark"
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run([sys.executable, "-m", "henmodel.refine"], check=True)
    benchmark = Benchmark(folder, arguments.check, arguments.jobs)
    for part in arguments.parts or PARTS:
        getattr(benchmark, part)()


if __name__ == "__main__":
    main()
