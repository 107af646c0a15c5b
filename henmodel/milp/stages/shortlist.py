"""The relaxed model's best choices of matches and exchangers, found before any pipework is."""

import math
from dataclasses import dataclass

from pyomo.core import UnitInterval, quicksum

from henmodel.case.network import Network
from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.layout.slots import NEW, Slot
from henmodel.milp.model.build import build_model
from henmodel.milp.model.heat import area_m2
from henmodel.milp.model.parts import Model
from henmodel.milp.readout.placement import Assignment, Placement, read_assignment
from henmodel.milp.readout.sketch import sketches
from henmodel.milp.solvers.solves import Solves
from henmodel.milp.solvers.task import Values

# Beyond these many slots, or pairs of a slot and an exchanger, the linear relaxation chooses which are kept.
MOST_SLOTS = 16
MOST_PAIRS = 100
# Up to this many pairs, solves are quick enough for a shortlist of twice the length.
FEW_PAIRS = 40
# Exchangers kept for relocation to a slot, besides those that the linear relaxation sends there.
BEST_FITS = 2
IN_USE = 1e-6
RELAXED_NODES = 50


@dataclass(frozen=True)
class Candidate:
    cost: float
    """Without pipework, so the piped cost is no lower."""
    assignment: Assignment
    sketches: tuple[Network, ...]


@dataclass(frozen=True)
class Shortlist:
    candidates: tuple[Candidate, ...]
    bound: float
    """No solution of the whole model costs less."""


def _best_fits(layout: ModelLayout, slot: Slot, needed_m2: float) -> list[str]:
    def outlay(name: str) -> float:
        """Its metal counts as bought, since it could have served elsewhere."""
        terms = layout.baseline.terms(name, slot.match)
        option = terms.cheapest(needed_m2)
        metal = terms.new_area_per_m2 * math.pow(terms.usable_m2, terms.area_exponent)
        return option.cost(needed_m2) + terms.relocation + metal if option else math.inf

    return sorted((name for name in slot.pieces if name not in (NEW, slot.home_of)), key=outlay)[:BEST_FITS]


def _promising(model: Model, layout: ModelLayout, value: Values) -> Assignment:
    pairs = {*read_assignment(model, value, IN_USE), *Placement.of_reference(layout).assignment}
    for slot in layout.slots:
        if slot.home_of:
            pairs.add((slot.number, slot.home_of))
        if value(model.heat.exists[slot.number]) > IN_USE:
            fits = _best_fits(layout, slot, area_m2(model, layout, slot, value))
            pairs.update((slot.number, name) for name in (NEW, *fits))
    return frozenset(pairs)


def _is_capped(layout: ModelLayout, slot: Slot) -> bool:
    """The limits on shells, not the heat on offer, bound a new exchanger here."""
    return layout.baseline.terms(None, slot.match).cheapest(1.001 * slot.pieces[NEW][-1].max_m2) is None


def _without_twins(layout: ModelLayout) -> ModelLayout:
    """Without pipework, one new exchanger on a match does all that two could, unless its size is capped."""
    firsts = {(s.match, s.zone): s for s in reversed(layout.slots) if s.home_of is None}
    return layout.narrowed(
        frozenset(
            (slot.number, name)
            for slot in layout.slots
            for name in slot.pieces
            if slot.home_of
            or slot.is_tied
            or name != NEW
            or slot is firsts[slot.match, slot.zone]
            or _is_capped(layout, slot)
        )
    )


def _pair_count(layout: ModelLayout) -> int:
    return sum(len(slot.pieces) for slot in layout.slots)


def solve_linear_relaxation(layout: ModelLayout, solves: Solves) -> tuple[float, ModelLayout]:
    """Its bound on the whole model, and the part of the layout that it makes look promising."""
    model = build_model(layout, relaxed=True)
    for variable in (model.heat.exists, model.hardware.serves, model.hardware.action):
        variable.domain = UnitInterval
    result = solves.run("relaxing", model, None)
    if not result.incumbents or result.outcome != "optimal":
        return -math.inf, layout
    best = result.incumbents[0]
    # The relaxed model can't tell networks apart by their branches, so its cuts exclude too much.
    return -math.inf if layout.request.exclude else best.cost, layout.narrowed(
        _promising(model, layout, best.value)
    )


def _narrowed(layout: ModelLayout, solves: Solves) -> tuple[ModelLayout, float | None]:
    """The layout worth a search and, unless the search will give one, a bound on the whole."""
    lean = _without_twins(layout)
    is_large = len(lean.slots) > MOST_SLOTS or _pair_count(lean) > MOST_PAIRS
    if not is_large and _pair_count(lean) == _pair_count(layout) and not layout.request.exclude:
        return layout, None
    bound, promising = solve_linear_relaxation(layout, solves)
    return _without_twins(promising) if is_large else lean, bound


def make_shortlist(layout: ModelLayout, solves: Solves, count: int) -> Shortlist:
    """Up to `count` candidates, best first, or more of them if the model is small."""
    layout, bound = _narrowed(layout, solves)
    model = build_model(layout, relaxed=True)
    candidates: list[Candidate] = []
    count *= 2 if _pair_count(layout) <= FEW_PAIRS else 1
    while len(candidates) < count and not solves.timed_out:
        result = solves.run("choosing matches", model, RELAXED_NODES)
        if bound is None:
            bound = result.bound
        if not result.incumbents:
            break
        best = result.incumbents[0]
        assignment = read_assignment(model, best.value)
        candidates.append(Candidate(best.cost, assignment, tuple(sketches(model, layout, best.value))))
        changes = (
            1 - serves if key in assignment else serves for key, serves in model.hardware.serves.items()
        )
        model.loose_runs.not_listed_already.add(quicksum(changes) >= 1)
    return Shortlist(tuple(sorted(candidates, key=lambda c: c.cost)), -math.inf if bound is None else bound)
