"""Good solutions by rounding one integer at a time, each way tried by a warm-started linear program.

On these models HiGHS's own search spends most of its time on cuts before it finds any good solution.
"""

import heapq
import math
import time
from dataclasses import dataclass, field
from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from henmodel.milp.request import Outcome
from henmodel.milp.solvers.highs import OUTCOMES, loaded_highs
from henmodel.milp.solvers.matrix import Matrix
from henmodel.milp.solvers.task import Incumbent, SolverAnswer, SolverTask

Vector = NDArray[np.float64]
WHOLE = 1e-6
# A rounding that costs less than this share of the objective is taken without trying the other way.
HARMLESS = 1e-4
# Dives that end in no solution are made up for, up to this many.
MOST_DEAD_ENDS = 20
RULES = 3
# Breaks near ties in the order of rounding, so that seeds differ.
NOISE = 0.1


@dataclass(order=True)
class _Branch:
    """Bounds on the integers, and the least that a solution within them costs."""

    cost: float
    lower: Vector = field(compare=False)
    upper: Vector = field(compare=False)
    basis: Any = field(compare=False, default=None)
    solution: Vector | None = field(compare=False, default=None)

    def rounded(self, k: int, value: float, up: bool) -> "_Branch":
        lower, upper = self.lower.copy(), self.upper.copy()
        (lower if up else upper)[k] = math.ceil(value) if up else math.floor(value)
        return _Branch(self.cost, lower, upper, self.basis)


class _Diver:
    def __init__(self, task: SolverTask, matrix: Matrix) -> None:
        self.task, self.matrix, self.rng = task, matrix, np.random.default_rng(task.seed)
        self.highs: Any = loaded_highs(task, matrix, None)
        self.highs.setOptionValue("solve_relaxation", True)
        self.columns = matrix.integers
        self.is_telling = np.isin(self.columns, [matrix.column[id(v)] for v in task.told_apart_by])
        self.loaded = _Branch(-math.inf, matrix.lower[self.columns], matrix.upper[self.columns])
        self.untried: list[_Branch] = []
        self.last_resorts: list[_Branch] = []
        self.root_cost = -math.inf
        self.found: dict[bytes, Incumbent] = {}

    @property
    def best_cost(self) -> float:
        return min((incumbent.cost for incumbent in self.found.values()), default=math.inf)

    def _solve(self, branch: _Branch, cutoff: float = math.inf) -> _Branch:
        """The branch with its solution; without one if it has none, or none below the cutoff."""
        highs, lower, upper = self.highs, branch.lower, branch.upper
        changed = np.flatnonzero((lower != self.loaded.lower) | (upper != self.loaded.upper))
        highs.changeColsBounds(len(changed), self.columns[changed], lower[changed], upper[changed])
        if branch.basis is not self.loaded.basis:
            highs.setBasis(branch.basis)
        highs.setOptionValue("objective_bound", cutoff)
        highs.run()
        status, self.loaded = highs.getModelStatus(), _Branch(math.inf, lower, upper, highs.getBasis())
        if OUTCOMES.get(status) == "optimal":
            self.loaded.cost = highs.getObjectiveValue()
            self.loaded.solution = np.array(highs.getSolution().col_value)
        elif status == highspy.HighsModelStatus.kObjectiveBound:
            self.loaded.cost = cutoff
        return self.loaded

    def _step(self, branch: _Branch, k: int, value: float) -> _Branch:
        near, far = (branch.rounded(k, value, up) for up in (value % 1 > 0.5, value % 1 <= 0.5))
        near = self._solve(near)
        if near.cost > branch.cost + HARMLESS * abs(branch.cost):
            far = self._solve(far, near.cost)
        if far.solution is not None and far.cost < near.cost:
            near, far = far, near
        if math.isfinite(far.cost):
            # Another rounding of any other integer would mostly lead to the same choices again.
            heapq.heappush(self.untried if self.is_telling[k] else self.last_resorts, far)
        return near

    def _dive(self, branch: _Branch, rule: int) -> bool:
        """Whether it ends in a solution."""
        branch = branch if branch.solution is not None else self._solve(branch)
        while branch.solution is not None:
            values = branch.solution[self.columns]
            distances = np.abs(values - np.round(values))
            if not (distances > WHOLE).any():
                key = (values[self.is_telling] > 0.5).tobytes()
                if key not in self.found or branch.cost < self.found[key].cost:
                    self.found[key] = self.matrix.incumbent(branch.cost, branch.solution)
                return True
            if time.monotonic() >= self.task.deadline:
                break
            k = self._next(values, distances, rule)
            branch = self._step(branch, k, values[k])
            self.task.on_progress(self.best_cost, self.root_cost)
        return False

    def _next(self, values: Vector, distances: Vector, rule: int) -> int:
        """No one order of rounding suits all models: the largest, the least decided, or the most decided."""
        ranks = (-values, -distances, distances - self.is_telling)[rule % RULES]
        ranks = ranks + self.rng.uniform(0, NOISE, len(ranks))
        return int(np.argmin(np.where(distances > WHOLE, ranks, math.inf)))

    def _without_unlikely(self, root: _Branch) -> _Branch:
        """The root itself is kept for when all else fails."""
        unlikely = self.task.unlikely(self.matrix.incumbent(root.cost, root.solution).value)
        is_held = np.isin(self.columns, [self.matrix.column[id(variable)] for variable in unlikely])
        if not is_held.any():
            return root
        likely = self._solve(_Branch(root.cost, root.lower, np.where(is_held, 0.0, root.upper), root.basis))
        if likely.solution is None:
            return root
        heapq.heappush(self.last_resorts, root)
        return likely

    def search(self) -> Outcome:
        """Dives start in turn from the top, and from the most promising rounding that was set aside."""
        root = self._solve(self.loaded)
        if root.solution is not None or OUTCOMES.get(self.highs.getModelStatus()) == "infeasible":
            self.root_cost = root.cost
        root = root if root.solution is None else self._without_unlikely(root)
        dives = dead_ends = 0
        while root.solution is not None and dives < self.task.wanted and dead_ends <= MOST_DEAD_ENDS:
            tries = dives + dead_ends
            from_top = tries % 2 == 0 and tries < 2 * RULES
            aside = self.untried or ([] if self.found else self.last_resorts)
            if not from_top and not aside:
                break
            if self._dive(root if from_top else heapq.heappop(aside), tries // 2):
                dives += 1
            elif time.monotonic() >= self.task.deadline:
                break
            else:
                dead_ends += 1
        if time.monotonic() >= self.task.deadline:
            return "time_limit"
        return "infeasible" if self.root_cost == math.inf else "limit"


def solve_by_diving(task: SolverTask) -> SolverAnswer:
    """The bound is the linear relaxation's."""
    diver = _Diver(task, Matrix(task.model))
    outcome = diver.search()
    return SolverAnswer(tuple(sorted(diver.found.values(), key=lambda i: i.cost)), diver.root_cost, outcome)
