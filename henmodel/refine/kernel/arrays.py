"""The arrays that the kernel works on."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Records = NDArray[Any]

SEGMENT = np.dtype([(name, "f8") for name in ("start", "end", "start_c", "slope", "resistance")])

SIDE = np.dtype(
    [
        ("profile", "i8"),
        ("first_segment", "i8"),
        ("last_segment", "i8"),
        ("total", "i8"),  # which of the totals a utility's load adds to; 0 on a process stream
        ("zone", "i8"),
        ("zone_start", "f8"),
        ("zone_end", "f8"),
        ("min_flow", "f8"),
        ("isothermal", "i8"),
    ]
)

UNIT = np.dtype(
    [
        ("first_option", "i8"),  # the convex relaxation; the real options follow it
        ("last_option", "i8"),
        ("min_duty_kw", "f8"),
        ("typical_duty_kw", "f8"),
        ("min_approach_k", "f8"),
        ("typical_per_m2", "f8"),
    ]
)

# Costs `fixed + per_m2 * (area - from_m2) ^ exponent + hinge_per_m2 * max(0, area - from_m2)`.
OPTION = np.dtype(
    [(name, "f8") for name in ("min_m2", "max_m2", "fixed", "per_m2", "from_m2", "exponent", "hinge_per_m2")]
)

# Columns of a unit's state. A side's inlet is at INLET + 2 * side and its outlet next to it.
DUTY, INLET, AREA, CAPITAL, AVOIDABLE = 0, 1, 5, 6, 7
STATE_COLUMNS = 8
HOT, COLD = 0, 1

# Columns of an edge. Nodes are numbered from upstream; edges are sorted by source.
SOURCE, SINK, CARRIES, ON_SIDE, SPLIT = 0, 1, 2, 3, 4
EDGE_COLUMNS = 5
NO_UNIT = -1

# Constraint rows of each unit, then of each edge. A row holds when its value is at most 0.
MIN_DUTY, HOT_END, COLD_END, INSIDE, MIN_AREA, MAX_AREA, HINGE = range(7)
UNIT_ROWS = 7
MIN_FLOW, ZONE_START, ZONE_END, MIXES_ABOVE, MIXES_BELOW = range(5)
EDGE_ROWS = 5

# The most that a unit of violation is worth: rows that must hold, and limits on money and load.
LINEAR_CAP = 1e7
HARD_CAP = 1e4
LIMIT_CAP = 100.0


class Problem(NamedTuple):
    """One structure. Duties and flows are linear in the variables: `base + basis @ point`.

    The totals are capital, then each utility's load. Row 0 of `sums` weighs them into the objective,
    and each further row into a limit; its last column is a constant.
    """

    segments: Records
    options: Records
    units: Records
    sides: Records
    edges: Ints
    sums: Floats
    base: Floats
    basis: Floats
    chosen: Ints
    state: Floats


class Rows(NamedTuple):
    """The problem linearised at a point. The last row is the objective; `caps` is 0 for a row not in use."""

    values: Floats
    slopes: Floats
    caps: Floats
    multipliers: Floats
    span_slopes: Floats
    nodes: Floats
    totals: Floats
    partials: Floats
