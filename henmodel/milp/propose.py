"""Asking the MILP for networks, and its relaxation for the matches worth considering."""

import gc
import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from henmodel.case.settings import Match
from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.readout.costs import GridCosts
from henmodel.milp.request import Proposal, Request
from henmodel.milp.solvers.calls import NO_MONEY, SolverCalls, relative_gap
from henmodel.milp.stages.sequence import WHOLE_MODEL_NODES, StageSequence, shortlist_length
from henmodel.milp.stages.shortlist import make_shortlist
from henmodel.network.assessment import structure
from henmodel.network.baseline import Baseline
from henmodel.network.economics import figures, merit, pumping_cost
from henmodel.network.solution import MilpFigures

__all__ = ["WHOLE_MODEL_NODES", "Proposal", "Request", "propose", "screen"]


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A model is many small objects that all stay alive, which the collector would visit again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _objective_and_bound(layout: ModelLayout, best: GridCosts, cost_bound: float) -> tuple[float, float]:
    """From the weighted cost that the solver minimises to the scenario's own objective."""
    case = layout.case
    pumping = pumping_cost(case, best.drops_kpa), layout.baseline.pumping_cost
    score = merit(case, figures(case, round(best.capital, 4), best.loads_kw, *pumping))
    room = max(best.weighted - cost_bound, 0.0) if math.isfinite(cost_bound) else math.nan
    if not case.is_retrofit or case.settings.objective == "total_annual_cost":
        return -score, -score - room
    if case.settings.objective != "roi":
        return score, score + room
    # No network's saving exceeds rate * capital by more than this, and none has less than the least capital.
    excess, least = room - best.weighted, layout.least_capital
    rate = layout.request.weights.per_capital
    if excess < NO_MONEY:
        return score, rate
    # With a trifling least capital the bound is true but absurd, so one beyond twice the rate is left out.
    return score, rate + excess / least if excess <= rate * least else math.nan


def propose(baseline: Baseline, request: Request, progress: Callable[[str], None] | None = None) -> Proposal:
    calls = SolverCalls(baseline, request, progress)
    with _collector_paused():
        layout = ModelLayout.of(baseline, request)
        stages = StageSequence(layout, calls)
        outcome = stages.run()
    objective = bound = gap = math.nan
    if best := stages.unpiped or next((found.costs for found in stages.found), None):
        objective, bound = _objective_and_bound(layout, best, stages.bound)
        gap = relative_gap(best.weighted, stages.bound)
    sketches = [] if outcome == "infeasible" else stages.sketches
    excluded = set(map(structure, request.exclude))
    networks = dict.fromkeys([*(found.network for found in stages.found), *sketches])
    if calls.failure and not networks:
        raise calls.failure
    return Proposal(
        tuple(network for network in networks if structure(network) not in excluded),
        MilpFigures(objective, bound, gap, layout.interval_count, time.monotonic() - calls.started),
        outcome,
        calls.failure,
    )


def screen(baseline: Baseline, request: Request) -> frozenset[Match]:
    """The matches of the relaxed model's best solutions; every candidate if it has none."""
    calls = SolverCalls(baseline, request)
    layout = ModelLayout.of(baseline, request)
    shortlist = make_shortlist(layout, calls, shortlist_length(request))
    slots = [layout.slots[number] for choice in shortlist.choices for number, _ in choice.assignment]
    return frozenset(slot.match for slot in slots or layout.slots)
