"""Which exchanger serves each slot, and what is done to it to provide the area."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from pyomo.core import quicksum

from henmodel.milp.blocks.heat import area_m2
from henmodel.milp.blocks.parts import Model, Term, add_block, amounts, choices, require
from henmodel.milp.layout import Layout
from henmodel.milp.pieces import Piece
from henmodel.milp.slots import NEW, Slot


def _pieces(slot: Slot) -> Iterator[tuple[tuple[int, str, int], Piece]]:
    for name, pieces in slot.pieces.items():
        yield from (((slot.number, name, k), piece) for k, piece in enumerate(pieces))


def add_hardware(model: Model, layout: Layout) -> None:
    block, slots = add_block(model, "hardware"), layout.slots
    of_kind, places = defaultdict(list), defaultdict(list)
    for slot in slots:
        for key, piece in _pieces(slot):
            of_kind[slot.number, *piece.kind].append(key)
        for name in slot.pieces:
            places[name].append(slot.number)
    keys = [key for group in of_kind.values() for key in group]
    block.serves = choices(
        ((s.number, name) for s in slots for name in s.pieces), "The exchanger fills the slot."
    )
    block.action = choices(of_kind, "The slot's area comes from a price piece of this kind.")
    block.chosen = amounts(keys, "The slot's area comes from this piece of this exchanger's prices.", 1)
    block.along = amounts(keys, "How far along the piece the area lies.", 1)
    block.removed = amounts(layout.scope.free_hardware, "The exchanger is taken out of service.", 1)
    for name, removed in block.removed.items():
        removed.setub(int(layout.case.may_remove(name)))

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
        "one_piece_per_exchanger",
        "An exchanger in service is on one piece of its prices.",
        (
            quicksum(block.chosen[slot.number, name, k] for k in range(len(pieces)))
            == block.serves[slot.number, name]
            for slot in slots
            for name, pieces in slot.pieces.items()
        ),
    )
    require(
        block,
        "one_action_per_slot",
        "The piece is of the kind that the slot's action names.",
        (
            quicksum(block.chosen[key] for key in group) == block.action[kind]
            for kind, group in of_kind.items()
        ),
    )
    require(
        block,
        "within_piece",
        "Only the chosen piece provides area.",
        (block.along[key] <= block.chosen[key] for key in keys),
    )
    require(
        block,
        "area_provided",
        "The area that a slot's heat needs is the area that its piece provides.",
        (
            area_m2(model, layout, slot)
            == quicksum(
                p.min_m2 * block.chosen[k] + (p.max_m2 - p.min_m2) * block.along[k] for k, p in _pieces(slot)
            )
            for slot in slots
        ),
    )


def hardware_capital(model: Model, layout: Layout) -> Term:
    """Area, shells, new units, relocations and removals."""
    block, baseline = model.hardware, layout.baseline
    terms = [baseline.removal_cost(name) * removed for name, removed in block.removed.items()]
    for slot in layout.slots:
        terms += [
            baseline.terms(name, slot.match).relocation * block.serves[slot.number, name]
            for name in slot.pieces
        ]
        for key, piece in _pieces(slot):
            terms += [
                piece.cost_at_min * block.chosen[key],
                (piece.cost_at_max - piece.cost_at_min) * block.along[key],
            ]
    return quicksum(terms)


def new_exchangers(model: Model, slots: Iterable[Slot]) -> Term:
    return quicksum(model.hardware.serves[slot.number, NEW] for slot in slots if NEW in slot.pieces)
