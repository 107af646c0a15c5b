"""A structure in the model's terms, by which a solution passes from one model to another."""

from collections.abc import Mapping
from dataclasses import dataclass

from henmodel.case.network import Network
from henmodel.milp.layout.cells import intervals_over
from henmodel.milp.layout.layout import ModelLayout, StreamRun
from henmodel.milp.layout.slots import NEW, Slot
from henmodel.milp.model.parts import Model, Term
from henmodel.milp.model.runs import KnownSteps
from henmodel.milp.solvers.task import Values
from henmodel.network.rating import rate

Assignment = frozenset[tuple[int, str]]
"""Each filled slot's number, and the exchanger that serves it."""


@dataclass(frozen=True)
class Placement:
    assignment: Assignment
    extents: Mapping[tuple[int, int], range]
    """The intervals that each filled slot's exchanger runs over, by job number and side, where known."""

    @classmethod
    def of_reference(cls, layout: ModelLayout) -> "Placement":
        return cls(
            frozenset(
                (s.number, s.occupant_hardware) for s in layout.slots if s.occupant_hardware is not None
            ),
            {(run.job.number, run.side): run.occupied for run in layout.runs if run.occupied},
        )

    @classmethod
    def of_solution(cls, model: Model, layout: ModelLayout, value: Values) -> "Placement":
        def step_at(step: Term, run: StreamRun) -> int:
            return next((m for m in run.intervals[:-1] if value(step[run.key(m)]) > 0.5), run.intervals[-1])

        assignment = read_assignment(model, value)
        filled = dict(assignment)
        extents = {
            (run.job.number, run.side): range(
                step_at(model.runs.begun, run), step_at(model.runs.ended, run) + 1
            )
            for run in layout.runs
            if run.slot.number in filled
        }
        return cls(assignment, extents)

    @classmethod
    def of_network(
        cls, layout: ModelLayout, assignment: Assignment, names: Mapping[Slot, str], network: Network
    ) -> "Placement":
        """`names` are the network's, and may be for the same slots on another grid."""
        rating, extents = rate(layout.case, network), {}
        named = {slot.number: name for slot, name in names.items()}
        for slot, job in layout.narrowed(assignment).jobs:
            if rated := rating.in_period(job.period).exchangers.get(named[slot.number]):
                for side, span in enumerate((rated.hot_span, rated.cold_span)):
                    extents[job.number, side] = intervals_over(job.sides[side], span)
        return cls(assignment, extents)

    def choices(self, model: Model, layout: ModelLayout, leeway: int = 0) -> list[tuple[Term, int]]:
        """The binaries that spell the placement out, but for those within `leeway` intervals of an end."""
        pairs = ((slot.number, name) for slot in layout.slots for name in slot.pieces)
        choices = [(model.hardware.serves[pair], int(pair in self.assignment)) for pair in pairs]
        filled = dict(self.assignment)
        for run in layout.runs:
            extent = self.extents.get((run.job.number, run.side))
            if extent is None and run.slot.number in filled:
                continue  # idle in this period, so it may lie anywhere
            steps = KnownSteps(extent or range(0))
            for variable, step in ((model.runs.begun, steps.begun), (model.runs.ended, steps.ended)):
                settled = (m for m in run.intervals[:-1] if step(m - leeway) == step(m + leeway))
                choices += [(variable[run.key(m)], step(m)) for m in settled]
        return choices


def read_assignment(model: Model, value: Values, above: float = 0.5) -> Assignment:
    return frozenset(key for key, serves in model.hardware.serves.items() if value(serves) > above)


def exchanger_names(layout: ModelLayout, assignment: Assignment) -> dict[Slot, str]:
    """A new exchanger keeps the name that it has in the reference, by which closed streams know it."""
    taken, serving = {e.name for e in layout.scope.reference.exchangers}, dict(assignment)
    fresh = (name for name in layout.baseline.new_names(len(taken) + len(serving)) if name not in taken)
    names = {slot: serving[slot.number] for slot in layout.slots if slot.number in serving}
    for slot, name in names.items():
        if name == NEW:
            names[slot] = (
                slot.occupant.name if slot.occupant and slot.occupant_hardware == NEW else next(fresh)
            )
    return names
