"""The objective and every constraint at one point, with their slopes."""

import math
from typing import Any

from henmodel.refine.kernel.arrays import (
    AREA,
    CAPITAL,
    CARRIES,
    DUTY,
    EDGE_ROWS,
    HARD_CAP,
    HINGE,
    HOT_END,
    INLET,
    LIMIT_CAP,
    LINEAR_CAP,
    MAX_AREA,
    MIN_AREA,
    MIN_DUTY,
    MIN_FLOW,
    MIXES_ABOVE,
    MIXES_BELOW,
    NO_UNIT,
    ON_SIDE,
    SINK,
    SOURCE,
    SPLIT,
    UNIT_ROWS,
    ZONE_END,
    ZONE_START,
    Floats,
    Problem,
    Rows,
)
from henmodel.refine.kernel.jit import compiled, helper
from henmodel.refine.kernel.physics import AREA_PER_KW, AT_HOT_END, VALUE, follow_streams, size_unit
from henmodel.refine.kernel.qp import add_scaled, clear

# Keeps the slope of a power law finite at no area.
SMALLEST_M2 = 1e-2
POSITION_SLACK = 1e-8


@compiled
def option_cost(option: Any, area_m2: float) -> tuple[float, float]:
    """The cost without its hinge, and its slope, continued smoothly beyond the option's range."""
    extra_m2 = area_m2 - option["from_m2"]
    if option["exponent"] == 1:
        return option["fixed"] + option["per_m2"] * extra_m2, option["per_m2"]
    average = option["per_m2"] * max(extra_m2, SMALLEST_M2) ** (option["exponent"] - 1)
    return option["fixed"] + average * extra_m2, average * (
        option["exponent"] if extra_m2 > SMALLEST_M2 else 1
    )


@helper
def _start_row(rows: Rows, row: int, value: float, cap: float) -> None:
    rows.values[row], rows.caps[row] = value, cap
    clear(rows.slopes, row)


@helper
def _add_partials(target: Floats, row: int, factor: float, rows: Rows, unit: int, partial: int) -> None:
    for end in range(4):
        scale = factor * rows.partials[partial, end]
        add_scaled(target, row, scale, rows.span_slopes, 4 * unit + end, rows.slopes.shape[1])


@compiled
def _unit_rows(problem: Problem, rows: Rows, unit: int, per_capital: float) -> float:
    """Gives the unit's approach as a share of the least allowed."""
    basis, slopes, partials, totals = problem.basis, rows.slopes, rows.partials, rows.totals
    n, first = basis.shape[1], unit * UNIT_ROWS
    limits, option, duty = (
        problem.units[unit],
        problem.options[problem.chosen[unit]],
        problem.state[unit, DUTY],
    )
    size_unit(problem, unit, partials)
    per_kw = 1 / limits["typical_duty_kw"]
    _start_row(rows, first + MIN_DUTY, (limits["min_duty_kw"] - duty) * per_kw, LINEAR_CAP)
    add_scaled(slopes, first + MIN_DUTY, -per_kw, basis, unit, n)
    closest_k, per_k = math.inf, 0.02
    for place in range(3):
        gap_k = partials[AT_HOT_END + place, VALUE]
        closest_k = min(closest_k, gap_k)
        if gap_k < math.inf:
            _start_row(rows, first + HOT_END + place, (limits["min_approach_k"] - gap_k) * per_k, HARD_CAP)
            _add_partials(slopes, first + HOT_END + place, -per_k, rows, unit, AT_HOT_END + place)

    area_per_kw = partials[AREA_PER_KW, VALUE]
    area_m2 = duty * area_per_kw
    # An area bound is stated on the duty that it could carry, which is nearly linear.
    for row, bound_m2, sign in (
        (first + MIN_AREA, option["min_m2"], -per_kw),
        (first + MAX_AREA, option["max_m2"], per_kw),
    ):
        if 0 < bound_m2 < math.inf:
            _start_row(rows, row, sign * (duty - bound_m2 / area_per_kw), HARD_CAP)
            add_scaled(slopes, row, sign, basis, unit, n)
            _add_partials(slopes, row, sign * bound_m2 / area_per_kw**2, rows, unit, AREA_PER_KW)
    if option["hinge_per_m2"] > 0:
        kink_m2 = option["from_m2"]
        cap = min(per_capital * option["hinge_per_m2"] * kink_m2, LIMIT_CAP / 2)
        _start_row(rows, first + HINGE, area_m2 / kink_m2 - 1, cap)
        add_scaled(slopes, first + HINGE, area_per_kw / kink_m2, basis, unit, n)
        _add_partials(slopes, first + HINGE, duty / kink_m2, rows, unit, AREA_PER_KW)

    capital, per_m2 = option_cost(option, area_m2)
    problem.state[unit, AREA], problem.state[unit, CAPITAL] = area_m2, capital
    totals[0, n] += capital
    add_scaled(totals, 0, per_m2 * area_per_kw, basis, unit, n)
    _add_partials(totals, 0, per_m2 * duty, rows, unit, AREA_PER_KW)
    load = problem.sides[2 * unit]["total"] + problem.sides[2 * unit + 1]["total"]
    if load:
        totals[load, n] += duty
        add_scaled(totals, load, 1.0, basis, unit, n)
    return float(closest_k / limits["min_approach_k"])


@compiled
def _edge_rows(problem: Problem, rows: Rows, edge: int, flow: float) -> None:
    edges, slopes, state = problem.edges, rows.slopes, problem.state
    n, first = slopes.shape[1], len(state) * UNIT_ROWS + edge * EDGE_ROWS
    side, unit = problem.sides[edges[edge, ON_SIDE]], edges[edge, CARRIES]
    per_kw = 1 / (side["zone_end"] - side["zone_start"])
    _start_row(rows, first + MIN_FLOW, side["min_flow"] - flow, LINEAR_CAP)
    add_scaled(slopes, first + MIN_FLOW, -1.0, problem.basis, len(state) + edge, n)
    leaving, leaving_row = rows.nodes, 2 * edges[edge, SOURCE] + 1
    position = leaving[leaving_row, n]
    if unit != NO_UNIT:
        if side["zone_start"] > 0:
            _start_row(
                rows, first + ZONE_START, (side["zone_start"] - position) * per_kw - POSITION_SLACK, HARD_CAP
            )
            add_scaled(slopes, first + ZONE_START, -per_kw, leaving, leaving_row, n)
        outlet = 2 * (edges[edge, ON_SIDE] % 2) + 1
        leaving, leaving_row, position = rows.span_slopes, 4 * unit + outlet, state[unit, INLET + outlet]
        _start_row(rows, first + ZONE_END, (position - side["zone_end"]) * per_kw - POSITION_SLACK, HARD_CAP)
        add_scaled(slopes, first + ZONE_END, per_kw, leaving, leaving_row, n)
    if side["isothermal"]:
        mixed = 2 * edges[edge, SINK] + 1
        for row, sign in ((first + MIXES_ABOVE, per_kw), (first + MIXES_BELOW, -per_kw)):
            _start_row(rows, row, sign * (position - rows.nodes[mixed, n]) - POSITION_SLACK, HARD_CAP)
            add_scaled(slopes, row, sign, leaving, leaving_row, n)
            add_scaled(slopes, row, -sign, rows.nodes, mixed, n)


@compiled
def linearise(problem: Problem, rows: Rows, point: Floats, amounts: Floats) -> float:
    """Fill `rows` and the units' state. Gives the closest approach as a share of the least allowed."""
    sums, totals, n = problem.sums, rows.totals, problem.basis.shape[1]
    for i in range(len(amounts)):
        amount = problem.base[i]
        for k in range(n):
            amount += problem.basis[i, k] * point[k]
        amounts[i] = amount
    follow_streams(problem, rows, amounts)
    for row in range(len(rows.caps)):
        rows.caps[row] = 0.0
    for total in range(len(totals)):
        clear(totals, total)
    closest = math.inf
    for unit in range(len(problem.units)):
        closest = min(closest, _unit_rows(problem, rows, unit, sums[0, 0]))
    for edge in range(len(problem.edges)):
        if problem.edges[edge, SPLIT]:
            _edge_rows(problem, rows, edge, amounts[len(problem.units) + edge])
    for k in range(len(sums)):
        if sums[k, -1] > -math.inf:
            row = len(rows.values) - 1 - k
            _start_row(rows, row, sums[k, -1], LIMIT_CAP)
            for total in range(len(totals)):
                rows.values[row] += sums[k, total] * totals[total, n]
                add_scaled(rows.slopes, row, sums[k, total], totals, total, n)
    return closest
