"""A structure in the model's terms, by which a solution passes from one model to another."""

from collections.abc import Mapping
from dataclasses import dataclass

from henmodel.milp.blocks.parts import Model, Term
from henmodel.milp.blocks.runs import KnownSteps
from henmodel.milp.job import Values
from henmodel.milp.layout import Layout, Run

Assignment = frozenset[tuple[int, str]]
"""Each filled slot's number, and the exchanger that serves it."""


@dataclass(frozen=True)
class Plan:
    assignment: Assignment
    extents: Mapping[tuple[int, int], range]
    """The intervals that each filled slot's exchanger runs over, by slot number and side."""

    @classmethod
    def of_reference(cls, layout: Layout) -> "Plan":
        return cls(
            frozenset((slot.number, slot.occupant.hardware) for slot in layout.slots if slot.occupant),
            {(run.slot.number, run.side): run.occupied for run in layout.runs if run.occupied},
        )

    @classmethod
    def of_solution(cls, model: Model, layout: Layout, value: Values) -> "Plan":
        def step_at(step: Term, run: Run) -> int:
            return next((m for m in run.intervals[:-1] if value(step[run.key(m)]) > 0.5), run.intervals[-1])

        assignment = read_assignment(model, value)
        filled = dict(assignment)
        extents = {
            (run.slot.number, run.side): range(
                step_at(model.runs.begun, run), step_at(model.runs.ended, run) + 1
            )
            for run in layout.runs
            if run.slot.number in filled
        }
        return cls(assignment, extents)

    def choices(self, model: Model, layout: Layout) -> list[tuple[Term, int]]:
        """The binaries that spell the plan out; duties and area actions follow by solving."""
        choices = [(serves, int(key in self.assignment)) for key, serves in model.hardware.serves.items()]
        for run in layout.runs:
            steps = KnownSteps(self.extents.get((run.slot.number, run.side), range(0)))
            for m in run.intervals[:-1]:
                choices.append((model.runs.begun[run.key(m)], steps.begun(m)))
                choices.append((model.runs.ended[run.key(m)], steps.ended(m)))
        return choices


def read_assignment(model: Model, value: Values, above: float = 0.5) -> Assignment:
    return frozenset(key for key, serves in model.hardware.serves.items() if value(serves) > above)
