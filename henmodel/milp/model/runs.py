"""An exchanger is one unbroken run of intervals on each of its streams, at one flow."""

from collections.abc import Iterator
from itertools import pairwise

from pyomo.core import quicksum

from henmodel.milp.layout.layout import ModelLayout, StreamRun
from henmodel.milp.model.parts import Model, Term, add_block, amounts, choices, require


class Steps:
    """A run's variables at any interval of its stream, within its reach or not."""

    def __init__(self, model: Model, run: StreamRun) -> None:
        self.block, self.run, self.exists = model.runs, run, model.heat.exists[run.slot.number]

    def _step(self, variable: Term, m: int) -> Term:
        if m < self.run.intervals[0]:
            return 0
        return variable[self.run.key(m)] if m < self.run.intervals[-1] else self.exists

    def begun(self, m: int) -> Term:
        return self._step(self.block.begun, m)

    def ended(self, m: int) -> Term:
        return self._step(self.block.ended, m)

    def crosses(self, m: int) -> Term:
        """Whether the exchanger goes on from this interval into the next."""
        return self.begun(m) - self.ended(m) if m in self.run.intervals[:-1] else 0

    def flow(self, m: int) -> Term:
        """The share of the stream that it takes from this interval into the next."""
        key = self.run.key(m)
        return self.block.flow[key] if key in self.block.flow else self.crosses(m)


class KnownSteps:
    """The steps of an exchanger that runs over known intervals, or of none."""

    def __init__(self, extent: range, fraction: float = 1.0) -> None:
        self.extent, self.fraction = extent, fraction

    def begun(self, m: int) -> int:
        return int(bool(self.extent) and m >= self.extent[0])

    def ended(self, m: int) -> int:
        return int(bool(self.extent) and m >= self.extent[-1])

    def flow(self, m: int) -> float:
        return self.fraction * (self.begun(m) - self.ended(m))


def reference_steps(run: StreamRun) -> KnownSteps:
    return KnownSteps(run.occupied, run.job.known.flows[run.side] if run.job.known else 0.0)


def add_runs(model: Model, layout: ModelLayout) -> None:
    block = add_block(model, "runs")
    boundaries = [run.key(m) for run in layout.runs for m in run.intervals[:-1]]
    block.begun = choices(boundaries, "The exchanger begins in this interval or an earlier one.")
    block.ended = choices(boundaries, "The exchanger ends in this interval or an earlier one.")
    branching = [run for run in layout.runs if layout.scope.may_branch(run.stream)]
    block.flow = amounts(
        (run.key(m) for run in branching for m in run.intervals[:-1]), "Its flow out of the interval.", 1
    )
    places = [run.key(m) for run in branching for m in run.intervals]
    block.taken = amounts(places, "The flow that it takes up in the interval.", 1)
    block.returned = amounts(places, "The flow that it gives back in the interval.", 1)
    steps = [Steps(model, run) for run in layout.runs]
    _add_series(block, [s for s in steps if not layout.scope.may_branch(s.run.stream)])
    _add_branch_flows(block, [s for s in steps if layout.scope.may_branch(s.run.stream)])
    require(
        block,
        "whole_flow",
        "The exchangers that cross a boundary share the stream, unless one lies beyond a mixing point.",
        _whole_flows(model, layout),
    )
    require(
        block,
        "twins_in_order",
        "Of two interchangeable slots the first is filled first, and begins first.",
        _twins(model, layout),
    )


def _add_series(block: Model, steps: list[Steps]) -> None:
    share = block.model().heat.share
    inner = [(s, m) for s in steps for m in s.run.intervals[1:]]
    require(
        block, "stays_begun", "What has begun stays begun.", (s.begun(m) >= s.begun(m - 1) for s, m in inner)
    )
    require(
        block, "stays_ended", "What has ended stays ended.", (s.ended(m) >= s.ended(m - 1) for s, m in inner)
    )
    require(
        block,
        "begins_before_ending",
        "An exchanger ends no earlier than it begins.",
        (s.begun(m - 1) >= s.ended(m - 1) for s, m in inner),
    )
    require(
        block,
        "heat_within_run",
        "An exchanger has heat only from the interval where it begins to the one where it ends.",
        (share[s.run.key(m)] <= s.begun(m) - s.ended(m - 1) for s in steps for m in s.run.intervals),
    )
    require(
        block,
        "whole_interval_in_series",
        "On a stream without branches, an exchanger has all of each interval that it runs through.",
        (share[s.run.key(m)] >= s.begun(m - 1) - s.ended(m) for s in steps for m in s.run.intervals[1:-1]),
    )


def _add_branch_flows(block: Model, steps: list[Steps]) -> None:
    share = block.model().heat.share
    places = [(s, m, s.run.key(m)) for s in steps for m in s.run.intervals]
    require(
        block,
        "flow_taken_at_beginning",
        "An exchanger takes up flow only where it begins.",
        (block.taken[key] <= s.begun(m) - s.begun(m - 1) for s, m, key in places),
    )
    require(
        block,
        "flow_returned_at_end",
        "An exchanger gives flow back only where it ends.",
        (block.returned[key] <= s.ended(m) - s.ended(m - 1) for s, m, key in places),
    )
    require(
        block,
        "flow_continuity",
        "Elsewhere its flow is the same on both sides of an interval.",
        (s.flow(m) == s.flow(m - 1) + block.taken[key] - block.returned[key] for s, m, key in places),
    )
    require(
        block,
        "flow_within_run",
        "It has flow only at the boundaries that it crosses.",
        (s.flow(m) <= s.crosses(m) for s, m, _ in places),
    )
    require(
        block,
        "heat_at_most_flow",
        "Its share of an interval is at most its flow.",
        (share[key] <= s.flow(m - 1) + block.taken[key] for s, m, key in places),
    )
    require(
        block,
        "heat_at_least_flow",
        "Its share of an interval that it runs through is its whole flow.",
        (
            share[key] >= s.flow(m - 1) - block.returned[key]
            for s, m, key in places
            if m in s.run.intervals[1:-1]
        ),
    )


def _whole_flows(model: Model, layout: ModelLayout) -> Iterator[Term]:
    carried = model.heat.carried
    for course in layout.courses:
        steps = [Steps(model, run) for run in course.runs]
        for m, next_heat in enumerate(course.heats[1:]):
            flows = quicksum(s.flow(m) for s in steps)
            if (course.key, m) in carried:
                known = sum(reference_steps(run).flow(m) for run in course.runs)
                yield flows <= max(1.0, known) + carried[course.key, m] / next_heat
            else:
                yield flows <= 1


def _twins(model: Model, layout: ModelLayout) -> Iterator[Term]:
    first_runs = {run.slot: run for run in reversed(layout.runs)}
    for slots in layout.slots_on.values():
        for first, second in pairwise(s for s in slots if s.home_of is None and not s.is_tied):
            # With periods, the reference's order need not be that of the first period's intervals.
            is_free = len(first.jobs) == 1 or first.occupant is None
            if is_free and first.zone == second.zone and first.pieces.keys() == second.pieces.keys():
                ahead, behind = Steps(model, first_runs[first]), Steps(model, first_runs[second])
                yield from (ahead.begun(m) >= behind.begun(m) for m in behind.run.intervals)


def add_loose_runs(model: Model, layout: ModelLayout) -> None:
    """For screening: in place of the runs, only what they imply for whether a slot is filled."""
    block, heat = add_block(model, "loose_runs"), model.heat
    require(
        block,
        "not_listed_already",
        "Against each solution on the shortlist, some exchanger comes, goes or changes slots.",
        (),
    )
    require(
        block,
        "heat_needs_exchanger",
        "A slot has heat only if it holds an exchanger.",
        (
            heat.share[run.key(m)] <= heat.exists[run.slot.number]
            for run in layout.runs
            for m in run.intervals
        ),
    )
