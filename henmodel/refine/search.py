"""Simulated annealing over structures, each with its exactly optimised duties and flows."""

import math
import time
from dataclasses import dataclass
from itertools import accumulate
from random import Random

from henmodel.case.network import Network
from henmodel.network.baseline import Baseline
from henmodel.refine.design import Design, to_network
from henmodel.refine.draft import Draft
from henmodel.refine.moves import Moves
from henmodel.refine.optimiser import Goal
from henmodel.refine.refiner import Refiner

FURTHER_MOVE_CHANCE = 0.35
REASSIGN_CHANCE = 0.5
COOLING = 0.1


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


class _Annealer:
    def __init__(self, baseline: Baseline, goal: Goal, run: Run) -> None:
        self.run, self.rng = run, Random(run.seed)
        self.refiner = Refiner(baseline, goal, self.rng)
        moves = Moves(self.refiner.structure).weighted
        self._moves, self._odds = list(moves), list(accumulate(moves.values()))
        self._elite: dict[object, Design] = {}
        self._entry_cost = math.inf
        # Getting from one good structure to another may take a few extra exchangers on the way.
        self._detour = 4 * goal.weights.per_capital * baseline.case.settings.costs.new_unit

    def _neighbour(self, design: Design, cutoff: float) -> Design | None:
        draft = Draft(design, self.refiner.structure, self.rng)
        while True:
            [move] = self.rng.choices(self._moves, cum_weights=self._odds)
            if not draft.states or not move(draft):
                return None
            if self.rng.random() > FURTHER_MOVE_CHANCE:
                break
        reassign = self.refiner.structure.movable and self.rng.random() < REASSIGN_CHANCE
        if reassign and not self.refiner.reassign(design, draft):
            return None
        return self.refiner.settle(design, draft, cutoff)

    def _note(self, design: Design) -> None:
        if design.cost >= self._entry_cost or not design.within_limits:
            return
        units = self.refiner.catalogue.units
        kind = tuple(sorted(units[u].match for u in design.states)), tuple(p.branches for p in design.pipings)
        if kind not in self._elite or design.cost < self._elite[kind].cost:
            self._elite[kind] = design
        if len(self._elite) > self.run.keep:
            del self._elite[max(self._elite, key=lambda key: self._elite[key].cost)]
            self._entry_cost = max(kept.cost for kept in self._elite.values())

    def anneal(self) -> list[Network]:
        run, refiner = self.run, self.refiner
        if (design := refiner.adopt(run.start)) is None:
            return []
        self._note(design)
        moves, cost_per_unit = 0.0, math.inf
        while (done := (moves + refiner.optimiser.work) / run.work) < 1 and time.time() < run.deadline:
            moves += 0.6 + len(design.states) / 25
            cutoff = design.cost
            if cutoff < math.inf:
                cost_per_unit = min(cost_per_unit, abs(design.cost) / len(design.states))
                temperature = (cost_per_unit + self._detour) * run.temperature * COOLING**done
                cutoff -= temperature * math.log(1 - self.rng.random())
            if (neighbour := self._neighbour(design, cutoff)) is not None:
                self._note(neighbour)
                design = neighbour if neighbour.cost < cutoff else design
        best = sorted(self._elite.values(), key=lambda kept: kept.cost)
        return [to_network(refiner.catalogue, refiner.polish(kept)) for kept in best]


def search(baseline: Baseline, goal: Goal, run: Run) -> list[Network]:
    """The best networks met, best first. The same run always gives the same ones, unless time runs out."""
    return _Annealer(baseline, goal, run).anneal()
