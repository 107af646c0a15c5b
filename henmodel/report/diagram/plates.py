"""A result's grid diagrams, ready for a page."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from henmodel.report.diagram.grid import grid_diagram
from henmodel.report.diagram.scene import Scene
from henmodel.report.diagram.shapes import Drawing
from henmodel.report.diagram.sheets import sheet_numbers, sheets
from henmodel.results.result import Result
from henmodel.results.wording import counted

WIDEST_ON_SCREEN = 1650


@dataclass(frozen=True)
class Plate:
    """One network in one period, whole and, if it is too large for a page, on sheets."""

    title: str
    period: str
    scene: Scene
    sheet_of: dict[str, int] | None = None

    @cached_property
    def whole(self) -> Drawing:
        return grid_diagram(self.scene)

    @cached_property
    def sheets(self) -> dict[int, Drawing]:
        is_divided = self.sheet_of is not None and max(self.sheet_of.values()) > 1
        return sheets(self.scene, self.sheet_of) if self.sheet_of and is_divided else {}

    @property
    def fits_screen(self) -> bool:
        return not self.sheets or self.whole.width <= WIDEST_ON_SCREEN


def _stream_work(result: Result) -> dict[str, list[str]]:
    gained = result.network.branches() - result.case.today.branches() if result.network else {}
    found = defaultdict(list)
    for stream, action in zip(result.work["item"], result.work["action"], strict=True):
        if action == "split" and result.case.is_retrofit:
            found[stream].append(f"+{counted(gained.get(stream, 1), 'branch')}")
        elif words := {"move_branch": "branch moved", "pump": "pump upgrade"}.get(action):
            found[stream].append(words)
    return found


def scenes(result: Result, today: bool = False) -> dict[str, Scene]:
    """By period, the one with most of the year first; without periods there is one, named ""."""
    weights = {period.name: period.weight for period in result.case.operating if period.streams}
    parts = {name: result.periods.get(name, result) for name in sorted(weights, key=lambda n: -weights[n])}
    if today:
        return {
            name: Scene(part.case, part.today_exchangers, part.today_pipes, show_work=False)
            for name, part in parts.items()
        }
    is_design = not result.is_simulation
    work = _stream_work(result) if is_design else {}
    return {
        name: Scene(part.case, part.exchangers, part.pipes, is_design, work) for name, part in parts.items()
    }


def plates(title: str, by_period: dict[str, Scene], sheet_of: dict[str, int] | None = None) -> list[Plate]:
    return [
        Plate(title + f": {name}" * bool(name), name, scene, sheet_of) for name, scene in by_period.items()
    ]


def printable_plates(networks: Sequence[tuple[str, dict[str, Scene]]]) -> list[list[Plate]]:
    """For each titled network, its periods. All share their sheets, so that they can be compared."""
    telling = [scene for _, by_period in networks for scene in by_period.values()]
    sheet_of = sheet_numbers(telling) if telling else None
    return [plates(title, by_period, sheet_of) for title, by_period in networks]
