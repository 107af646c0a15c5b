"""The arrays that the kernel works on.

A *unit* is one exchanger's hardware, and a *job* is its work in one period: job `period * count + unit`.
A *course* is one stream in one period, and is listed only if it is soft or its pressure drop matters.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Records = NDArray[Any]

# Rows of slopes are padded with zeros to a multiple of this many columns.
LANES = 4

# What the answer to a call starts with.
COST, WITHIN_LIMITS, ITERATIONS, VARIABLES = range(4)
ANSWER_SIZE = 4

# `film` is the part of the resistance that follows the flow.
SEGMENT = np.dtype([(name, "f8") for name in ("start", "end", "start_c", "slope", "resistance", "film")])

# One for each stream and utility in each period.
PROFILE = np.dtype(
    [
        ("stream", "i8"),
        ("period", "i8"),
        ("soft", "i8"),
        ("drop_total", "i8"),  # which of the totals its pressure drop is; 0 if that has no price or limit
        ("end", "f8"),
        ("typical_kpa", "f8"),
        ("most_kpa", "f8"),
        ("pump", "f8"),  # infinite if `most_kpa` is a hard limit
        ("pump_per_kpa", "f8"),
    ]
)

# Two for each job.
SIDE = np.dtype(
    [
        ("profile", "i8"),
        ("first_segment", "i8"),
        ("last_segment", "i8"),
        ("total", "i8"),  # which of the totals a utility's load adds to; 0 on a process stream
        ("zone", "i8"),
        ("zone_start", "f8"),
        ("zone_end", "f8"),
        ("furthest", "f8"),  # the zone's end, and any overshoot
        ("min_flow", "f8"),
        ("isothermal", "i8"),
        ("flow_factor", "f8"),
        ("capacity_kw_k", "f8"),
        ("film_exponent", "f8"),
        ("shell_kpa", "f8"),  # of each new shell
        ("own_h_factor", "f8"),
        ("own_kpa", "f8"),
        ("own_flow", "f8"),  # at which `own_h_factor` holds; 0 if its own shells are built for the design
        ("own_capacity_kw_k", "f8"),  # at which `own_kpa` holds, likewise
    ]
)

# One for each job.
UNIT = np.dtype(
    [
        ("first_option", "i8"),  # the convex relaxation; the real options follow it
        ("last_option", "i8"),
        ("plain", "i8"),  # it has one job, whose counter-current area is all that matters
        ("off", "i8"),  # one of its streams doesn't run
        ("own_in_series", "i8"),  # how many of its own shells are multi-pass
        ("min_duty_kw", "f8"),
        ("typical_duty_kw", "f8"),
        ("min_approach_k", "f8"),
        ("typical_per_m2", "f8"),
        ("typical_m2", "f8"),
        ("usable_m2", "f8"),
        ("own_min_ft", "f8"),
        ("new_min_ft", "f8"),
    ]
)

# Costs `fixed + per_m2 * (area - from_m2) ^ exponent + linear_per_m2 * (area - from_m2)`, and in a
# relaxation also `hinge_per_m2 * max(0, area - from_m2)`.
OPTION = np.dtype(
    [
        *((name, "f8") for name in ("min_m2", "max_m2", "fixed", "per_m2", "from_m2", "exponent")),
        ("linear_per_m2", "f8"),
        ("hinge_per_m2", "f8"),
        ("most_share", "f8"),  # of any job that it may be able to do; finite if it has no control bypass
        ("sizes_own", "i8"),  # the area is all in its own shells; otherwise these have `from_m2`
        ("new_shells", "i8"),
        ("new_in_series", "i8"),  # how many of those are multi-pass
    ]
)

# Columns of a job's state. A side's inlet is at INLET + 2 * side and its outlet next to it, and its share
# of the stream at FLOW + side. CHOICE counts the unit's option from its relaxation.
DUTY, INLET, AREA, CAPITAL, AVOIDABLE, FLOW, CHOICE = 0, 1, 5, 6, 7, 8, 10
STATE_COLUMNS = 11
HOT, COLD = 0, 1

# Columns of an edge. Nodes are numbered from upstream; edges are sorted by source. A branch that holds
# nothing else may close while it is idle. MERGE is the variable for the drop up to the edge's sink.
SOURCE, SINK, CARRIES, ON_SIDE, SPLIT, MAY_CLOSE, MERGE = range(7)
EDGE_COLUMNS = 7
NO_UNIT = NONE = -1

# Columns of a job's links: for each side its edge and the variable for the flow that new shells are built
# for; the variable for the unit's area; and its status.
ON_EDGE, BUILT_FOR, SIZE, STATUS = 0, 2, 4, 5
LINK_COLUMNS = 6
RUNNING, IDLE, UNDECIDED = range(3)

# Columns of a course. A stream's first course holds its pump; EXCESS is the variable for what that adds.
OF_PROFILE, FIRST_EDGE, AFTER_EDGES, FIRST_COURSE, EXCESS, PUMP = range(6)
COURSE_COLUMNS = 6
# Without a pump, PUMP says how many times the price of passing the limit is quartered.
BOUGHT, RELAXED = -1, -2

# Rows of `Details.ceilings`. The first variables each stand for the largest of several quantities, which
# keeps the program smooth. LEAST is that largest quantity, and SCALE the variable's unit.
LEVEL, SCALE, LEAST = range(3)

# A job's rows in `Rows.quantities`, and its columns in `Details.needs`: its counter-current areas at the
# film coefficients of its own and of new shells; the hypotenuse and the difference of its two sides'
# transfer units; the area that it needs; and the area that its unit has.
OWN_NEED, NEW_NEED, HYPOTENUSE, DIFFERENCE, NEEDED, INSTALLED = range(6)
JOB_QUANTITIES = 6
# Further columns of `Details.needs`: what pressure drop adds, as capital, to a new shell and to its own.
SHELL_DROP_PRICE, OWN_DROP_PRICE = 4, 5

# Constraint rows of each job, then of each edge. A row holds when its value is at most 0.
MIN_DUTY, HOT_END, COLD_END, INSIDE, MIN_AREA, MAX_AREA, HINGE = range(7)
UNIT_ROWS = 7
MIN_FLOW, ZONE_START, ZONE_END, MIXES_ABOVE, MIXES_BELOW = range(5)
EDGE_ROWS = 5
# Then, unless every unit is plain, these of each job; then these of each course, and one for each edge.
OWN_FT, NEW_FT, FITS, NOT_TOO_LARGE = range(4)
BUILT_FLOW, LEADING_FLOW = 4, 6  # each for both sides
HARDWARE_ROWS = 8
SOFT_END, MOST_DROP, LEAST_EXCESS = range(3)
COURSE_ROWS = 3

# The most that a unit of violation is worth: rows that must hold, and limits on money, load and drop.
LINEAR_CAP = 1e7
HARD_CAP = 1e4
LIMIT_CAP = 100.0


class Details(NamedTuple):
    """What periods, real shells, soft streams and pressure drop add to a problem."""

    profiles: Records
    links: Ints
    courses: Ints
    ceilings: Floats
    needs: Floats
    periods: int
    first_hardware_row: int
    first_course_row: int


class Problem(NamedTuple):
    """One structure. Duties and flows are linear in the variables: `base + basis @ point`.

    The totals are capital, then the loads and drops. Row 0 of `sums` weighs them into the objective,
    and each further row into a limit; its last column is a constant. `chosen` is each unit's option.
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
    details: Details
    sizing: bool
    """False while only temperatures matter."""


class Rows(NamedTuple):
    """The problem linearised at a point. The last row is the objective; `caps` is 0 for a row not in use.

    Each row of `nodes`, `totals` and `quantities` has slopes, and its value in the column after them.
    """

    values: Floats
    slopes: Floats
    caps: Floats
    multipliers: Floats
    in_use: Ints
    """The rows that have a cap, but for the objective. The last entry counts them."""
    span_slopes: Floats
    nodes: Floats
    totals: Floats
    partials: Floats
    quantities: Floats
    """Each job's; then the drop up to each node; and last, the capital that a least investment ignores."""
