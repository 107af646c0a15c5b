"""The best candidate of each kind that a search has met, and which of them to look around next."""

import heapq
import math
from itertools import count

from henmodel.refine.candidate import Candidate
from henmodel.refine.catalogue import Catalogue

MOST_KINDS = 3000


class Archive:
    """Candidates of one kind have the same matches, and the same number of branches on each stream."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._units = catalogue.units
        self._candidates: dict[int, Candidate] = {}
        self._queue: list[tuple[float, int, int, int, Candidate]] = []
        self._ticket = count()
        self.best: Candidate | None = None

    def add(self, candidate: Candidate) -> None:
        if not candidate.within_limits:
            return
        places = sorted([self._units[unit].place for unit in candidate.states])
        kind = hash((*places, *[piping.branches for piping in candidate.pipings]))
        if kind in self._candidates and candidate.cost >= self._candidates[kind].cost - 1e-6 * abs(
            candidate.cost
        ):
            return
        self._candidates[kind] = candidate
        heapq.heappush(self._queue, (candidate.cost, next(self._ticket), 0, kind, candidate))
        if self.best is None or candidate.cost < self.best.cost:
            self.best = candidate
        if len(self._queue) > 2 * MOST_KINDS:
            current = [entry for entry in self._queue if self._candidates[entry[3]] is entry[4]]
            self._queue = sorted(heapq.nsmallest(MOST_KINDS, current, key=lambda entry: entry[4].cost))
            self._candidates = {kind: candidate for *_, kind, candidate in self._queue}

    def next(self, temperature: float) -> tuple[Candidate, float]:
        """The cheapest candidate, counting each as dearer the more it has been tried, and that cost."""
        while True:
            level, _, visits, kind, candidate = heapq.heappop(self._queue)
            if self._candidates[kind] is candidate:
                raised = candidate.cost + temperature * math.log(visits + 2)
                heapq.heappush(self._queue, (raised, next(self._ticket), visits + 1, kind, candidate))
                return candidate, level

    def leaders(self, how_many: int) -> list[Candidate]:
        return heapq.nsmallest(how_many, self._candidates.values(), key=lambda candidate: candidate.cost)
