"""What a job asks of its hardware: areas at each group's film coefficients, and transfer units."""

import math

from henmodel.refine.kernel.arrays import (
    BUILT_FLOW,
    BUILT_FOR,
    DIFFERENCE,
    DUTY,
    FLOW,
    HARD_CAP,
    HARDWARE_ROWS,
    HYPOTENUSE,
    IDLE,
    JOB_QUANTITIES,
    LEADING_FLOW,
    LEAST,
    LEVEL,
    NEW_NEED,
    NONE,
    ON_EDGE,
    OWN_NEED,
    STATUS,
    Floats,
    Problem,
    Rows,
)
from henmodel.refine.kernel.jit import compiled
from henmodel.refine.kernel.physics import (
    AREA_PER_KW,
    AT_COLD_END,
    AT_HOT_END,
    COMBINED,
    FILM_PER_KW,
    HOT_FALL,
    LEAST_FLOW,
    VALUE,
    inverse_log_mean,
)
from henmodel.refine.kernel.rows import add_partials, power, set_partials, start_row
from henmodel.refine.kernel.vectors import add_scaled, clear, set_scaled

# Keeps the transfer units smooth where they vanish; it changes F by far less than rounding does.
SMOOTHING = 1e-8


@compiled
def add_flow(target: Floats, row: int, factor: float, problem: Problem, job: int, side: int) -> None:
    """Add the slopes of a job's share of one of its streams."""
    edge = problem.details.links[job, ON_EDGE + side]
    if edge != NONE:
        add_scaled(target, row, factor, problem.basis, len(problem.state) + edge, problem.basis.shape[1])


@compiled
def working_duty_kw(problem: Problem, job: int) -> float:
    return float(max(problem.state[job, DUTY], 1e-7 * problem.units[job]["typical_duty_kw"]))


@compiled
def _flow(problem: Problem, job: int, side: int) -> float:
    """Against the flow in the stream's table."""
    return float(problem.state[job, FLOW + side] * problem.sides[2 * job + side]["flow_factor"])


@compiled
def _built_for(problem: Problem, job: int, side: int) -> float:
    """The flow that new or moved shells are built for: the largest in any period."""
    details, count, largest = problem.details, len(problem.chosen), LEAST_FLOW
    for other in range(job % count, len(problem.state), count):
        if details.links[other, STATUS] != IDLE:
            largest = max(largest, _flow(problem, other, side))
    variable = details.links[job, BUILT_FOR + side]
    if variable == NONE:
        return largest
    details.ceilings[LEAST, variable] = largest
    return float(max(details.ceilings[LEVEL, variable], LEAST_FLOW))


@compiled
def _need(problem: Problem, rows: Rows, job: int, group: int) -> None:
    partials, quantities, n = rows.partials, rows.quantities, problem.basis.shape[1]
    row, duty_kw = JOB_QUANTITIES * job + group, working_duty_kw(problem, job)
    clear(quantities, row)
    set_scaled(partials, COMBINED, 1.0, partials, AREA_PER_KW, VALUE + 1)
    for side in range(2):
        shells = problem.sides[2 * job + side]
        exponent, factor = shells["film_exponent"], shells["own_h_factor"] if group == OWN_NEED else 1.0
        surveyed = group == OWN_NEED and shells["own_flow"] > 0
        if exponent > 0 and (surveyed or problem.details.periods > 1):
            reference = shells["own_flow"] if surveyed else _built_for(problem, job, side)
            factor *= power(_flow(problem, job, side) / reference, exponent)
            by_log_flow = -exponent * duty_kw * partials[FILM_PER_KW + side, VALUE] / factor
            add_flow(quantities, row, by_log_flow / problem.state[job, FLOW + side], problem, job, side)
            variable = problem.details.links[job, BUILT_FOR + side]
            if variable != NONE and not surveyed:
                quantities[row, variable] -= by_log_flow / reference
        add_scaled(partials, COMBINED, 1 / factor - 1, partials, FILM_PER_KW + side, VALUE + 1)
    add_partials(quantities, row, duty_kw, rows, job, COMBINED)
    add_scaled(quantities, row, partials[COMBINED, VALUE], problem.basis, job, n)
    problem.details.needs[job, group] = duty_kw * partials[COMBINED, VALUE]


@compiled
def _transfer_units(problem: Problem, rows: Rows, job: int, quantity: int) -> None:
    partials, least_k = rows.partials, 0.01 * problem.units[job]["min_approach_k"]
    hot_end_k, cold_end_k = partials[AT_HOT_END, VALUE], partials[AT_COLD_END, VALUE]
    per_k, by_hot_end, by_cold_end = inverse_log_mean(max(hot_end_k, least_k), max(cold_end_k, least_k))
    fall_k, narrowing_k = partials[HOT_FALL, VALUE], hot_end_k - cold_end_k
    rise_k = fall_k - narrowing_k
    # The square of the temperature change, and half of its derivatives by the fall and the narrowing.
    square, by_fall, by_narrowing = narrowing_k**2, 0.0, narrowing_k
    if quantity == HYPOTENUSE:
        square, by_fall, by_narrowing = fall_k**2 + rise_k**2, fall_k + rise_k, -rise_k
    problem.details.needs[job, quantity] = value = math.sqrt(square * per_k**2 + SMOOTHING)
    for end in range(VALUE):
        partials[COMBINED, end] = (
            per_k * by_fall * partials[HOT_FALL, end]
            + (square * by_hot_end + per_k * by_narrowing) * partials[AT_HOT_END, end]
            + (square * by_cold_end - per_k * by_narrowing) * partials[AT_COLD_END, end]
        )
    set_partials(rows.quantities, JOB_QUANTITIES * job + quantity, per_k / value, rows, job, COMBINED)


@compiled
def _built_flow_row(problem: Problem, rows: Rows, job: int, side: int, kind: int, sign: float) -> None:
    details, variable = problem.details, problem.details.links[job, BUILT_FOR + side]
    row = details.first_hardware_row + HARDWARE_ROWS * job + kind + side
    start_row(rows, row, sign * (_flow(problem, job, side) - details.ceilings[LEVEL, variable]), HARD_CAP)
    add_flow(rows.slopes, row, sign * problem.sides[2 * job + side]["flow_factor"], problem, job, side)
    rows.slopes[row, variable] -= sign


@compiled
def _leader(problem: Problem, rows: Rows, job: int, side: int) -> int:
    """The unit's job with the largest flow; of equal ones, one that presses for more."""
    details, count, leader, largest = problem.details, len(problem.chosen), job, -1.0
    for other in range(job % count, len(problem.state), count):
        presses = rows.multipliers[details.first_hardware_row + HARDWARE_ROWS * other + BUILT_FLOW + side] > 0
        flow = _flow(problem, other, side) + 1e-9 * presses
        if details.links[other, STATUS] != IDLE and flow > largest:
            leader, largest = other, flow
    return leader


@compiled
def find_needs(problem: Problem, rows: Rows, job: int) -> None:
    """From the job's `partials`, fill in its needs and their slopes."""
    details = problem.details
    for group in range(OWN_NEED, NEW_NEED + 1):
        _need(problem, rows, job, group)
    for quantity in range(HYPOTENUSE, DIFFERENCE + 1):
        _transfer_units(problem, rows, job, quantity)
    for side in range(2):
        if details.links[job, BUILT_FOR + side] != NONE:
            _built_flow_row(problem, rows, job, side, BUILT_FLOW, 1.0)
            # A higher ceiling means more area, which may suit F or a least size. So it is pinned.
            if job == _leader(problem, rows, job, side):
                _built_flow_row(problem, rows, job, side, LEADING_FLOW, -1.0)
