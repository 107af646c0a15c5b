"""Trying another discrete decision, and going back if it doesn't pay."""

from typing import NamedTuple

import numpy as np

from henmodel.refine.kernel.arrays import AREA, LEAST, SCALE, Floats, Problem, Rows
from henmodel.refine.kernel.jit import allocating, compiled
from henmodel.refine.kernel.linearise import linearise
from henmodel.refine.kernel.sqp import Iterate


class Snapshot(NamedTuple):
    hessian_and_point: Floats
    multipliers: Floats
    areas_m2: Floats
    needs: Floats


@allocating
def new_snapshot(problem: Problem, rows: Rows) -> Snapshot:
    n = problem.basis.shape[1]
    return Snapshot(
        np.zeros((n + 1, n)),
        np.zeros(len(rows.values)),
        np.zeros(len(problem.chosen)),
        np.zeros(problem.details.needs.shape),
    )


@compiled
def remember(problem: Problem, rows: Rows, iterate: Iterate, saved: Snapshot) -> None:
    n, count = len(iterate.point), len(problem.chosen)
    for i in range(n):
        saved.hessian_and_point[n, i] = iterate.point[i]
        for k in range(n):
            saved.hessian_and_point[i, k] = iterate.hessian[i, k]
    for row in range(len(rows.multipliers)):
        saved.multipliers[row] = rows.multipliers[row]
    for job in range(len(problem.state)):
        saved.areas_m2[job % count] = max(
            problem.state[job, AREA], saved.areas_m2[job % count] * (job >= count)
        )
    for job in range(len(saved.needs)):
        for k in range(saved.needs.shape[1]):
            saved.needs[job, k] = problem.details.needs[job, k]


@compiled
def recall_point(iterate: Iterate, saved: Snapshot) -> None:
    n = len(iterate.point)
    for i in range(n):
        iterate.point[i] = saved.hessian_and_point[n, i]
        for k in range(n):
            iterate.hessian[i, k] = saved.hessian_and_point[i, k]


@compiled
def recall_rows(problem: Problem, rows: Rows, iterate: Iterate, saved: Snapshot) -> None:
    """Once the point and the decisions are as they were."""
    linearise(problem, rows, iterate.point, iterate.amounts)
    for row in range(len(rows.multipliers)):
        rows.multipliers[row] = saved.multipliers[row]


@compiled
def lower_ceilings(problem: Problem, rows: Rows, iterate: Iterate) -> None:
    """Put each ceiling on what it stands for. One may rest on another, so this takes a few passes."""
    ceilings = problem.details.ceilings
    for _ in range(5):
        linearise(problem, rows, iterate.point, iterate.amounts)
        moved = 0.0
        for k in range(ceilings.shape[1]):
            level = ceilings[LEAST, k] / ceilings[SCALE, k]
            moved, iterate.point[k] = max(moved, abs(level - iterate.point[k])), level
        if moved < 1e-9:
            return
