"""Heat from interval to interval, and the duty and area that it adds up to."""

from collections import defaultdict
from collections.abc import Callable, Iterator

from pyomo.core import quicksum

from henmodel.milp.layout.cells import HeatCell
from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.layout.slots import COLD, HOT, Slot
from henmodel.milp.model.parts import Model, Term, add_block, amounts, choices, require


def add_heat(model: Model, layout: ModelLayout) -> None:
    block = add_block(model, "heat")
    slots, unit_kw = layout.slots, layout.heat_unit_kw
    block.exists = choices((slot.number for slot in slots), "The slot holds an exchanger.")
    block.duty = amounts((slot.number for slot in slots), "The slot's duty.")
    block.passed = amounts(
        ((slot.number, *cell.intervals) for slot in slots for cell in slot.cells),
        "Heat that a slot passes from a hot interval to a cold one.",
    )
    block.share = amounts(
        (run.key(m) for run in layout.runs for m in run.intervals), "A slot's share of an interval's heat.", 1
    )
    block.carried = amounts(
        ((name, m) for name in layout.grid for m in mixing_boundaries(layout, name)),
        "Heat that non-isothermal mixing moves from an interval into the next.",
    )
    through: dict[tuple[int, int, int], list[tuple[HeatCell, Term]]] = defaultdict(list)
    for slot in slots:
        for cell in slot.cells:
            passed = block.passed[slot.number, *cell.intervals]
            passed.setub(_cell_limit(layout, slot, cell))
            for side in (HOT, COLD):
                through[slot.number, side, cell.intervals[side]].append((cell, passed))

    require(
        block,
        "share_of_interval",
        "A slot's share of an interval is the heat that it passes there.",
        (
            quicksum(q for _, q in through[run.key(m)])
            == layout.heat[run.stream][m] * block.share[run.key(m)]
            for run in layout.runs
            for m in run.intervals
        ),
    )
    require(
        block,
        "interval_balance",
        "Each interval's heat is exchanged in full, but for what mixing carries along the stream.",
        _balances(block, layout),
    )
    require(
        block,
        "slot_duty",
        "A slot's duty is all the heat that it passes.",
        (
            block.duty[run.slot.number]
            == quicksum(layout.heat[run.stream][m] * block.share[run.key(m)] for m in run.intervals)
            for run in {run.slot: run for run in layout.runs}.values()
        ),
    )
    require(
        block,
        "fixed_span",
        "A utility or a closed stream gives each slice of its span a fixed part of the duty.",
        (
            quicksum(q for _, q in through[slot.number, side, k]) == part * block.duty[slot.number]
            for slot, side, k, part in _slices(layout)
            if k > 0
        ),
    )
    require(
        block,
        "slice_approach",
        "Only the part of a slice that keeps the approach to an interval can exchange with it.",
        (
            quicksum(q for cell, q in cells if cell.reaches[side] <= reach)
            <= reach * part * block.duty[slot.number]
            for slot, side, k, part in _slices(layout)
            for cells in [through[slot.number, side, k]]
            for reach in sorted({cell.reaches[side] for cell, _ in cells} - {1.0})
        ),
    )
    require(
        block,
        "least_duty",
        "An exchanger has a duty worth building.",
        (
            block.duty[slot.number] >= _least_duty_kw(layout, slot) / unit_kw * block.exists[slot.number]
            for slot in slots
        ),
    )
    require(
        block,
        "tied_duty",
        "An exchanger on a closed stream keeps its duty.",
        (block.duty[s.number] == s.occupant.duty_kw / unit_kw for s in slots if s.is_tied and s.occupant),
    )


def area_m2(
    model: Model, layout: ModelLayout, slot: Slot, value: Callable[[Term], Term] = lambda q: q
) -> Term:
    """As a term of the model, or as a number if given a solution's values."""
    scale, passed = slot.area_factor * layout.heat_unit_kw, model.heat.passed
    return quicksum(scale * c.m2_per_kw * value(passed[slot.number, *c.intervals]) for c in slot.cells)


def mixing_boundaries(layout: ModelLayout, stream: str) -> list[int]:
    """The intervals after which mixing may carry heat on: not out of a zone, nor out of the stream."""
    if not layout.may_branch(stream) or stream in layout.case.settings.isothermal_mixing:
        return []
    intervals = layout.grid[stream]
    zone_ends = [span[1] for span in layout.baseline.zones.spans[stream] if span]
    last = {min((abs(i.end - end), m) for m, i in enumerate(intervals))[1] for end in zone_ends}
    return [m for m in range(len(intervals)) if m not in last]


def _balances(block: Model, layout: ModelLayout) -> Iterator[Term]:
    for name, heats in layout.heat.items():
        carried = defaultdict(float, {m: block.carried[name, m] for m in mixing_boundaries(layout, name)})
        for m, heat in enumerate(heats):
            shares = quicksum(block.share[run.key(m)] for run in layout.runs_on[name] if m in run.intervals)
            yield shares + carried[m] / heat - carried[m - 1] / heat == 1


def _cell_limit(layout: ModelLayout, slot: Slot, cell: HeatCell) -> float:
    sides = zip(slot.match, cell.intervals, cell.reaches, strict=True)
    return min(layout.heat[name][m] * reach for name, m, reach in sides if name in layout.grid)


def _slices(layout: ModelLayout) -> Iterator[tuple[Slot, int, int, float]]:
    for slot in layout.slots:
        for side, name in enumerate(slot.match):
            if name not in layout.grid:
                length = sum(part.length for part in slot.sides[side].values())
                yield from ((slot, side, k, part.length / length) for k, part in slot.sides[side].items())


def _least_duty_kw(layout: ModelLayout, slot: Slot) -> float:
    least_kw = layout.baseline.min_duty_kw(slot.match)
    return min(least_kw, slot.occupant.duty_kw) if slot.occupant else least_kw
