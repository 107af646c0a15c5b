"""Steps that every kind of row shares."""

from typing import Any

from henmodel.refine.kernel.arrays import LANES, LEVEL, SCALE, Floats, Rows
from henmodel.refine.kernel.jit import compiled, inlined
from henmodel.refine.kernel.lanes import Lanes, load, store
from henmodel.refine.kernel.vectors import clear, set_scaled

# Keeps the slope of a power law finite at no area.
SMALLEST_M2 = 1e-2


@inlined
def power(ratio: float, exponent: float) -> float:
    """Most flows are those that their shells were built for."""
    return float(1 + exponent * (ratio - 1) if abs(ratio - 1) < 1e-9 else ratio**exponent)


@compiled
def option_cost(option: Any, area_m2: float) -> tuple[float, float]:
    """The cost without its hinge, and its slope, continued smoothly beyond the option's range."""
    extra_m2, linear = area_m2 - option["from_m2"], option["linear_per_m2"]
    if option["exponent"] == 1:
        return option["fixed"] + (option["per_m2"] + linear) * extra_m2, option["per_m2"] + linear
    average = option["per_m2"] * max(extra_m2, SMALLEST_M2) ** (option["exponent"] - 1)
    slope = average * (option["exponent"] if extra_m2 > SMALLEST_M2 else 1)
    return option["fixed"] + (average + linear) * extra_m2, slope + linear


@inlined
def start_row(rows: Rows, row: int, value: float, cap: float) -> None:
    rows.values[row], rows.caps[row] = value, cap
    clear(rows.slopes, row)


@inlined
def set_row(
    rows: Rows, row: int, value: float, cap: float, factor: float, source: Floats, index: int
) -> None:
    """Its slopes are a multiple of a row of `source`."""
    rows.values[row], rows.caps[row] = value, cap
    set_scaled(rows.slopes, row, factor, source, index, rows.slopes.shape[1])


@inlined
def _by_variables(rows: Rows, job: int, by_ends: tuple[float, float, float, float], k: int) -> Lanes:
    spans, first = rows.span_slopes, 4 * job
    hot = by_ends[0] * load(spans, first, k) + by_ends[1] * load(spans, first + 1, k)
    return hot + (by_ends[2] * load(spans, first + 2, k) + by_ends[3] * load(spans, first + 3, k))


@inlined
def _by_ends(rows: Rows, partial: int, factor: float) -> tuple[float, float, float, float]:
    by = rows.partials
    return factor * by[partial, 0], factor * by[partial, 1], factor * by[partial, 2], factor * by[partial, 3]


@inlined
def add_partials(target: Floats, row: int, factor: float, rows: Rows, job: int, partial: int) -> None:
    """Add the slopes of a quantity that depends on a job's four end positions."""
    by_ends, k = _by_ends(rows, partial, factor), 0
    while k < rows.slopes.shape[1]:
        store(target, row, k, load(target, row, k) + _by_variables(rows, job, by_ends, k))
        k += LANES


@inlined
def set_partials(target: Floats, row: int, factor: float, rows: Rows, job: int, partial: int) -> None:
    by_ends, k = _by_ends(rows, partial, factor), 0
    while k < rows.slopes.shape[1]:
        store(target, row, k, _by_variables(rows, job, by_ends, k))
        k += LANES


@compiled
def list_rows(rows: Rows) -> None:
    count = 0
    for row in range(len(rows.caps) - 1):
        if rows.caps[row] > 0:
            rows.in_use[count], count = row, count + 1
    rows.in_use[-1] = count


@compiled
def add_ceiling(target: Floats, row: int, factor: float, ceilings: Floats, variable: int) -> None:
    """Add a multiple of a ceiling to a row that has its value after its slopes."""
    target[row, variable] += factor * ceilings[SCALE, variable]
    target[row, -LANES] += factor * ceilings[LEVEL, variable]
