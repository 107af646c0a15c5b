"""The relaxed model's best choices of matches and exchangers, found before any pipework is."""

import math
from dataclasses import dataclass

from pyomo.core import UnitInterval, quicksum

from henmodel.case.network import Network
from henmodel.milp.blocks.heat import area_m2
from henmodel.milp.blocks.parts import Model
from henmodel.milp.job import Values
from henmodel.milp.layout import Layout
from henmodel.milp.model import build_model
from henmodel.milp.plan import Assignment, Plan, read_assignment
from henmodel.milp.sketch import sketches
from henmodel.milp.slots import NEW, Slot
from henmodel.milp.solves import Solves

# Beyond this many pairs of a slot and an exchanger, the linear relaxation chooses which are kept.
MOST_PAIRS = 40
# Exchangers kept for relocation to a slot, besides those that the linear relaxation sends there.
BEST_FITS = 2
IN_USE = 1e-6
RELAXED_NODES = 50
SKETCHES = 60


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


def _best_fits(layout: Layout, slot: Slot, needed_m2: float) -> list[str]:
    def outlay(name: str) -> float:
        """Its metal counts as bought, since it could have served elsewhere."""
        terms = layout.baseline.terms(name, slot.match)
        option = terms.cheapest(needed_m2)
        metal = terms.new_area_per_m2 * math.pow(terms.usable_m2, terms.area_exponent)
        return option.cost(needed_m2) + terms.relocation + metal if option else math.inf

    return sorted((name for name in slot.pieces if name not in (NEW, slot.home_of)), key=outlay)[:BEST_FITS]


def _promising(model: Model, layout: Layout, value: Values) -> Assignment:
    pairs = {*read_assignment(model, value, IN_USE), *Plan.of_reference(layout).assignment}
    for slot in layout.slots:
        if slot.home_of:
            pairs.add((slot.number, slot.home_of))
        if value(model.heat.exists[slot.number]) > IN_USE:
            fits = _best_fits(layout, slot, area_m2(model, layout, slot, value))
            pairs.update((slot.number, name) for name in (NEW, *fits))
    return frozenset(pairs)


def _without_twins(layout: Layout) -> Layout:
    """Without pipework, one new exchanger on a match does all that two could."""
    firsts = {(s.match, s.zone): s for s in reversed(layout.slots) if s.home_of is None}
    return layout.narrowed(
        frozenset(
            (slot.number, name)
            for slot in layout.slots
            for name in slot.pieces
            if slot.home_of or slot.is_tied or name != NEW or slot is firsts[slot.match, slot.zone]
        )
    )


def _pair_count(layout: Layout) -> int:
    return sum(len(slot.pieces) for slot in layout.slots)


def _narrowed(layout: Layout, solves: Solves) -> tuple[Layout, float | None]:
    """The layout worth a search and, unless that is all of it, the linear relaxation's bound on the whole."""
    lean = _without_twins(layout)
    if _pair_count(lean) == _pair_count(layout) <= MOST_PAIRS:
        return layout, None
    model = build_model(layout, relaxed=True)
    for variable in (model.heat.exists, model.hardware.serves, model.hardware.action):
        variable.domain = UnitInterval
    result = solves.run("relaxing", model, None)
    if not result.incumbents or result.outcome != "optimal":
        return lean, -math.inf
    if _pair_count(lean) > MOST_PAIRS:
        lean = _without_twins(layout.narrowed(_promising(model, layout, result.incumbents[0].value)))
    return lean, result.incumbents[0].cost


def make_shortlist(layout: Layout, solves: Solves, count: int) -> Shortlist:
    """Up to `count` candidates, best first, or more of them if the model is small."""
    layout, bound = _narrowed(layout, solves)
    model = build_model(layout, relaxed=True)
    candidates: list[Candidate] = []
    count *= 2 if _pair_count(layout) <= MOST_PAIRS else 1
    while len(candidates) < count and not solves.timed_out:
        result = solves.run("choosing matches", model, RELAXED_NODES)
        if bound is None:
            bound = result.bound
        if not result.incumbents:
            break
        best = result.incumbents[0]
        assignment = read_assignment(model, best.value)
        candidates.append(
            Candidate(best.cost, assignment, tuple(sketches(model, layout, best.value, SKETCHES)))
        )
        changes = (
            1 - serves if key in assignment else serves for key, serves in model.hardware.serves.items()
        )
        model.loose_runs.not_listed_already.add(quicksum(changes) >= 1)
    # The relaxed model can't tell networks apart by their branches, so its cuts exclude too much.
    if bound is None or layout.request.exclude:
        bound = -math.inf
    return Shortlist(tuple(sorted(candidates, key=lambda c: c.cost)), bound)
