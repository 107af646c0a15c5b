"""A dense quadratic program with elastic rows, by the dual method of Goldfarb and Idnani (1983).

It minimises `g.x + x.H.x / 2 + sum(cap * max(0, value + slope.x))`. A row's cap bounds its multiplier,
so the program always has a solution, and a kink in a cost is just another row.

Few rows ever bind, and mostly the same as in the program before. So those are enforced first, and the
others are looked at only when the watched ones hold.
"""

import math
from typing import NamedTuple

import numpy as np

from henmodel.refine.kernel.arrays import LIMIT_CAP, Floats, Ints, Rows
from henmodel.refine.kernel.jit import allocating, compiled, helper

SLACK, ACTIVE, CAPPED = 0, 1, 2


class Factors(NamedTuple):
    """`basis` is the transpose of Goldfarb and Idnani's J, and `triangle` their R."""

    basis: Floats
    triangle: Floats
    vectors: Floats
    active: Ints
    status: Ints
    watched: Ints
    """The rows that were active last time, or have been found violated since."""
    columns: Ints
    """Where the row in hand is not zero."""


@allocating
def new_factors(n: int, m: int) -> Factors:
    """For `n` variables and `m` rows."""
    return Factors(
        np.zeros((n, n)),
        np.zeros((n, n)),
        np.zeros((4, n)),
        np.zeros(n, np.int64),
        np.zeros(m, np.int64),
        np.zeros(m, np.int64),
        np.zeros(n, np.int64),
    )


@helper
def dot(a: Floats, i: int, b: Floats, j: int, n: int) -> float:
    total = 0.0
    for k in range(n):
        total += a[i, k] * b[j, k]
    return total


@helper
def add_scaled(a: Floats, i: int, factor: float, b: Floats, j: int, n: int) -> None:
    if factor != 0.0:
        for k in range(n):
            a[i, k] += factor * b[j, k]


@helper
def clear(a: Floats, i: int) -> None:
    for k in range(a.shape[1]):
        a[i, k] = 0.0


# Rows of `Factors.vectors`.
STEP, NORMAL, DIRECTION, DUAL = range(4)


@compiled
def _invert_cholesky(hessian: Floats, lower: Floats, inverse: Floats) -> None:
    for i in range(len(hessian)):
        clear(inverse, i)
        inverse[i, i] = 1.0
        for j in range(i):
            lower[i, j] = (hessian[i, j] - dot(lower, i, lower, j, j)) / lower[j, j]
            add_scaled(inverse, i, -lower[i, j], inverse, j, j + 1)
        lower[i, i] = math.sqrt(max(hessian[i, i] - dot(lower, i, lower, i, i), 1e-12 * abs(hessian[i, i])))
        for j in range(i + 1):
            inverse[i, j] /= lower[i, i]


@helper
def _activate(factors: Factors, count: int, sign: float, length_squared: float) -> None:
    """Reflect the free directions so that the new row's normal lies along the first of them."""
    basis, triangle, vectors = factors.basis, factors.triangle, factors.vectors
    n = len(basis)
    leading = vectors[NORMAL, count]
    length = -math.copysign(math.sqrt(length_squared), leading)
    add_scaled(vectors, DIRECTION, -length, basis, count, n)
    vectors[NORMAL, count] -= length
    for i in range(count, n):
        add_scaled(basis, i, vectors[NORMAL, i] / (length * (leading - length)), vectors, DIRECTION, n)
    for i in range(count):
        triangle[i, count] = sign * vectors[NORMAL, i]
    triangle[count, count] = sign * length


@helper
def _rotate(a: Floats, i: int, first: int, last: int, cosine: float, sine: float) -> None:
    for k in range(np.uint64(first), np.uint64(last)):
        upper, lower = a[i, k], a[i + 1, k]
        a[i, k], a[i + 1, k] = cosine * upper + sine * lower, cosine * lower - sine * upper


@helper
def _release(factors: Factors, count: int, place: int) -> None:
    triangle = factors.triangle
    for j in range(place, count - 1):
        factors.active[j] = factors.active[j + 1]
        for i in range(j + 2):
            triangle[i, j] = triangle[i, j + 1]
    for j in range(place, count - 1):
        length = math.sqrt(triangle[j, j] ** 2 + triangle[j + 1, j] ** 2)
        cosine, sine = triangle[j, j] / length, triangle[j + 1, j] / length
        _rotate(triangle, j, j, count - 1, cosine, sine)
        _rotate(factors.basis, j, 0, len(factors.basis), cosine, sine)


@helper
def _directions(factors: Factors, slopes: Floats, row: int, entries: int, sign: float, count: int) -> float:
    """How the step and the active multipliers move with a row's multiplier; 0 if the step can't."""
    basis, triangle, vectors = factors.basis, factors.triangle, factors.vectors
    n = len(basis)
    clear(vectors, DIRECTION)
    free, whole = 0.0, 0.0
    for i in range(n):
        part = 0.0
        for k in range(entries):
            column = np.uint64(factors.columns[k])
            part += basis[i, column] * slopes[row, column]
        vectors[NORMAL, i] = part = sign * part
        whole += part * part
        if i >= count:
            free += part * part
            add_scaled(vectors, DIRECTION, part, basis, i, n)
    for i in range(count - 1, -1, -1):
        remainder = vectors[NORMAL, i]
        for j in range(np.uint64(i + 1), np.uint64(count)):
            remainder -= triangle[i, j] * vectors[DUAL, j]
        vectors[DUAL, i] = remainder / triangle[i, i]
    return free if free > 1e-18 * whole else 0.0


@helper
def _enforce(rows: Rows, factors: Factors, row: int, violation: float, count: int) -> int:
    """Move one row's multiplier until the row holds or reaches its other bound. Gives the active count."""
    multipliers, caps, vectors, status = rows.multipliers, rows.caps, factors.vectors, factors.status
    sign = 1.0 if status[row] == SLACK else -1.0
    entries = 0
    for k in range(len(factors.basis)):
        factors.columns[entries] = k
        entries += rows.slopes[row, k] != 0
    while True:
        free = _directions(factors, rows.slopes, row, entries, sign, count)
        distance = caps[row] - multipliers[row] if sign > 0 else multipliers[row]
        holds = free > 0 and violation < distance * free
        if holds:
            distance = violation / free
        blocking = -1
        for i in range(count):
            other, rate = factors.active[i], vectors[DUAL, i]
            room = multipliers[other] if rate > 0 else caps[other] - multipliers[other]
            if rate != 0 and room < distance * abs(rate):
                distance, blocking = max(room, 0.0) / abs(rate), i
        if free > 0:
            add_scaled(vectors, STEP, -distance, vectors, DIRECTION, len(factors.basis))
        violation -= distance * free
        multipliers[row] += sign * distance
        for i in range(count):
            multipliers[factors.active[i]] -= distance * vectors[DUAL, i]
        if blocking < 0:
            break
        other = factors.active[blocking]
        status[other] = SLACK if vectors[DUAL, blocking] > 0 else CAPPED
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


@helper
def _shortfall(rows: Rows, factors: Factors, row: int) -> float:
    """How far a row is on the wrong side for its multiplier."""
    if factors.status[row] == ACTIVE:
        return 0.0
    residual = rows.values[row] + dot(rows.slopes, row, factors.vectors, STEP, len(factors.basis))
    return float(residual if factors.status[row] == SLACK else -residual)


@compiled
def _begin(hessian: Floats, rows: Rows, factors: Factors) -> int:
    """Take the step that no active row holds back. Gives the number of rows to watch."""
    values, caps, vectors, status = rows.values, rows.caps, factors.vectors, factors.status
    n, objective, watching = len(hessian), len(values) - 1, 0
    _invert_cholesky(hessian, factors.triangle, factors.basis)
    clear(vectors, STEP)
    clear(vectors, DIRECTION)
    add_scaled(vectors, DIRECTION, 1.0, rows.slopes, objective, n)
    for row in range(objective):
        if status[row] == ACTIVE and caps[row] > 0:
            factors.watched[watching] = row
            watching += 1
        status[row], rows.multipliers[row] = SLACK, 0.0
        # A cost already past its kink most likely stays there.
        if 0 < caps[row] < LIMIT_CAP and values[row] > 0:
            status[row], rows.multipliers[row] = CAPPED, caps[row]
            add_scaled(vectors, DIRECTION, caps[row], rows.slopes, row, n)
    for i in range(n):
        add_scaled(vectors, STEP, -dot(factors.basis, i, vectors, DIRECTION, i + 1), factors.basis, i, i + 1)
    return watching


@compiled
def solve_qp(hessian: Floats, rows: Rows, factors: Factors, tolerance: float) -> None:
    """Leaves the solution in `factors.vectors[STEP]` and `rows.multipliers`."""
    watched, count = factors.watched, 0
    watching = _begin(hessian, rows, factors)
    for k in range(watching):
        violation = _shortfall(rows, factors, watched[k])
        if violation > tolerance:
            count = _enforce(rows, factors, watched[k], violation, count)
    for _round in range(8 * len(hessian) + 40):
        worst, most = -1, tolerance
        for k in range(watching):
            violation = _shortfall(rows, factors, watched[k])
            if violation > most:
                worst, most = watched[k], violation
        if worst >= 0:
            count = _enforce(rows, factors, worst, most, count)
            continue
        watching = 0
        for row in range(len(rows.values) - 1):
            if rows.caps[row] > 0 and _shortfall(rows, factors, row) > tolerance:
                watched[watching] = row
                watching += 1
        if watching == 0:
            return
