"""A large plant's diagram as several sheets, each small enough to read when printed on one page."""

from collections import Counter
from collections.abc import Sequence
from itertools import combinations

from henmodel.report.diagram.grid import grid_diagram
from henmodel.report.diagram.layout import Layout
from henmodel.report.diagram.scene import Scene
from henmodel.report.diagram.shapes import Drawing

# On A4 or Letter, in landscape and under a heading, the smallest words then come to 6 pt.
PAGE_WIDTH, PAGE_HEIGHT, LEGEND_HEIGHT = 1160, 780, 110
TOLERATED_GROWTH = 1.15
Group = frozenset[str]


class _Partition:
    """Joins the groups of streams that share most exchangers, for as long as they fit a page."""

    def __init__(self, scenes: Sequence[Scene]) -> None:
        self.scenes = scenes
        self.names = list(dict.fromkeys(name for scene in scenes for name in scene.case.streams))
        self.links = Counter(frozenset((row.hot, row.cold)) for scene in scenes for row in scene.working)
        self.worked_on = {name for scene in scenes for name in scene.worked_on}
        self.sizes: dict[Group, float] = {}

    def size(self, group: Group) -> float:
        """In pages, along the side that is fuller."""
        if group not in self.sizes:
            sheet_of = {name: 1 if name in group else 2 for name in self.names}
            layouts = [Layout(s, sheet_of) for s in self.scenes if not group.isdisjoint(s.case.streams)]
            self.sizes[group] = max(
                max(layout.width / PAGE_WIDTH, (layout.height + LEGEND_HEIGHT) / PAGE_HEIGHT)
                for layout in layouts
            )
        return self.sizes[group]

    def shared(self, a: Group, b: Group) -> int:
        return sum(self.links[frozenset((x, y))] for x in a for y in b)

    def fits(self, a: Group, b: Group) -> bool:
        """Parts without work keep to themselves. A stream too long for a page may still have company."""
        if not self.shared(a, b) and a.isdisjoint(self.worked_on) != b.isdisjoint(self.worked_on):
            return False
        alone = max(self.size(frozenset([name])) for name in a | b)
        return self.size(a | b) <= (1 if alone <= 1 else TOLERATED_GROWTH * alone)

    def groups(self) -> list[Group]:
        groups = [frozenset([name]) for name in self.names]
        refused: set[tuple[Group, Group]] = set()

        def pull(pair: tuple[Group, Group]) -> tuple[float, int]:
            a, b = pair
            shared = self.shared(a, b)
            return shared / min(len(a), len(b)), -len(a | b) if shared else len(a | b)

        while pairs := [pair for pair in combinations(groups, 2) if pair not in refused]:
            for a, b in sorted(pairs, key=pull, reverse=True):
                if self.fits(a, b):
                    groups = [a | b if group == a else group for group in groups if group != b]
                    break
                refused.add((a, b))
        return sorted(groups, key=self.worked_on.isdisjoint)


def sheet_numbers(scenes: Sequence[Scene]) -> dict[str, int]:
    """Each stream's sheet, from 1, and the same in all the scenes. Empty if they fit a page whole."""
    partition = _Partition(scenes)
    whole = frozenset(partition.names)
    groups = [whole] if partition.size(whole) <= TOLERATED_GROWTH else partition.groups()
    return {name: number for number, group in enumerate(groups, 1) for name in group if len(groups) > 1}


def sheets(scene: Scene, sheet_of: dict[str, int]) -> dict[int, Drawing]:
    numbers = sorted({sheet_of[name] for name in scene.case.streams})
    return {number: grid_diagram(scene, sheet_of, number) for number in numbers}
