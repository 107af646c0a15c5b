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
    LANES,
    NO_UNIT,
    ON_SIDE,
    SINK,
    SOURCE,
    SPLIT,
    STATUS,
    Floats,
    Problem,
    Records,
    Rows,
)
from henmodel.refine.kernel.jit import compiled, inlined
from henmodel.refine.kernel.lanes import Lanes, lanes, load, store
from henmodel.refine.kernel.vectors import add_scaled, clear

# Rows of `Rows.partials`. Columns 0-3 are derivatives by hot inlet, hot outlet, cold inlet and cold
# outlet position, and column VALUE is the quantity itself. FILM_PER_KW has a row for each side: the part
# of the area that its film accounts for. COMBINED is free for sums of the others.
AREA_PER_KW, FILM_PER_KW = 0, 1
AT_HOT_END, AT_COLD_END, CLOSEST_INSIDE, HOT_FALL, COMBINED = range(3, 8)
PARTIAL_ROWS = 8
VALUE = 4
LEAST_FLOW, CLOSED_FLOW = 1e-4, 1e-12


@inlined
def _mix(nodes: Floats, node: int, n: int) -> None:
    """Until now the position's row has summed the heat that arrives."""
    arriving = nodes[2 * node, n]
    if arriving > 0:
        position = nodes[2 * node + 1, n] / arriving
        for k in range(0, n, LANES):
            heat = load(nodes, 2 * node + 1, k) - position * load(nodes, 2 * node, k)
            store(nodes, 2 * node + 1, k, (1 / arriving) * heat)
        nodes[2 * node + 1, n] = position


@compiled
def follow_streams(problem: Problem, rows: Rows, amounts: Floats) -> None:
    """Fill in each unit's inlet and outlet positions and their slopes. `amounts` are duties, then flows.

    A node has two rows in `rows.nodes`, its flow and its position. On a stream without branches only the
    position is used.
    """
    edges, state, basis, nodes = problem.edges, problem.state, problem.basis, rows.nodes
    n, spans, settled = basis.shape[1], rows.span_slopes, -1
    for node in range(len(nodes)):
        clear(nodes, node)
    for unit in range(len(state)):
        state[unit, DUTY] = amounts[unit]
    for edge in range(len(edges)):
        source, sink, unit = edges[edge, SOURCE], 2 * edges[edge, SINK], edges[edge, CARRIES]
        for node in range(settled + 1, source + 1):
            _mix(nodes, node, n)
        settled, start, own = source, 2 * source + 1, len(state) + edge
        working = unit != NO_UNIT and problem.details.links[unit, STATUS] != IDLE
        flow, position = max(amounts[own], LEAST_FLOW if working else CLOSED_FLOW), nodes[start, n]
        add_scaled(nodes, sink + 1, flow, nodes, start, n + 1)
        if edges[edge, SPLIT]:
            nodes[sink, n] += flow
            add_scaled(nodes, sink, 1.0, basis, own, n)
            add_scaled(nodes, sink + 1, position, basis, own, n)
        if unit == NO_UNIT:
            continue
        duty, side = amounts[unit] * working, edges[edge, ON_SIDE] & 1
        state[unit, FLOW + side], per_flow, inlet = flow, 1 / flow, 4 * unit + 2 * side
        state[unit, INLET + 2 * side], state[unit, INLET + 2 * side + 1] = (
            position,
            position + duty * per_flow,
        )
        nodes[sink + 1, n] += duty
        for k in range(0, n * working, LANES):
            before, heat = load(nodes, start, k), load(basis, unit, k)
            store(nodes, sink + 1, k, load(nodes, sink + 1, k) + heat)
            store(spans, inlet, k, before)
            store(spans, inlet + 1, k, before + per_flow * (heat - duty * per_flow * load(basis, own, k)))
    for node in range(settled + 1, len(nodes) // 2):
        _mix(nodes, node, n)


@inlined
def inverse_log_mean(a: float, b: float) -> tuple[float, float, float]:
    """One over the log mean, and its derivatives by both differences."""
    if abs(a - b) < 1e-4 * a:
        value = 2 / (a + b)
        return value, -value * value / 2, -value * value / 2
    per_k = 1 / (a - b)
    value = math.log(a / b) * per_k
    return value, (1 / a - value) * per_k, (value - 1 / b) * per_k


@inlined
def _put(partials: Floats, row: int, value: float, by_ends: Lanes) -> None:
    store(partials, row, 0, by_ends)
    partials[row, VALUE] = value


@inlined
def size_job(
    segments: Records, sides: Records, state: Floats, job: int, limits: Any, partials: Floats
) -> None:
    """Walk from the hot end, slice by slice, filling in `partials`. A `d_` is by the four end positions."""
    hot_side, cold_side = sides[2 * job + HOT], sides[2 * job + COLD]
    hot_in, cold_out = state[job, INLET], state[job, INLET + 3]
    hot_length, cold_length = state[job, INLET + 1] - hot_in, cold_out - state[job, INLET + 2]
    h, c = hot_side["first_segment"], cold_side["last_segment"]
    while h < hot_side["last_segment"] and segments[h]["end"] <= hot_in:
        h += 1
    while c > cold_side["first_segment"] and segments[c]["start"] >= cold_out:
        c -= 1
    hot, cold, nothing = segments[h], segments[c], lanes(0.0, 0.0, 0.0, 0.0)
    inlet_hot_c, inlet_slope = hot["start_c"] + hot["slope"] * (hot_in - hot["start"]), hot["slope"]
    gap_k = inlet_hot_c - cold["start_c"] - cold["slope"] * (cold_out - cold["start"])
    share, d_share, d_gap = 0.0, nothing, lanes(inlet_slope, 0.0, 0.0, -cold["slope"])
    _put(partials, AT_HOT_END, gap_k, d_gap)
    partials[CLOSEST_INSIDE, VALUE], least_gap_k = math.inf, 0.01 * limits["min_approach_k"]
    area, hot_film, cold_film, d_area, d_hot_film, d_cold_film = 0.0, 0.0, 0.0, nothing, nothing, nothing
    while True:
        last_share, last_gap_k, d_last_share, d_last_gap = share, gap_k, d_share, d_gap
        hot, cold, hot_share, cold_share, d_share = segments[h], segments[c], 1.0, 1.0, nothing
        if h < hot_side["last_segment"] and hot_length > 0:
            hot_share = (hot["end"] - hot_in) / hot_length
        if c > cold_side["first_segment"] and cold_length > 0:
            cold_share = (cold_out - cold["start"]) / cold_length
        share = min(hot_share, cold_share, 1.0)
        if share < 1 and share == hot_share:
            h, d_share = h + 1, (1 / hot_length) * lanes(share - 1, -share, 0.0, 0.0)
        elif share < 1:
            c, d_share = c - 1, (1 / cold_length) * lanes(0.0, 0.0, share, 1 - share)
        hot_slope, cold_slope = hot["slope"], cold["slope"]
        hot_c = hot["start_c"] + hot_slope * (hot_in + share * hot_length - hot["start"])
        gap_k = hot_c - cold["start_c"] - cold_slope * (cold_out - share * cold_length - cold["start"])
        d_gap = (hot_slope * hot_length + cold_slope * cold_length) * d_share + lanes(
            hot_slope * (1 - share), hot_slope * share, -cold_slope * share, cold_slope * (share - 1)
        )
        inverse, by_last, by_this = inverse_log_mean(max(last_gap_k, least_gap_k), max(gap_k, least_gap_k))
        width, resistance = share - last_share, hot["resistance"] + cold["resistance"]
        part = width * inverse
        d_part = inverse * (d_share - d_last_share) + width * (by_last * d_last_gap + by_this * d_gap)
        area, d_area = area + resistance * part, d_area + resistance * d_part
        hot_film, d_hot_film = hot_film + hot["film"] * part, d_hot_film + hot["film"] * d_part
        cold_film, d_cold_film = cold_film + cold["film"] * part, d_cold_film + cold["film"] * d_part
        if not share < 1:
            break
        if gap_k < partials[CLOSEST_INSIDE, VALUE]:
            _put(partials, CLOSEST_INSIDE, gap_k, d_gap)
    _put(partials, AT_COLD_END, gap_k, d_gap)
    _put(partials, AREA_PER_KW, area, d_area)
    _put(partials, FILM_PER_KW + HOT, hot_film, d_hot_film)
    _put(partials, FILM_PER_KW + COLD, cold_film, d_cold_film)
    _put(partials, HOT_FALL, inlet_hot_c - hot_c, lanes(inlet_slope, -hot_slope, 0.0, 0.0))


@compiled
def inlet_c(problem: Problem, job: int, side: int) -> float:
    position, on = problem.state[job, INLET + 2 * side], problem.sides[2 * job + side]
    k = on["first_segment"]
    while k < on["last_segment"] and problem.segments[k]["end"] <= position:
        k += 1
    segment = problem.segments[k]
    return float(segment["start_c"] + segment["slope"] * (position - segment["start"]))
