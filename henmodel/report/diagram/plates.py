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
        return sheets(self.scene, self.sheet_of) if self.sheet_of else {}


@dataclass(frozen=True)
class Spread:
    """The networks of one period that are to be compared: the design, then today's."""

    plates: tuple[Plate, ...]

    @property
    def fits_screen(self) -> bool:
        return all(not plate.sheets or plate.whole.width <= WIDEST_ON_SCREEN for plate in self.plates)

    @cached_property
    def sheets(self) -> list[tuple[str, Drawing]]:
        """Titled, with each network's same sheet in turn. One on which nothing changes comes once."""
        found = []
        for number in self.plates[0].sheets:
            part = f", sheet {number} of {max(self.plates[0].sheets)}"
            drawn = [(plate.title + part, plate.sheets[number]) for plate in self.plates]
            readings = {tuple(sorted(label.text for label in drawing.labels)) for _, drawing in drawn}
            is_same = len(readings) < len(drawn)
            found += [(f"{drawn[0][0]}, which is the same today", drawn[0][1])] if is_same else drawn
        return found


def spreads(networks: Sequence[Sequence[Plate]]) -> list[Spread]:
    """From each network's periods to each period's networks."""
    return [Spread(plates) for plates in zip(*filter(None, networks), strict=True)]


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
        Plate(title + f", period {name}" * bool(name), name, scene, sheet_of)
        for name, scene in by_period.items()
    ]


def printable_plates(networks: Sequence[tuple[str, dict[str, Scene]]]) -> list[list[Plate]]:
    """For each titled network, its periods. All share their sheets, so that they can be compared."""
    telling = [scene for _, by_period in networks for scene in by_period.values()]
    sheet_of = sheet_numbers(telling) if telling else None
    return [plates(title, by_period, sheet_of) for title, by_period in networks]
