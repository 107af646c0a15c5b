"""The best duties, flows and area options for one structure.

Fixed costs make this combinatorial. It first solves with each unit's convex relaxation, then holds each
unit to the option that its area falls in, and last tries the neighbouring options one by one.
"""

import math
from collections.abc import Callable

import numpy as np

from henmodel.refine.kernel.arrays import (
    AVOIDABLE,
    EDGE_COLUMNS,
    EDGE_ROWS,
    OPTION,
    SEGMENT,
    SIDE,
    STATE_COLUMNS,
    UNIT,
    UNIT_ROWS,
    Floats,
    Ints,
    Problem,
    Records,
    Rows,
)
from henmodel.refine.kernel.jit import allocating, announcing_compilation, compiled, entry
from henmodel.refine.kernel.options import choose_options, try_options
from henmodel.refine.kernel.physics import PARTIAL_ROWS, VALUE
from henmodel.refine.kernel.qp import Factors, add_scaled, clear, new_factors
from henmodel.refine.kernel.sqp import Iterate, guess_hessian, minimise, untangle
from henmodel.refine.kernel.variables import balance_duties, free_variables, link_edges

# A solve is given up once this many times the gain that its next step promises would not reach the cutoff.
GAIN_FACTOR = 15.0
RELAXED_TOLERANCE = 3e-5


@allocating
def _workspace(
    problem: Problem, nodes: int, own_curvatures: Floats, iterations: Ints
) -> tuple[Rows, Iterate, Factors]:
    count, n, totals = len(problem.units), len(own_curvatures), problem.sums.shape[1] - 1
    m = count * UNIT_ROWS + len(problem.edges) * EDGE_ROWS + len(problem.sums)
    rows = Rows(
        np.zeros(m),
        np.zeros((m, n)),
        np.zeros(m),
        np.zeros(m),
        np.zeros((4 * count, n)),
        np.zeros((2 * nodes, n + 1)),
        np.zeros((totals, n + 1)),
        np.zeros((PARTIAL_ROWS, VALUE + 1)),
    )
    iterate = Iterate(
        np.zeros(n), np.zeros(len(problem.base)), np.zeros((n, n)), np.zeros(m), own_curvatures, iterations
    )
    return rows, iterate, new_factors(n, m)


@compiled
def _price_limits(sums: Floats, shadows: Floats, priced: Floats) -> None:
    """A hinge can't sit inside a limit's row, so the relaxation pays each limit's shadow price instead."""
    columns = sums.shape[1]
    for k in range(len(sums)):
        clear(priced, k)
        priced[k, -1] = -math.inf if k else 0.0
    for k in range(len(sums)):
        if sums[k, 0] >= 0:
            add_scaled(priced, 0, shadows[k] if k else 1.0, sums, k, columns)
    # A least investment rewards capital. Its row is priced so low that capital still costs something.
    for k in range(len(sums)):
        if sums[k, 0] < 0:
            most = (priced[0, 0] - 0.1 * sums[0, 0]) / -sums[k, 0]
            add_scaled(priced, 0, min(shadows[k], most), sums, k, columns)


@compiled
def _prepare(problem: Problem, sums: Floats, own_curvatures: Floats) -> None:
    per_kw = 1e-12
    for total in range(1, sums.shape[1] - 1):
        per_kw = max(per_kw, abs(sums[0, total]))
    for k in range(len(own_curvatures)):
        own_curvatures[k] *= 0.5 * per_kw
    for unit in range(len(problem.units)):
        problem.chosen[unit] = problem.units[unit]["first_option"]


@compiled
def _report(
    problem: Problem, rows: Rows, amounts: Floats, shadows: Floats, flows: Floats, leeway: float
) -> float:
    """Write out what the next structure starts from. Gives the most by which a limit is passed."""
    excess = 0.0
    for k in range(1, len(shadows)):
        shadows[k] = rows.multipliers[-1 - k]
        excess = max(excess, rows.values[-1 - k])
    for unit in range(len(problem.units)):
        fixed = problem.options[problem.chosen[unit]]["fixed"]
        unavoidable = problem.options[problem.units[unit]["first_option"]]["fixed"]
        problem.state[unit, AVOIDABLE] = min(fixed - unavoidable, leeway)
    for edge in range(len(flows)):
        flows[edge] = amounts[len(problem.units) + edge]
    return excess


@entry
def optimise(
    segments: Records,
    options: Records,
    units: Records,
    sides: Records,
    ids: Ints,
    pipework: Ints,
    sums: Floats,
    shadows: Floats,
    state: Floats,
    flows: Floats,
    iterations: Ints,
    cutoff: float,
    avoidable: float,
    leeway: float,
    tolerance: float,
    relax: bool,
) -> tuple[float, bool]:
    """The least cost, and whether the limits hold. Updates `shadows`, `state`, `flows` and `iterations`.

    It gives infinity as soon as the cost is unlikely to get below `cutoff`, expecting to pay about
    `avoidable` in fixed costs that the relaxation ignores, give or take `leeway`. Without `relax` it
    starts from the options that the present areas fall in.
    """
    edges = np.zeros((len(pipework), EDGE_COLUMNS), np.int64)
    nodes = link_edges(pipework, ids, sides, edges)
    balances, pivots, balanced = balance_duties(sides, edges, state)
    if not balanced:
        return math.inf, False
    base, basis, own_curvatures = free_variables(units, edges, state, flows, balances, pivots, nodes)
    priced, chosen = np.zeros(sums.shape), np.zeros(len(units), np.int64)
    _price_limits(sums, shadows, priced)
    relaxed = Problem(segments, options, units, sides, edges, priced, base, basis, chosen, state)
    _prepare(relaxed, sums, own_curvatures)
    rows, iterate, factors = _workspace(relaxed, nodes, own_curvatures, iterations)
    if not untangle(relaxed, rows, iterate, factors):
        return math.inf, False
    per_capital, cost = priced[0, 0], math.inf
    guess_hessian(relaxed, rows, iterate, per_capital)
    if relax:
        relaxed_cutoff = cutoff - per_capital * max(avoidable - leeway, 0.0)
        cost = minimise(relaxed, rows, iterate, factors, relaxed_cutoff, RELAXED_TOLERANCE, GAIN_FACTOR)
        if cost == math.inf or cost > relaxed_cutoff:
            return math.inf, False

    problem = Problem(segments, options, units, sides, edges, sums, base, basis, chosen, state)
    for _attempt in range(4):
        if not choose_options(problem):
            break
        cost = minimise(problem, rows, iterate, factors, math.inf, tolerance, GAIN_FACTOR)
        if cost == math.inf:
            return math.inf, False
    excess = _report(problem, rows, iterate.amounts, shadows, flows, leeway)
    if excess > 10 * tolerance or cost < cutoff + per_capital * leeway:
        cost = try_options(problem, rows, iterate, factors, cost, tolerance)
        excess = _report(problem, rows, iterate.amounts, shadows, flows, leeway)
    return cost, excess <= 10 * tolerance


def compile_kernel(progress: Callable[[str], None] | None = None) -> None:
    """Compile now, or load from the cache, by optimising a structure with nothing in it."""
    tables = (np.zeros(0, kind) for kind in (SEGMENT, OPTION, UNIT, SIDE))
    structure = np.zeros(0, np.int64), np.zeros((0, 4), np.int64), np.zeros((1, 2))
    results = np.zeros(1), np.zeros((0, STATE_COLUMNS)), np.zeros(0), np.zeros(1, np.int64)
    with announcing_compilation(progress):
        optimise(*tables, *structure, *results, 0.0, 0.0, 0.0, 1.0, False)
