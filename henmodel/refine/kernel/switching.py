"""Trying each unit's other options, one at a time. Most would fail, so each is first judged by its gain."""

import math
from typing import Any

import numpy as np

from henmodel.refine.kernel.arrays import (
    HARDWARE_ROWS,
    IDLE,
    MAX_AREA,
    MIN_AREA,
    NEW_FT,
    NOT_TOO_LARGE,
    OWN_FT,
    STATUS,
    UNIT_ROWS,
    Floats,
    Problem,
    Rows,
)
from henmodel.refine.kernel.jit import compiled
from henmodel.refine.kernel.memory import zeros
from henmodel.refine.kernel.options import (
    NEAR,
    area_with,
    capital_is_wanted,
    cheapest_option,
    distance,
    outlay,
)
from henmodel.refine.kernel.rows import option_cost
from henmodel.refine.kernel.sqp import Iterate, minimise
from henmodel.refine.kernel.trials import Snapshot, new_snapshot, recall_point, recall_rows, remember

MOST_PASSES = 6
# A further shell is tried if it earns this share of its price before the duties have moved.
PROMISING_SHARE = 0.7
# An area that a bound holds back is expected to grow by at most this share without it.
MOST_GROWTH = 0.5
# Moving an area off its optimum by a share s loses at least this times s^2 of its worth. Shells get less,
# since one fewer may also relieve a pump.
PLAIN_STIFFNESS, SHELL_STIFFNESS = 1.0, 0.3
# A unit whose area a change moves by less than this share has had its other options tried before.
UNMOVED = 0.005
# More than any cost, but it can be taken out of a sum again.
UNKNOWN_GAIN = 1e3


@compiled
def _capital_price(problem: Problem, saved: Snapshot) -> float:
    """With what limits on money add to it."""
    price = problem.sums[0, 0]
    for k in range(1, len(problem.sums)):
        price += saved.multipliers[-1 - k] * problem.sums[k, 0]
    return float(price)


@compiled
def _cost_at(problem: Problem, saved: Snapshot, unit: int, option: Any, area_m2: float) -> float:
    if problem.units[unit]["plain"]:
        return option_cost(option, area_m2)[0]
    return outlay(problem, saved.needs, unit, option, area_m2)


@compiled
def _gain_beyond_bound(
    problem: Problem, saved: Snapshot, unit: int, other: Any, other_m2: float, price: float
) -> float:
    """What passing a bound that presses would gain, if each m2 were worth as much as the first."""
    now, area_m2, first = problem.options[problem.chosen[unit]], saved.areas_m2[unit], unit * UNIT_ROWS
    above, below = saved.multipliers[first + MAX_AREA], saved.multipliers[first + MIN_AREA]
    # The bounds are stated on the duty, but for the upper one with periods.
    in_duty = saved.duties_kw[unit] / problem.units[unit]["typical_duty_kw"]
    if above > 0 and other["max_m2"] > now["max_m2"]:
        worth = above * (in_duty if problem.details.periods == 1 else 1.0)
        far_m2 = min(other["max_m2"], other_m2 * (1 + MOST_GROWTH))
    elif below > 0 and other["min_m2"] < now["min_m2"]:
        worth, far_m2 = -below * in_duty, other["min_m2"]
    else:
        return 0.0
    per_m2 = worth / area_m2 + price * option_cost(now, area_m2)[1]
    dearer = _cost_at(problem, saved, unit, other, far_m2) - _cost_at(problem, saved, unit, now, area_m2)
    return float(per_m2 * (far_m2 - other_m2) - price * dearer)


@compiled
def _other_shells_help(problem: Problem, saved: Snapshot, unit: int, other: Any) -> bool:
    """Whether they would lift a least F or the need for equal sizes, where that presses."""
    now, helps = problem.options[problem.chosen[unit]], False
    for job in range(unit, len(saved.needs), len(problem.chosen)):
        first = problem.details.first_hardware_row + HARDWARE_ROWS * job
        if other["new_shells"] > now["new_shells"]:
            helps |= saved.multipliers[first + OWN_FT] > 0 or saved.multipliers[first + NEW_FT] > 0
        if other["most_share"] > now["most_share"]:
            helps |= saved.multipliers[first + NOT_TOO_LARGE] > 0
    return helps


@compiled
def _is_neighbour(problem: Problem, unit: int, other: Any) -> bool:
    """For a unit that is not plain: it has one shell more or less, or none, and a bypass if it must."""
    more = other["new_shells"] - problem.options[problem.chosen[unit]]["new_shells"]
    for job in range(unit, len(problem.state), len(problem.chosen)):
        if other["most_share"] < math.inf and problem.details.links[job, STATUS] == IDLE:
            return False
    return not (more > 1 or (more < -1 and other["new_shells"] > 0))


@compiled
def _hoped_gain(
    problem: Problem, iterate: Iterate, saved: Snapshot, unit: int, k: int, price: float
) -> float:
    """About the most that another option could gain; it is not worth a try unless that is above 0."""
    now, other, limits = problem.options[problem.chosen[unit]], problem.options[k], problem.units[unit]
    plain, area_m2 = limits["plain"], saved.areas_m2[unit]
    if k == problem.chosen[unit] or not (plain or _is_neighbour(problem, unit, other)):
        return 0.0
    other_m2 = area_m2 if plain else area_with(problem, saved.needs, unit, other)
    if distance(other, other_m2) < NEAR:
        gain = _gain_beyond_bound(problem, saved, unit, other, other_m2, price)
        if not plain:
            if _other_shells_help(problem, saved, unit, other):
                return UNKNOWN_GAIN
            saving = _cost_at(problem, saved, unit, now, area_m2) - _cost_at(
                problem, saved, unit, other, other_m2
            )
            added = max(other["new_shells"] - now["new_shells"], 0) * (other["fixed"] - now["fixed"])
            gain = max(gain, price * (saving + (1 - PROMISING_SHARE) * added - 1e-6))
        if gain > 0:
            return float(gain)
    if iterate.had[unit] == problem.chosen[unit] and abs(iterate.had_m2[unit] - area_m2) < UNMOVED * area_m2:
        return 0.0
    nearest_m2 = min(max(area_m2, other["min_m2"]), other["max_m2"])
    saving = _cost_at(problem, saved, unit, now, nearest_m2) - _cost_at(
        problem, saved, unit, other, nearest_m2
    )
    stiffness = (PLAIN_STIFFNESS if plain else SHELL_STIFFNESS) * limits["typical_per_m2"]
    loss = stiffness * (nearest_m2 - other_m2) ** 2 / max(nearest_m2, other_m2)
    return float(max(price, problem.sums[0, 0]) * (saving - loss - 1e-6))


@compiled
def _note_hopes(problem: Problem, iterate: Iterate, saved: Snapshot, price: float, hopes: Floats) -> float:
    """Each unit's largest hoped gain, and their sum."""
    hoped = 0.0
    for unit in range(len(hopes)):
        hopes[unit] = 0.0
        for k in range(problem.units[unit]["first_option"] + 1, problem.units[unit]["last_option"] + 1):
            hopes[unit] = max(hopes[unit], _hoped_gain(problem, iterate, saved, unit, k, price))
        hoped += hopes[unit]
    return hoped


@compiled
def try_options(
    problem: Problem, rows: Rows, iterate: Iterate, cost: float, cutoff: float, tolerance: float
) -> float:
    """Change one unit's option at a time while that pays; leaves the rows at the best point.

    It stops once all that is left to try could not get the cost below `cutoff`.
    """
    count, saved = len(problem.chosen), new_snapshot(problem, rows, iterate)
    hopes, hoped, price = zeros(count, np.float64), 0.0, 0.0
    improved, since_gain, rows_are_stale = True, 0, False
    for turn in range(MOST_PASSES * count):
        unit = turn % count
        if improved:
            remember(problem, rows, iterate, saved)
            price = _capital_price(problem, saved)
            hoped = _note_hopes(problem, iterate, saved, price, hopes) if cost > cutoff else 0.0
        if cost > cutoff:
            if cost - hoped > cutoff:
                break
            hoped -= hopes[unit]
        improved, before = False, problem.chosen[unit]
        for k in range(problem.units[unit]["first_option"] + 1, problem.units[unit]["last_option"] + 1):
            if _hoped_gain(problem, iterate, saved, unit, k, price) > 0:
                problem.chosen[unit] = k
                trial = minimise(problem, rows, iterate, cost, tolerance, 0.0)
                pays = trial < cost - 10 * tolerance
                if pays and capital_is_wanted(problem, saved.multipliers):
                    pays = cheapest_option(problem, unit) == k
                if pays:
                    improved, cost, rows_are_stale = True, trial, False
                    break
                problem.chosen[unit], rows_are_stale = before, True
                recall_point(iterate, saved)
        since_gain = 0 if improved else since_gain + 1
        if since_gain == count:
            break
    if rows_are_stale:
        recall_rows(problem, rows, iterate, saved)
    return cost
