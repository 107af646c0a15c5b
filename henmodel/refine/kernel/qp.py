"""A dense quadratic program with elastic rows, by the dual method of Goldfarb and Idnani (1983).

It minimises `g.x + x.H.x / 2 + sum(cap * max(0, value + slope.x))`. A row's cap bounds its multiplier,
so the program always has a solution, and a kink in a cost is just another row.

Few rows ever bind, and mostly the same as in the program before. So those are enforced first, and the
others are looked at only when the watched ones hold.
"""

import math
from typing import NamedTuple

import numpy as np

from henmodel.refine.kernel.arrays import LANES, LIMIT_CAP, Floats, Ints, Rows
from henmodel.refine.kernel.jit import compiled, inlined
from henmodel.refine.kernel.lanes import lanes, load, store, total
from henmodel.refine.kernel.memory import zeros
from henmodel.refine.kernel.vectors import add_scaled, clear, combine, dot, padded, set_scaled

SLACK, ACTIVE, CAPPED = range(3)
# Rows of `Factors.vectors`.
STEP, NORMAL, DIRECTION, DUAL, RATE, RECIPROCAL = range(6)


class Factors(NamedTuple):
    """`basis` is the transpose of Goldfarb and Idnani's J, and `triangle` that of their R.

    Solving only rotates `basis`, so `basis.T @ basis` stays the inverse of H, which is kept nowhere else.
    """

    basis: Floats
    triangle: Floats
    vectors: Floats
    active: Ints
    status: Ints
    watched: Ints
    """The rows that were active last time, or have been found violated since."""
    blocks: Ints
    """Where the row in hand is not zero."""
    binding: Ints
    """The rows that have a multiplier, the active ones first. The last entry counts them."""


@compiled
def new_factors(n: int, m: int) -> Factors:
    """For `n` variables and `m` rows."""
    return Factors(
        zeros((n, padded(n)), np.float64),
        zeros((n, padded(n)), np.float64),
        zeros((RECIPROCAL + 1, padded(n)), np.float64),
        zeros(n, np.int64),
        zeros(m, np.int64),
        zeros(m, np.int64),
        zeros(n, np.int64),
        zeros(m, np.int64),
    )


@compiled
def factorise(factors: Factors) -> None:
    """Make `basis` from an H whose lower half is in `triangle`, by Cholesky's method."""
    lower, inverse, known = factors.triangle, factors.basis, factors.vectors
    for i in range(len(lower)):
        clear(inverse, i)
        clear(known, NORMAL)
        inverse[i, i] = 1.0
        for j in range(i):
            known[NORMAL, j] = (lower[i, j] - dot(known, NORMAL, lower, j, j)) * inverse[j, j]
            add_scaled(inverse, i, -known[NORMAL, j], inverse, j, j + 1)
        square = max(lower[i, i] - dot(known, NORMAL, known, NORMAL, i), 1e-12 * abs(lower[i, i]))
        set_scaled(lower, i, 1.0, known, NORMAL, i)
        set_scaled(inverse, i, 1 / math.sqrt(square), inverse, i, i + 1)


@inlined
def _activate(factors: Factors, count: int, sign: float, length_squared: float) -> None:
    """Reflect the free directions so that the new row's normal lies along the first of them."""
    basis, triangle, vectors = factors.basis, factors.triangle, factors.vectors
    n = len(basis)
    leading = vectors[NORMAL, count]
    length = -math.copysign(math.sqrt(length_squared), leading)
    add_scaled(vectors, DIRECTION, -length, basis, count, n)
    vectors[NORMAL, count] -= length
    scale = 1 / (length * (leading - length))
    for i in range(count, n):
        if vectors[NORMAL, i] != 0:
            add_scaled(basis, i, scale * vectors[NORMAL, i], vectors, DIRECTION, n)
    set_scaled(triangle, count, sign, vectors, NORMAL, count)
    triangle[count, count], vectors[RECIPROCAL, count] = sign * length, sign / length


@compiled
def _release(factors: Factors, count: int, place: int) -> None:
    triangle, basis = factors.triangle, factors.basis
    for j in range(place, count - 1):
        factors.active[j] = factors.active[j + 1]
        set_scaled(triangle, j, 1.0, triangle, j + 1, j + 2)
    for j in range(place, count - 1):
        reciprocal = 1 / math.sqrt(triangle[j, j] ** 2 + triangle[j, j + 1] ** 2)
        cosine, sine = triangle[j, j] * reciprocal, triangle[j, j + 1] * reciprocal
        factors.vectors[RECIPROCAL, j] = reciprocal
        for i in range(j, count - 1):
            left, right = triangle[i, j], triangle[i, j + 1]
            triangle[i, j], triangle[i, j + 1] = cosine * left + sine * right, cosine * right - sine * left
        for k in range(0, len(basis), LANES):
            upper, lower = load(basis, j, k), load(basis, j + 1, k)
            store(basis, j, k, cosine * upper + sine * lower)
            store(basis, j + 1, k, cosine * lower - sine * upper)


@inlined
def _directions(factors: Factors, slopes: Floats, row: int, blocks: int, sign: float, count: int) -> float:
    """How the step and the active multipliers move with a row's multiplier; 0 if the step can't."""
    basis, vectors = factors.basis, factors.vectors
    free, whole = 0.0, 0.0
    for i in range(len(basis)):
        products = lanes(0.0, 0.0, 0.0, 0.0)
        for k in range(blocks):
            products = products + load(basis, i, factors.blocks[k]) * load(slopes, row, factors.blocks[k])
        vectors[NORMAL, i] = part = sign * total(products)
        whole += part * part
        free += part * part * (i >= count)
    combine(vectors, DIRECTION, NORMAL, basis, count, len(basis))
    set_scaled(vectors, DUAL, 1.0, vectors, NORMAL, count)
    for j in range(count - 1, -1, -1):
        rate = vectors[DUAL, j] * vectors[RECIPROCAL, j]
        add_scaled(vectors, DUAL, -rate, factors.triangle, j, j)
        vectors[RATE, j] = rate
    return free if free > 1e-18 * whole else 0.0


@compiled
def _enforce(rows: Rows, factors: Factors, row: int, violation: float, count: int) -> int:
    """Move one row's multiplier until the row holds or reaches its other bound. Gives the active count."""
    multipliers, caps, vectors, status = rows.multipliers, rows.caps, factors.vectors, factors.status
    sign, blocks = 1.0 if status[row] == SLACK else -1.0, 0
    for k in range(0, len(factors.basis), LANES):
        entries = load(rows.slopes, row, k)
        if total(entries * entries) != 0:
            factors.blocks[blocks], blocks = k, blocks + 1
    while True:
        free = _directions(factors, rows.slopes, row, blocks, sign, count)
        distance = caps[row] - multipliers[row] if sign > 0 else multipliers[row]
        holds = free > 0 and violation < distance * free
        if holds:
            distance = violation / free
        blocking = -1
        for i in range(count):
            other, rate = factors.active[i], vectors[RATE, i]
            room = multipliers[other] if rate > 0 else caps[other] - multipliers[other]
            if room < distance * abs(rate) and rate != 0:
                distance, blocking = max(room, 0.0) / abs(rate), i
        if free > 0:
            add_scaled(vectors, STEP, -distance, vectors, DIRECTION, len(factors.basis))
        violation -= distance * free
        multipliers[row] += sign * distance
        for i in range(count):
            multipliers[factors.active[i]] -= distance * vectors[RATE, i]
        if blocking < 0:
            break
        other = factors.active[blocking]
        status[other] = SLACK if vectors[RATE, blocking] > 0 else CAPPED
        multipliers[other] = caps[other] if status[other] == CAPPED else 0.0
        _release(factors, count, blocking)
        count -= 1
    if not holds:
        status[row] = CAPPED if sign > 0 else SLACK
        multipliers[row] = caps[row] if sign > 0 else 0.0
        return count
    _activate(factors, count, sign, free)
    status[row], factors.active[count] = ACTIVE, row
    return count + 1


@inlined
def _shortfall(rows: Rows, factors: Factors, row: int) -> float:
    """How far a row is on the wrong side for its multiplier."""
    if factors.status[row] == ACTIVE:
        return 0.0
    residual = rows.values[row] + dot(rows.slopes, row, factors.vectors, STEP, len(factors.basis))
    return float(residual if factors.status[row] == SLACK else -residual)


@compiled
def _begin(rows: Rows, factors: Factors) -> int:
    """Take the step that no active row holds back. Gives the number of rows to watch."""
    values, caps, vectors, status = rows.values, rows.caps, factors.vectors, factors.status
    n, watching = len(factors.basis), 0
    set_scaled(vectors, DIRECTION, 1.0, rows.slopes, len(values) - 1, n)
    for k in range(factors.binding[-1]):
        row = factors.binding[k]
        if status[row] == ACTIVE and caps[row] > 0:
            factors.watched[watching], watching = row, watching + 1
        status[row] = SLACK
    for row in range(len(values)):
        rows.multipliers[row] = 0.0
    for k in range(rows.in_use[-1]):
        row = rows.in_use[k]
        # A cost already past its kink most likely stays there.
        if 0 < caps[row] < LIMIT_CAP and values[row] > 0:
            status[row], rows.multipliers[row] = CAPPED, caps[row]
            add_scaled(vectors, DIRECTION, caps[row], rows.slopes, row, n)
    for i in range(n):
        vectors[NORMAL, i] = -dot(factors.basis, i, vectors, DIRECTION, n)
    combine(vectors, STEP, NORMAL, factors.basis, 0, n)
    return watching


@compiled
def solve_qp(rows: Rows, factors: Factors, tolerance: float) -> None:
    """Leaves the solution in `factors.vectors[STEP]` and `rows.multipliers`."""
    watched, count = factors.watched, 0
    watching = _begin(rows, factors)
    for k in range(watching):
        violation = _shortfall(rows, factors, watched[k])
        if violation > tolerance:
            count = _enforce(rows, factors, watched[k], violation, count)
    for _round in range(8 * len(factors.basis) + 40):
        worst, most = -1, tolerance
        for k in range(watching):
            violation = _shortfall(rows, factors, watched[k])
            if violation > most:
                worst, most = watched[k], violation
        if worst >= 0:
            count = _enforce(rows, factors, worst, most, count)
            continue
        watching = 0
        for k in range(rows.in_use[-1]):
            if _shortfall(rows, factors, rows.in_use[k]) > tolerance:
                watched[watching], watching = rows.in_use[k], watching + 1
        if watching == 0:
            break
    for k in range(count):
        factors.binding[k] = factors.active[k]
    for k in range(rows.in_use[-1]):
        if factors.status[rows.in_use[k]] == CAPPED:
            factors.binding[count], count = rows.in_use[k], count + 1
    factors.binding[-1] = count
