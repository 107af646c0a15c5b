"""Lays a structure out as a problem: its jobs, courses, ceilings and rows, and the room to solve it in."""

import math
from typing import NamedTuple

import numpy as np

from henmodel.refine.kernel.arrays import (
    AFTER_EDGES,
    BUILT_FOR,
    CARRIES,
    COURSE_COLUMNS,
    COURSE_ROWS,
    DUTY,
    EDGE_COLUMNS,
    EDGE_ROWS,
    EXCESS,
    FIRST_COURSE,
    FIRST_EDGE,
    FLOW,
    HARDWARE_ROWS,
    INLET,
    JOB_QUANTITIES,
    LANES,
    LEAST,
    LINK_COLUMNS,
    MAY_CLOSE,
    MERGE,
    NO_UNIT,
    NONE,
    OF_PROFILE,
    ON_EDGE,
    ON_SIDE,
    OWN_DROP_PRICE,
    PUMP,
    RELAXED,
    SCALE,
    SIDE,
    SINK,
    SIZE,
    SOURCE,
    SPLIT,
    STATUS,
    UNIT,
    UNIT_ROWS,
    Details,
    Floats,
    Ints,
    Problem,
    Records,
    Rows,
)
from henmodel.refine.kernel.jit import compiled
from henmodel.refine.kernel.memory import zeros
from henmodel.refine.kernel.physics import PARTIAL_ROWS, VALUE
from henmodel.refine.kernel.variables import balance_duties, free_variables, link_edges

# The curvature that a ceiling is assumed to have; one for an area has this share of the area's cost too.
CEILING_CURVATURE, AREA_CURVATURE = 1e-4, 0.02


class Tables(NamedTuple):
    """The catalogue. `units` has a row for each unit in each period, and `sides` two."""

    segments: Records
    profiles: Records
    options: Records
    units: Records
    sides: Records
    periods: int


@compiled
def _jobs(tables: Tables, priced: Ints, state: Floats) -> tuple[Records, Records]:
    units, sides = zeros(len(state), UNIT), zeros(2 * len(state), SIDE)
    for job in range(len(state)):
        row = priced[job % len(priced)] * tables.periods + job // len(priced)
        units[job], sides[2 * job], sides[2 * job + 1] = (
            tables.units[row],
            tables.sides[2 * row],
            tables.sides[2 * row + 1],
        )
        if units[job]["off"]:
            state[job, DUTY] = 0.0
        for side in range(2):
            # No edge says where a utility enters, and a move may hand on the state of another unit.
            if sides[2 * job + side]["total"]:
                state[job, INLET + 2 * side], state[job, INLET + 2 * side + 1] = 0.0, 1.0
                state[job, FLOW + side] = 1.0
    return units, sides


@compiled
def _courses(profiles: Records, pipework: Ints, edges: Ints, scales: Floats) -> tuple[Ints, int]:
    """Gives them with the number of ceilings that their merges and pumps take."""
    courses, count, ceilings = zeros((len(edges), COURSE_COLUMNS), np.int64), 0, 0
    for edge in range(len(edges)):
        number = pipework[edge, 0]
        profile = profiles[number]
        if not (profile["soft"] or profile["drop_total"]):
            continue
        if edge == 0 or pipework[edge - 1, 0] != number:
            courses[count, OF_PROFILE], courses[count, FIRST_EDGE], courses[count, EXCESS] = (
                number,
                edge,
                NONE,
            )
            holder = 0
            while profiles[courses[holder, OF_PROFILE]]["stream"] != profile["stream"]:
                holder += 1
            courses[count, FIRST_COURSE] = holder
            if holder == count and profile["pump"] < math.inf:
                courses[count, EXCESS], courses[count, PUMP], scales[ceilings] = (
                    ceilings,
                    RELAXED,
                    profile["typical_kpa"],
                )
                ceilings += 1
            count += 1
        courses[count - 1, AFTER_EDGES] = edge + 1
        for other in range(courses[count - 1, FIRST_EDGE], edge):
            if profile["drop_total"] and edges[other, SINK] == edges[edge, SINK]:
                if edges[other, MERGE] == NONE:
                    edges[other, MERGE], scales[ceilings] = ceilings, profile["typical_kpa"]
                    ceilings += 1
                edges[edge, MERGE] = edges[other, MERGE]
    return courses[:count], ceilings


@compiled
def _let_branches_close(profiles: Records, pipework: Ints, flows: Floats, edges: Ints) -> None:
    """With periods. A bare pipe stays open where it has most flow, or it is paid for and never built."""
    for edge in range(len(edges)):
        if not edges[edge, SPLIT]:
            continue
        outlets, inlets, used_elsewhere = 0, 0, pipework[edge, 3] != NO_UNIT
        for other in range(len(edges)):
            outlets += edges[other, SOURCE] == edges[edge, SOURCE]
            inlets += edges[other, SINK] == edges[edge, SINK]
            same = profiles[pipework[other, 0]]["stream"] == profiles[pipework[edge, 0]]["stream"]
            for column in range(1, 4):
                same = same and pipework[other, column] == pipework[edge, column]
            if same and (flows[other] > flows[edge] or (flows[other] == flows[edge] and other < edge)):
                used_elsewhere = True
        edges[edge, MAY_CLOSE] = outlets > 1 and inlets > 1 and used_elsewhere


@compiled
def _share_hardware(
    units: Records, sides: Records, edges: Ints, links: Ints, count: int, scales: Floats, ceilings: int
) -> int:
    """With periods: ceilings for areas, and for the flows that shells are built for. Gives their number."""
    for edge in range(len(edges)):
        job, side = edges[edge, CARRIES], edges[edge, ON_SIDE] % 2
        varies = job != NO_UNIT and edges[edge, SPLIT] and sides[2 * job + side]["film_exponent"] > 0
        if varies and links[job, BUILT_FOR + side] == NONE:
            for other in range(job % count, len(units), count):
                links[other, BUILT_FOR + side] = ceilings
            scales[ceilings] = 1.0
            ceilings += 1
    for unit in range(count):
        links[unit, SIZE], scales[ceilings] = ceilings, units[unit]["typical_m2"]
        ceilings += 1
    return ceilings


@compiled
def _details(tables: Tables, pipework: Ints, units: Records, sides: Records, edges: Ints) -> Details:
    links, scales = (
        zeros((len(units), LINK_COLUMNS), np.int64),
        zeros(2 * len(edges) + 3 * len(units), np.float64),
    )
    plain = True
    for job in range(len(units)):
        plain &= units[job]["plain"] > 0
        for column in range(STATUS):
            links[job, column] = NONE
    for edge in range(len(edges)):
        edges[edge, MERGE] = NONE
        if edges[edge, CARRIES] != NO_UNIT:
            links[edges[edge, CARRIES], ON_EDGE + edges[edge, ON_SIDE] % 2] = edge
    courses, count = _courses(tables.profiles, pipework, edges, scales)
    if tables.periods > 1:
        count = _share_hardware(units, sides, edges, links, len(units) // tables.periods, scales, count)
    ceilings = zeros((LEAST + 1, count), np.float64)
    needs = zeros((0 if plain else len(units), OWN_DROP_PRICE + 1), np.float64)
    for k in range(count):
        ceilings[SCALE, k] = scales[k]
    first_row = len(units) * UNIT_ROWS + len(edges) * EDGE_ROWS
    return Details(
        tables.profiles,
        links,
        courses,
        ceilings,
        needs,
        tables.periods,
        first_row,
        first_row + len(needs) * HARDWARE_ROWS,
    )


@compiled
def _weigh_curvatures(problem: Problem, curvatures: Floats) -> None:
    """From the duty that each variable bears on, to the curvature that it is assumed to have by itself."""
    per_kw, details = 1e-12, problem.details
    for total in range(1, problem.sums.shape[1] - 1):
        is_load = True
        for course in range(len(details.courses)):
            is_load &= details.profiles[details.courses[course, OF_PROFILE]]["drop_total"] != total
        per_kw = max(per_kw, abs(problem.sums[0, total]) * is_load)
    for k in range(len(curvatures)):
        curvatures[k] = CEILING_CURVATURE if k < details.ceilings.shape[1] else 0.5 * per_kw * curvatures[k]
    for unit in range(len(problem.chosen)):
        if details.links[unit, SIZE] != NONE:
            typical = problem.units[unit]["typical_per_m2"] * problem.units[unit]["typical_m2"]
            curvatures[details.links[unit, SIZE]] += AREA_CURVATURE * problem.sums[0, 0] * typical


@compiled
def _rows(problem: Problem, nodes: int) -> Rows:
    details, jobs, n = problem.details, len(problem.units), problem.basis.shape[1]
    m, quantities = details.first_course_row + len(problem.sums), JOB_QUANTITIES * len(details.needs) + 1
    if len(details.courses):
        m += COURSE_ROWS * len(details.courses) + len(problem.edges)
        quantities = JOB_QUANTITIES * jobs + 2 * nodes + 1
    return Rows(
        zeros(m, np.float64),
        zeros((m, n), np.float64),
        zeros(m, np.float64),
        zeros(m, np.float64),
        zeros(m, np.int64),
        zeros((4 * jobs, n), np.float64),
        zeros((2 * nodes, n + LANES), np.float64),
        zeros((problem.sums.shape[1] - 1, n + LANES), np.float64),
        zeros((PARTIAL_ROWS, VALUE + LANES), np.float64),
        zeros((quantities, n + LANES), np.float64),
    )


@compiled
def lay_out(
    tables: Tables, ids: Ints, priced: Ints, pipework: Ints, sums: Floats, state: Floats, flows: Floats
) -> tuple[Problem, Rows, Floats, bool]:
    """The problem with each unit relaxed, its rows, its variables' own curvatures, and whether it balances.

    The units `ids` in the pipework have the hardware and prices of those in `priced`.
    """
    units, sides = _jobs(tables, priced, state)
    edges, chosen = zeros((len(pipework), EDGE_COLUMNS), np.int64), zeros(len(ids), np.int64)
    nodes = link_edges(pipework, ids, tables.profiles, units, sides, edges)
    served = nodes != NONE
    if not served:
        edges, nodes = zeros((0, EDGE_COLUMNS), np.int64), 0
    if tables.periods > 1:
        _let_branches_close(tables.profiles, pipework, flows, edges)
    details = _details(tables, pipework, units, sides, edges)
    balances, pivots, balanced = balance_duties(tables.profiles, sides, edges, state)
    base, basis, curvatures = free_variables(
        units, edges, state, flows, balances, pivots, nodes, details.ceilings.shape[1]
    )
    for unit in range(len(ids)):
        chosen[unit] = units[unit]["first_option"]
    problem = Problem(
        tables.segments, tables.options, units, sides, edges, sums, base, basis, chosen, state, details, True
    )
    _weigh_curvatures(problem, curvatures)
    return problem, _rows(problem, nodes), curvatures, served and balanced


@compiled
def variant(problem: Problem, sums: Floats, sizing: bool) -> Problem:
    """The same problem, sharing its arrays, with other sums."""
    p = problem
    return Problem(
        p.segments,
        p.options,
        p.units,
        p.sides,
        p.edges,
        sums,
        p.base,
        p.basis,
        p.chosen,
        p.state,
        p.details,
        sizing,
    )
