"""An exchanger takes the share of its stream that its hardware was rated at."""

from pyomo.core import quicksum

from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.layout.slots import Slot
from henmodel.milp.model.hardware import weighted_points
from henmodel.milp.model.parts import Model, Term, add_block, amounts, require
from henmodel.milp.model.runs import Steps


def is_graded(slot: Slot, side: int) -> bool:
    """Whether some of its prices hold only for part of the stream."""
    return any(piece.flows.most[side] < 1 for pieces in slot.pieces.values() for piece in pieces)


def is_on_branch(model: Model, slot: Slot, side: int) -> Term:
    return quicksum([w for w, _, piece, _ in weighted_points(model, slot) if piece.flows.most[side] < 1])


def add_flow_classes(model: Model, layout: ModelLayout, relaxed: bool) -> None:
    block = add_block(model, "flow_classes")
    graded = {(s.number, side): s for s in layout.slots for side in (0, 1) if is_graded(s, side)}
    runs = [
        (run, (run.slot.number, run.side)) for run in layout.runs if (run.slot.number, run.side) in graded
    ]
    block.most_flow = amounts(
        graded, "The top of the class of flows that the slot's hardware is rated at.", 1
    )
    block.least_flow = amounts([] if relaxed else graded, "The bottom of that class.", 1)

    def edge(key: tuple[int, int], which: str) -> Term:
        points = weighted_points(model, graded[key])
        return quicksum([getattr(piece.flows, which)[key[1]] * weight for weight, _, piece, _ in points])

    require(
        block,
        "class_of_piece",
        "The class is that of the slot's price piece.",
        (
            flow == edge(key, which)
            for which, flows in (("most", block.most_flow), ("least", block.least_flow))
            for key, flow in flows.items()
        ),
    )
    require(
        block,
        "heat_within_class",
        "An exchanger has no larger share of an interval than its class allows.",
        (model.heat.share[run.key(m)] <= block.most_flow[key] for run, key in runs for m in run.intervals),
    )
    require(
        block,
        "flow_within_class",
        "Where it crosses from one interval into the next, it has no less flow than its class needs.",
        (
            steps.flow(m) >= block.least_flow[key] - steps.exists + steps.crosses(m)
            for run, key in ([] if relaxed else runs)
            for steps in [Steps(model, run)]
            for m in run.intervals[:-1]
        ),
    )
