"""Local search over structures, each with its exactly optimised duties and flows.

A run first anneals, which travels far, and then combs the surroundings of the best designs that it met,
which finds the improvements that take two or three particular moves in a row.
"""

import math
import time
from dataclasses import dataclass
from itertools import accumulate
from random import Random

from henmodel.case.network import Network
from henmodel.network.baseline import Baseline
from henmodel.refine.archive import Archive
from henmodel.refine.design import Design, to_network
from henmodel.refine.draft import Draft
from henmodel.refine.moves import Moves
from henmodel.refine.optimiser import Goal
from henmodel.refine.refiner import Refiner

FURTHER_MOVE_CHANCE = 0.35
REASSIGN_CHANCE = 0.5
ANNEALING_SHARE = 0.4
# Of the run's temperature: at the end of annealing, and while combing.
COOLED, COMBING = 0.1, 0.3
MOVES_PER_VISIT = 15


@dataclass(frozen=True)
class Run:
    start: Network
    seed: int
    work: float
    """Counted in moves on a small plant; a larger plant and the kernel's iterations count for more."""
    temperature: float
    """At the start, as a share of an exchanger's worth, which makes it fit plants of any size and price."""
    keep: int
    """How many structurally different networks to return."""
    deadline: float = math.inf
    """On the clock of `time.time`, which all processes share."""


class _Searcher:
    def __init__(self, baseline: Baseline, goal: Goal, run: Run) -> None:
        self.run, self.rng = run, Random(run.seed)
        self.refiner = Refiner(baseline, goal, self.rng)
        moves = Moves(self.refiner.structure).weighted
        self._moves, self._odds = list(moves), list(accumulate(moves.values()))
        self._moving_work = 0.0
        # Getting from one good structure to another may take a few extra exchangers on the way.
        self._detour = 4 * goal.weights.per_capital * baseline.case.settings.costs.new_unit
        self.archive = Archive(self.refiner.catalogue)

    def _done(self) -> float:
        """The share of the run that is over."""
        if time.time() >= self.run.deadline:
            return 1.0
        return (self._moving_work + self.refiner.optimiser.work) / self.run.work

    def _worth(self, design: Design) -> float:
        best = self.archive.best or design
        return abs(best.cost) / len(best.states) + self._detour

    def _draft(self, design: Design) -> Draft | None:
        self._moving_work += 0.6 + len(design.states) / 25
        draft = Draft(design, self.refiner.structure, self.rng)
        while True:
            [move] = self.rng.choices(self._moves, cum_weights=self._odds)
            if not draft.states or not move(draft):
                return None
            if self.rng.random() > FURTHER_MOVE_CHANCE:
                break
        reassign = self.refiner.structure.movable and self.rng.random() < REASSIGN_CHANCE
        return None if reassign and not self.refiner.reassign(design, draft) else draft

    def _neighbour(self, design: Design, cutoff: float) -> Design | None:
        draft = self._draft(design)
        neighbour = None if draft is None else self.refiner.settle(design, draft, cutoff)
        if neighbour is not None:
            self.archive.add(neighbour)
        return neighbour

    def anneal(self, design: Design) -> None:
        while (done := self._done() / ANNEALING_SHARE) < 1:
            cutoff = design.cost
            if cutoff < math.inf:
                temperature = self._worth(design) * self.run.temperature * COOLED**done
                cutoff -= temperature * math.log(1 - self.rng.random())
            neighbour = self._neighbour(design, cutoff)
            if neighbour is not None and neighbour.cost < cutoff:
                design = neighbour

    def comb(self) -> None:
        while self._done() < 1 and self.archive.best is not None:
            temperature = self._worth(self.archive.best) * self.run.temperature * COMBING
            design, level = self.archive.next(temperature)
            for _ in range(MOVES_PER_VISIT):
                self._neighbour(design, level + temperature / 2)


def search(baseline: Baseline, goal: Goal, run: Run) -> list[Network]:
    """The best networks met, best first. The same run always gives the same ones, unless time runs out."""
    searcher = _Searcher(baseline, goal, run)
    refiner = searcher.refiner
    if (design := refiner.adopt(run.start)) is None:
        return []
    searcher.archive.add(design)
    searcher.anneal(design)
    searcher.comb()
    return [
        to_network(refiner.catalogue, refiner.polish(best)) for best in searcher.archive.leaders(run.keep)
    ]
