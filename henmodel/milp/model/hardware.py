"""Which exchanger serves each slot, and what is done to it to provide the area of all its jobs."""

from collections import defaultdict
from collections.abc import Iterator

from pyomo.core import quicksum

from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.layout.pieces import Piece, PricePoint
from henmodel.milp.layout.slots import Slot
from henmodel.milp.model.heat import area_m2
from henmodel.milp.model.parts import Model, Term, add_block, amounts, choices, require
from henmodel.network.acts import Act

WeightedPoint = tuple[Term, str, Piece, PricePoint]
"""A point's weight in the model, and the exchanger and piece that it belongs to."""


def _points(slot: Slot) -> Iterator[tuple[tuple[int, str, int, int], Piece, PricePoint]]:
    for name, pieces in slot.pieces.items():
        for k, piece in enumerate(pieces):
            yield from (((slot.number, name, k, p), piece, point) for p, point in enumerate(piece.points))


def weighted_points(model: Model, slot: Slot) -> list[WeightedPoint]:
    points: list[WeightedPoint] = model.hardware.points[slot.number]
    return points


def add_hardware(model: Model, layout: ModelLayout) -> None:
    block, slots = add_block(model, "hardware"), layout.slots
    points = {slot.number: list(_points(slot)) for slot in slots}
    block.weight = amounts(
        (key for each in points.values() for key, _, _ in each),
        "How near the slot's hardware is to one point of one piece of an exchanger's prices.",
    )
    block.points = {
        number: [(block.weight[key], key[1], piece, point) for key, piece, point in each]
        for number, each in points.items()
    }
    of_kind, of_exchanger, places = defaultdict(list), defaultdict(list), defaultdict(list)
    for slot in slots:
        for weight, name, piece, _ in weighted_points(model, slot):
            of_kind[slot.number, *piece.kind].append(weight)
            of_exchanger[slot.number, name].append(weight)
        for name in slot.pieces:
            places[name].append(slot.number)
    block.serves = choices(of_exchanger, "The exchanger fills the slot.")
    block.action = choices(of_kind, "The slot's hardware comes from a price piece of this kind.")
    block.removed = amounts(layout.scope.free_hardware, "The exchanger is taken out of service.", 1)
    for name, removed in block.removed.items():
        removed.setub(min(layout.baseline.most(Act("remove", name)), 1))
    block.spare_m2 = amounts(
        (job.number for slot in slots if len(slot.jobs) > 1 for job in slot.jobs),
        "Area that a job leaves idle, since another period needs more.",
    )

    require(
        block,
        "one_exchanger_per_slot",
        "A slot that exists is served by one exchanger, existing or new.",
        (
            quicksum(block.serves[s.number, name] for name in s.pieces) == model.heat.exists[s.number]
            for s in slots
        ),
    )
    require(
        block,
        "one_place_per_exchanger",
        "An existing exchanger serves one slot or is removed.",
        (
            quicksum(block.serves[number, name] for number in places[name]) + removed == 1
            for name, removed in block.removed.items()
        ),
    )
    require(
        block,
        "prices_of_exchanger",
        "A slot's hardware comes from the prices of the exchanger that serves it.",
        (quicksum(weights) == block.serves[key] for key, weights in of_exchanger.items()),
    )
    require(
        block,
        "one_action_per_slot",
        "It comes from one piece of them: the one that the slot's action names.",
        (quicksum(weights) == block.action[key] for key, weights in of_kind.items()),
    )
    require(
        block,
        "area_provided",
        "That hardware is worth the counter-current area that each job needs.",
        (
            area_m2(model, layout, job) + (block.spare_m2[job.number] if len(slot.jobs) > 1 else 0)
            == quicksum([point.areas_m2[k] * weight for weight, _, _, point in weighted_points(model, slot)])
            for slot in slots
            for k, job in enumerate(slot.jobs)
        ),
    )


def area_capital(model: Model, layout: ModelLayout) -> Term:
    """Area, shells and new units."""
    points = (each for slot in layout.slots for each in weighted_points(model, slot))
    return quicksum([point.cost * weight for weight, _, _, point in points if point.cost])
