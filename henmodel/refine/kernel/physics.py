"""Positions along the streams and exchanger sizes, with their exact derivatives."""

import math
from typing import Any

from henmodel.refine.kernel.arrays import (
    CARRIES,
    COLD,
    DUTY,
    FLOW,
    HOT,
    IDLE,
    INLET,
    NO_UNIT,
    ON_SIDE,
    SINK,
    SOURCE,
    STATUS,
    Floats,
    Problem,
    Records,
    Rows,
)
from henmodel.refine.kernel.jit import compiled, helper
from henmodel.refine.kernel.qp import add_scaled, clear

# Rows of `Rows.partials`. Columns 0-3 are derivatives by hot inlet, hot outlet, cold inlet and cold
# outlet position, and column VALUE is the quantity itself. FILM_PER_KW has a row for each side: the part
# of the area that its film accounts for. COMBINED is free for sums of the others.
AREA_PER_KW, FILM_PER_KW = 0, 1
AT_HOT_END, AT_COLD_END, CLOSEST_INSIDE, HOT_FALL, SHARE, LAST_SHARE, LAST_GAP, COMBINED = range(3, 11)
PARTIAL_ROWS = 11
VALUE = 4
LEAST_FLOW, CLOSED_FLOW = 1e-4, 1e-12


@compiled
def follow_streams(problem: Problem, rows: Rows, amounts: Floats) -> None:
    """Fill in each unit's inlet and outlet positions and their slopes. `amounts` are duties, then flows.

    A node has two rows in `rows.nodes`, its flow and its position, each with its value in the last column.
    """
    edges, state, basis, nodes = problem.edges, problem.state, problem.basis, rows.nodes
    n = basis.shape[1]
    for node in range(len(nodes)):
        clear(nodes, node)
    for unit in range(len(state)):
        state[unit, DUTY] = amounts[unit]
    settled = -1
    for edge in range(len(edges) + 1):
        source = edges[edge, SOURCE] if edge < len(edges) else len(nodes) // 2 - 1
        for node in range(settled + 1, source + 1):
            # Until now the position's row has summed the heat that arrives.
            arriving = nodes[2 * node, n]
            if arriving > 0:
                add_scaled(nodes, 2 * node + 1, -nodes[2 * node + 1, n] / arriving, nodes, 2 * node, n)
                for k in range(n + 1):
                    nodes[2 * node + 1, k] /= arriving
        settled = source
        if edge == len(edges):
            return
        start, sink, unit, own = (
            2 * source + 1,
            2 * edges[edge, SINK],
            edges[edge, CARRIES],
            len(state) + edge,
        )
        working = unit != NO_UNIT and problem.details.links[unit, STATUS] != IDLE
        flow, position = max(amounts[own], LEAST_FLOW if working else CLOSED_FLOW), nodes[start, n]
        nodes[sink, n] += flow
        add_scaled(nodes, sink, 1.0, basis, own, n)
        add_scaled(nodes, sink + 1, flow, nodes, start, n + 1)
        add_scaled(nodes, sink + 1, position, basis, own, n)
        if unit == NO_UNIT:
            continue
        duty, side = amounts[unit], edges[edge, ON_SIDE] % 2
        state[unit, FLOW + side] = flow
        if not working:
            state[unit, INLET + 2 * side] = state[unit, INLET + 2 * side + 1] = position
            continue
        nodes[sink + 1, n] += duty
        add_scaled(nodes, sink + 1, 1.0, basis, unit, n)
        state[unit, INLET + 2 * side], state[unit, INLET + 2 * side + 1] = position, position + duty / flow
        inlet = 4 * unit + 2 * side
        for k in range(n):
            rows.span_slopes[inlet, k] = nodes[start, k]
            rows.span_slopes[inlet + 1, k] = (
                nodes[start, k] + (basis[unit, k] - duty / flow * basis[own, k]) / flow
            )


@compiled
def inverse_log_mean(a: float, b: float) -> tuple[float, float, float]:
    """One over the log mean, and its derivatives by both differences."""
    if abs(a - b) < 1e-4 * a:
        value = 2 / (a + b)
        return value, -value * value / 2, -value * value / 2
    value = math.log(a / b) / (a - b)
    return value, (1 / a - value) / (a - b), (value - 1 / b) / (a - b)


@helper
def _copy(partials: Floats, target: int, source: int) -> None:
    for k in range(VALUE + 1):
        partials[target, k] = partials[source, k]


@compiled
def size_job(
    segments: Records, sides: Records, state: Floats, job: int, limits: Any, partials: Floats
) -> None:
    """Walk from the hot end, slice by slice, filling in `partials`."""
    hot_side, cold_side = sides[2 * job + HOT], sides[2 * job + COLD]
    hot_in, cold_out = state[job, INLET], state[job, INLET + 3]
    hot_length, cold_length = state[job, INLET + 1] - hot_in, cold_out - state[job, INLET + 2]
    h, c = hot_side["first_segment"], cold_side["last_segment"]
    while h < hot_side["last_segment"] and segments[h]["end"] <= hot_in:
        h += 1
    while c > cold_side["first_segment"] and segments[c]["start"] >= cold_out:
        c -= 1
    integrals = 1 if limits["plain"] else 3
    for row in range(AREA_PER_KW, AREA_PER_KW + integrals):
        clear(partials, row)
    clear(partials, SHARE)
    partials[CLOSEST_INSIDE, VALUE] = math.inf
    least_gap_k = 0.01 * limits["min_approach_k"]
    share, at_start, hot_knot, cold_knot = 0.0, True, False, False
    while True:
        hot_segment, cold_segment = segments[h], segments[c]
        hot_slope, cold_slope = hot_segment["slope"], cold_segment["slope"]
        if not at_start:
            clear(partials, SHARE)
            hot_share, cold_share = 1.0, 1.0
            if h < hot_side["last_segment"] and hot_length > 0:
                hot_share = (hot_segment["end"] - hot_in) / hot_length
            if c > cold_side["first_segment"] and cold_length > 0:
                cold_share = (cold_out - cold_segment["start"]) / cold_length
            partials[SHARE, VALUE] = share = min(hot_share, cold_share, 1.0)
            hot_knot = share < 1 and share == hot_share
            cold_knot = share < 1 and not hot_knot
            if hot_knot:
                partials[SHARE, 0], partials[SHARE, 1] = (share - 1) / hot_length, -share / hot_length
            if cold_knot:
                partials[SHARE, 2], partials[SHARE, 3] = share / cold_length, (1 - share) / cold_length
        gap = AT_HOT_END if at_start else AT_COLD_END
        hot_c = hot_segment["start_c"] + hot_slope * (hot_in + share * hot_length - hot_segment["start"])
        cold_c = cold_segment["start_c"] + cold_slope * (
            cold_out - share * cold_length - cold_segment["start"]
        )
        along = hot_slope * hot_length + cold_slope * cold_length
        partials[gap, 0] = along * partials[SHARE, 0] + hot_slope * (1 - share)
        partials[gap, 1] = along * partials[SHARE, 1] + hot_slope * share
        partials[gap, 2] = along * partials[SHARE, 2] - cold_slope * share
        partials[gap, 3] = along * partials[SHARE, 3] - cold_slope * (1 - share)
        partials[gap, VALUE] = hot_c - cold_c
        if at_start:
            partials[HOT_FALL, VALUE], partials[HOT_FALL, 0] = hot_c, hot_slope
        else:
            whole = hot_segment["resistance"] + cold_segment["resistance"]
            _add_slice(partials, (whole, hot_segment["film"], cold_segment["film"]), integrals, least_gap_k)
            if not (hot_knot or cold_knot):
                partials[HOT_FALL, VALUE] -= hot_c
                partials[HOT_FALL, 1] = -hot_slope
                return
            if partials[gap, VALUE] < partials[CLOSEST_INSIDE, VALUE]:
                _copy(partials, CLOSEST_INSIDE, gap)
            h, c = h + hot_knot, c - cold_knot
        _copy(partials, LAST_GAP, gap)
        _copy(partials, LAST_SHARE, SHARE)
        at_start = False


@compiled
def _add_slice(
    partials: Floats, resistances: tuple[float, float, float], integrals: int, least_gap_k: float
) -> None:
    width = partials[SHARE, VALUE] - partials[LAST_SHARE, VALUE]
    inverse, by_first, by_second = inverse_log_mean(
        max(partials[LAST_GAP, VALUE], least_gap_k), max(partials[AT_COLD_END, VALUE], least_gap_k)
    )
    for row in range(integrals):
        partials[AREA_PER_KW + row, VALUE] += resistances[row] * width * inverse
    for k in range(VALUE):
        widening = (partials[SHARE, k] - partials[LAST_SHARE, k]) * inverse
        driving = width * (by_first * partials[LAST_GAP, k] + by_second * partials[AT_COLD_END, k])
        for row in range(integrals):
            partials[AREA_PER_KW + row, k] += resistances[row] * (widening + driving)


@helper
def inlet_c(problem: Problem, job: int, side: int) -> float:
    position, on = problem.state[job, INLET + 2 * side], problem.sides[2 * job + side]
    k = on["first_segment"]
    while k < on["last_segment"] and problem.segments[k]["end"] <= position:
        k += 1
    segment = problem.segments[k]
    return float(segment["start_c"] + segment["slope"] * (position - segment["start"]))
