"""Steps that every kind of row shares."""

from typing import Any

from henmodel.refine.kernel.arrays import LEVEL, SCALE, Floats, Rows
from henmodel.refine.kernel.jit import compiled, helper
from henmodel.refine.kernel.qp import add_scaled, clear

# Keeps the slope of a power law finite at no area.
SMALLEST_M2 = 1e-2


@compiled
def option_cost(option: Any, area_m2: float) -> tuple[float, float]:
    """The cost without its hinge, and its slope, continued smoothly beyond the option's range."""
    extra_m2, linear = area_m2 - option["from_m2"], option["linear_per_m2"]
    if option["exponent"] == 1:
        return option["fixed"] + (option["per_m2"] + linear) * extra_m2, option["per_m2"] + linear
    average = option["per_m2"] * max(extra_m2, SMALLEST_M2) ** (option["exponent"] - 1)
    slope = average * (option["exponent"] if extra_m2 > SMALLEST_M2 else 1)
    return option["fixed"] + (average + linear) * extra_m2, slope + linear


@helper
def start_row(rows: Rows, row: int, value: float, cap: float) -> None:
    rows.values[row], rows.caps[row] = value, cap
    clear(rows.slopes, row)


@helper
def add_partials(target: Floats, row: int, factor: float, rows: Rows, job: int, partial: int) -> None:
    """Add the slopes of a quantity that depends on a job's four end positions."""
    for end in range(4):
        scale = factor * rows.partials[partial, end]
        add_scaled(target, row, scale, rows.span_slopes, 4 * job + end, rows.slopes.shape[1])


@helper
def add_ceiling(target: Floats, row: int, factor: float, ceilings: Floats, variable: int) -> None:
    """Add a multiple of a ceiling to a row that has its value in the last column."""
    target[row, variable] += factor * ceilings[SCALE, variable]
    target[row, -1] += factor * ceilings[LEVEL, variable]
