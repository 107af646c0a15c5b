"""Rows of a whole stream in one period: where a soft one ends, and its pressure drop and pump."""

import math
from typing import Any

from henmodel.network.shells import DROP_EXPONENT
from henmodel.refine.kernel.arrays import (
    AFTER_EDGES,
    BOUGHT,
    CARRIES,
    COURSE_ROWS,
    EXCESS,
    FIRST_COURSE,
    FIRST_EDGE,
    FLOW,
    HARD_CAP,
    IDLE,
    JOB_QUANTITIES,
    LEAST,
    LEAST_EXCESS,
    LEVEL,
    LIMIT_CAP,
    MERGE,
    MOST_DROP,
    NO_UNIT,
    NONE,
    OF_PROFILE,
    ON_SIDE,
    OWN_DROP_PRICE,
    PUMP,
    SCALE,
    SHELL_DROP_PRICE,
    SINK,
    SOFT_END,
    SOURCE,
    STATUS,
    Problem,
    Rows,
)
from henmodel.refine.kernel.hardware import area_row_of
from henmodel.refine.kernel.jit import compiled
from henmodel.refine.kernel.needs import add_flow
from henmodel.refine.kernel.rows import add_ceiling, power, start_row
from henmodel.refine.kernel.vectors import add_scaled, clear


@compiled
def own_growth(unit: Any, option: Any, area_m2: float) -> tuple[float, float]:
    """The factor by which added area raises the drop of a unit's own shells, and its slope."""
    usable_m2 = unit["usable_m2"]
    if usable_m2 > 0 and not option["sizes_own"]:
        return option["from_m2"] / usable_m2, 0.0
    return (area_m2 / usable_m2, 1 / usable_m2) if 0 < usable_m2 <= option["min_m2"] else (1.0, 0.0)


@compiled
def _shell_drops(problem: Problem, job: int, side: int) -> tuple[float, float, int]:
    """Of its own shells at their present area, and of each new one; and the job that these are built for."""
    count, shells = len(problem.chosen), problem.sides[2 * job + side]
    busiest, built_kw_k = job, problem.state[job, FLOW + side] * shells["capacity_kw_k"]
    now_kw_k = built_kw_k
    for other in range(job % count, len(problem.state), count):
        other_kw_k = problem.state[other, FLOW + side] * problem.sides[2 * other + side]["capacity_kw_k"]
        if other_kw_k > built_kw_k and problem.details.links[other, STATUS] != IDLE:
            busiest, built_kw_k = other, other_kw_k
    own_kw_k = shells["own_capacity_kw_k"] if shells["own_capacity_kw_k"] > 0 else built_kw_k
    own_kpa = shells["own_kpa"] * power(now_kw_k / own_kw_k, DROP_EXPONENT)
    return own_kpa, shells["shell_kpa"] * power(now_kw_k / built_kw_k, DROP_EXPONENT), busiest


@compiled
def _add_drop(problem: Problem, rows: Rows, row: int, job: int, side: int) -> float:
    quantities, unit, n = rows.quantities, job % len(problem.chosen), problem.basis.shape[1]
    option, area_row = problem.options[problem.chosen[unit]], area_row_of(problem, unit)
    own_kpa, shell_kpa, busiest = _shell_drops(problem, job, side)
    growth, by_area = own_growth(problem.units[job], option, quantities[area_row, n])
    add_scaled(quantities, row, own_kpa * by_area, quantities, area_row, n)
    drop_kpa = growth * own_kpa + option["new_shells"] * shell_kpa
    surveyed = problem.sides[2 * job + side]["own_capacity_kw_k"] > 0
    for other, part_kpa in ((job, drop_kpa), (busiest, surveyed * growth * own_kpa - drop_kpa)):
        add_flow(
            quantities,
            row,
            DROP_EXPONENT * part_kpa / problem.state[other, FLOW + side],
            problem,
            other,
            side,
        )
    quantities[row, n] += drop_kpa
    return float(drop_kpa)


@compiled
def _follow_drop(problem: Problem, rows: Rows, course: int, per_kpa: float) -> tuple[int, float]:
    """Gives the row of `quantities` with the drop at the target, and the drop along the worst path.

    Where branches meet, a ceiling stands for the largest of their drops. The row is then at least that worst.
    """
    details, edges, quantities, n = problem.details, problem.edges, rows.quantities, problem.basis.shape[1]
    first, after = details.courses[course, FIRST_EDGE], details.courses[course, AFTER_EDGES]
    first_node = JOB_QUANTITIES * len(problem.state)
    # A node has two rows: the drop that the program sees, and as the value of the next, the worst.
    for row in range(first_node + 2 * edges[first, SOURCE], first_node + 2 * edges[after - 1, SINK] + 2):
        clear(quantities, row)
    for edge in range(first, after):
        source, sink = first_node + 2 * edges[edge, SOURCE], first_node + 2 * edges[edge, SINK]
        job, merge, worst_kpa = edges[edge, CARRIES], edges[edge, MERGE], quantities[source + 1, n]
        clear(quantities, sink)
        add_scaled(quantities, sink, 1.0, quantities, source, n + 1)
        if job != NO_UNIT and details.links[job, STATUS] != IDLE:
            worst_kpa += _add_drop(problem, rows, sink, job, edges[edge, ON_SIDE] % 2)
        quantities[sink + 1, n] = max(quantities[sink + 1, n], worst_kpa)
        if merge != NONE:
            row = details.first_course_row + COURSE_ROWS * len(details.courses) + edge
            add_ceiling(quantities, sink, -1.0, details.ceilings, merge)
            start_row(rows, row, quantities[sink, n] * per_kpa, HARD_CAP)
            add_scaled(rows.slopes, row, per_kpa, quantities, sink, n)
            clear(quantities, sink)
            add_ceiling(quantities, sink, 1.0, details.ceilings, merge)
            details.ceilings[LEAST, merge] = quantities[sink + 1, n]
    target = first_node + 2 * edges[after - 1, SINK]
    return target, quantities[target + 1, n]


@compiled
def _price_drops(problem: Problem, course: int, capital_per_kpa: float) -> None:
    """Note on each job what its drops cost, for choosing among its options."""
    details, edges = problem.details, problem.edges
    for edge in range(details.courses[course, FIRST_EDGE], details.courses[course, AFTER_EDGES]):
        job = edges[edge, CARRIES]
        if job != NO_UNIT and details.links[job, STATUS] != IDLE:
            own_kpa, shell_kpa, _ = _shell_drops(problem, job, edges[edge, ON_SIDE] % 2)
            # Of parallel branches only the worst counts, so each is charged for its share of the flow.
            price = capital_per_kpa * problem.state[job, FLOW + edges[edge, ON_SIDE] % 2]
            details.needs[job, OWN_DROP_PRICE] += price * own_kpa
            details.needs[job, SHELL_DROP_PRICE] += price * shell_kpa


@compiled
def _pump_rows(problem: Problem, rows: Rows, course: int, drop_row: int, worst_kpa: float) -> float:
    """Hold the drop to what the pump supplies. Gives the capital that a further kPa would cost."""
    details, ceilings, n = problem.details, problem.details.ceilings, problem.basis.shape[1]
    profile, holder = (
        details.profiles[details.courses[course, OF_PROFILE]],
        details.courses[course, FIRST_COURSE],
    )
    first, per_kpa = details.first_course_row + COURSE_ROWS * course, 1 / profile["typical_kpa"]
    pump, excess = details.courses[holder, PUMP], details.courses[holder, EXCESS]
    cap = HARD_CAP if pump < 0 else LIMIT_CAP / 4.0**pump
    start_row(rows, first + MOST_DROP, (rows.quantities[drop_row, n] - profile["most_kpa"]) * per_kpa, cap)
    add_scaled(rows.slopes, first + MOST_DROP, per_kpa, rows.quantities, drop_row, n)
    if excess != NONE:
        before_kpa = 0.0 if course == holder else ceilings[LEAST, excess]
        ceilings[LEAST, excess] = max(before_kpa, worst_kpa - profile["most_kpa"])
    if pump >= 0:
        return float(cap * per_kpa / problem.sums[0, 0] * (pump > 0 and worst_kpa > profile["most_kpa"]))
    rows.values[first + MOST_DROP] -= ceilings[LEVEL, excess] * per_kpa
    rows.slopes[first + MOST_DROP, excess] -= ceilings[SCALE, excess] * per_kpa
    if course == holder:
        start_row(rows, first + LEAST_EXCESS, -ceilings[LEVEL, excess] * per_kpa, HARD_CAP)
        rows.slopes[first + LEAST_EXCESS, excess] = -ceilings[SCALE, excess] * per_kpa
        # A least investment ignores the pump, or one would be bought that the drop doesn't need.
        for target, row in ((rows.totals, 0), (rows.quantities, len(rows.quantities) - 1)):
            add_ceiling(target, row, profile["pump_per_kpa"], ceilings, excess)
            target[row, n] += profile["pump"] if pump == BOUGHT else 0.0
    return float(profile["pump_per_kpa"] / details.periods * (worst_kpa > profile["most_kpa"]))


@compiled
def course_rows(problem: Problem, rows: Rows, course: int) -> None:
    details, n = problem.details, problem.basis.shape[1]
    profile = details.profiles[details.courses[course, OF_PROFILE]]
    if profile["soft"]:
        row = details.first_course_row + COURSE_ROWS * course + SOFT_END
        position = 2 * problem.edges[details.courses[course, AFTER_EDGES] - 1, SINK] + 1
        start_row(rows, row, rows.nodes[position, n] / profile["end"] - 1, HARD_CAP)
        add_scaled(rows.slopes, row, 1 / profile["end"], rows.nodes, position, n)
    if profile["drop_total"] and problem.sizing:
        drop_row, worst_kpa = _follow_drop(problem, rows, course, 1 / profile["typical_kpa"])
        add_scaled(rows.totals, profile["drop_total"], 1.0, rows.quantities, drop_row, n + 1)
        capital_per_kpa = problem.sums[0, profile["drop_total"]] / problem.sums[0, 0]
        if profile["most_kpa"] < math.inf:
            capital_per_kpa += _pump_rows(problem, rows, course, drop_row, worst_kpa)
        if capital_per_kpa > 0:
            _price_drops(problem, course, capital_per_kpa)
