"""Asking the MILP for networks, and its relaxation for the matches worth considering."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from henmodel.case.settings import Match
from henmodel.milp.blocks.money import least_capital
from henmodel.milp.blocks.parts import Model
from henmodel.milp.highs import solve_with_highs
from henmodel.milp.job import Job, Result
from henmodel.milp.layout import Layout
from henmodel.milp.model import build_model, reference_choices
from henmodel.milp.readout import filled_slots, read_network
from henmodel.milp.request import Proposal, Request
from henmodel.milp.solvers import HIGHS
from henmodel.network.assessment import structure
from henmodel.network.baseline import Baseline
from henmodel.network.economics import Weights, figures, merit
from henmodel.network.solution import MilpFigures

__all__ = ["Proposal", "Request", "has_solution", "propose", "screen"]

PROGRESS_EVERY_S = 2.0
SCREENED_INCUMBENTS = 4


def _reporter(progress: Callable[[str], None], is_retrofit: bool) -> Callable[[int, float, float], None]:
    due = time.monotonic() + PROGRESS_EVERY_S

    def report(nodes: int, cost: float, bound: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + PROGRESS_EVERY_S
            best = f"saves {0.0 - cost:,.0f}" if is_retrofit else f"costs {cost:,.0f}"
            found = f"the best on the grid {best}" if math.isfinite(cost) else "no network yet"
            gap = _gap(cost, bound)
            progress(f"MILP: {nodes:,} nodes, {found}" + (f", gap {gap:.1%}" if math.isfinite(gap) else ""))

    return report


def _gap(cost: float, bound: float) -> float:
    """Relative to the saving; undefined while nothing is saved and something still might be."""
    if not math.isfinite(cost - bound):
        return math.nan
    if cost - bound < 1e-4:
        return 0.0
    return (cost - bound) / abs(cost) if abs(cost) > 1e-4 else math.nan


def _figures(model: Model, layout: Layout, result: Result, seconds: float) -> MilpFigures:
    case, intervals = layout.case, sum(map(len, layout.grid.values()))
    if not result.incumbents:
        return MilpFigures(intervals=intervals, seconds=seconds)
    best = result.incumbents[0]
    loads_kw = {name: best.value(load) for name, load in model.money.utility_kw.items()}
    capital = best.value(model.money.capital)
    score = merit(case, figures(case, round(capital, 4), loads_kw))
    room = max(best.cost - result.bound, 0.0) if math.isfinite(result.bound) else math.nan
    if not case.is_retrofit or case.settings.objective == "total_annual_cost":
        objective, bound = -score, -score - room
    elif case.settings.objective == "roi":
        # No network has saving - rate * capital above -bound, and none has less than the least capital.
        excess, least = max(room - best.cost, 0.0), least_capital(layout)
        above = 0.0 if excess < 1e-4 else excess / least if least > 0 else math.nan
        objective, bound = score, layout.request.weights.per_capital + above
    else:
        objective, bound = score, score + room
    return MilpFigures(objective, bound, _gap(best.cost, result.bound), intervals, seconds)


def _solve(
    baseline: Baseline, request: Request, relaxed: bool, progress: Callable[[str], None] | None = None
) -> tuple[Model, Layout, Result]:
    deadline = math.inf if request.time_limit_s is None else time.monotonic() + request.time_limit_s
    layout = Layout.of(baseline, request)
    model = build_model(layout, relaxed)
    job = Job(
        model,
        baseline.case.settings.solver,
        reference_choices(model, layout) if request.start is not None else (),
        request.node_limit,
        deadline,
        request.seed,
        progress and _reporter(progress, baseline.case.is_retrofit),
    )
    if job.solver.name == HIGHS:
        return model, layout, solve_with_highs(job)
    from henmodel.milp.pyomo_solvers import solve_with_pyomo  # loading all of Pyomo takes a while

    return model, layout, solve_with_pyomo(job)


def propose(baseline: Baseline, request: Request, progress: Callable[[str], None] | None = None) -> Proposal:
    started = time.monotonic()
    model, layout, result = _solve(baseline, request, False, progress)
    excluded = set(map(structure, request.exclude))
    networks = dict.fromkeys(read_network(model, layout, found.value) for found in result.incumbents)
    return Proposal(
        tuple(network for network in networks if structure(network) not in excluded),
        _figures(model, layout, result, time.monotonic() - started),
        result.outcome,
    )


def screen(baseline: Baseline, request: Request) -> frozenset[Match]:
    """The matches of the relaxed model's best solutions; every candidate if it has none."""
    model, layout, result = _solve(baseline, request, True)
    best = result.incumbents[:SCREENED_INCUMBENTS]
    slots = [slot for found in best for slot in filled_slots(model, layout, found.value)]
    return frozenset(slot.match for slot in slots or layout.slots)


def has_solution(baseline: Baseline, request: Request) -> bool:
    """Whether any network is found. With nothing to minimise, the first one ends the search."""
    indifferent = replace(request, weights=Weights(dict.fromkeys(baseline.case.utilities, 0.0), 0.0))
    return bool(_solve(baseline, indifferent, False)[2].incumbents)
