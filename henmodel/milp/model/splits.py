"""Counting the branches that a stream gains."""

from collections import Counter

from pyomo.core import NonNegativeIntegers, Var, quicksum

from henmodel.milp.layout.layout import ModelLayout, StreamCourse
from henmodel.milp.model.acts import act_matters
from henmodel.milp.model.flows import is_graded, is_on_branch
from henmodel.milp.model.heat import mixing_boundaries
from henmodel.milp.model.parts import Model, Term, add_block, amounts, require
from henmodel.milp.model.runs import Steps
from henmodel.network.acts import Act


def _is_counted(layout: ModelLayout, stream: str) -> bool:
    """Branches that are free and unlimited need no count."""
    is_excluded = any(network.branches()[stream] for network in layout.request.exclude)
    return layout.scope.may_branch(stream) and (
        is_excluded or act_matters(layout, Act("branch", stream=stream))
    )


def _overcount(layout: ModelLayout, course: StreamCourse) -> int:
    """Forks that the grid sees in the reference beyond its real ones, which must not be charged."""
    crossed = [run.occupied[:-1] for run in course.runs if len(run.occupied) > 1]
    openings, forks = Counter(boundaries[0] for boundaries in crossed), 0
    for m in range(len(course.intervals)):
        forks = max(forks + max(openings[m] - 1, 0), sum(m in boundaries for boundaries in crossed) - 1)
    return max(forks - layout.scope.reference.branches()[course.stream], 0)


def add_splits(model: Model, layout: ModelLayout, relaxed: bool) -> None:
    """The relaxed model knows of a branch only by an exchanger that is rated at part of the flow."""
    block, today = add_block(model, "splits"), layout.baseline.branches
    streams = [name for name in layout.courses_of if _is_counted(layout, name)]
    graded = [
        (slot, side)
        for slot in layout.slots
        for side, name in enumerate(slot.match)
        if name in streams and is_graded(slot, side)
    ]
    if relaxed:
        streams = list(dict.fromkeys(slot.match[side] for slot, side in graded))
    block.branches = Var(
        streams,
        domain=NonNegativeIntegers,
        bounds=lambda _, name: (0, max(today[name], *(len(c.runs) for c in layout.courses_of[name]))),
        doc="The stream's branches beyond its main path.",
    )
    block.gained = amounts(streams, "Those beyond today's.")
    require(
        block,
        "branches_gained",
        "Branches beyond today's are new.",
        (block.gained[name] >= block.branches[name] - today[name] for name in streams),
    )
    require(
        block,
        "part_flow_needs_branch",
        "An exchanger that is rated at part of the flow lies on a branch.",
        (block.branches[slot.match[side]] >= is_on_branch(model, slot, side) for slot, side in graded),
    )
    if not relaxed:
        _add_forks(model, layout, [course for name in streams for course in layout.courses_of[name]])


def _add_forks(model: Model, layout: ModelLayout, courses: list[StreamCourse]) -> None:
    block = model.splits
    steps = {course: [Steps(model, run) for run in course.runs] for course in courses}
    boundaries = [(course, m) for course in courses for m in range(len(course.intervals) - 1)]
    crossings = [(s, m) for on_stream in steps.values() for s in on_stream for m in s.run.intervals[:-1]]
    block.opens = amounts((s.run.key(m) for s, m in crossings), "The exchanger's first crossing is here.", 1)
    block.forks = amounts(((c.key, m) for c, m in boundaries), "Branches that start in the interval.")

    def forks_until(course: StreamCourse, last: int) -> Term:
        return quicksum(block.forks[course.key, m] for m in range(last + 1))

    require(
        block,
        "first_crossing",
        "An exchanger opens in the interval that it leaves without having entered it.",
        (block.opens[s.run.key(m)] >= s.crosses(m) - s.crosses(m - 1) for s, m in crossings),
    )
    require(
        block,
        "fork_per_opening",
        "Of the exchangers that open in one interval, all but one need a branch of their own.",
        (
            block.forks[course.key, m] + 1
            >= quicksum(block.opens[s.run.key(m)] for s in steps[course] if m in s.run.intervals[:-1])
            for course, m in boundaries
        ),
    )
    require(
        block,
        "branch_per_crossing",
        "Exchangers that cross one boundary lie on different branches.",
        (quicksum(s.crosses(m) for s in steps[c]) <= 1 + forks_until(c, m) for c, m in boundaries),
    )
    require(
        block,
        "mixing_needs_branch",
        "Mixing carries heat only downstream of a fork.",
        (
            model.heat.carried[course.key, m] <= sum(course.heats[: m + 1]) * forks_until(course, m)
            for course in courses
            for m in mixing_boundaries(layout, course)
        ),
    )
    require(
        block,
        "branch_count",
        "A stream has a branch for each of its forks in any period.",
        (
            forks_until(c, len(c.intervals) - 2) <= block.branches[c.stream] + _overcount(layout, c)
            for c in courses
        ),
    )
