"""Heat from interval to interval in each period, and the duties and areas that it adds up to."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from pyomo.core import quicksum

from henmodel.milp.layout.cells import HeatCell
from henmodel.milp.layout.layout import ModelLayout, StreamCourse
from henmodel.milp.layout.slots import COLD, HOT, Slot, SlotJob
from henmodel.milp.model.parts import Model, Term, add_block, amounts, choices, require
from henmodel.network.rating import BALANCE_TOLERANCE


def add_heat(model: Model, layout: ModelLayout) -> None:
    block = add_block(model, "heat")
    jobs, unit_kw = [job for _, job in layout.jobs], layout.heat_unit_kw
    soft = [course for course in layout.courses if layout.case.streams[course.stream].soft]
    block.exists = choices((slot.number for slot in layout.slots), "The slot holds an exchanger.")
    block.duty = amounts((job.number for job in jobs), "The job's duty.")
    block.passed = amounts(
        ((job.number, *cell.intervals) for job in jobs for cell in job.cells),
        "Heat that a job passes from a hot interval to a cold one.",
    )
    block.share = amounts(
        (run.key(m) for run in layout.runs for m in run.intervals), "A job's share of an interval's heat.", 1
    )
    block.carried = amounts(
        ((course.key, m) for course in layout.courses for m in mixing_boundaries(layout, course)),
        "Heat that non-isothermal mixing moves from an interval into the next.",
    )
    block.unused = amounts(
        ((course.key, m) for course in soft for m in range(course.until_target)),
        "The share of a soft stream's interval that nothing exchanges.",
        1,
    )
    heats = {(run.job.number, run.side): run.heats for run in layout.runs}
    through: dict[tuple[int, int, int], list[tuple[HeatCell, Term]]] = defaultdict(list)
    for job in jobs:
        open_sides = [(side, heats[job.number, side]) for side in (HOT, COLD) if (job.number, side) in heats]
        for cell in job.cells:
            passed = block.passed[job.number, *cell.intervals]
            passed.setub(min(heat[cell.intervals[side]] * cell.reaches[side] for side, heat in open_sides))
            for side in (HOT, COLD):
                through[job.number, side, cell.intervals[side]].append((cell, passed))

    require(
        block,
        "share_of_interval",
        "A job's share of an interval is the heat that it passes there.",
        (
            quicksum([q for _, q in through[run.key(m)]]) == run.heats[m] * block.share[run.key(m)]
            for run in layout.runs
            for m in run.intervals
        ),
    )
    require(
        block,
        "interval_balance",
        "Each interval's heat is exchanged in full, but for what mixing carries on or a soft stream leaves.",
        (row for course in layout.courses for row in _balances(block, layout, course)),
    )
    require(
        block,
        "soft_end_last",
        "A soft stream leaves its last heat unused, not its first.",
        (
            block.unused[c.key, m - 1] <= block.unused[c.key, m]
            for c in soft
            for m in range(1, c.until_target)
        ),
    )
    require(
        block,
        "job_duty",
        "A job's duty is all the heat that it passes.",
        (
            block.duty[run.job.number]
            == quicksum(run.heats[m] * block.share[run.key(m)] for m in run.intervals)
            for run in {run.job: run for run in layout.runs}.values()
        ),
    )
    require(
        block,
        "fixed_span",
        "A utility or a closed stream gives each slice of its span a fixed part of the duty.",
        (
            quicksum(q for _, q in through[job.number, side, k]) == part * block.duty[job.number]
            for job, side, k, part in _slices(layout)
            if k > 0
        ),
    )
    require(
        block,
        "slice_approach",
        "Only the part of a slice that keeps the approach to an interval can exchange with it.",
        (
            quicksum(q for cell, q in cells if cell.reaches[side] <= reach)
            <= reach * part * block.duty[job.number]
            for job, side, k, part in _slices(layout)
            for cells in [through[job.number, side, k]]
            for reach in sorted({cell.reaches[side] for cell, _ in cells} - {1.0})
        ),
    )
    require(
        block,
        "least_duty",
        "An exchanger has a duty worth building, and any that the case asks of its match.",
        (
            quicksum(block.duty[job.number] for job in slot.jobs)
            >= _least_duty_kw(layout, slot) / unit_kw * block.exists[slot.number]
            for slot in layout.slots
        ),
    )
    require(
        block,
        "tied_duty",
        "An exchanger on a closed stream keeps its duties.",
        (
            block.duty[job.number] == job.known.duty_kw / unit_kw
            for slot, job in layout.jobs
            if slot.is_tied and job.known
        ),
    )


def area_m2(
    model: Model, layout: ModelLayout, job: SlotJob, value: Callable[[Term], Term] = lambda q: q
) -> Term:
    """Counter-current: as a term of the model, or as a number if given a solution's values."""
    scale, passed = job.area_factor * layout.heat_unit_kw, model.heat.passed
    return quicksum(scale * c.m2_per_kw * value(passed[job.number, *c.intervals]) for c in job.cells)


def mixing_boundaries(layout: ModelLayout, course: StreamCourse) -> list[int]:
    """The intervals after which mixing may carry heat on: not into another zone, nor out of the stream."""
    if not layout.scope.may_mix_unevenly(course.stream):
        return []
    intervals = course.intervals
    zone_ends = sorted(span[1] for span in layout.baseline.zones.spans[course.stream] if span)[:-1]
    last = {min((abs(i.end - end), m) for m, i in enumerate(intervals))[1] for end in zone_ends}
    return [m for m in range(len(intervals) - 1) if m not in last]


def _balances(block: Model, layout: ModelLayout, course: StreamCourse) -> Iterator[Term]:
    carried = defaultdict(float, {m: block.carried[course.key, m] for m in mixing_boundaries(layout, course)})
    for m, heat in enumerate(course.heats):
        shares = [block.share[run.key(m)] for run in course.runs if m in run.intervals]
        if (course.key, m) in block.unused:
            shares.append(block.unused[course.key, m])
        yield quicksum(shares) + carried[m] / heat - carried[m - 1] / heat == int(m < course.until_target)


def _slices(layout: ModelLayout) -> Iterator[tuple[SlotJob, int, int, float]]:
    for slot, job in layout.jobs:
        for side, name in enumerate(slot.match):
            if name not in layout.grids[job.period]:
                length = sum(part.length for part in job.sides[side].values())
                yield from ((job, side, k, part.length / length) for k, part in job.sides[side].items())


def _least_duty_kw(layout: ModelLayout, slot: Slot) -> float:
    least_kw = layout.baseline.min_duty_kw(slot.match)
    if slot.occupant is None:
        return least_kw
    stated_kw = layout.baseline.stated_min_duty_kw(slot.match) * (1 - BALANCE_TOLERANCE)
    return max(min(least_kw, slot.occupant.duty_kw), stated_kw)
