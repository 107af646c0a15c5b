"""Sums over rows of tables. A table's width is a multiple of LANES, and a length `n` is rounded up to one."""

from henmodel.refine.kernel.arrays import LANES, Floats
from henmodel.refine.kernel.jit import inlined
from henmodel.refine.kernel.lanes import lanes, load, store, total


@inlined
def padded(n: int) -> int:
    return (n + LANES - 1) & -LANES


@inlined
def dot(a: Floats, i: int, b: Floats, j: int, n: int) -> float:
    products, k = lanes(0.0, 0.0, 0.0, 0.0), 0
    while k < n:
        products, k = products + load(a, i, k) * load(b, j, k), k + LANES
    return total(products)


@inlined
def add_scaled(a: Floats, i: int, factor: float, b: Floats, j: int, n: int) -> None:
    k = 0
    while k < n:
        store(a, i, k, load(a, i, k) + factor * load(b, j, k))
        k += LANES


@inlined
def set_scaled(a: Floats, i: int, factor: float, b: Floats, j: int, n: int) -> None:
    k = 0
    while k < n:
        store(a, i, k, factor * load(b, j, k))
        k += LANES


@inlined
def clear(a: Floats, i: int) -> None:
    k = 0
    while k < a.shape[1]:
        store(a, i, k, lanes(0.0, 0.0, 0.0, 0.0))
        k += LANES


@inlined
def combine(a: Floats, i: int, weights: int, b: Floats, first: int, after: int) -> None:
    """Row `i` of `a` becomes the sum of some rows of `b`, each times its entry in row `weights` of `a`."""
    k = 0
    while k < b.shape[1]:
        # Two sums, so that one needn't wait for the other.
        even = odd = lanes(0.0, 0.0, 0.0, 0.0)
        j = first
        while j + 1 < after:
            even, odd = even + a[weights, j] * load(b, j, k), odd + a[weights, j + 1] * load(b, j + 1, k)
            j += 2
        store(a, i, k, even + odd + a[weights, j] * load(b, j, k) if j < after else even + odd)
        k += LANES
