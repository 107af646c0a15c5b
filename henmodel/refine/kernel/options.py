"""Which way each unit comes by its area: kept, reduced, enlarged or with new shells; with a bypass or not."""

import math
from typing import Any

from henmodel.refine.kernel.arrays import (
    AREA,
    HARDWARE_ROWS,
    IDLE,
    MAX_AREA,
    MIN_AREA,
    NEW_FT,
    NOT_TOO_LARGE,
    OWN_DROP_PRICE,
    OWN_FT,
    SHELL_DROP_PRICE,
    STATUS,
    UNIT_ROWS,
    Floats,
    Problem,
    Rows,
)
from henmodel.refine.kernel.courses import own_growth
from henmodel.refine.kernel.jit import allocating, compiled, helper, inlined
from henmodel.refine.kernel.qp import Factors
from henmodel.refine.kernel.rows import option_cost
from henmodel.refine.kernel.shells import area_needed, ft_shortfalls, share_done
from henmodel.refine.kernel.sqp import Iterate, minimise
from henmodel.refine.kernel.trials import Snapshot, new_snapshot, recall_point, recall_rows, remember

NEAR = 1e-4
MOST_PASSES = 6
# A further shell is tried if it earns this share of its price before the duties have moved.
PROMISING_SHARE = 0.7


@compiled
def _distance(option: Any, area_m2: float) -> float:
    """How far an area lies outside an option's range, as a share of it."""
    return float(max(option["min_m2"] - area_m2, area_m2 - option["max_m2"], 0.0) / max(area_m2, 1e-9))


@helper
def area_with(problem: Problem, needs: Floats, unit: int, option: Any) -> float:
    """What the jobs of a unit that is not plain need with an option's shells."""
    area_m2 = -math.inf
    for job in range(unit, len(needs), len(problem.chosen)):
        if problem.details.links[job, STATUS] != IDLE:
            area_m2 = max(area_m2, area_needed(needs, job, problem.units[job], option)[0])
    return area_m2


@helper
def outlay(problem: Problem, needs: Floats, unit: int, option: Any, area_m2: float) -> float:
    """The cost of an option of a unit that is not plain, and of the pressure drop that comes with it."""
    cost, growth = option_cost(option, area_m2)[0], own_growth(problem.units[unit], option, area_m2)[0]
    for job in range(unit, len(needs), len(problem.chosen)):
        cost += growth * needs[job, OWN_DROP_PRICE] + option["new_shells"] * needs[job, SHELL_DROP_PRICE]
    return cost


@helper
def _shortfall(problem: Problem, needs: Floats, unit: int, option: Any, area_m2: float) -> float:
    """How far an option is from its least F, and from needing no bypass if it has none."""
    worst = 0.0
    for job in range(unit, len(needs), len(problem.chosen)):
        limits, idle = problem.units[job], problem.details.links[job, STATUS] == IDLE
        if option["most_share"] < math.inf:
            own_only = option["sizes_own"] > 0
            share = math.inf if idle else share_done(needs, job, limits, option, area_m2, own_only)[0]
            worst = max(worst, share - option["most_share"])
        if not idle and (limits["own_in_series"] or option["new_in_series"]):
            own, new = ft_shortfalls(needs, job, limits, option, area_m2)
            worst = max(worst, own[0], new[0])
    return worst


@compiled
def choose_options(problem: Problem) -> bool:
    """Give each unit the cheapest option for its jobs. True if that changes any."""
    changed, needs = False, problem.details.needs
    for unit in range(len(problem.chosen)):
        area_m2, best, least = problem.state[unit, AREA], problem.chosen[unit], math.inf
        for k in range(problem.units[unit]["first_option"] + 1, problem.units[unit]["last_option"] + 1):
            option = problem.options[k]
            if problem.units[unit]["plain"]:
                cost, misfit = option_cost(option, area_m2)[0], _distance(option, area_m2)
            elif option["fixed"] < least:
                area_m2 = area_with(problem, needs, unit, option)
                cost, misfit = outlay(problem, needs, unit, option, area_m2), _distance(option, area_m2)
                if cost + 1e15 * max(misfit - NEAR, 0.0) < least:
                    misfit = max(misfit, _shortfall(problem, needs, unit, option, area_m2))
            else:
                continue
            cost += 1e15 * max(misfit - NEAR, 0.0) - 1e-6 * (k == problem.chosen[unit])
            if cost < least:
                best, least = k, cost
        changed |= best != problem.chosen[unit]
        problem.chosen[unit] = best
    return changed


@compiled
def _shells_worth_trying(problem: Problem, saved: Snapshot, unit: int, now: Any, other: Any) -> bool:
    """For a unit that is not plain, the area that it needs depends on the option."""
    needs, area_m2, more = saved.needs, saved.areas_m2[unit], other["new_shells"] - now["new_shells"]
    ft_presses = evenness_presses = False
    for job in range(unit, len(needs), len(problem.chosen)):
        first = problem.details.first_hardware_row + HARDWARE_ROWS * job
        ft_presses |= saved.multipliers[first + OWN_FT] > 0 or saved.multipliers[first + NEW_FT] > 0
        evenness_presses |= saved.multipliers[first + NOT_TOO_LARGE] > 0
        if other["most_share"] < math.inf and problem.details.links[job, STATUS] == IDLE:
            return False
    if more > 1 or (more < -1 and other["new_shells"] > 0):
        return False
    other_m2 = area_with(problem, needs, unit, other)
    if _distance(other, other_m2) < NEAR:
        if (ft_presses and more > 0) or (evenness_presses and other["most_share"] > now["most_share"]):
            return True
        if saved.multipliers[unit * UNIT_ROWS + MAX_AREA] > 0 and other["max_m2"] > now["max_m2"]:
            return True
        if saved.multipliers[unit * UNIT_ROWS + MIN_AREA] > 0 and other["min_m2"] < now["min_m2"]:
            return True
        dearer = outlay(problem, needs, unit, other, other_m2) - outlay(problem, needs, unit, now, area_m2)
        if dearer < (1 - PROMISING_SHARE) * max(more, 0) * (other["fixed"] - now["fixed"]) - 1e-6:
            return True
    nearest_m2 = min(max(area_m2, other["min_m2"]), other["max_m2"])
    return (
        outlay(problem, needs, unit, other, nearest_m2) < outlay(problem, needs, unit, now, nearest_m2) - 1e-6
    )


@inlined
def _worth_trying(problem: Problem, saved: Snapshot, unit: int, k: int) -> bool:
    """An option is worth a try if it would be cheaper at this area, or lies beyond a bound that presses."""
    now, other = problem.options[problem.chosen[unit]], problem.options[k]
    area_m2, multipliers = saved.areas_m2[unit], saved.multipliers
    if k == problem.chosen[unit]:
        return False
    if not problem.units[unit]["plain"]:
        return _shells_worth_trying(problem, saved, unit, now, other)
    if _distance(other, area_m2) < NEAR:
        above = multipliers[unit * UNIT_ROWS + MAX_AREA] > 0 and other["max_m2"] > now["max_m2"]
        if above or (multipliers[unit * UNIT_ROWS + MIN_AREA] > 0 and other["min_m2"] < now["min_m2"]):
            return True
    nearest_m2 = min(max(area_m2, other["min_m2"]), other["max_m2"])
    return bool(option_cost(other, nearest_m2)[0] < option_cost(now, nearest_m2)[0] - 1e-6)


@allocating
def try_options(
    problem: Problem, rows: Rows, iterate: Iterate, factors: Factors, cost: float, tolerance: float
) -> float:
    """Change one unit's option at a time while that pays; leaves the rows at the best point."""
    count, saved = len(problem.chosen), new_snapshot(problem, rows)
    improved, since_gain = True, 0
    for turn in range(MOST_PASSES * count):
        unit = turn % count
        if improved:
            remember(problem, rows, iterate, saved)
        improved, before = False, problem.chosen[unit]
        for k in range(problem.units[unit]["first_option"] + 1, problem.units[unit]["last_option"] + 1):
            if _worth_trying(problem, saved, unit, k):
                problem.chosen[unit] = k
                trial = minimise(problem, rows, iterate, factors, cost, tolerance, 0.0)
                if trial < cost - 10 * tolerance:
                    improved, cost = True, trial
                    break
                problem.chosen[unit] = before
                recall_point(iterate, saved)
        since_gain = 0 if improved else since_gain + 1
        if since_gain == count:
            break
    if not improved:
        recall_rows(problem, rows, iterate, saved)
    return cost
