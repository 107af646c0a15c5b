"""The rows and the cost of a unit that is not plain: its shells must do each of its jobs with enough F.

With one period its area is what the job needs. With several it is a variable, which no job may exceed.
"""

import math

from henmodel.refine.kernel.arrays import (
    AREA,
    CAPITAL,
    FITS,
    HARD_CAP,
    HARDWARE_ROWS,
    HINGE,
    IDLE,
    INSTALLED,
    JOB_QUANTITIES,
    LANES,
    LEAST,
    LIMIT_CAP,
    MAX_AREA,
    MIN_AREA,
    NEEDED,
    NEW_FT,
    NONE,
    NOT_TOO_LARGE,
    OWN_FT,
    SIZE,
    STATUS,
    UNIT_ROWS,
    Floats,
    Problem,
    Rows,
)
from henmodel.refine.kernel.jit import compiled
from henmodel.refine.kernel.needs import working_duty_kw
from henmodel.refine.kernel.rows import add_ceiling, option_cost, start_row
from henmodel.refine.kernel.shells import Smooth, area_needed, ft_is_ample, ft_shortfalls, share_done
from henmodel.refine.kernel.vectors import add_scaled, clear


@compiled
def _add_slopes(
    target: Floats, row: int, factor: float, smooth: Smooth, quantities: Floats, job: int, area_row: int
) -> None:
    n = quantities.shape[1] - LANES
    for quantity in range(NEEDED):
        slope = smooth[1 + quantity]
        if slope != 0:
            add_scaled(target, row, factor * slope, quantities, JOB_QUANTITIES * job + quantity, n)
    if area_row != NONE:
        add_scaled(target, row, factor * smooth[-1], quantities, area_row, n)


@compiled
def area_row_of(problem: Problem, unit: int) -> int:
    """The row of `Rows.quantities` with a unit's area."""
    return JOB_QUANTITIES * unit + (INSTALLED if problem.details.periods > 1 else NEEDED)


@compiled
def _share_row(
    problem: Problem, rows: Rows, row: int, job: int, area_m2: float, area_row: int, share: float, sign: float
) -> None:
    """An area does at least (sign 1) or at most (-1) a share of a job. As a duty, that is nearly linear."""
    unit, option = problem.units[job], problem.options[problem.chosen[job % len(problem.chosen)]]
    own_only = option["sizes_own"] > 0 or (area_row == NONE and area_m2 <= option["from_m2"])
    done = share_done(problem.details.needs, job, unit, option, area_m2, own_only)
    per_kw, duty_kw = sign / unit["typical_duty_kw"], working_duty_kw(problem, job)
    start_row(rows, row, per_kw * duty_kw * (share - done[0]), HARD_CAP)
    add_scaled(rows.slopes, row, per_kw * (share - done[0]), problem.basis, job, problem.basis.shape[1])
    _add_slopes(rows.slopes, row, -per_kw * duty_kw, done, rows.quantities, job, area_row)


@compiled
def _size_jobs(problem: Problem, rows: Rows, unit: int) -> int:
    """Find the area that each job needs. Gives the job that needs most."""
    option, largest, largest_m2 = problem.options[problem.chosen[unit]], unit, -math.inf
    for job in range(unit, len(problem.state), len(problem.chosen)):
        if problem.details.links[job, STATUS] != IDLE:
            area, row = (
                area_needed(problem.details.needs, job, problem.units[job], option),
                JOB_QUANTITIES * job + NEEDED,
            )
            clear(rows.quantities, row)
            _add_slopes(rows.quantities, row, 1.0, area, rows.quantities, job, NONE)
            rows.quantities[row, -LANES] = problem.state[job, AREA] = area[0]
            if area[0] > largest_m2:
                largest, largest_m2 = job, area[0]
    return largest


@compiled
def _hardware_rows(problem: Problem, rows: Rows, job: int, area_row: int, needed_row: int) -> None:
    unit, option = problem.units[job], problem.options[problem.chosen[job % len(problem.chosen)]]
    first, area_m2 = (
        problem.details.first_hardware_row + HARDWARE_ROWS * job,
        rows.quantities[area_row, -LANES],
    )
    multipass = unit["own_in_series"] or option["new_in_series"]
    # Spare new area would relieve the unit's own shells, but only what some job needs is ever built.
    needed_m2 = rows.quantities[needed_row, -LANES]
    if multipass and not ft_is_ample(problem.details.needs, job, unit, option, needed_m2):
        own, new = ft_shortfalls(problem.details.needs, job, unit, option, needed_m2)
        for row, short in ((first + OWN_FT, own), (first + NEW_FT, new)):
            if short[0] > -1:
                start_row(rows, row, short[0], HARD_CAP)
                _add_slopes(rows.slopes, row, 1.0, short, rows.quantities, job, needed_row)
    if problem.details.periods > 1:
        _share_row(problem, rows, first + FITS, job, area_m2, area_row, 1.0, 1.0)
        if option["most_share"] < math.inf:
            _share_row(
                problem, rows, first + NOT_TOO_LARGE, job, area_m2, area_row, option["most_share"], -1.0
            )


@compiled
def unit_rows(problem: Problem, rows: Rows, unit: int) -> None:
    details, quantities, n = problem.details, rows.quantities, problem.basis.shape[1]
    option, first = problem.options[problem.chosen[unit]], unit * UNIT_ROWS
    largest, area_row = _size_jobs(problem, rows, unit), area_row_of(problem, unit)
    needed_row = JOB_QUANTITIES * largest + NEEDED
    if details.periods > 1:
        details.ceilings[LEAST, details.links[unit, SIZE]] = quantities[needed_row, n]
        clear(quantities, area_row)
        add_ceiling(quantities, area_row, 1.0, details.ceilings, details.links[unit, SIZE])
    area_m2 = quantities[area_row, n]
    for job in range(unit, len(problem.state), len(problem.chosen)):
        if details.links[job, STATUS] != IDLE:
            _hardware_rows(problem, rows, job, area_row, needed_row)

    # Only a job can reach a least area: the variable could rise to it without being needed.
    if option["min_m2"] > 0:
        _share_row(problem, rows, first + MIN_AREA, largest, option["min_m2"], NONE, 1.0, -1.0)
    if option["max_m2"] < math.inf and details.periods > 1:
        start_row(rows, first + MAX_AREA, area_m2 / option["max_m2"] - 1, HARD_CAP)
        add_scaled(rows.slopes, first + MAX_AREA, 1 / option["max_m2"], quantities, area_row, n)
    elif option["max_m2"] < math.inf:
        _share_row(problem, rows, first + MAX_AREA, unit, option["max_m2"], NONE, 1.0, 1.0)
    if option["hinge_per_m2"] > 0:
        kink_m2 = option["from_m2"]
        cap = min(problem.sums[0, 0] * option["hinge_per_m2"] * kink_m2, LIMIT_CAP / 2)
        start_row(rows, first + HINGE, area_m2 / kink_m2 - 1, cap)
        add_scaled(rows.slopes, first + HINGE, 1 / kink_m2, quantities, area_row, n)

    capital, per_m2 = option_cost(option, area_m2)
    if details.periods > 1:
        needed_capital, needed_per_m2 = option_cost(option, quantities[needed_row, n])
        if per_m2 < 0:
            # Area taken out of use is paid for, whatever the variable says.
            area_row, capital, per_m2 = needed_row, needed_capital, needed_per_m2
        unneeded = len(quantities) - 1
        quantities[unneeded, n] += capital - needed_capital
        add_scaled(quantities, unneeded, per_m2, quantities, area_row, n)
        add_scaled(quantities, unneeded, -needed_per_m2, quantities, needed_row, n)
    problem.state[unit, CAPITAL] = capital
    rows.totals[0, n] += capital
    add_scaled(rows.totals, 0, per_m2, quantities, area_row, n)
