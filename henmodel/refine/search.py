"""Local search over structures, each with its exactly optimised duties and flows.

A walk first anneals, which travels far. It then revisits the best candidates that it met, which finds the
improvements that take two or three particular moves in a row.
"""

import gc
import math
import time
from dataclasses import dataclass
from itertools import accumulate
from random import Random

from henmodel.case.network import Network
from henmodel.network.baseline import Baseline
from henmodel.refine.archive import Archive
from henmodel.refine.candidate import Candidate, from_network, to_network
from henmodel.refine.edit import Edit
from henmodel.refine.moves import Moves
from henmodel.refine.optimiser import Goal
from henmodel.refine.refiner import Refiner

FURTHER_MOVE_CHANCE = 0.22
REASSIGN_CHANCE = 0.5
ANNEALING_SHARE = 0.6
# Of the walk's temperature: at the end of annealing, and while revisiting.
COOLED, REVISITING = 0.1, 0.2
MOVES_PER_VISIT = 15


@dataclass(frozen=True)
class Walk:
    starts: tuple[Network, ...]
    """It sets out from the one that refines best."""
    seed: int
    work: float
    """Counted in moves on a small plant; a larger plant and the kernel's iterations count for more."""
    temperature: float
    """At the start, as a share of an exchanger's worth, which makes it fit plants of any size and price."""
    keep: int
    """How many structurally different networks to return."""
    donors: tuple[Network, ...] = ()
    """Other good networks, whose parts it may take over."""
    deadline: float = math.inf
    """On the clock of `time.time`, which all processes share."""


class _Walker:
    def __init__(self, baseline: Baseline, goal: Goal, walk: Walk) -> None:
        self.walk, self.rng = walk, Random(walk.seed)
        self.refiner = Refiner(baseline, goal, self.rng)
        donors = (from_network(self.refiner.catalogue, network) for network in walk.donors)
        self._moves = Moves(self.refiner.structure, [donor for donor in donors if donor is not None])
        self._kinds, self._odds = list(self._moves.weighted), list(accumulate(self._moves.weighted.values()))
        self._moving_work = 0.0
        # Getting from one good structure to another may take a few extra exchangers on the way.
        self._detour = 4 * goal.weights.per_capital * baseline.case.settings.costs.new_unit
        self.archive = Archive(self.refiner.catalogue)

    def _done(self) -> float:
        """The share of the walk that is over."""
        if time.time() >= self.walk.deadline:
            return 1.0
        return (self._moving_work + self.refiner.work) / self.walk.work

    def _worth(self, candidate: Candidate) -> float:
        best = self.archive.best or candidate
        return abs(best.cost) / max(len(best.states), 1) + self._detour

    def _edit(self, candidate: Candidate) -> Edit | None:
        self._moving_work += 0.6 + len(candidate.states) / 150
        edit = self.refiner.edit(candidate)
        while True:
            [move] = self.rng.choices(self._kinds, cum_weights=self._odds)
            if not edit.states or not move(edit):
                return None
            if self.rng.random() > FURTHER_MOVE_CHANCE:
                break
        self._moves.slack.give(edit)
        reassign = self.refiner.structure.movable and self.rng.random() < REASSIGN_CHANCE
        return None if reassign and not self.refiner.reassign(candidate, edit) else edit

    def _neighbour(self, candidate: Candidate, cutoff: float) -> Candidate | None:
        edit = self._edit(candidate)
        neighbour = None if edit is None else self.refiner.settle(candidate, edit, cutoff)
        if neighbour is not None:
            self.archive.add(neighbour)
        return neighbour

    def begin(self) -> Candidate | None:
        adopted = [c for network in self.walk.starts if (c := self.refiner.adopt(network)) is not None]
        for candidate in adopted:
            self.archive.add(candidate)
        self._moving_work = -self.refiner.work
        return min(adopted, key=lambda candidate: candidate.cost, default=None)

    def anneal(self, candidate: Candidate) -> None:
        while (done := self._done() / ANNEALING_SHARE) < 1:
            cutoff = candidate.cost
            if cutoff < math.inf:
                temperature = self._worth(candidate) * self.walk.temperature * COOLED**done
                cutoff -= temperature * math.log(1 - self.rng.random())
            neighbour = self._neighbour(candidate, cutoff)
            if neighbour is not None and neighbour.cost < cutoff:
                candidate = neighbour

    def revisit(self) -> None:
        while self._done() < 1 and self.archive.best is not None:
            temperature = self._worth(self.archive.best) * self.walk.temperature * REVISITING
            candidate, level = self.archive.next(temperature)
            for _ in range(MOVES_PER_VISIT):
                neighbour = self._neighbour(candidate, level + temperature / 2)
                if neighbour is not None and neighbour is self.archive.best:
                    break


def search(baseline: Baseline, goal: Goal, walk: Walk) -> list[Network]:
    """The best networks met, best first. The same walk always gives the same ones, unless time runs out."""
    walker = _Walker(baseline, goal, walk)
    if (candidate := walker.begin()) is None:
        return []
    # Moves leave no cycles, and the collector would visit everything that is remembered again and again.
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        walker.anneal(candidate)
        walker.revisit()
    finally:
        if was_collecting:
            gc.enable()
    refiner = walker.refiner
    return [to_network(refiner.catalogue, refiner.polish(best)) for best in walker.archive.leaders(walk.keep)]
