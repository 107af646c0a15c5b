"""Solving a program many times over. HiGHS sees only the rows and columns that have mattered lately."""

import math
import time
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np

from henmodel.ceiling.program import Bounds, Floats, Indices, Program

Status = highspy.HighsModelStatus
STATUSES = np.array([highspy.HighsBasisStatus.kNonbasic, highspy.HighsBasisStatus.kBasic], object)
OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_strategy": 0,
    "simplex_dual_edge_weight_strategy": 1,
    "simplex_scale_strategy": 0,
}
NEGLIGIBLE = 1e-7
ROW_TOLERANCE = 1e-3
MOST_ROUNDS = 200
# Work is counted in passes over one row. These convert the other things that take time.
WORK_PER_ENTRY, WORK_PER_ROUND, ROWS_PER_PIVOT = 0.03, 10_000, 200


@dataclass
class Budget:
    work: float
    deadline: float

    @property
    def seconds(self) -> float:
        return max(self.deadline - time.time(), 0.0)

    @property
    def is_spent(self) -> bool:
        return self.work <= 0 or self.seconds == 0


@dataclass(frozen=True)
class Basis:
    columns: Indices
    """The basic ones."""
    tight_rows: Indices


@dataclass(frozen=True)
class Solved:
    floor: float
    """Proved, wherever the solver stopped; infinite if there is no solution."""
    values: Floats | None = None
    reduced_costs: Floats | None = None
    """Those that prove the floor. Like `values`, given only if the program was solved to the end."""
    basis: Basis | None = None


class Simplex:
    def __init__(self, program: Program, budget: Budget) -> None:
        self.program, self.budget, self.cost = program, budget, program.cost.copy()
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._bounds = program.columns
        self._rows: Indices = np.empty(0, np.int64)
        self._columns: Indices = np.empty(0, np.int64)
        self._solves = 0
        self._last_used = np.zeros(len(self.cost), np.int64)
        self._add_rows(np.flatnonzero(program.first_rows))
        self._add_columns(np.flatnonzero(program.first_columns))

    def _limits(self, columns: Indices) -> tuple[Floats, Floats]:
        """The rows bound a share already, and the simplex method is faster if it is not told again."""
        upper = self._bounds.upper[columns]
        return self._bounds.lower[columns], np.where(
            self.program.is_share[columns] & (upper > 0), np.inf, upper
        )

    def _add_rows(self, rows: Indices) -> None:
        block, limits = self.program.matrix[rows][:, self._columns], self.program.rows
        entries = block.nnz, block.indptr[:-1], block.indices, block.data
        self._highs.addRows(len(rows), limits.lower[rows], limits.upper[rows], *entries)
        self._rows = np.concatenate([self._rows, rows])
        self._taken_rows = self.program.matrix[self._rows].T

    def _add_columns(self, columns: Indices) -> None:
        block = self.program.by_column[columns][:, self._rows]
        entries = block.nnz, block.indptr[:-1], block.indices, block.data
        self._highs.addCols(len(columns), self.cost[columns], *self._limits(columns), *entries)
        self._columns = np.concatenate([self._columns, columns])
        self._last_used[columns] = self._solves

    def _drop_idle_columns(self, reduced_costs: Floats) -> None:
        columns, room = self._columns, 3 * len(self._rows)
        self._last_used[columns[np.abs(reduced_costs[columns]) < NEGLIGIBLE]] = self._solves
        idle = np.flatnonzero(self.program.is_share[columns] & (self._last_used[columns] < self._solves))
        if len(idle) > 1.5 * room:
            order = np.lexsort((reduced_costs[columns[idle]], -self._last_used[columns[idle]]))
            dropped = np.sort(idle[order[room:]])
            self._highs.deleteCols(len(dropped), dropped.astype(np.int32))
            self._columns = np.delete(columns, dropped)

    def set_cost(self, column: int, cost: float) -> None:
        """Of a plain column."""
        self.cost[column] = cost
        self._highs.changeColCost(int(np.flatnonzero(self._columns == column)[0]), cost)

    def _run(self) -> Any:
        highs, per_pivot = self._highs, len(self._rows) + ROWS_PER_PIVOT + 0.1 * len(self._columns)
        highs.setOptionValue("simplex_iteration_limit", int(min(self.budget.work / per_pivot + 1, 1e9)))
        highs.setOptionValue("time_limit", highs.getRunTime() + self.budget.seconds)
        highs.run()
        pivots = max(highs.getInfo().simplex_iteration_count, 0) + 10
        self.budget.work -= pivots * per_pivot + WORK_PER_ROUND + WORK_PER_ENTRY * self._taken_rows.nnz
        return highs.getModelStatus()

    def _priced(self, multipliers: Any, cost: Floats | float) -> tuple[float, Floats]:
        everywhere = np.zeros(self.program.matrix.shape[0])
        everywhere[self._rows] = multipliers
        everywhere = self.program.usable(everywhere)
        reduced_costs = cost - self._taken_rows @ everywhere[self._rows]
        return self.program.proven_floor(everywhere, reduced_costs, self._bounds), reduced_costs

    def _take_columns(self, reduced_costs: Floats) -> bool:
        wanted = (reduced_costs < -NEGLIGIBLE) & (self._bounds.upper > 0)
        wanted[self._columns] = False
        columns = np.flatnonzero(wanted)
        columns = columns[np.argsort(reduced_costs[columns], kind="stable")]
        best_of_family = np.sort(np.unique(self.program.families[columns], return_index=True)[1])
        if len(columns):
            self._add_columns(columns[best_of_family[: len(self._rows)]])
        return bool(len(columns))

    def _take_rows(self, values: Floats) -> bool:
        """Those that are broken. An excess that is not in yet is put at its least, and comes with its row."""
        program = self.program
        absent = np.ones(len(program.rows.upper), bool)
        absent[self._rows] = False
        columns, rows = program.excesses[absent[program.excesses[:, 1]]].T
        used = np.flatnonzero(values)
        activities = values[used] @ program.by_column[used]
        values[columns] = np.clip(activities[rows], 0.0, self._bounds.upper[columns])
        implied = program.by_column[used := columns[values[columns] > NEGLIGIBLE]]
        activities += values[used] @ implied
        broken = np.maximum(activities - program.rows.upper, program.rows.lower - activities) > ROW_TOLERANCE
        broken[rows[np.isin(columns, used[abs(implied) @ broken > 0])]] = True
        if (wanted := np.flatnonzero(broken & absent)).size:
            self._add_rows(wanted)
            self._add_columns(columns[broken[rows]])
        return bool(wanted.size)

    def _restrict(self, bounds: Bounds) -> None:
        before = self._limits(self._columns)
        self._bounds = bounds
        lower, upper = self._limits(self._columns)
        changed = np.flatnonzero((lower != before[0]) | (upper != before[1]))
        self._highs.changeColsBounds(len(changed), changed.astype(np.int32), lower[changed], upper[changed])

    def _basis(self) -> Basis:
        basic = self._highs.getBasicVariables()[1]
        return Basis(self._columns[basic[basic >= 0]], np.delete(self._rows, -1 - basic[basic < 0]))

    def start_from(self, basis: Basis) -> None:
        self._add_columns(np.setdiff1d(basis.columns, self._columns, assume_unique=True))
        given: Any = highspy.HighsBasis()
        given.col_status = STATUSES[np.isin(self._columns, basis.columns).astype(int)].tolist()
        given.row_status = STATUSES[1 - np.isin(self._rows, basis.tight_rows)].tolist()
        given.alien = False
        self._highs.setBasis(given)

    def solve(self, bounds: Bounds, tolerance: float, cutoff: float = math.inf) -> Solved:
        """Stops within `tolerance` of the optimum, or once the floor reaches `cutoff`."""
        if (bounds.lower > bounds.upper).any():
            return Solved(math.inf)
        self._restrict(bounds)
        self._solves += 1
        best, restarted = -math.inf, False
        for _ in range(MOST_ROUNDS):
            if self.budget.is_spent:
                break
            status = self._run()
            if status == Status.kInfeasible and (ray := self._highs.getDualRay())[1] and np.any(ray[2]):
                # Farkas's lemma: with no costs at all, a positive floor is a contradiction.
                floor, reduced_costs = self._priced(ray[2] / np.abs(ray[2]).max(), 0.0)
                if floor > 0:
                    return Solved(math.inf)
                if self._take_columns(reduced_costs):
                    continue
            solution = self._highs.getSolution()
            if solution.dual_valid:
                floor, reduced_costs = self._priced(solution.row_dual, self.cost)
                best = max(best, floor)
            if best >= cutoff or (status != Status.kOptimal and restarted):
                break
            if status != Status.kOptimal:
                restarted = True
                self._highs.clearSolver()
                continue
            values = np.zeros(len(self.cost))
            values[self._columns] = solution.col_value
            if self._take_rows(values):
                continue
            if self._highs.getObjectiveValue() - floor <= tolerance or not self._take_columns(reduced_costs):
                solved = Solved(floor, values, reduced_costs, self._basis())
                self._drop_idle_columns(reduced_costs)
                return solved
        return Solved(best)
