"""The objective and every constraint at one point, with their slopes."""

import math

from henmodel.refine.kernel.arrays import (
    AREA,
    CAPITAL,
    CARRIES,
    DUTY,
    EDGE_ROWS,
    HARD_CAP,
    HINGE,
    HOT_END,
    IDLE,
    INLET,
    LEVEL,
    LIMIT_CAP,
    LINEAR_CAP,
    MAX_AREA,
    MAY_CLOSE,
    MIN_AREA,
    MIN_DUTY,
    MIN_FLOW,
    MIXES_ABOVE,
    MIXES_BELOW,
    NO_UNIT,
    ON_SIDE,
    OWN_DROP_PRICE,
    RUNNING,
    SCALE,
    SHELL_DROP_PRICE,
    SINK,
    SOURCE,
    SPLIT,
    STATUS,
    UNIT_ROWS,
    ZONE_END,
    ZONE_START,
    Floats,
    Problem,
    Rows,
)
from henmodel.refine.kernel.courses import course_rows
from henmodel.refine.kernel.hardware import unit_rows
from henmodel.refine.kernel.jit import compiled, inlined
from henmodel.refine.kernel.needs import find_needs
from henmodel.refine.kernel.physics import AREA_PER_KW, AT_HOT_END, VALUE, follow_streams, size_job
from henmodel.refine.kernel.rows import add_partials, list_rows, option_cost, set_partials, set_row, start_row
from henmodel.refine.kernel.vectors import add_scaled, clear, dot

POSITION_SLACK = 1e-8


@inlined
def _job_rows(problem: Problem, rows: Rows, job: int) -> float:
    """Its duty and temperatures. Gives its approach as a share of the least allowed."""
    basis, slopes, partials, totals = problem.basis, rows.slopes, rows.partials, rows.totals
    n, first, status = basis.shape[1], job * UNIT_ROWS, problem.details.links[job, STATUS]
    limits, duty = problem.units[job], problem.state[job, DUTY]
    per_kw, least_kw = 1 / limits["typical_duty_kw"], limits["min_duty_kw"] if status == RUNNING else 0.0
    set_row(rows, first + MIN_DUTY, (least_kw - duty) * per_kw, LINEAR_CAP, -per_kw, basis, job)
    if status == IDLE:
        set_row(rows, first + HOT_END, duty * per_kw, LINEAR_CAP, per_kw, basis, job)
        problem.state[job, AREA] = 0.0
        return math.inf
    load = problem.sides[2 * job]["total"] + problem.sides[2 * job + 1]["total"]
    if load:
        totals[load, n] += duty
        add_scaled(totals, load, 1.0, basis, job, n)
    size_job(problem.segments, problem.sides, problem.state, job, limits, partials)
    closest_k, per_k = math.inf, 0.02
    for place in range(3):
        gap_k = partials[AT_HOT_END + place, VALUE]
        closest_k = min(closest_k, gap_k)
        if gap_k < math.inf:
            row = first + HOT_END + place
            rows.values[row], rows.caps[row] = (limits["min_approach_k"] - gap_k) * per_k, HARD_CAP
            set_partials(slopes, row, -per_k, rows, job, AT_HOT_END + place)
    return float(closest_k / limits["min_approach_k"])


@inlined
def _plain_rows(problem: Problem, rows: Rows, unit: int) -> None:
    """What `hardware.unit_rows` comes to for a plain unit, at a fraction of the work."""
    basis, slopes, totals, n, first = (
        problem.basis,
        rows.slopes,
        rows.totals,
        problem.basis.shape[1],
        unit * UNIT_ROWS,
    )
    option, duty = problem.options[problem.chosen[unit]], problem.state[unit, DUTY]
    per_kw, area_per_kw = 1 / problem.units[unit]["typical_duty_kw"], rows.partials[AREA_PER_KW, VALUE]
    area_m2 = duty * area_per_kw
    # An area bound is stated on the duty that it could carry, which is nearly linear.
    for row, bound_m2, sign in (
        (first + MIN_AREA, option["min_m2"], -per_kw),
        (first + MAX_AREA, option["max_m2"], per_kw),
    ):
        if 0 < bound_m2 < 1e300:
            set_row(rows, row, sign * (duty - bound_m2 / area_per_kw), HARD_CAP, sign, basis, unit)
            add_partials(slopes, row, sign * bound_m2 / area_per_kw**2, rows, unit, AREA_PER_KW)
    if option["hinge_per_m2"] > 0:
        kink_m2 = option["from_m2"]
        cap = min(problem.sums[0, 0] * option["hinge_per_m2"] * kink_m2, LIMIT_CAP / 2)
        set_row(rows, first + HINGE, area_m2 / kink_m2 - 1, cap, area_per_kw / kink_m2, basis, unit)
        add_partials(slopes, first + HINGE, duty / kink_m2, rows, unit, AREA_PER_KW)

    capital, per_m2 = option_cost(option, area_m2)
    problem.state[unit, AREA], problem.state[unit, CAPITAL] = area_m2, capital
    totals[0, n] += capital
    add_scaled(totals, 0, per_m2 * area_per_kw, basis, unit, n)
    add_partials(totals, 0, per_m2 * duty, rows, unit, AREA_PER_KW)


@inlined
def _edge_rows(problem: Problem, rows: Rows, edge: int, flow: float) -> None:
    edges, slopes, state = problem.edges, rows.slopes, problem.state
    n, first = slopes.shape[1], len(state) * UNIT_ROWS + edge * EDGE_ROWS
    side, job = problem.sides[edges[edge, ON_SIDE]], edges[edge, CARRIES]
    per_kw = 1 / (side["zone_end"] - side["zone_start"])
    working = job != NO_UNIT and problem.details.links[job, STATUS] != IDLE
    may_close = edges[edge, MAY_CLOSE] > 0 and not working
    least_flow, own = 0.0 if may_close else side["min_flow"], len(state) + edge
    set_row(rows, first + MIN_FLOW, least_flow - flow, LINEAR_CAP, -1.0, problem.basis, own)
    leaving, leaving_row = rows.nodes, 2 * edges[edge, SOURCE] + 1
    position = leaving[leaving_row, n]
    if working:
        if side["zone_start"] > 0:
            early = (side["zone_start"] - position) * per_kw - POSITION_SLACK
            set_row(rows, first + ZONE_START, early, HARD_CAP, -per_kw, leaving, leaving_row)
        outlet = 2 * (edges[edge, ON_SIDE] % 2) + 1
        leaving, leaving_row, position = rows.span_slopes, 4 * job + outlet, state[job, INLET + outlet]
        late = (position - side["furthest"]) * per_kw - POSITION_SLACK
        set_row(rows, first + ZONE_END, late, HARD_CAP, per_kw, leaving, leaving_row)
    if side["isothermal"] and may_close:
        set_row(rows, first + MIXES_ABOVE, flow, LINEAR_CAP, 1.0, problem.basis, own)
    elif side["isothermal"]:
        mixed = 2 * edges[edge, SINK] + 1
        for row, sign in ((first + MIXES_ABOVE, per_kw), (first + MIXES_BELOW, -per_kw)):
            apart = sign * (position - rows.nodes[mixed, n]) - POSITION_SLACK
            set_row(rows, row, apart, HARD_CAP, sign, leaving, leaving_row)
            add_scaled(slopes, row, -sign, rows.nodes, mixed, n)


@inlined
def _sum_rows(problem: Problem, rows: Rows) -> None:
    sums, totals, n = problem.sums, rows.totals, problem.basis.shape[1]
    for k in range(len(sums)):
        if sums[k, -1] > -math.inf:
            row = len(rows.values) - 1 - k
            start_row(rows, row, sums[k, -1], LIMIT_CAP)
            for total in range(len(totals)):
                rows.values[row] += sums[k, total] * totals[total, n]
                add_scaled(rows.slopes, row, sums[k, total], totals, total, n)
            if sums[k, 0] < 0:
                # A least investment can't be met by area that no period needs.
                rows.values[row] -= sums[k, 0] * rows.quantities[-1, n]
                add_scaled(rows.slopes, row, -sums[k, 0], rows.quantities, len(rows.quantities) - 1, n)


@compiled
def linearise(problem: Problem, rows: Rows, point: Floats, amounts: Floats) -> float:
    """Fill `rows` and the jobs' state. Gives the closest approach as a share of the least allowed."""
    details, n = problem.details, problem.basis.shape[1]
    for i in range(len(amounts)):
        amounts[i] = problem.base[i] + dot(problem.basis, i, point, 0, n)
    for k in range(details.ceilings.shape[1]):
        details.ceilings[LEVEL, k] = details.ceilings[SCALE, k] * point[0, k]
    follow_streams(problem, rows, amounts)
    for row in range(len(rows.caps)):
        rows.caps[row] = 0.0
    for total in range(len(rows.totals)):
        clear(rows.totals, total)
    clear(rows.quantities, len(rows.quantities) - 1)
    closest = math.inf
    for job in range(len(problem.units)):
        closest = min(closest, _job_rows(problem, rows, job))
        if problem.units[job]["plain"]:
            _plain_rows(problem, rows, job)
        elif problem.sizing:
            details.needs[job, OWN_DROP_PRICE] = details.needs[job, SHELL_DROP_PRICE] = 0.0
            if details.links[job, STATUS] != IDLE:
                find_needs(problem, rows, job)
    for unit in range(len(problem.chosen)):
        if problem.sizing and not problem.units[unit]["plain"]:
            unit_rows(problem, rows, unit)
    for edge in range(len(problem.edges)):
        if problem.edges[edge, SPLIT]:
            _edge_rows(problem, rows, edge, amounts[len(problem.units) + edge])
    for course in range(len(details.courses)):
        course_rows(problem, rows, course)
    _sum_rows(problem, rows)
    list_rows(rows)
    return closest
