"""The tables of docs/benchmark.md. Each part asks for the runs that it shows; one not made yet is blank."""

import csv
import math
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.measure import ROOT, Measurement, Task
from benchmarks.plants import disguise, generate_plant, spread_over_periods
from henmodel.inputs.write import write_case

PAPER_INTERVALS = {"five_stream": 132, "crude_unit": 84}
# The lowest total annual costs that we know in print.
NEW_DESIGNS = {"four_stream_new": 154_854, "ten_stream_new": 64_141.64, "twenty_stream_new": 1_713_637}
REAL_PLANTS = "refinery_as_it_runs", "crude_unit_shells", "two_products"
ALONE = "alone", "solver.local_search=false"
USE = "Time, s", "CPU, s", "Memory, MB"
FORMER = "Former, $/yr", "Former time, s", "Former CPU, s"
PARTS = (
    *("published", "refinery", "new_designs", "real_plants", "periods", "ceilings", "scale"),
    *("repeats", "milp_alone", "plain", "intervals", "threads"),
)


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def __str__(self) -> str:
        def shown(cell: object) -> str:
            if not isinstance(cell, int | float):
                return str(cell)
            return "" if math.isnan(cell) else f"{cell:,.{int(isinstance(cell, float) and 0 < cell < 10)}f}"

        rule = ["---", *["---:"] * (len(self.header) - 1)]
        lines = [self.header, rule, *([shown(cell) for cell in row] for row in self.rows)]
        return "\n".join([f"\n## {self.title}\n", *(f"| {' | '.join(line)} |" for line in lines)])


def percent(share: float, form: str = ".2%") -> str:
    return "" if math.isnan(share) else format(share, form)


def ratio(part: float, whole: float) -> float:
    return part / whole if whole else math.nan


def use(run: Measurement) -> tuple[float, float, float]:
    return run.seconds, run.cpu_seconds, run.peak_mb


def total(runs: Sequence[Measurement]) -> Measurement:
    """Times only."""
    return Measurement(seconds=sum(r.seconds for r in runs), cpu_seconds=sum(r.cpu_seconds for r in runs))


class Parts:
    def __init__(self, folder: Path, cases: Path, result: Callable[[Task], Measurement]) -> None:
        self.folder, self.cases, self.result = folder, cases, result
        self._written: set[str] = set()
        with (ROOT / "config" / "published.csv").open(newline="") as file:
            self.references = {
                self._task(row["case"]).variant(row["scenario"], *row["set"].split()): row
                for row in csv.DictReader(file)
                if row["best_known"]
            }

    def _task(self, name: str) -> Task:
        return Task(name, self.cases / name, real_plant=name in REAL_PLANTS)

    def _made(self, name: str, write: Callable[[Path], object]) -> Task:
        folder = self.folder / "cases" / name
        if name not in self._written:
            shutil.rmtree(folder, ignore_errors=True)
            write(folder)
            self._written.add(name)
        return Task(name, folder)

    def _compared(
        self, title: str, tasks: Iterable[Task], column: str = "net_saving", in_all: bool = False
    ) -> Table:
        runs = {task.label: (self.result(task), self.result(task.before)) for task in tasks}
        if in_all and (both := [pair for pair in runs.values() if all(run.has_network for run in pair)]):
            runs[f"These {len(both)} together"] = (
                total([now for now, _ in both]),
                total([then for _, then in both]),
            )
        rows = []
        for label, (now, former) in runs.items():
            shares = ratio(now[column], former[column]), ratio(now.cpu_seconds, former.cpu_seconds)
            then = former[column], former.seconds, former.cpu_seconds
            rows.append((label, now[column], *use(now), *then, *map(percent, shares, (".2%", ".0%"))))
        return Table(title, ("Run", "Ours, $/yr", *USE, *FORMER, "Share of value", "Share of CPU"), rows)

    def _spreads(self, title: str, tasks: Iterable[Task], seeds: int) -> Table:
        rows = []
        for task in tasks:
            runs = [self.result(task.seeded(seed)) for seed in range(seeds)]
            if savings := [run["net_saving"] for run in runs if run.has_network]:
                spread = percent(1 - ratio(min(savings), max(savings)))
                rows.append((task.label, len(savings), min(savings), max(savings), spread))
        return Table(title, ("Plant", "Seeds", "Worst, $/yr", "Best, $/yr", "Spread"), rows)

    def _listed(self, title: str, tasks: Iterable[Task]) -> Table:
        money = "net_saving", "total_annual_cost", "capital"
        runs = {task.label: self.result(task) for task in tasks}
        rows = [(label, *(run[column] for column in money), *use(run)) for label, run in runs.items()]
        return Table(title, ("Run", "Net saving, $/yr", "Total cost, $/yr", "Capital, $", *USE), rows)

    def published(self) -> Iterator[Table]:
        rows = []
        for task, reference in self.references.items():
            ours = self.result(task)
            saving, paper, known = (
                ours["net_saving"],
                int(reference["published"]),
                int(reference["best_known"]),
            )
            gain, share = percent(saving / paper - 1, "+.1%"), percent(saving / known)
            paper_s = float(reference["published_seconds"] or "nan")
            rows.append((task.label, saving, paper, gain, known, share, ours.seconds, paper_s, ours.peak_mb))
        header = "Ours, $/yr", "Paper", "Gain", "Best known", "Share", "Time, s", "Paper, s", "Memory, MB"
        yield Table("The published retrofits", ("Scenario", *header), rows)
        yield self._compared(
            "The published retrofits against the former version", self.references, in_all=True
        )

    def refinery(self) -> Iterator[Table]:
        base = self._task("refinery")
        yield self._compared("The refinery", [*map(base.seeded, range(5)), base.variant(*ALONE)])
        yield self._spreads("The refinery over seeds", [base], 5)

    def new_designs(self) -> Iterator[Table]:
        *small, large = map(self._task, NEW_DESIGNS)
        tasks = [*small, *map(large.seeded, range(3))]
        table = self._compared("New designs: total annual cost", tasks, "total_annual_cost")
        rows = [(*row, NEW_DESIGNS[task.case.name]) for task, row in zip(tasks, table.rows, strict=True)]
        yield Table(table.title, (*table.header, "Published"), rows)

    def real_plants(self) -> Iterator[Table]:
        as_it_runs, shells, products = map(self._task, REAL_PLANTS)
        ideal = self._task("crude_unit").variant("base")
        with_shells = *map(shells.seeded, range(3)), shells.variant(*ALONE)
        yield self._listed("Real plants", [as_it_runs, ideal, *with_shells, *map(products.seeded, range(3))])

    def periods(self) -> Iterator[Table]:
        def spread(count: int) -> Task:
            source = self.cases / "five_stream"
            task = self._made(f"periods_{count}", lambda folder: spread_over_periods(source, folder, count))
            return replace(task, real_plant=True)

        one = self.result(self._task("five_stream").variant("base"))
        runs = {1: one} | {count: self.result(spread(count)) for count in (2, 4, 12)}
        rows = [(n, r["net_saving"], *use(r), r.cpu_seconds / one.cpu_seconds) for n, r in runs.items()]
        yield Table("Periods", ("Periods", "Net saving, $/yr", *USE, "CPU against one"), rows)

    def ceilings(self) -> Iterator[Table]:
        rows = []
        for task in (*self.references, *map(self._task, ("refinery", "crude_unit_shells", *NEW_DESIGNS))):
            run = self.result(task.variant("ceiling", "solver.ceiling=true"))
            value = run["total_annual_cost" if task.label in NEW_DESIGNS else "net_saving"]
            rows.append((task.label, value, run["ceiling"], percent(run["ceiling_gap"], ".1%"), *use(run)))
        yield Table("Ceilings", ("Scenario", "Ours, $/yr", "Ceiling, $/yr", "Gap", *USE), rows)

    def scale(self) -> Iterator[Table]:
        def generated(streams: int) -> Task:
            return self._made(f"generated_{streams}", lambda to: write_case(generate_plant(streams, 1), to))

        plants = [generated(streams) for streams in (20, 40, 80)]
        tasks = [plant.seeded(seed) for plant in plants for seed in range(3)]
        yield self._compared("Generated plants", [*tasks, generated(160)])
        yield self._spreads("Generated plants over seeds", plants, 3)

    def repeats(self) -> Iterator[Table]:
        def disguised(task: Task) -> Task:
            copy = self._made(task.case.name, lambda folder: disguise(task.case, folder, seed=1))
            return replace(task.variant("disguised"), case=copy.case)

        rows = []
        for task, reference in self.references.items():
            runs = map(self.result, (task.seeded(1), task.seeded(2), disguised(task)))
            rows.append(
                (task.label, *(percent(r["net_saving"] / int(reference["best_known"])) for r in runs))
            )
        header = "Share of best known", "Seed 1", "Seed 2", "Renamed, shuffled"
        yield Table("Other seeds and names", header, rows)

    def milp_alone(self) -> Iterator[Table]:
        rows = []
        for task, reference in self.references.items():
            saving = self.result(task.variant(*ALONE))["net_saving"]
            rows.append((task.label, saving, percent(saving / int(reference["published"]) - 1, "+.1%")))
        yield Table("Without the local search", ("Scenario", "Net saving, $/yr", "Against the paper"), rows)

    def plain(self) -> Iterator[Table]:
        rows = []
        for task in self.references:
            if not (ours := self.result(task)).has_network:
                continue
            limits = f"intervals={PAPER_INTERVALS[task.case.name]}", f"solver.time_limit={ours.seconds:.1f}"
            plain = self.result(replace(task.variant("plain", *limits), command=("benchmarks.plain_milp",)))
            values = ours["net_saving"], plain["net_saving"], plain["milp_objective"]
            rows.append((task.label, *values, ours.seconds, plain.seconds))
        header = "Ours, $/yr", "Plain, rated exactly", "Plain, on its grid", "Our time, s", "Its time, s"
        yield Table("The plain MILP in the same time", ("Scenario", *header), rows)

    def intervals(self) -> Iterator[Table]:
        base = self._task("five_stream")
        runs = {n: self.result(base.variant(str(n), f"intervals={n}")) for n in (24, 48, 96, 132)}
        rows = [(n, run["net_saving"], run["milp_objective"], run.seconds) for n, run in runs.items()]
        yield Table("Interval count", ("Intervals", "Net saving, $/yr", "MILP, on its grid", "Time, s"), rows)

    def threads(self) -> Iterator[Table]:
        base = self._task("crude_unit").variant("base")
        yield self._listed("Threads", [base, base.variant("2_threads", "solver.threads=2")])
