"""The free variables of a structure: what is left of duties and flows once every balance holds."""

import numpy as np

from henmodel.refine.kernel.arrays import (
    CARRIES,
    DUTY,
    LANES,
    NO_UNIT,
    NONE,
    ON_SIDE,
    SINK,
    SOURCE,
    SPLIT,
    Floats,
    Ints,
    Records,
)
from henmodel.refine.kernel.jit import compiled
from henmodel.refine.kernel.memory import zeros
from henmodel.refine.kernel.physics import CLOSED_FLOW
from henmodel.refine.kernel.vectors import add_scaled, padded

BALANCE_TOLERANCE = 1e-6
TYPICAL_FLOW = 0.3


@compiled
def link_edges(
    pipework: Ints, ids: Ints, profiles: Records, units: Records, sides: Records, edges: Ints
) -> int:
    """From rows of (profile, source, sink, unit id) to edges on one numbering.

    Gives the node count, or NONE if a stream that must reach its target has no job.
    """
    first, offset = 0, 0
    while first < len(pipework):
        profile, last, nodes, some_side = pipework[first, 0], first, 0, NONE
        while last < len(pipework) and pipework[last, 0] == profile:
            edges[last, SOURCE], edges[last, SINK] = offset + pipework[last, 1], offset + pipework[last, 2]
            edges[last, CARRIES] = NO_UNIT
            nodes = max(nodes, pipework[last, 2] + 1)
            for unit in range(len(ids)):
                job = profiles[profile]["period"] * len(ids) + unit
                if ids[unit] == pipework[last, 3] and not units[job]["off"]:
                    some_side = 2 * job + (sides[2 * job]["profile"] != profile)
                    edges[last, CARRIES], edges[last, ON_SIDE] = job, some_side
            last += 1
        soft = profiles[profile]["soft"] > 0
        if some_side == NONE and not soft:
            return NONE
        for edge in range(first, last):
            # Without a balance, a soft stream's exchangers are kept in their zones as those on branches are.
            edges[edge, SPLIT] = some_side != NONE and (soft or last - first >= nodes)
            if edges[edge, CARRIES] == NO_UNIT:
                edges[edge, ON_SIDE] = max(some_side, 0)
        first, offset = last, offset + nodes
    return offset


@compiled
def balance_duties(
    profiles: Records, sides: Records, edges: Ints, state: Floats
) -> tuple[Floats, Ints, bool]:
    """Eliminate the heat balances, one for each stream in each zone and period. A soft stream has none.

    Gives the reduced balances, with the heat after the duties; each unit's pivot row, -1 if its duty is free
    or -2 if it is held by a stream that is not in `edges`; and whether the balances can be met at all.
    """
    count = len(state)
    balances = zeros((len(edges), padded(count + 1)), np.float64)
    pivots = zeros(count, np.int64)
    owners = zeros(len(edges), np.int64)
    for edge in range(len(edges)):
        unit = edges[edge, CARRIES]
        if unit != NO_UNIT:
            side, row = sides[edges[edge, ON_SIDE]], 0
            pivots[unit] += 1
            if profiles[side["profile"]]["soft"]:
                continue
            key = 1 + side["profile"] * 4096 + side["zone"]
            while owners[row] != 0 and owners[row] != key:
                row += 1
            owners[row], balances[row, unit], balances[row, count] = (
                key,
                1.0,
                side["zone_end"] - side["zone_start"],
            )
    for unit in range(count):
        on_utility = sides[2 * unit]["total"] + sides[2 * unit + 1]["total"] > 0
        pivots[unit] = -1 if pivots[unit] + on_utility == 2 else -2
    for row in range(len(edges)):
        if owners[row] == 0:
            break
        pivot, best, missing_kw, scale_kw = -1, -1.0, balances[row, count], 1.0
        for unit in range(count):
            missing_kw -= balances[row, unit] * state[unit, DUTY]
            scale_kw = max(scale_kw, state[unit, DUTY])
            if balances[row, unit] != 0 and pivots[unit] == -1:
                # Utilities take up what a change of structure leaves over, or else the largest duty does.
                rank = abs(state[unit, DUTY]) + 1e12 * (
                    sides[2 * unit]["total"] + sides[2 * unit + 1]["total"] > 0
                )
                if rank > best:
                    pivot, best = unit, rank
        if pivot < 0:
            if abs(missing_kw) > BALANCE_TOLERANCE * scale_kw:
                return balances, pivots, False
            continue
        pivots[pivot] = row
        for other in range(len(edges)):
            if other != row and balances[other, pivot] != 0:
                add_scaled(
                    balances, other, -balances[other, pivot] / balances[row, pivot], balances, row, count + 1
                )
    return balances, pivots, True


@compiled
def free_variables(
    units: Records,
    edges: Ints,
    state: Floats,
    flows: Floats,
    balances: Floats,
    pivots: Ints,
    nodes: int,
    ceilings: int,
) -> tuple[Floats, Floats, Floats]:
    """Base and basis of the duties and flows, and the duty that each variable bears on.

    The first variables are left for the ceilings. Of a node's outlets all but the last are free, and
    `flows` need only be in the right proportion.
    """
    count, n = len(units), ceilings
    for unit in range(count):
        n += pivots[unit] == -1
    for edge in range(1, len(edges)):
        n += edges[edge, SOURCE] == edges[edge - 1, SOURCE]
    affected_kw, variable, n = zeros(n, np.float64), ceilings, padded(n)
    base, basis = zeros(count + len(edges), np.float64), zeros((count + len(edges), n), np.float64)
    for unit in range(count):
        if pivots[unit] == -1:
            basis[unit, variable] = affected_kw[variable] = units[unit]["typical_duty_kw"]
            variable += 1
        base[unit] = state[unit, DUTY]
    for unit in range(count):
        row = pivots[unit]
        if row >= 0:
            base[unit] = balances[row, count] / balances[row, unit]
            for other in range(count):
                if other != unit and balances[row, other] != 0:
                    factor = -balances[row, other] / balances[row, unit]
                    base[unit] += factor * state[other, DUTY]
                    add_scaled(basis, unit, factor, basis, other, n)

    arriving, leaving = zeros((nodes, n + LANES), np.float64), zeros(nodes, np.float64)
    for edge in range(len(edges)):
        # Behind a closed branch there is no flow to be in proportion to.
        flows[edge] = max(flows[edge], CLOSED_FLOW)
        leaving[edges[edge, SOURCE]] += flows[edge]
    for edge in range(len(edges)):
        source, sink, own = edges[edge, SOURCE], edges[edge, SINK], count + edge
        base[own] = (arriving[source, n] if arriving[source, n] > 0 else 1.0) * flows[edge] / leaving[source]
        if edge + 1 < len(edges) and edges[edge + 1, SOURCE] == source:
            basis[own, variable] = TYPICAL_FLOW
            arriving[source, variable] -= TYPICAL_FLOW
            affected_kw[variable] = units[edges[edge, ON_SIDE] // 2]["typical_duty_kw"]
            variable += 1
        else:
            add_scaled(basis, own, 1.0, arriving, source, n)
        add_scaled(arriving, sink, 1.0, basis, own, n)
        arriving[sink, n] += base[own]
    return base, basis, affected_kw
