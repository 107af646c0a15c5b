"""The networks that the report draws: today's, the designs, turnaround steps and alternatives."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from henmodel.analysis.study_folder import SCENARIO_FOLDERS
from henmodel.report.diagram.plates import Plate, plates, printable_plates, scenes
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
    result: Result
    scenario: str = ""

    @cached_property
    def plates(self) -> list[Plate]:
        return plates(self.title, scenes(self.result))

    @property
    def drawing(self) -> Drawing:
        """Of the period with most of the year."""
        return self.plates[0].whole


@dataclass(frozen=True)
class Family:
    """One scenario's turnaround steps, or its alternatives."""

    key: str
    row: Any
    result: Result
    members: tuple[Shown, ...]


@dataclass(frozen=True)
class Families:
    shown: tuple[Family, ...]
    total: int


def before_and_after(view: View) -> list[list[Plate]]:
    """The recommended design's diagrams and today's, either of which may be empty."""
    result = view.study.result(view.reference["scenario"])
    is_retrofit, is_chosen = view.info.is_retrofit, view.recommended is not None and result.status == "solved"
    return printable_plates(
        [
            ("After the work" if is_retrofit else "The network", scenes(result) if is_chosen else {}),
            ("Today", scenes(result, today=True) if is_retrofit else {}),
        ]
    )


def _size(result: Result) -> int:
    return len(result.exchangers) * len(result.case.operating)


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
        shown.append(Shown(design, f"Design {design}", result, holders[design]))
        room -= _size(result)
        if room <= 0:
            break
    return shown


def members(result: Result, kind: str, key: str) -> Iterator[Shown]:
    """Those of a result's `turnarounds` or `alternatives` that have a network."""
    for number, part in enumerate(getattr(result, kind), FIRST_NUMBERS[kind]):
        if part.network is not None:
            yield Shown(f"{key}_{number}", f"{kind.capitalize().removesuffix('s')} {number}", part)


def families(view: View, kind: str) -> Families:
    having = {path.parent.name for path in view.study.folder.glob(f"{SCENARIO_FOLDERS}/*/{kind}.parquet")}
    scenarios = [s for s in dict.fromkeys([view.reference["scenario"], *view.rows.index]) if s in having]
    found, room = [], MOST_EXCHANGERS_IN_FAMILIES
    for scenario in scenarios[:MOST_FAMILIES]:
        result = view.study.result(scenario)
        key, kept = f"{kind}_{list(view.rows.index).index(scenario) + 1}", []
        for member in members(result, kind, key):
            if room > 0:
                kept.append(member)
                room -= _size(member.result)
        found.append(Family(key, view.row(scenario), result, tuple(kept)))
    return Families(tuple(found), len(scenarios))
