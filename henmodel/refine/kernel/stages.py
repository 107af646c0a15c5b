"""The best duties, flows and hardware options for one structure.

Fixed costs make this combinatorial. It first solves with each unit's convex relaxation, then holds each
unit to the option that its jobs fall in, and last tries the neighbouring options one by one.
"""

import math

import numpy as np

from henmodel.refine.kernel.arrays import (
    AFTER_EDGES,
    AREA,
    AVOIDABLE,
    CARRIES,
    CHOICE,
    DUTY,
    FIRST_EDGE,
    IDLE,
    NO_UNIT,
    STATUS,
    VARIABLES,
    Floats,
    Ints,
    Problem,
    Rows,
)
from henmodel.refine.kernel.idling import decide_jobs, rest_crossed_jobs, start_jobs, try_resting
from henmodel.refine.kernel.jit import compiled
from henmodel.refine.kernel.layout import Tables, lay_out, variant
from henmodel.refine.kernel.linearise import linearise
from henmodel.refine.kernel.memory import zeros
from henmodel.refine.kernel.options import area_with, capital_is_wanted, choose_options, outlay
from henmodel.refine.kernel.pumps import (
    choose_pumps,
    drop_passed_by,
    meet_limits,
    pump_capital,
    try_without_pumps,
)
from henmodel.refine.kernel.qp import new_factors
from henmodel.refine.kernel.sqp import Iterate, guess_hessian, minimise, untangle
from henmodel.refine.kernel.switching import try_options
from henmodel.refine.kernel.trials import lower_ceilings
from henmodel.refine.kernel.vectors import padded

# A solve is given up once this many times the gain that its next step promises would not reach the cutoff.
GAIN_FACTOR = 15.0
RELAXED_TOLERANCE = 3e-5
# Other options are looked at if this many times the leeway would reach the cutoff.
MOST_OPTIONS_SPARED = 3.0


@compiled
def _price_limits(sums: Floats, shadows: Floats, priced: Floats) -> None:
    """A hinge can't sit inside a limit's row, so the relaxation pays each limit's shadow price instead."""
    for k in range(len(sums)):
        priced[k, -1] = -math.inf if k else 0.0
    for rewards_capital in range(2):
        for k in range(len(sums)):
            if (sums[k, 0] < 0) != rewards_capital:
                continue
            price = shadows[k] if k else 1.0
            if rewards_capital:
                # A least investment is priced so low that capital still costs something.
                price = min(price, (priced[0, 0] - 0.1 * sums[0, 0]) / -sums[k, 0])
            for column in range(sums.shape[1]):
                priced[0, column] += price * sums[k, column]


@compiled
def _new_iterate(
    relaxed: Problem, rows: Rows, own_curvatures: Floats, figures: Floats, relax: bool
) -> Iterate:
    m, n, count, state = len(rows.values), len(own_curvatures), len(relaxed.chosen), relaxed.state
    point, amounts = zeros((1, padded(n)), np.float64), zeros(len(relaxed.base), np.float64)
    had, had_m2 = zeros(count, np.int64), zeros(count, np.float64)
    for unit in range(count if relax else 0):
        had[unit] = relaxed.chosen[unit] + int(state[unit, CHOICE])
        for job in range(unit, len(state), count):
            had_m2[unit] = max(had_m2[unit], state[job, AREA])
    return Iterate(
        point, amounts, zeros(m, np.float64), own_curvatures, new_factors(n, m), figures, had, had_m2
    )


@compiled
def _start(relaxed: Problem, rows: Rows, iterate: Iterate, relax: bool) -> bool:
    """Get to a point at which no temperatures cross, and guess the curvature there."""
    bare, periods = variant(relaxed, relaxed.sums, False), relaxed.details.periods
    if periods > 1 and not start_jobs(bare, rows, iterate, relax):
        return False
    rested = periods == 1
    while not untangle(bare, rows, iterate):
        if rested or not rest_crossed_jobs(bare, rows, iterate):
            return False
        rested = True
    if len(relaxed.details.needs):
        lower_ceilings(relaxed, rows, iterate)
    guess_hessian(relaxed, rows, iterate)
    return True


@compiled
def _recall_options(problem: Problem) -> None:
    """Give units the options that they had: a budget or a pressure drop may have decided those."""
    for unit in range(len(problem.chosen)):
        limits = problem.units[unit]
        had = limits["first_option"] + int(problem.state[unit, CHOICE])
        if limits["first_option"] < had <= limits["last_option"]:
            problem.chosen[unit] = had


@compiled
def _hold_to_options(problem: Problem, rows: Rows, iterate: Iterate, tolerance: float, relax: bool) -> float:
    """Solve with the options that the jobs fall in, and again while the solution falls in others."""
    detailed, cost = len(problem.details.needs) > 0, math.inf
    decide_jobs(problem)
    for attempt in range(4 if relax or not detailed else 1):
        changed = choose_options(problem)
        if not relax:
            _recall_options(problem)
        if detailed:
            lower_ceilings(problem, rows, iterate)
            changed |= choose_pumps(problem, relax)
        if attempt and not changed:
            break
        cost = minimise(problem, rows, iterate, math.inf, tolerance, GAIN_FACTOR)
        if cost == math.inf:
            break
    return cost


@compiled
def _keep_to_cheapest(problem: Problem, rows: Rows, iterate: Iterate, cost: float, tolerance: float) -> float:
    """Where a least investment presses, until each unit has the option that the rating would give it."""
    for _ in range(4):
        if not (cost < math.inf and capital_is_wanted(problem, rows.multipliers) and choose_options(problem)):
            return cost
        lower_ceilings(problem, rows, iterate)
        cost = minimise(problem, rows, iterate, math.inf, tolerance, GAIN_FACTOR)
    return math.inf


@compiled
def _limits_passed_by(problem: Problem, rows: Rows) -> float:
    worst = 0.0
    for k in range(1, len(problem.sums)):
        worst = max(worst, rows.values[-1 - k])
    for course in range(len(problem.details.courses)):
        worst = max(worst, drop_passed_by(problem, rows, course))
    return worst


@compiled
def _note_avoidable(problem: Problem, leeway: float) -> None:
    """What each unit pays beyond its relaxation. The next structure is expected to pay about as much."""
    details, state, count = problem.details, problem.state, len(problem.chosen)
    for unit in range(count):
        option, relaxed = (
            problem.options[problem.chosen[unit]],
            problem.options[problem.units[unit]["first_option"]],
        )
        if problem.units[unit]["plain"]:
            state[unit, AVOIDABLE] = min(option["fixed"] - relaxed["fixed"], leeway)
            continue
        real_m2, ideal_m2 = (
            area_with(problem, details.needs, unit, option),
            area_with(problem, details.needs, unit, relaxed),
        )
        beyond = outlay(problem, details.needs, unit, option, real_m2) - outlay(
            problem, details.needs, unit, relaxed, ideal_m2
        )
        state[unit, AVOIDABLE] = beyond - relaxed["hinge_per_m2"] * max(ideal_m2 - relaxed["from_m2"], 0.0)
    for course in range(len(details.courses)):
        first, after = details.courses[course, FIRST_EDGE], details.courses[course, AFTER_EDGES]
        for edge in range(first, after):
            if problem.edges[edge, CARRIES] != NO_UNIT:
                state[problem.edges[edge, CARRIES] % count, AVOIDABLE] += pump_capital(
                    problem, course, False
                ) / (after - first)


@compiled
def _report(problem: Problem, rows: Rows, amounts: Floats, shadows: Floats, flows: Floats) -> None:
    """Write out what the next structure starts from."""
    for k in range(1, len(shadows)):
        shadows[k] = rows.multipliers[-1 - k]
    for unit in range(len(problem.chosen)):
        problem.state[unit, CHOICE] = problem.chosen[unit] - problem.units[unit]["first_option"]
    for job in range(len(problem.state)):
        if problem.details.links[job, STATUS] == IDLE:
            problem.state[job, DUTY] = 0.0
    for edge in range(len(flows)):
        flows[edge] = amounts[len(problem.units) + edge]


@compiled
def optimise(
    tables: Tables,
    ids: Ints,
    priced: Ints,
    pipework: Ints,
    sums: Floats,
    shadows: Floats,
    state: Floats,
    flows: Floats,
    figures: Floats,
    cutoff: float,
    leeway: float,
    tolerance: float,
    relax: bool,
) -> tuple[float, bool]:
    """The least cost, and whether the limits hold. Updates `shadows`, `state`, `flows` and `figures`.

    It gives infinity as soon as the cost is unlikely to get below `cutoff`, expecting to pay about what the
    state calls avoidable in costs that the relaxation ignores, give or take `leeway`. Without `relax` it
    starts from the options that the state names, or else from those that the present areas fall in.
    """
    periods, priced_sums = tables.periods, zeros(sums.shape, np.float64)
    _price_limits(sums, shadows, priced_sums)
    relaxed, rows, own_curvatures, balanced = lay_out(
        tables, ids, priced, pipework, priced_sums, state, flows
    )
    iterate = _new_iterate(relaxed, rows, own_curvatures, figures, relax)
    per_capital, figures[VARIABLES] = priced_sums[0, 0], len(own_curvatures)
    if not (balanced and _start(relaxed, rows, iterate, relax)):
        return math.inf, False
    if relax:
        avoidable = -leeway
        for unit in range(len(ids)):
            avoidable += state[unit, AVOIDABLE]
        relaxed_cutoff = cutoff - per_capital * max(avoidable, 0.0)
        cost = minimise(relaxed, rows, iterate, relaxed_cutoff, RELAXED_TOLERANCE, GAIN_FACTOR)
        if cost == math.inf or cost > relaxed_cutoff:
            return math.inf, False

    problem, promising = variant(relaxed, sums, relaxed.sizing), cutoff + per_capital * leeway
    cost = _hold_to_options(problem, rows, iterate, tolerance, relax)
    if cost == math.inf:
        return math.inf, False
    spared = 0.0
    for course in range(len(problem.details.courses)):
        spared += per_capital * pump_capital(problem, course, True)
    passed = _limits_passed_by(problem, rows) > 10 * tolerance
    if passed or cost - spared < cutoff + MOST_OPTIONS_SPARED * per_capital * leeway:
        cost = try_options(problem, rows, iterate, cost, math.inf if passed else cutoff + spared, tolerance)
    if periods > 1 and (passed or cost - spared < promising):
        cost = try_resting(problem, rows, iterate, cost, tolerance)
    if len(problem.details.courses):
        cost = meet_limits(problem, rows, iterate, cost, promising + spared, tolerance)
        if cost == math.inf:
            return math.inf, False
        cost = try_without_pumps(problem, rows, iterate, cost, cutoff, tolerance)
    cost = _keep_to_cheapest(problem, rows, iterate, cost, tolerance)
    if len(problem.details.courses):
        # The prices that drove each drop down to its limit are no part of what a unit pays.
        linearise(problem, rows, iterate.point, iterate.amounts)
    _note_avoidable(problem, leeway)
    _report(problem, rows, iterate.amounts, shadows, flows)
    return cost, _limits_passed_by(problem, rows) <= 10 * tolerance
