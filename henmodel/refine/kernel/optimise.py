"""The best duties, flows and area options for one structure.

Fixed costs make this combinatorial. It first solves with each unit's convex relaxation, then holds each
unit to the option that its area falls in, and last tries the neighbouring options one by one.
"""

import math
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from henmodel.refine.kernel.arrays import (
    AREA,
    AVOIDABLE,
    EDGE_ROWS,
    LIMIT_CAP,
    MAX_AREA,
    MIN_AREA,
    OPTION,
    SEGMENT,
    SIDE,
    UNIT,
    UNIT_ROWS,
    Floats,
    Ints,
    Problem,
    Records,
    Rows,
)
from henmodel.refine.kernel.jit import entry, hot, inner
from henmodel.refine.kernel.linearise import linearise, option_cost
from henmodel.refine.kernel.physics import PARTIAL_ROWS, VALUE
from henmodel.refine.kernel.qp import Factors, add_scaled, clear
from henmodel.refine.kernel.sqp import Iterate, guess_hessian, minimise, untangle
from henmodel.refine.kernel.variables import balance_duties, free_variables, link_edges

NEAR = 1e-4


@hot
def _distance(option: Any, area_m2: float) -> float:
    """How far an area lies outside an option's range, as a share of it."""
    return float(max(option["min_m2"] - area_m2, area_m2 - option["max_m2"], 0.0) / max(area_m2, 1e-9))


@hot
def _choose_options(problem: Problem) -> bool:
    """Give each unit the cheapest option for its area. True if that changes any."""
    changed = False
    for unit in range(len(problem.units)):
        area_m2, best, least = problem.state[unit, AREA], problem.chosen[unit], math.inf
        for k in range(problem.units[unit]["first_option"] + 1, problem.units[unit]["last_option"] + 1):
            cost = option_cost(problem.options[k], area_m2)[0] - 1e-6 * (k == problem.chosen[unit])
            cost += 1e15 * max(_distance(problem.options[k], area_m2) - NEAR, 0.0)
            if cost < least:
                best, least = k, cost
        changed |= best != problem.chosen[unit]
        problem.chosen[unit] = best
    return changed


@hot
def _remember(iterate: Iterate, rows: Rows, saved: Floats, pressures: Floats) -> None:
    n = len(iterate.point)
    for i in range(n):
        saved[n, i] = iterate.point[i]
        for k in range(n):
            saved[i, k] = iterate.hessian[i, k]
    for row in range(len(pressures)):
        pressures[row] = rows.multipliers[row]


@hot
def _recall(iterate: Iterate, saved: Floats) -> None:
    n = len(iterate.point)
    for i in range(n):
        iterate.point[i] = saved[n, i]
        for k in range(n):
            iterate.hessian[i, k] = saved[i, k]


@hot
def _worth_trying(problem: Problem, pressures: Floats, unit: int, k: int, area_m2: float) -> bool:
    """An option is worth a try if it would be cheaper at this area, or lies beyond a bound that presses."""
    now, other = problem.options[problem.chosen[unit]], problem.options[k]
    if k == problem.chosen[unit]:
        return False
    if _distance(other, area_m2) < NEAR:
        above = pressures[unit * UNIT_ROWS + MAX_AREA] > 0 and other["max_m2"] > now["max_m2"]
        return bool(above or (pressures[unit * UNIT_ROWS + MIN_AREA] > 0 and other["min_m2"] < now["min_m2"]))
    nearest_m2 = min(max(area_m2, other["min_m2"]), other["max_m2"])
    return bool(option_cost(other, nearest_m2)[0] < option_cost(now, nearest_m2)[0] - 1e-6)


@inner
def _try_options(
    problem: Problem,
    rows: Rows,
    iterate: Iterate,
    factors: Factors,
    cost: float,
    cutoff: float,
    tolerance: float,
) -> float:
    """Change one unit's option at a time while that pays; leaves the rows at the best point."""
    count, n = len(problem.units), len(iterate.point)
    saved, pressures, areas_m2 = np.zeros((n + 1, n)), np.zeros(len(rows.values)), np.zeros(count)
    improved, unit, since_gain = True, 0, 0
    while since_gain < count and cost < cutoff:
        if improved:
            _remember(iterate, rows, saved, pressures)
            for k in range(count):
                areas_m2[k] = problem.state[k, AREA]
        improved, before = False, problem.chosen[unit]
        for k in range(problem.units[unit]["first_option"] + 1, problem.units[unit]["last_option"] + 1):
            if _worth_trying(problem, pressures, unit, k, areas_m2[unit]):
                problem.chosen[unit] = k
                trial = minimise(problem, rows, iterate, factors, cost, tolerance, n - n)
                if trial < cost - 10 * tolerance:
                    improved, cost = True, trial
                    break
                problem.chosen[unit] = before
                _recall(iterate, saved)
        if improved and _choose_options(problem):
            cost = minimise(problem, rows, iterate, factors, math.inf, tolerance, n)
        since_gain = 0 if improved else since_gain + 1
        unit = (unit + 1) % count
    if not improved:
        linearise(problem, rows, iterate.point, iterate.amounts)
        for row in range(len(pressures)):
            rows.multipliers[row] = pressures[row]
    return cost


@inner
def _workspace(problem: Problem, nodes: int, stakes: Floats, tune: Floats) -> tuple[Rows, Iterate, Factors]:
    count, n, totals = len(problem.units), len(stakes), problem.sums.shape[1] - 1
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
    iterate = Iterate(np.zeros(n), np.zeros(len(problem.base)), np.zeros((n, n)), np.zeros(m), stakes, tune)
    vectors = np.zeros((4, n))
    factors = Factors(
        np.zeros((n, n)), np.zeros((n, n)), vectors, np.zeros(n, np.int64), np.zeros(m, np.int64)
    )
    return rows, iterate, factors


@hot
def _price_limits(sums: Floats, shadows: Floats, priced: Floats) -> None:
    """A hinge can't sit inside a limit's row, so the relaxation pays each limit's shadow price instead."""
    columns = sums.shape[1]
    for k in range(len(sums)):
        clear(priced, k)
        priced[k, -1] = -math.inf if k else 0.0
    for k in range(len(sums)):
        add_scaled(priced, columns - columns, shadows[k] if k else 1.0, sums, k, columns)
    priced[0, 0] = max(priced[0, 0], 0.1 * sums[0, 0])


def _compile(digest: int) -> Callable[..., tuple[float, bool]]:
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
        cutoff: float,
        avoidable: float,
        leeway: float,
        tolerance: float,
        tune: Floats,
    ) -> tuple[float, bool]:
        """The least cost, and whether the limits hold. Updates `shadows`, `state` and `flows`.

        It gives infinity as soon as the cost is unlikely to get below `cutoff`, expecting to pay about
        `avoidable` in fixed costs that the relaxation ignores, give or take `leeway`.
        """
        _ = digest
        edges = np.zeros((len(pipework), 5), np.int64)
        nodes = link_edges(pipework, ids, sides, edges)
        balances, pivots, balanced = balance_duties(sides, edges, state)
        if not balanced:
            return math.inf, False
        base, basis, stakes = free_variables(units, edges, state, flows, balances, pivots, nodes)
        priced, chosen = np.zeros(sums.shape), np.zeros(len(units), np.int64)
        _price_limits(sums, shadows, priced)
        per_capital, per_kw = priced[0, 0], 1e-12
        for total in range(1, sums.shape[1] - 1):
            per_kw = max(per_kw, abs(sums[0, total]))
        for k in range(len(stakes)):
            stakes[k] *= per_kw * tune[0]
        for unit in range(len(units)):
            chosen[unit] = units[unit]["first_option"]
        relaxed = Problem(segments, options, units, sides, edges, priced, base, basis, chosen, state)
        rows, iterate, factors = _workspace(relaxed, nodes, stakes, tune)
        tune[9] += 1
        if not untangle(relaxed, rows, iterate, factors):
            return math.inf, False
        tune[10] += 1
        guess_hessian(relaxed, rows, iterate, per_capital)
        hope = cutoff - per_capital * max(avoidable - leeway, 0.0)
        patience = int(tune[3])
        if tolerance > 1e-8:
            cost = minimise(relaxed, rows, iterate, factors, hope, tune[4] * tolerance, patience)
            if cost == math.inf or cost > hope:
                return math.inf, False
        tune[11] += 1

        problem = Problem(segments, options, units, sides, edges, sums, base, basis, chosen, state)
        hope, cost = cutoff + per_capital * leeway, math.inf
        for _attempt in range(4):
            if not _choose_options(problem):
                break
            cost = minimise(problem, rows, iterate, factors, math.inf, tolerance, patience)
            if cost == math.inf:
                return math.inf, False
        over = False
        for k in range(1, len(sums)):
            over |= rows.multipliers[-1 - k] == LIMIT_CAP
        if over or cost < hope:
            tune[12] += 1
            cost = _try_options(problem, rows, iterate, factors, cost, math.inf, tolerance)

        within_limits = True
        for k in range(1, len(sums)):
            shadows[k] = rows.multipliers[-1 - k]
            within_limits &= rows.values[-1 - k] <= 10 * tolerance
        for unit in range(len(units)):
            relaxation = options[units[unit]["first_option"]]
            state[unit, AVOIDABLE] = min(options[chosen[unit]]["fixed"] - relaxation["fixed"], leeway)
        for edge in range(len(edges)):
            flows[edge] = iterate.amounts[len(units) + edge]
        return cost, within_limits

    return entry(optimise)


# numba's cache watches only the file of the cached function, but it also keys on the closure's contents.
optimise = _compile(zlib.crc32(b"".join(p.read_bytes() for p in sorted(Path(__file__).parent.glob("*.py")))))


def compile_kernel() -> None:
    """Compile now, or load from the cache, by optimising a structure with nothing in it."""
    none, tables = np.zeros(0), (np.zeros(0, kind) for kind in (SEGMENT, OPTION, UNIT, SIDE))
    ids, pipework = np.zeros(0, np.int64), np.zeros((0, 4), np.int64)
    optimise(
        *tables,
        ids,
        pipework,
        np.zeros((1, 2)),
        np.zeros(1),
        np.zeros((0, 8)),
        none,
        0.0,
        0.0,
        0.0,
        1.0,
        np.ones(16),
    )
