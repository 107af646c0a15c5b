"""From the scenarios' rows to what to choose: designs, frontiers and each price set's best."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

from henmodel.analysis.frontier import efficient_frontier, stopping_point
from henmodel.analysis.grouping import groups
from henmodel.analysis.price_sets import PriceSet
from henmodel.analysis.regret import Regret
from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.results.parquet import Row


@dataclass(frozen=True)
class Entry:
    """A scenario after pooling. Its row gains columns as the study is analysed."""

    position: int
    row: dict[str, Any]
    network: Network | None
    design_key: Hashable


@dataclass(frozen=True)
class StudyDesign:
    name: str
    entries: list[Entry]
    """The scenarios that take it, the one that shows it first."""

    @property
    def homes(self) -> dict[Network, int]:
        """Its networks, which differ by rounding, each with the position of a scenario that takes it."""
        homes: dict[Network, int] = {}
        for entry in self.entries:
            if entry.network is not None:
                homes.setdefault(entry.network, entry.position)
        return homes


def base_price_set(price_sets: Sequence[PriceSet], entries: Sequence[Entry], base: Case | None) -> PriceSet:
    solved = [s for s in price_sets if any(entries[k].network is not None for k in s.positions)]
    return min(solved or price_sets, key=lambda price_set: price_set.distance(base) if base else 0.0)


def find_designs(entries: Sequence[Entry], base: PriceSet) -> list[StudyDesign]:
    in_base = set(base.positions)
    base_first = sorted(range(len(entries)), key=lambda k: k not in in_base)
    solved = [entries[k] for k in base_first if entries[k].network is not None]
    alike = [[solved[k] for k in positions] for positions in groups(solved, lambda entry: entry.design_key)]
    alike.sort(key=lambda members: members[0].row["capital"])
    return [StudyDesign(f"D{number}", members) for number, members in enumerate(alike, 1)]


def design_rows(designs: Sequence[StudyDesign], regret: Regret) -> list[Row]:
    least = regret.ranking()[:1]
    return [
        {
            **design.entries[0].row,
            "scenarios": len(design.entries),
            **regret.worst(k),
            "least_regret": k in least,
        }
        for k, design in enumerate(designs)
    ]


def _best(rows: Sequence[Row], figure: str, sign: int = 1) -> str | None:
    rated = (row for row in rows if not math.isnan(row[figure]))
    best = max(rated, key=lambda row: (sign * row[figure], -row["capital"]), default=None)
    return None if best is None else str(best["scenario"])


def weigh_price_set(price_set: PriceSet, entries: Sequence[Entry]) -> tuple[Row, list[Row]]:
    """Its row of `price_sets.parquet` and its rows of `frontier.parquet`; marks its scenarios' rows too."""
    rows = {entries[k].row["scenario"]: entries[k].row for k in price_set.positions}
    for row in rows.values():
        row.update(price_set=price_set.name, on_frontier=False)
    scenarios = list(rows.values())
    frontier = efficient_frontier(scenarios)
    stop = stopping_point(frontier, price_set.hurdle_rate)
    points: list[Row] = []
    for point in frontier:
        for member in point.scenarios:
            rows[member["scenario"]].update(on_frontier=True, marginal_roi=point.marginal_roi)
        step = {"extra_capital": point.extra_capital, "extra_saving": point.extra_saving}
        points.append(
            {**point.scenarios[0], **step, "hurdle_rate": price_set.hurdle_rate, "stop": point is stop}
        )
    summary = {
        "price_set": price_set.name,
        "label": price_set.label,
        "scenarios": len(scenarios),
        "years": price_set.years,
        "hurdle_rate": price_set.hurdle_rate,
        "merit_figure": price_set.merit_figure,
        "stop_scenario": stop.scenarios[0]["scenario"] if stop else None,
        "stop_capital": stop.capital if stop else 0.0,
        "highest_roi_scenario": _best(scenarios, "roi"),
        "highest_net_saving_scenario": _best(scenarios, "net_saving"),
        "lowest_cost_scenario": _best(scenarios, "total_annual_cost", -1),
    }
    return summary, points
