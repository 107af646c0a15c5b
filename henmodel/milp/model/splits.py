"""Counting the branches that a stream gains."""

from collections import Counter
from collections.abc import Sequence

from pyomo.core import NonNegativeIntegers, Var, quicksum

from henmodel.milp.layout.layout import ModelLayout, StreamRun
from henmodel.milp.model.heat import mixing_boundaries
from henmodel.milp.model.parts import Model, Term, add_block, amounts, require
from henmodel.milp.model.runs import Steps


def _is_counted(layout: ModelLayout, stream: str) -> bool:
    """Branches that are free and unlimited need no count."""
    case = layout.case
    matters = (
        layout.baseline.split_cost(stream) > 0
        or case.settings.limits.new_splits is not None
        or not case.may_split(stream)
        or any(network.branches()[stream] for network in layout.request.exclude)
    )
    return matters and layout.may_branch(stream)


def _overcount(layout: ModelLayout, stream: str, runs: Sequence[StreamRun]) -> int:
    """Forks that the grid sees in the reference beyond its real ones, which must not be charged."""
    crossed = [run.occupied[:-1] for run in runs if len(run.occupied) > 1]
    openings, forks = Counter(boundaries[0] for boundaries in crossed), 0
    for m in range(len(layout.grid[stream])):
        forks = max(forks + max(openings[m] - 1, 0), sum(m in boundaries for boundaries in crossed) - 1)
    return max(forks - layout.scope.reference.branches()[stream], 0)


def add_splits(model: Model, layout: ModelLayout) -> None:
    block = add_block(model, "splits")
    steps = {
        name: [Steps(model, run) for run in runs]
        for name, runs in layout.runs_on.items()
        if _is_counted(layout, name)
    }
    boundaries = [(name, m) for name in steps for m in range(len(layout.grid[name]) - 1)]
    crossings = [(s, m) for on_stream in steps.values() for s in on_stream for m in s.run.intervals[:-1]]
    block.opens = amounts((s.run.key(m) for s, m in crossings), "The exchanger's first crossing is here.", 1)
    block.forks = amounts(boundaries, "Branches that start in the interval.")
    block.branches = Var(
        list(steps),
        domain=NonNegativeIntegers,
        bounds=lambda _, name: (0, max(len(steps[name]), layout.baseline.branches[name])),
        doc="The stream's branches beyond its main path.",
    )
    block.gained = amounts(steps, "Those beyond today's.")
    for name in steps:
        block.gained[name].setub(None if layout.case.may_split(name) else 0)

    def forks_until(name: str, last: int) -> Term:
        return quicksum(block.forks[name, m] for m in range(last + 1))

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
            block.forks[name, m] + 1
            >= quicksum(block.opens[s.run.key(m)] for s in steps[name] if m in s.run.intervals[:-1])
            for name, m in boundaries
        ),
    )
    require(
        block,
        "branch_per_crossing",
        "Exchangers that cross one boundary lie on different branches.",
        (quicksum(s.crosses(m) for s in steps[name]) <= 1 + forks_until(name, m) for name, m in boundaries),
    )
    require(
        block,
        "mixing_needs_branch",
        "Mixing carries heat only downstream of a fork.",
        (
            model.heat.carried[name, m] <= sum(layout.heat[name][: m + 1]) * forks_until(name, m)
            for name in steps
            for m in mixing_boundaries(layout, name)
        ),
    )
    require(
        block,
        "branch_count",
        "A stream has a branch for each of its forks.",
        (
            forks_until(name, len(layout.grid[name]) - 2)
            <= block.branches[name] + _overcount(layout, name, layout.runs_on[name])
            for name in steps
        ),
    )
    require(
        block,
        "branches_gained",
        "Branches beyond today's are new; a stream that is not splittable gains none.",
        (block.gained[name] >= block.branches[name] - layout.baseline.branches[name] for name in steps),
    )
