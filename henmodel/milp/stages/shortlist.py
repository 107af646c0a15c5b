"""The relaxed model's best choices of matches and exchangers, found before any pipework is."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from itertools import islice

from pyomo.core import NonNegativeReals, Var, quicksum

from henmodel.case.network import Network
from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.layout.slots import NEW, Slot
from henmodel.milp.model.build import build_model
from henmodel.milp.model.heat import area_m2
from henmodel.milp.model.parts import Model
from henmodel.milp.model.periods import unlikely_sizings
from henmodel.milp.readout.costs import GridCosts, read_costs
from henmodel.milp.readout.placement import Assignment, Placement, read_assignment
from henmodel.milp.readout.sketch import names_with_idle_units, sketches
from henmodel.milp.solvers.calls import SolverCalls
from henmodel.milp.solvers.task import SolverAnswer, Values

# Beyond these many slots, or pairs of a slot and an exchanger, the linear relaxation chooses which are kept.
MOST_SLOTS = 16
MOST_PAIRS = 100
# Up to this many pairs, solves are quick enough for a shortlist of twice the length.
FEW_PAIRS = 40
# Exchangers kept for relocation to a slot, besides those that the linear relaxation sends there.
BEST_FITS = 2
IN_USE = 1e-6
RELAXED_NODES = 50
# Beyond these many jobs or actions, diving finds better solutions than the solver's search, and much sooner.
MOST_JOBS_SEARCHED = 45
MOST_ACTIONS_SEARCHED = 600
# A choice whose cost lies this far behind the best is not worth sketching.
FAR_BEHIND = 0.25


@dataclass(frozen=True)
class MatchChoice:
    costs: GridCosts
    """Without pipework, so the piped cost is no lower."""
    assignment: Assignment
    sketches: tuple[Network, ...]
    names: Mapping[Slot, str]
    """Those in the first sketch."""


@dataclass(frozen=True)
class Shortlist:
    choices: tuple[MatchChoice, ...]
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
            fits = _best_fits(layout, slot, max(area_m2(model, layout, job, value) for job in slot.jobs))
            pairs.update((slot.number, name) for name in (NEW, *fits))
    # A sketch needs a heater or cooler within reach of every stream, if only an idle one.
    kept, utilities = {number for number, _ in pairs}, layout.case.utilities.keys()
    on_utility = [(slot, set(slot.match) - utilities) for slot in layout.slots if utilities & set(slot.match)]
    served = set().union(*(streams for slot, streams in on_utility if slot.number in kept))
    pairs.update((slot.number, NEW) for slot, streams in on_utility if not streams <= served)
    return frozenset(pairs)


def _is_capped(slot: Slot) -> bool:
    """The limits on shells, not the heat on offer, bound a new exchanger here."""
    return any(
        1.001 * max(piece.points[-1].areas_m2[k] for piece in slot.pieces[NEW]) < job.most_area_m2
        for k, job in enumerate(slot.jobs)
    )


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
            or _is_capped(slot)
        )
    )


def _pair_count(layout: ModelLayout) -> int:
    return sum(len(slot.pieces) for slot in layout.slots)


def solve_linear_relaxation(layout: ModelLayout, calls: SolverCalls) -> tuple[float, ModelLayout]:
    """Its bound on the whole model, and the part of the layout that it makes look promising."""
    model = build_model(layout, relaxed=True)
    for variable in model.component_objects(Var):
        if any(each.is_integer() for each in islice(variable.values(), 1)):
            for each in variable.values():
                each.domain, each.bounds = NonNegativeReals, each.bounds
    result = calls.run("relaxing", model, None)
    if not result.incumbents or result.outcome != "optimal":
        return -math.inf, layout
    best = result.incumbents[0]
    # The relaxed model can't tell networks apart by their branches, so its cuts exclude too much.
    return -math.inf if layout.request.exclude else best.cost, layout.narrowed(
        _promising(model, layout, best.value)
    )


def _narrowed(layout: ModelLayout, calls: SolverCalls) -> tuple[ModelLayout, float | None]:
    """The layout worth a search and, unless the search will give one, a bound on the whole."""
    lean = _without_twins(layout)
    is_large = len(lean.slots) > MOST_SLOTS or _pair_count(lean) > MOST_PAIRS
    if not is_large and _pair_count(lean) == _pair_count(layout) and not layout.request.exclude:
        return layout, None
    bound, promising = solve_linear_relaxation(layout, calls)
    return _without_twins(promising) if is_large else lean, bound


def _one_by_one(model: Model, calls: SolverCalls, count: int) -> SolverAnswer:
    """The solver's best solution, then its best other one, and so on."""
    answers: list[SolverAnswer] = []
    while len(answers) < count and not calls.timed_out:
        answers.append(calls.run("choosing matches", model, RELAXED_NODES))
        if not answers[-1].incumbents:
            break
        assignment = read_assignment(model, answers[-1].incumbents[0].value)
        changes = (
            1 - serves if key in assignment else serves for key, serves in model.hardware.serves.items()
        )
        model.loose_runs.not_listed_already.add(quicksum(changes) >= 1)
    best = tuple(incumbent for answer in answers for incumbent in answer.incumbents[:1])
    return SolverAnswer(best, answers[0].bound if answers else -math.inf, "limit")


def suits_diving(model: Model, layout: ModelLayout) -> bool:
    return len(layout.jobs) > MOST_JOBS_SEARCHED or len(model.hardware.action) > MOST_ACTIONS_SEARCHED


def make_shortlist(layout: ModelLayout, calls: SolverCalls, count: int) -> Shortlist:
    """Best first. A small model gets more than `count`, and so does diving, which is quicker."""
    request = layout.request
    if count == 0:
        return Shortlist((), solve_linear_relaxation(layout, calls)[0])
    layout, bound = _narrowed(layout, calls)
    model, pairs = build_model(layout, relaxed=True), _pair_count(layout)
    is_piped = request.lay_pipes
    answer = None
    is_large = suits_diving(model, layout)
    if calls.can_dive and (is_large or not is_piped):
        answer = calls.dive(
            "choosing matches",
            model,
            count if is_large else 2 * count,
            partial(unlikely_sizings, model, layout),
        )
    if answer is None or (not answer.incumbents and answer.outcome == "limit"):
        answer = _one_by_one(model, calls, 2 * count if pairs <= FEW_PAIRS else count)
    best = sorted(answer.incumbents, key=lambda incumbent: incumbent.cost)
    choices = (
        MatchChoice(
            read_costs(model, incumbent),
            assignment,
            tuple(sketches(model, layout, incumbent.value)),
            names_with_idle_units(layout, assignment),
        )
        for incumbent in best
        if is_piped or incumbent.cost <= best[0].cost + FAR_BEHIND * abs(best[0].cost)
        for assignment in [read_assignment(model, incumbent.value)]
    )
    return Shortlist(tuple(choices), answer.bound if bound is None else bound)
