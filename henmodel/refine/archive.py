"""The best design of each kind that a search has met, and which of them to look around next."""

import heapq
import math
from itertools import count

from henmodel.refine.catalogue import Catalogue
from henmodel.refine.design import Design

MOST_KINDS = 3000


class Archive:
    """Designs of one kind have the same matches, and the same number of branches on each stream."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._units = catalogue.units
        self._designs: dict[int, Design] = {}
        self._queue: list[tuple[float, int, int, int, Design]] = []
        self._ticket = count()
        self.best: Design | None = None

    def add(self, design: Design) -> None:
        if not design.within_limits:
            return
        places = sorted([self._units[unit].place for unit in design.states])
        kind = hash((*places, *[piping.branches for piping in design.pipings]))
        if kind in self._designs and design.cost >= self._designs[kind].cost - 1e-6 * abs(design.cost):
            return
        self._designs[kind] = design
        heapq.heappush(self._queue, (design.cost, next(self._ticket), 0, kind, design))
        if self.best is None or design.cost < self.best.cost:
            self.best = design
        if len(self._queue) > 2 * MOST_KINDS:
            current = [entry for entry in self._queue if self._designs[entry[3]] is entry[4]]
            self._queue = sorted(heapq.nsmallest(MOST_KINDS, current, key=lambda entry: entry[4].cost))
            self._designs = {kind: design for *_, kind, design in self._queue}

    def next(self, temperature: float) -> tuple[Design, float]:
        """The cheapest design, counting each as dearer the more it has been tried, and that cost."""
        while True:
            level, _, visits, kind, design = heapq.heappop(self._queue)
            if self._designs[kind] is design:
                raised = design.cost + temperature * math.log(visits + 2)
                heapq.heappush(self._queue, (raised, next(self._ticket), visits + 1, kind, design))
                return design, level

    def leaders(self, how_many: int) -> list[Design]:
        return heapq.nsmallest(how_many, self._designs.values(), key=lambda design: design.cost)
