"""Trying another discrete decision, and going back if it doesn't pay."""

from typing import NamedTuple

import numpy as np

from henmodel.refine.kernel.arrays import AREA, DUTY, LEAST, SCALE, Floats, Ints, Problem, Rows
from henmodel.refine.kernel.jit import compiled
from henmodel.refine.kernel.linearise import linearise
from henmodel.refine.kernel.memory import zeros
from henmodel.refine.kernel.sqp import Iterate
from henmodel.refine.kernel.vectors import set_scaled


class Snapshot(NamedTuple):
    point: Floats
    basis: Floats
    chosen: Ints
    multipliers: Floats
    areas_m2: Floats
    duties_kw: Floats
    needs: Floats


@compiled
def new_snapshot(problem: Problem, rows: Rows, iterate: Iterate) -> Snapshot:
    return Snapshot(
        zeros(iterate.point.shape, np.float64),
        zeros(iterate.factors.basis.shape, np.float64),
        zeros(len(problem.chosen), np.int64),
        zeros(len(rows.values), np.float64),
        zeros(len(problem.chosen), np.float64),
        zeros(len(problem.chosen), np.float64),
        zeros(problem.details.needs.shape, np.float64),
    )


@compiled
def _copy(target: Floats, source: Floats) -> None:
    for row in range(len(source)):
        set_scaled(target, row, 1.0, source, row, source.shape[1])


@compiled
def remember(problem: Problem, rows: Rows, iterate: Iterate, saved: Snapshot) -> None:
    count = len(problem.chosen)
    _copy(saved.point, iterate.point)
    _copy(saved.basis, iterate.factors.basis)
    for unit in range(count):
        saved.chosen[unit] = problem.chosen[unit]
    for row in range(len(rows.multipliers)):
        saved.multipliers[row] = rows.multipliers[row]
    for unit in range(count):
        saved.areas_m2[unit] = saved.duties_kw[unit] = -np.inf
        for job in range(unit, len(problem.state), count):
            saved.areas_m2[unit] = max(saved.areas_m2[unit], problem.state[job, AREA])
            saved.duties_kw[unit] = max(saved.duties_kw[unit], problem.state[job, DUTY])
    for job in range(len(saved.needs)):
        for k in range(saved.needs.shape[1]):
            saved.needs[job, k] = problem.details.needs[job, k]


@compiled
def recall_point(iterate: Iterate, saved: Snapshot) -> None:
    _copy(iterate.point, saved.point)
    _copy(iterate.factors.basis, saved.basis)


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
            moved, iterate.point[0, k] = max(moved, abs(level - iterate.point[0, k])), level
        if moved < 1e-9:
            return
