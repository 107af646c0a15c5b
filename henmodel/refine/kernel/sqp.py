"""Sequential quadratic programming with each unit's cost option held fixed."""

import math
from typing import NamedTuple

from henmodel.refine.kernel.arrays import (
    AREA,
    COLD_END,
    HARD_CAP,
    HINGE,
    HOT_END,
    ITERATIONS,
    LIMIT_CAP,
    MIN_AREA,
    UNIT_ROWS,
    Floats,
    Ints,
    Problem,
    Rows,
)
from henmodel.refine.kernel.jit import compiled, inlined
from henmodel.refine.kernel.linearise import linearise
from henmodel.refine.kernel.qp import DIRECTION, NORMAL, STEP, Factors, factorise, solve_qp
from henmodel.refine.kernel.rows import list_rows
from henmodel.refine.kernel.vectors import add_scaled, clear, dot, set_scaled

# Below this share of the least approach, areas are too wild to steer by.
USABLE_APPROACH = 0.3
# Linearisation does not explain a violation as large as this; the structure is at fault.
HOPELESS_VIOLATION = 0.05
# A predicted cost is only trusted after this many iterations, unless the point is nearly optimal.
PATIENCE = 2
# A step cut to less than this shows that the Hessian has gone wrong.
LEAST_SHARE = 1e-3


class Iterate(NamedTuple):
    point: Floats
    """One row."""
    amounts: Floats
    penalties: Floats
    own_curvatures: Floats
    """What each variable is assumed to have by itself."""
    factors: Factors
    answer: Floats
    had: Ints
    had_m2: Floats
    """Each unit's option and area before the structure changed."""


@compiled
def guess_hessian(problem: Problem, rows: Rows, iterate: Iterate) -> None:
    """Area grows as one over the temperature difference, which gives most of the curvature."""
    hessian = iterate.factors.triangle
    for i in range(len(hessian)):
        clear(hessian, i)
        hessian[i, i] = iterate.own_curvatures[i]
    for unit in range(len(problem.units)):
        limits = problem.units[unit]
        worth = problem.sums[0, 0] * limits["typical_per_m2"] * abs(problem.state[unit, AREA])
        for row in range(unit * UNIT_ROWS + HOT_END, unit * UNIT_ROWS + COLD_END + 1):
            weight = worth / (max(-rows.values[row], 0.0) + 0.02 * limits["min_approach_k"]) ** 2
            for i in range(len(hessian)):
                if rows.slopes[row, i] != 0:
                    add_scaled(hessian, i, weight * rows.slopes[row, i], rows.slopes, row, i + 1)
    factorise(iterate.factors)


@compiled
def _violation(rows: Rows, least_cap: float) -> float:
    worst = 0.0
    for k in range(rows.in_use[-1]):
        row = rows.in_use[k]
        if rows.values[row] > worst and rows.caps[row] >= least_cap:
            worst = rows.values[row]
    return worst


@compiled
def _largest_multiplier(rows: Rows, factors: Factors) -> float:
    """Rows that nearly repeat or contradict each other get huge ones, which say nothing about curvature."""
    largest = 0.0
    for k in range(factors.binding[-1]):
        largest = max(largest, rows.multipliers[factors.binding[k]])
    return largest


@inlined
def _move(iterate: Iterate, share: float) -> None:
    add_scaled(iterate.point, 0, share, iterate.factors.vectors, STEP, iterate.point.shape[1])


@compiled
def _stays_violated(rows: Rows, factors: Factors) -> float:
    """The worst violation of a hard row that the linearised step would leave."""
    worst, n = 0.0, len(factors.basis)
    for k in range(factors.binding[-1]):
        row = factors.binding[k]
        if rows.multipliers[row] >= HARD_CAP:
            worst = max(worst, rows.values[row] + dot(rows.slopes, row, factors.vectors, STEP, n))
    return worst


@compiled
def untangle(problem: Problem, rows: Rows, iterate: Iterate) -> bool:
    """Step to the nearest point with positive duties and no temperature cross, ignoring costs and areas."""
    factors, last_left = iterate.factors, math.inf
    for _ in range(6):
        closest = linearise(problem, rows, iterate.point, iterate.amounts)
        if closest > USABLE_APPROACH and _violation(rows, 2 * HARD_CAP) < 1e-6:
            return True
        for unit in range(len(problem.units)):
            for row in range(unit * UNIT_ROWS + MIN_AREA, unit * UNIT_ROWS + HINGE + 1):
                rows.caps[row] = 0.0
        list_rows(rows)
        clear(rows.slopes, len(rows.values) - 1)
        for i in range(len(factors.basis)):
            clear(factors.basis, i)
            factors.basis[i, i] = 1.0
        solve_qp(rows, factors, 1e-7)
        left = _stays_violated(rows, factors)
        if left > HOPELESS_VIOLATION or left > 0.7 * last_left:
            return False
        last_left = left if left > 1e-6 else math.inf
        _move(iterate, 1.0)
    return False


@compiled
def _merit(rows: Rows, penalties: Floats) -> float:
    merit = rows.values[-1]
    for k in range(rows.in_use[-1]):
        merit += penalties[rows.in_use[k]] * max(rows.values[rows.in_use[k]], 0.0)
    return float(merit)


@compiled
def _cost(rows: Rows, tolerance: float) -> float:
    """The objective with its hinges, and a steep price on any limit passed."""
    cost = rows.values[-1]
    for k in range(rows.in_use[-1]):
        cap, value = rows.caps[rows.in_use[k]], rows.values[rows.in_use[k]]
        if cap <= LIMIT_CAP and value > (tolerance if cap == LIMIT_CAP else 0.0):
            cost += cap * value
    return float(cost)


@compiled
def _lagrangian_slopes(rows: Rows, factors: Factors, target: int) -> None:
    n = len(factors.basis)
    set_scaled(factors.vectors, target, 1.0, rows.slopes, len(rows.values) - 1, n)
    for k in range(factors.binding[-1]):
        row = factors.binding[k]
        add_scaled(factors.vectors, target, rows.multipliers[row], rows.slopes, row, n)


@compiled
def _update_hessian(rows: Rows, factors: Factors, share: float, curvature: float) -> None:
    """Powell's damped BFGS, on the inverse's factor as by Brodlie, Gourlay and Greenstadt (1973).

    `vectors[DIRECTION]` holds the last slopes of the Lagrangian, which are minus H.step.
    """
    basis, vectors, change, n = factors.basis, factors.vectors, NORMAL, len(factors.basis)
    _lagrangian_slopes(rows, factors, change)
    add_scaled(vectors, change, -1.0, vectors, DIRECTION, n)
    seen = dot(vectors, change, vectors, STEP, n) / share
    trust = 1.0 if seen >= 0.2 * curvature else 0.8 * curvature / (curvature - seen)
    seen = trust * seen + (1 - trust) * curvature
    set_scaled(vectors, change, trust / (share * seen), vectors, change, n)
    add_scaled(vectors, change, 1 / math.sqrt(curvature * seen) - (1 - trust) / seen, vectors, DIRECTION, n)
    for i in range(n):
        add_scaled(basis, i, -dot(basis, i, vectors, change, n), vectors, STEP, n)


@compiled
def _predict(rows: Rows, iterate: Iterate) -> tuple[float, float]:
    """Update the penalties; give the linearised cost and merit after the step."""
    factors, penalties, n = iterate.factors, iterate.penalties, iterate.point.shape[1]
    cost = merit = rows.values[-1] + dot(rows.slopes, len(rows.values) - 1, factors.vectors, STEP, n)
    for k in range(rows.in_use[-1]):
        row = rows.in_use[k]
        cap, least = rows.caps[row], 1.5 * rows.multipliers[row]
        penalties[row] = cap if cap < LIMIT_CAP else min(cap, max(least, (penalties[row] + least) / 2))
    for k in range(factors.binding[-1]):
        row = factors.binding[k]
        cap = rows.caps[row]
        if cap == rows.multipliers[row]:
            left = max(0.0, rows.values[row] + dot(rows.slopes, row, factors.vectors, STEP, n))
            merit += cap * left
            cost += cap * left if cap <= LIMIT_CAP else 0.0
    return cost, merit


@compiled
def _search_line(problem: Problem, rows: Rows, iterate: Iterate, merit: float, gain: float) -> float:
    """Take as much of the step as lowers the merit. Gives that share, which may be 0."""
    share, taken = 1.0, 0.0
    for trial in range(9):
        _move(iterate, share - taken)
        closest = linearise(problem, rows, iterate.point, iterate.amounts)
        change = _merit(rows, iterate.penalties) - merit
        if share == 0 or (closest > USABLE_APPROACH and change <= 1e-13 - 0.01 * share * gain):
            break
        parabola = share * gain / (2 * (change + share * gain))
        taken, share = share, share * min(0.5, max(0.15, parabola)) * (trial < 7)
    return share


@compiled
def minimise(
    problem: Problem,
    rows: Rows,
    iterate: Iterate,
    cutoff: float,
    tolerance: float,
    optimism: float,
) -> float:
    """The least cost found from the iterate's point, or infinity if it is infeasible or above `cutoff`.

    It gives up once even `optimism` times the step's curvature, taken off the predicted cost, leaves it
    above `cutoff`. No optimism suits a start that was optimal before a small change.
    """
    factors, n, patience = (
        iterate.factors,
        len(iterate.own_curvatures),
        PATIENCE if optimism else 0,
    )
    linearise(problem, rows, iterate.point, iterate.amounts)
    for row in range(len(iterate.penalties)):
        iterate.penalties[row] = 0.0
    last_left, stalls = math.inf, 0
    for iteration in range(100 + 3 * n):
        solve_qp(rows, factors, 0.1 * tolerance)
        iterate.answer[ITERATIONS] += 1
        _lagrangian_slopes(rows, factors, DIRECTION)
        curvature = -dot(factors.vectors, DIRECTION, factors.vectors, STEP, n)
        if not math.isfinite(curvature):
            return math.inf
        left = _stays_violated(rows, factors)
        blocked = left > tolerance
        predicted, predicted_merit = _predict(rows, iterate)
        if blocked and (patience == 0 or left > 0.7 * last_left):
            return math.inf
        last_left = left if blocked else math.inf
        if iteration >= patience and not blocked and predicted - optimism * curvature > cutoff:
            return math.inf
        merit = _merit(rows, iterate.penalties)
        gain = merit - predicted_merit
        if gain < tolerance and _violation(rows, HARD_CAP) < tolerance:
            break
        share = _search_line(problem, rows, iterate, merit, gain)
        if share < LEAST_SHARE:
            stalls += 1
            if stalls == 3 or blocked:
                break
            guess_hessian(problem, rows, iterate)
        elif curvature > 1e-18 and _largest_multiplier(rows, factors) < 0.05 * HARD_CAP:
            _update_hessian(rows, factors, share, curvature)
    return _cost(rows, 10 * tolerance) if _violation(rows, HARD_CAP) < 10 * tolerance else math.inf
