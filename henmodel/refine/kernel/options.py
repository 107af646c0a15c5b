"""Which way each unit comes by its area: kept, reduced, enlarged or with new shells."""

import math
from typing import Any

import numpy as np

from henmodel.refine.kernel.arrays import AREA, MAX_AREA, MIN_AREA, UNIT_ROWS, Floats, Problem, Rows
from henmodel.refine.kernel.jit import allocating, compiled
from henmodel.refine.kernel.linearise import linearise, option_cost
from henmodel.refine.kernel.qp import Factors
from henmodel.refine.kernel.sqp import Iterate, minimise

NEAR = 1e-4
MOST_PASSES = 6


@compiled
def _distance(option: Any, area_m2: float) -> float:
    """How far an area lies outside an option's range, as a share of it."""
    return float(max(option["min_m2"] - area_m2, area_m2 - option["max_m2"], 0.0) / max(area_m2, 1e-9))


@compiled
def choose_options(problem: Problem) -> bool:
    """Give each unit the cheapest option for its area. True if that changes any."""
    changed = False
    for unit in range(len(problem.units)):
        area_m2, best, least = problem.state[unit, AREA], problem.chosen[unit], math.inf
        for k in range(problem.units[unit]["first_option"] + 1, problem.units[unit]["last_option"] + 1):
            cost = option_cost(problem.options[k], area_m2)[0] - 1e-6 * (k == problem.chosen[unit])
            cost += 1e15 * max(_distance(problem.options[k], area_m2) - NEAR, 0.0)
            if cost < least:
                best, least = k, cost
        changed |= best != problem.chosen[unit]
        problem.chosen[unit] = best
    return changed


@compiled
def _remember(iterate: Iterate, rows: Rows, saved: Floats, multipliers: Floats) -> None:
    n = len(iterate.point)
    for i in range(n):
        saved[n, i] = iterate.point[i]
        for k in range(n):
            saved[i, k] = iterate.hessian[i, k]
    for row in range(len(multipliers)):
        multipliers[row] = rows.multipliers[row]


@compiled
def _recall(iterate: Iterate, saved: Floats) -> None:
    n = len(iterate.point)
    for i in range(n):
        iterate.point[i] = saved[n, i]
        for k in range(n):
            iterate.hessian[i, k] = saved[i, k]


@compiled
def _worth_trying(problem: Problem, multipliers: Floats, unit: int, k: int, area_m2: float) -> bool:
    """An option is worth a try if it would be cheaper at this area, or lies beyond a bound that presses."""
    now, other = problem.options[problem.chosen[unit]], problem.options[k]
    if k == problem.chosen[unit]:
        return False
    if _distance(other, area_m2) < NEAR:
        above = multipliers[unit * UNIT_ROWS + MAX_AREA] > 0 and other["max_m2"] > now["max_m2"]
        if above or (multipliers[unit * UNIT_ROWS + MIN_AREA] > 0 and other["min_m2"] < now["min_m2"]):
            return True
    nearest_m2 = min(max(area_m2, other["min_m2"]), other["max_m2"])
    return bool(option_cost(other, nearest_m2)[0] < option_cost(now, nearest_m2)[0] - 1e-6)


@allocating
def try_options(
    problem: Problem,
    rows: Rows,
    iterate: Iterate,
    factors: Factors,
    cost: float,
    tolerance: float,
) -> float:
    """Change one unit's option at a time while that pays; leaves the rows at the best point."""
    count, n = len(problem.units), len(iterate.point)
    saved, multipliers, areas_m2 = np.zeros((n + 1, n)), np.zeros(len(rows.values)), np.zeros(count)
    improved, since_gain = True, 0
    for turn in range(MOST_PASSES * count):
        unit = turn % count
        if improved:
            _remember(iterate, rows, saved, multipliers)
            for k in range(count):
                areas_m2[k] = problem.state[k, AREA]
        improved, before = False, problem.chosen[unit]
        for k in range(problem.units[unit]["first_option"] + 1, problem.units[unit]["last_option"] + 1):
            if _worth_trying(problem, multipliers, unit, k, areas_m2[unit]):
                problem.chosen[unit] = k
                trial = minimise(problem, rows, iterate, factors, cost, tolerance, 0.0)
                if trial < cost - 10 * tolerance:
                    improved, cost = True, trial
                    break
                problem.chosen[unit] = before
                _recall(iterate, saved)
        since_gain = 0 if improved else since_gain + 1
        if since_gain == count:
            break
    if not improved:
        linearise(problem, rows, iterate.point, iterate.amounts)
        for row in range(len(multipliers)):
            rows.multipliers[row] = multipliers[row]
    return cost
