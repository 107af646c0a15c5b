"""Sequential quadratic programming with each unit's cost option held fixed."""

import math
from typing import NamedTuple

from henmodel.refine.kernel.arrays import (
    AREA,
    COLD_END,
    HARD_CAP,
    HINGE,
    HOT_END,
    LIMIT_CAP,
    MIN_AREA,
    UNIT_ROWS,
    Floats,
    Ints,
    Problem,
    Rows,
)
from henmodel.refine.kernel.jit import compiled
from henmodel.refine.kernel.linearise import linearise
from henmodel.refine.kernel.qp import DIRECTION, DUAL, NORMAL, STEP, Factors, add_scaled, clear, dot, solve_qp

# Below this share of the least approach, areas are too wild to steer by.
USABLE_APPROACH = 0.3
# Linearisation does not explain a violation as large as this; the structure is at fault.
HOPELESS_VIOLATION = 0.05
# A predicted cost is only trusted after this many iterations, unless the point is nearly optimal.
PATIENCE = 3
# A step cut to less than this shows that the Hessian has gone wrong.
LEAST_SHARE = 1e-3


class Iterate(NamedTuple):
    point: Floats
    amounts: Floats
    hessian: Floats
    penalties: Floats
    stakes: Floats
    """The curvature that each variable is assumed to have by itself."""
    iterations: Ints


@compiled
def guess_hessian(problem: Problem, rows: Rows, iterate: Iterate, per_capital: float) -> None:
    """Area grows as one over the temperature difference, which gives most of the curvature."""
    hessian, n = iterate.hessian, len(iterate.point)
    for i in range(n):
        clear(hessian, i)
        hessian[i, i] = iterate.stakes[i]
    for unit in range(len(problem.units)):
        limits = problem.units[unit]
        worth = per_capital * limits["typical_per_m2"] * abs(problem.state[unit, AREA])
        for row in range(unit * UNIT_ROWS + HOT_END, unit * UNIT_ROWS + COLD_END + 1):
            gap = max(-rows.values[row], 0.0) + 0.02 * limits["min_approach_k"]
            for i in range(n):
                add_scaled(hessian, i, worth / gap**2 * rows.slopes[row, i], rows.slopes, row, n)


@compiled
def _violation(rows: Rows, least_cap: float) -> float:
    worst = 0.0
    for row in range(len(rows.values) - 1):
        if rows.caps[row] >= least_cap:
            worst = max(worst, rows.values[row])
    return worst


@compiled
def _largest_multiplier(rows: Rows) -> float:
    """Rows that nearly repeat or contradict each other get huge ones, which say nothing about curvature."""
    largest = 0.0
    for row in range(len(rows.values) - 1):
        largest = max(largest, rows.multipliers[row])
    return largest


@compiled
def _move(iterate: Iterate, factors: Factors, share: float) -> None:
    for k in range(len(iterate.point)):
        iterate.point[k] += share * factors.vectors[STEP, k]


@compiled
def _stays_violated(rows: Rows, factors: Factors) -> float:
    """The worst violation of a hard row that the linearised step would leave."""
    worst = 0.0
    for row in range(len(rows.values) - 1):
        if rows.caps[row] >= HARD_CAP and rows.multipliers[row] >= HARD_CAP:
            worst = max(
                worst, rows.values[row] + dot(rows.slopes, row, factors.vectors, STEP, rows.slopes.shape[1])
            )
    return worst


@compiled
def untangle(problem: Problem, rows: Rows, iterate: Iterate, factors: Factors) -> bool:
    """Step to the nearest point with positive duties and no temperature cross, ignoring costs and areas."""
    n, last_left = len(iterate.point), math.inf
    for _ in range(6):
        closest = linearise(problem, rows, iterate.point, iterate.amounts)
        if closest > USABLE_APPROACH and _violation(rows, 2 * HARD_CAP) < 1e-6:
            return True
        for unit in range(len(problem.units)):
            for row in range(unit * UNIT_ROWS + MIN_AREA, unit * UNIT_ROWS + HINGE + 1):
                rows.caps[row] = 0.0
        clear(rows.slopes, len(rows.values) - 1)
        for i in range(n):
            clear(iterate.hessian, i)
            iterate.hessian[i, i] = 1.0
        solve_qp(iterate.hessian, rows, factors, 1e-7)
        left = _stays_violated(rows, factors)
        if left > HOPELESS_VIOLATION or left > 0.7 * last_left:
            return False
        last_left = left if left > 1e-6 else math.inf
        _move(iterate, factors, 1.0)
    return False


@compiled
def _merit(rows: Rows, penalties: Floats) -> float:
    merit = rows.values[-1]
    for row in range(len(rows.values) - 1):
        if rows.caps[row] > 0 and rows.values[row] > 0:
            merit += penalties[row] * rows.values[row]
    return float(merit)


@compiled
def _cost(rows: Rows, tolerance: float) -> float:
    """The objective with its hinges, and a steep price on any limit passed."""
    cost = rows.values[-1]
    for row in range(len(rows.values) - 1):
        if 0 < rows.caps[row] <= LIMIT_CAP and rows.values[row] > (
            tolerance if rows.caps[row] == LIMIT_CAP else 0
        ):
            cost += rows.caps[row] * rows.values[row]
    return float(cost)


@compiled
def _update_hessian(rows: Rows, iterate: Iterate, vectors: Floats, share: float, curvature: float) -> None:
    """Powell's damped BFGS. `vectors[DIRECTION]` holds H.step, minus the last Lagrangian gradient."""
    n, objective = len(iterate.point), len(rows.values) - 1
    change, blend = NORMAL, DUAL
    clear(vectors, change)
    add_scaled(vectors, change, 1 / share, vectors, DIRECTION, n)
    add_scaled(vectors, change, 1 / share, rows.slopes, objective, n)
    for row in range(objective):
        add_scaled(vectors, change, rows.multipliers[row] / share, rows.slopes, row, n)
    seen = dot(vectors, change, vectors, STEP, n)
    trust = 1.0 if seen >= 0.2 * curvature else 0.8 * curvature / (curvature - seen)
    seen = trust * seen + (1 - trust) * curvature
    for k in range(n):
        vectors[blend, k] = trust * vectors[change, k] + (1 - trust) * vectors[DIRECTION, k]
    for i in range(n):
        add_scaled(iterate.hessian, i, vectors[blend, i] / seen, vectors, blend, n)
        add_scaled(iterate.hessian, i, -vectors[DIRECTION, i] / curvature, vectors, DIRECTION, n)


@compiled
def _predict(rows: Rows, iterate: Iterate, vectors: Floats) -> tuple[float, float]:
    """Update the penalties; give the linearised cost and merit after the step."""
    n, objective, penalties = len(iterate.point), len(rows.values) - 1, iterate.penalties
    cost = merit = rows.values[objective] + dot(rows.slopes, objective, vectors, STEP, n)
    for row in range(objective):
        cap, multiplier = rows.caps[row], rows.multipliers[row]
        if 0 < cap < LIMIT_CAP:
            penalties[row] = cap
        elif cap > 0:
            penalties[row] = min(cap, max(1.5 * multiplier, (penalties[row] + 1.5 * multiplier) / 2))
        if cap > 0 and multiplier == cap:
            left = max(0.0, rows.values[row] + dot(rows.slopes, row, vectors, STEP, n))
            merit += cap * left
            cost += cap * left if cap <= LIMIT_CAP else 0.0
    return cost, merit


@compiled
def _search_line(
    problem: Problem, rows: Rows, iterate: Iterate, factors: Factors, merit: float, gain: float
) -> float:
    """Take as much of the step as lowers the merit. Gives that share, which may be 0."""
    share, taken = 1.0, 0.0
    for trial in range(9):
        _move(iterate, factors, share - taken)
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
    factors: Factors,
    cutoff: float,
    tolerance: float,
    optimism: float,
) -> float:
    """The least cost found from the iterate's point, or infinity if it is infeasible or above `cutoff`.

    It gives up once even `optimism` times the step's curvature, taken off the predicted cost, leaves it
    above `cutoff`. No optimism suits a start that was optimal before a small change.
    """
    n, vectors, patience = len(iterate.point), factors.vectors, PATIENCE if optimism else 0
    linearise(problem, rows, iterate.point, iterate.amounts)
    for row in range(len(iterate.penalties)):
        iterate.penalties[row] = 0.0
    last_left, stalls = math.inf, 0
    for iteration in range(100 + 3 * n):
        solve_qp(iterate.hessian, rows, factors, 0.1 * tolerance)
        iterate.iterations[0] += 1
        for i in range(n):
            vectors[DIRECTION, i] = dot(iterate.hessian, i, vectors, STEP, n)
        curvature = dot(vectors, DIRECTION, vectors, STEP, n)
        if not math.isfinite(curvature):
            return math.inf
        left = _stays_violated(rows, factors)
        blocked = left > tolerance
        predicted, predicted_merit = _predict(rows, iterate, vectors)
        if blocked and (patience == 0 or left > 0.7 * last_left):
            return math.inf
        last_left = left if blocked else math.inf
        if iteration >= patience and not blocked and predicted - optimism * curvature > cutoff:
            return math.inf
        merit = _merit(rows, iterate.penalties)
        gain = merit - predicted_merit
        if gain < tolerance and _violation(rows, HARD_CAP) < tolerance:
            break
        share = _search_line(problem, rows, iterate, factors, merit, gain)
        if share < LEAST_SHARE:
            stalls += 1
            if stalls == 3 or blocked:
                break
            guess_hessian(problem, rows, iterate, problem.sums[0, 0])
        elif curvature > 1e-18 and _largest_multiplier(rows) < 0.05 * HARD_CAP:
            _update_hessian(rows, iterate, vectors, share, curvature)
    return _cost(rows, 10 * tolerance) if _violation(rows, HARD_CAP) < 10 * tolerance else math.inf
