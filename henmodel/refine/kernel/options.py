"""Which way each unit comes by its area: kept, reduced, enlarged or with new shells; with a bypass or not."""

import math
from typing import Any

from henmodel.refine.kernel.arrays import (
    AREA,
    IDLE,
    OWN_DROP_PRICE,
    SHELL_DROP_PRICE,
    STATUS,
    Floats,
    Problem,
)
from henmodel.refine.kernel.courses import own_growth
from henmodel.refine.kernel.jit import compiled
from henmodel.refine.kernel.rows import option_cost
from henmodel.refine.kernel.shells import area_needed, ft_shortfalls, share_done

NEAR = 1e-4


@compiled
def distance(option: Any, area_m2: float) -> float:
    """How far an area lies outside an option's range, as a share of it."""
    return float(max(option["min_m2"] - area_m2, area_m2 - option["max_m2"], 0.0) / max(area_m2, 1e-9))


@compiled
def area_with(problem: Problem, needs: Floats, unit: int, option: Any) -> float:
    """What the jobs of a unit that is not plain need with an option's shells."""
    area_m2 = -math.inf
    for job in range(unit, len(needs), len(problem.chosen)):
        if problem.details.links[job, STATUS] != IDLE:
            area_m2 = max(area_m2, area_needed(needs, job, problem.units[job], option)[0])
    return area_m2


@compiled
def outlay(problem: Problem, needs: Floats, unit: int, option: Any, area_m2: float) -> float:
    """The cost of an option of a unit that is not plain, and of the pressure drop that comes with it."""
    cost, growth = option_cost(option, area_m2)[0], own_growth(problem.units[unit], option, area_m2)[0]
    for job in range(unit, len(needs), len(problem.chosen)):
        cost += growth * needs[job, OWN_DROP_PRICE] + option["new_shells"] * needs[job, SHELL_DROP_PRICE]
    return cost


@compiled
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
def cheapest_option(problem: Problem, unit: int) -> int:
    """For its jobs as they are."""
    area_m2, best, least, needs = (
        problem.state[unit, AREA],
        problem.chosen[unit],
        math.inf,
        problem.details.needs,
    )
    for k in range(problem.units[unit]["first_option"] + 1, problem.units[unit]["last_option"] + 1):
        option = problem.options[k]
        if problem.units[unit]["plain"]:
            cost, misfit = option_cost(option, area_m2)[0], distance(option, area_m2)
        elif option["fixed"] < least:
            area_m2 = area_with(problem, needs, unit, option)
            cost, misfit = outlay(problem, needs, unit, option, area_m2), distance(option, area_m2)
            if cost + 1e15 * max(misfit - NEAR, 0.0) < least:
                misfit = max(misfit, _shortfall(problem, needs, unit, option, area_m2))
        else:
            continue
        cost += 1e15 * max(misfit - NEAR, 0.0) - 1e-6 * (k == problem.chosen[unit])
        if cost < least:
            best, least = k, cost
    return int(best)


@compiled
def choose_options(problem: Problem) -> bool:
    """Give each unit its cheapest option. True if that changes any."""
    changed = False
    for unit in range(len(problem.chosen)):
        best = cheapest_option(problem, unit)
        changed |= best != problem.chosen[unit]
        problem.chosen[unit] = best
    return changed


@compiled
def capital_is_wanted(problem: Problem, multipliers: Floats) -> bool:
    """Whether a least investment presses. The rating takes the cheapest option, so no other may meet it."""
    wanted = False
    for k in range(1, len(problem.sums)):
        wanted |= problem.sums[k, 0] < 0 and multipliers[-1 - k] > 0
    return wanted
