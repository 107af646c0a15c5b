"""The networks that the report draws: today's, the designs, turnaround steps and alternatives."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from henmodel.analysis.study_folder import SCENARIO_FOLDERS
from henmodel.report.diagram.grid import grid_diagram
from henmodel.report.diagram.shapes import Drawing
from henmodel.report.view import View
from henmodel.results.result import FIRST_NUMBERS, Result

# What keeps a page usable is the number of exchangers drawn, over all its diagrams.
MOST_EXCHANGERS_IN_DESIGNS = 6000
MOST_EXCHANGERS_IN_FAMILIES = 1000
MOST_DESIGNS, MOST_FAMILIES = 500, 12


@dataclass(frozen=True)
class Shown:
    key: str
    """Names its files and its place in the page."""
    title: str
    scenario: str
    result: Result

    @cached_property
    def drawing(self) -> Drawing:
        return grid_diagram(self.result.case, self.result.exchangers, self.result.pipes)


@dataclass(frozen=True)
class Family:
    """One scenario's turnaround steps, or its alternatives."""

    key: str
    row: Any
    table: pd.DataFrame
    members: tuple[Shown, ...]


@dataclass(frozen=True)
class Families:
    shown: tuple[Family, ...]
    total: int


def today_drawing(view: View) -> Drawing | None:
    if not view.info.is_retrofit:
        return None
    result = view.study.result(view.reference["scenario"])
    return grid_diagram(result.case, result.today_exchangers, result.today_pipes, show_work=False)


def _by_importance(view: View) -> Iterator[str]:
    marked = (
        view.row(view.base_prices[key]) for key in ("highest_roi_scenario", "highest_net_saving_scenario")
    )
    yield from (
        row["design"] for row in (view.reference, *marked) if row is not None and pd.notna(row["design"])
    )
    yield from filter(None, [view.info.least_regret_design])
    yield from view.at_base_prices(view.study.frontier)["design"]
    yield from view.study.designs.sort_values("scenarios", ascending=False, kind="stable")["design"]


def shown_designs(view: View) -> list[Shown]:
    """The most important first, for as long as the page can hold them."""
    holders = dict(zip(view.study.designs["design"], view.study.designs["scenario"], strict=True))
    if view.reference["design"] in holders:
        holders[view.reference["design"]] = view.reference["scenario"]
    shown, room = [], MOST_EXCHANGERS_IN_DESIGNS
    for design in list(dict.fromkeys(_by_importance(view)))[:MOST_DESIGNS]:
        result = view.study.result(holders[design])
        shown.append(Shown(design, f"Design {design}", holders[design], result))
        room -= len(result.exchangers)
        if room <= 0:
            break
    return shown


def _families(view: View, kind: str, noun: str) -> Families:
    having = {path.parent.name for path in view.study.folder.glob(f"{SCENARIO_FOLDERS}/*/{kind}.parquet")}
    scenarios = [s for s in dict.fromkeys([view.reference["scenario"], *view.rows.index]) if s in having]
    families, room = [], MOST_EXCHANGERS_IN_FAMILIES
    for scenario in scenarios[:MOST_FAMILIES]:
        result = view.study.result(scenario)
        key, members = f"{kind}_{list(view.rows.index).index(scenario) + 1}", []
        for number, part in enumerate(getattr(result, kind), FIRST_NUMBERS[kind]):
            if part.network is not None and room > 0:
                members.append(Shown(f"{key}_{number}", f"{noun} {number}", scenario, part))
                room -= len(part.exchangers)
        families.append(Family(key, view.row(scenario), pd.DataFrame(result.rows(kind)), tuple(members)))
    return Families(tuple(families), len(scenarios))


def plans(view: View) -> Families:
    return _families(view, "turnarounds", "Turnaround")


def alternatives(view: View) -> Families:
    return _families(view, "alternatives", "Alternative")
