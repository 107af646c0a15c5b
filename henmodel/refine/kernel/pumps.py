"""Whether each stream keeps within its pressure limit or gets a larger pump.

Keeping within it may take several shells out. So passing the limit is first cheap and then ever dearer,
which takes out the shells that earn least first.
"""

import math

from henmodel.refine.kernel.arrays import (
    BOUGHT,
    COURSE_ROWS,
    EXCESS,
    FIRST_COURSE,
    LEAST,
    LIMIT_CAP,
    MOST_DROP,
    NONE,
    OF_PROFILE,
    PUMP,
    Problem,
    Rows,
)
from henmodel.refine.kernel.jit import compiled
from henmodel.refine.kernel.sqp import Iterate, minimise
from henmodel.refine.kernel.switching import try_options
from henmodel.refine.kernel.trials import lower_ceilings, new_snapshot, recall_point, recall_rows, remember

# The price of passing a limit starts at LIMIT_CAP quartered this often, and jumps to it from the last step.
MILDEST, LAST_STEP = 7, 3
# A pump is expected to be spared if the drop passes the limit by less than this share of it.
MOST_SPARED = 0.35
NO_EXCESS = 1e-7


@compiled
def _excess_share(problem: Problem, course: int) -> float:
    details = problem.details
    typical_kpa = details.profiles[details.courses[course, OF_PROFILE]]["typical_kpa"]
    return float(details.ceilings[LEAST, details.courses[course, EXCESS]] / typical_kpa)


@compiled
def pump_capital(problem: Problem, course: int, may_be_spared: bool) -> float:
    """The fixed cost of a course's pump, if it is bought and its excess is small, or else large."""
    details = problem.details
    if (
        details.courses[course, PUMP] != BOUGHT
        or (_excess_share(problem, course) < MOST_SPARED) != may_be_spared
    ):
        return 0.0
    return float(details.profiles[details.courses[course, OF_PROFILE]]["pump"])


@compiled
def choose_pumps(problem: Problem, mild: bool) -> bool:
    """Buy a pump wherever the drop needs one. True if that changes any."""
    courses, changed = problem.details.courses, False
    for course in range(len(courses)):
        pump = (
            MILDEST
            if mild and problem.details.profiles[courses[course, OF_PROFILE]]["most_kpa"] < math.inf
            else 0
        )
        if courses[course, EXCESS] != NONE:
            pump = BOUGHT if _excess_share(problem, course) > NO_EXCESS else 0
        if courses[course, FIRST_COURSE] == course:
            changed |= pump != courses[course, PUMP]
            courses[course, PUMP] = pump
    return changed


@compiled
def drop_passed_by(problem: Problem, rows: Rows, holder: int) -> float:
    """The most by which a stream without a pump passes its limit in any period, as a share of it."""
    details, worst = problem.details, 0.0
    for course in range(holder, len(details.courses)):
        row = details.first_course_row + COURSE_ROWS * course + MOST_DROP
        if details.courses[course, FIRST_COURSE] == holder and 0 < rows.caps[row] <= LIMIT_CAP:
            worst = max(worst, rows.values[row])
    return worst


@compiled
def meet_limits(
    problem: Problem,
    rows: Rows,
    iterate: Iterate,
    cost: float,
    cutoff: float,
    tolerance: float,
) -> float:
    """Raise the price of passing each limit until it holds. Infinite if the cost gets above `cutoff`."""
    courses = problem.details.courses
    while True:
        raised = False
        for course in range(len(courses)):
            step = courses[course, PUMP]
            if step > 0:
                passed = drop_passed_by(problem, rows, course) > tolerance
                courses[course, PUMP] = step - 1 if passed and step > LAST_STEP else 0
                raised |= passed
        if not raised:
            return cost
        cost = minimise(problem, rows, iterate, math.inf, tolerance, 0.0) if cost < cutoff else math.inf
        if cost == math.inf:
            return cost
        cost = try_options(problem, rows, iterate, cost, math.inf, tolerance)


@compiled
def try_without_pumps(
    problem: Problem,
    rows: Rows,
    iterate: Iterate,
    cost: float,
    cutoff: float,
    tolerance: float,
) -> float:
    courses, saved = problem.details.courses, new_snapshot(problem, rows, iterate)
    for course in range(len(courses)):
        price = problem.sums[0, 0] * (
            pump_capital(problem, course, True) + pump_capital(problem, course, False)
        )
        if price == 0 or cost - price > cutoff:
            continue
        remember(problem, rows, iterate, saved)
        courses[course, PUMP] = MILDEST
        lower_ceilings(problem, rows, iterate)
        trial = minimise(problem, rows, iterate, math.inf, tolerance, 0.0)
        if trial < math.inf:
            trial = meet_limits(problem, rows, iterate, trial, cost, tolerance)
        if trial < cost and drop_passed_by(problem, rows, course) <= 10 * tolerance:
            cost = trial
            continue
        courses[course, PUMP] = BOUGHT
        for unit in range(len(problem.chosen)):
            problem.chosen[unit] = saved.chosen[unit]
        recall_point(iterate, saved)
        recall_rows(problem, rows, iterate, saved)
    return cost
