"""Which exchanger serves each slot, and what is done to it to provide the area."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from pyomo.core import quicksum

from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.layout.pieces import Piece
from henmodel.milp.layout.slots import NEW, Slot
from henmodel.milp.model.heat import area_m2
from henmodel.milp.model.parts import Model, Term, add_block, amounts, choices, require

Key = tuple[int, str, int, int]


def _ends(slot: Slot) -> Iterator[tuple[Key, Piece, float, float]]:
    """Both ends of every piece, with their areas and costs."""
    for name, pieces in slot.pieces.items():
        for k, piece in enumerate(pieces):
            yield (slot.number, name, k, 0), piece, piece.min_m2, piece.cost_at_min
            yield (slot.number, name, k, 1), piece, piece.max_m2, piece.cost_at_max


def add_hardware(model: Model, layout: ModelLayout) -> None:
    block, slots = add_block(model, "hardware"), layout.slots
    of_kind, of_exchanger, places = defaultdict(list), defaultdict(list), defaultdict(list)
    for slot in slots:
        for key, piece, _, _ in _ends(slot):
            of_kind[slot.number, *piece.kind].append(key)
            of_exchanger[key[:2]].append(key)
        for name in slot.pieces:
            places[name].append(slot.number)
    block.serves = choices(of_exchanger, "The exchanger fills the slot.")
    block.action = choices(of_kind, "The slot's area comes from a price piece of this kind.")
    block.weight = amounts(
        (key for keys in of_exchanger.values() for key in keys),
        "How near the slot's area is to one end of one piece of an exchanger's prices.",
    )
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
        "prices_of_exchanger",
        "A slot's area comes from the prices of the exchanger that serves it.",
        (quicksum(block.weight[key] for key in keys) == block.serves[k] for k, keys in of_exchanger.items()),
    )
    require(
        block,
        "one_action_per_slot",
        "It comes from one piece of them: the one that the slot's action names.",
        (quicksum(block.weight[key] for key in keys) == block.action[k] for k, keys in of_kind.items()),
    )
    require(
        block,
        "area_provided",
        "The area that a slot's heat needs lies between the ends of that piece.",
        (
            area_m2(model, layout, slot) == quicksum(m2 * block.weight[key] for key, _, m2, _ in _ends(slot))
            for slot in slots
        ),
    )


def hardware_capital(model: Model, layout: ModelLayout) -> Term:
    """Area, shells, new units, relocations and removals."""
    block, baseline = model.hardware, layout.baseline
    terms = [baseline.removal_cost(name) * removed for name, removed in block.removed.items()]
    for slot in layout.slots:
        terms += [
            baseline.terms(name, slot.match).relocation * block.serves[slot.number, name]
            for name in slot.pieces
        ]
        terms += [cost * block.weight[key] for key, _, _, cost in _ends(slot)]
    return quicksum(terms)


def new_exchangers(model: Model, slots: Iterable[Slot]) -> Term:
    return quicksum(model.hardware.serves[slot.number, NEW] for slot in slots if NEW in slot.pieces)
