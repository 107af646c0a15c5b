"""Solving the model in stages, so that little work already gives good networks."""

import math
from dataclasses import dataclass, replace
from functools import partial

from henmodel.case.network import Network
from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.layout.slots import NEW
from henmodel.milp.model.build import build_model
from henmodel.milp.model.parts import Model
from henmodel.milp.model.periods import unlikely_sizings
from henmodel.milp.readout.costs import GridCosts, read_costs
from henmodel.milp.readout.network import read_network
from henmodel.milp.readout.placement import Assignment, Placement, exchanger_names
from henmodel.milp.request import Outcome, Request
from henmodel.milp.solvers.calls import SolverCalls, relative_gap
from henmodel.milp.solvers.task import START_NODES, SolverAnswer
from henmodel.milp.stages.shortlist import Shortlist, make_shortlist, solve_linear_relaxation, suits_diving

# A model with so few choices of where exchangers begin is solved whole at once.
SMALL_MODEL_STEPS = 60
# From this node limit on, the whole model is searched after the shortlist.
WHOLE_MODEL_NODES = 100
PIPING_NODES = 20
MOST_PIPING_NODES = 50
PIPED_CHOICES = 3
# With more choices than this of where exchangers begin, as many periods give, one solve takes minutes.
MOST_STEPS_PIPED = 800
COARSE_INTERVALS_PER_STREAM = 8
FINE_GRID_RATIO = 1.25
LEEWAY_INTERVALS = 2


@dataclass(frozen=True)
class PipedSolution:
    costs: GridCosts
    placement: Placement
    network: Network


def shortlist_length(request: Request) -> int:
    if request.shortlist is not None:
        return request.shortlist
    node_limit = request.node_limit
    return 4 if node_limit is None or node_limit >= WHOLE_MODEL_NODES else 2 if node_limit >= 10 else 1


class StageSequence:
    def __init__(self, layout: ModelLayout, calls: SolverCalls) -> None:
        self.layout, self.calls = layout, calls
        self.found: list[PipedSolution] = []
        self.sketches: list[Network] = []
        self.unpiped: GridCosts | None = None
        """Of the best choice of matches, if no pipes are laid."""
        self.bound = -math.inf

    @property
    def best_cost(self) -> float:
        return self.found[0].costs.weighted if self.found else math.inf

    def _keep(self, layout: ModelLayout, model: Model, answer: SolverAnswer) -> None:
        for incumbent in answer.incumbents:
            placement = Placement.of_solution(model, layout, incumbent.value)
            network = read_network(model, layout, placement, incumbent.value)
            self.found.append(PipedSolution(read_costs(model, incumbent), placement, network))
        self.found.sort(key=lambda found: found.costs.weighted)

    def _solve(
        self,
        stage: str,
        layout: ModelLayout,
        model: Model,
        node_limit: int | None,
        start: Placement | None = None,
    ) -> SolverAnswer:
        result = self.calls.run(stage, model, node_limit, start.choices(model, layout) if start else ())
        self._keep(layout, model, result)
        return result

    def _follow(self, stage: str, placement: Placement, leeway: int = 0) -> None:
        """With any leeway, further heaters and coolers may come too."""
        placed = self.layout.narrowed(placement.assignment)
        layout = self.layout.narrowed(self._with_utilities(placement.assignment)) if leeway else placed
        model = build_model(layout)
        for variable, choice in placement.choices(model, placed, leeway):
            variable.bounds = choice, choice
        if leeway and self.calls.can_dive and suits_diving(model, layout):
            self._keep(
                layout, model, self.calls.dive(stage, model, 1, partial(unlikely_sizings, model, layout))
            )
        else:
            self._solve(stage, layout, model, PIPING_NODES if leeway else START_NODES)

    def take_start(self) -> None:
        if self.layout.request.start is not None:
            self._follow("taking the start", Placement.of_reference(self.layout))

    def _with_utilities(self, assignment: Assignment) -> Assignment:
        """Pipework may leave a stream short of its target, so heaters and coolers stay on offer."""
        utilities, filled = self.layout.case.utilities, {self.layout.slots[k].match for k, _ in assignment}
        spare = [
            s for s in self.layout.slots if s.match not in filled and any(n in utilities for n in s.match)
        ]
        return assignment | {(slot.number, NEW) for slot in spare}

    def choose_matches(self) -> Shortlist:
        shortlist = make_shortlist(self.layout, self.calls, shortlist_length(self.layout.request))
        self.bound = min(shortlist.bound, self.best_cost)
        self.sketches = [network for choice in shortlist.choices for network in choice.sketches]
        return shortlist

    def lay_pipes(self, shortlist: Shortlist, node_limit: int) -> None:
        """Near a choice's fitted sketch, which is quick; anywhere only if that gains nothing for any."""
        better = [c for c in shortlist.choices[:PIPED_CHOICES] if c.costs.weighted < self.best_cost]
        cost_before, together = self.best_cost, frozenset().union(*(c.assignment for c in better))
        if not better or self.layout.narrowed(better[0].assignment).step_count > MOST_STEPS_PIPED:
            self.unpiped = next((choice.costs for choice in better), None)
            return
        for choice in better:
            placement = Placement.of_network(self.layout, choice.assignment, choice.names, choice.sketches[0])
            self._follow("laying pipes", placement, LEEWAY_INTERVALS)
            if self.best_cost < cost_before or self.calls.timed_out:
                return
        layout = self.layout.narrowed(self._with_utilities(together))
        if layout.step_count <= MOST_STEPS_PIPED:
            self._solve("laying pipes", layout, build_model(layout), min(node_limit, MOST_PIPING_NODES))

    def _coarse_layout(self) -> ModelLayout | None:
        """The same slots on fewer intervals, if this grid is too fine to lay pipes on quickly."""
        layout = self.layout
        wanted = COARSE_INTERVALS_PER_STREAM * len(layout.courses_of)
        if layout.interval_count <= FINE_GRID_RATIO * wanted:
            return None
        coarse = ModelLayout.of(layout.baseline, replace(layout.request, intervals=wanted))
        places = [
            [(s.match, s.zone, s.home_of, len(s.jobs)) for s in each.slots] for each in (coarse, layout)
        ]
        return coarse if places[0] == places[1] and coarse.interval_count < layout.interval_count else None

    def lay_pipes_coarsely(self, layout: ModelLayout, node_limit: int) -> None:
        coarse = StageSequence(layout, self.calls)
        coarse.take_start()
        coarse.lay_pipes(coarse.choose_matches(), node_limit)
        self.sketches = [*(found.network for found in coarse.found), *coarse.sketches]
        self.unpiped = coarse.unpiped
        for best in coarse.found[:1]:
            assignment = best.placement.assignment
            names = exchanger_names(layout, assignment)
            placement = Placement.of_network(self.layout, assignment, names, best.network)
            self._follow("moving to the fine grid", placement, LEEWAY_INTERVALS)
        self.bound = min(solve_linear_relaxation(self.layout, self.calls)[0], self.best_cost)

    def search_whole_model(self, node_limit: int | None) -> Outcome:
        result = self._solve(
            "searching",
            self.layout,
            build_model(self.layout),
            node_limit,
            self.found[0].placement if self.found else None,
        )
        self.bound = max(self.bound, result.bound)
        self.unpiped = None if self.found else self.unpiped
        return "limit" if self.found and result.outcome == "infeasible" else result.outcome

    def run(self) -> Outcome:
        """Without a node limit, the solver gets the whole model and no help but the start."""
        node_limit = self.layout.request.node_limit
        if not self.layout.request.lay_pipes:
            self.unpiped = next((choice.costs for choice in self.choose_matches().choices), None)
            return "time_limit" if self.calls.timed_out else "limit"
        self.take_start()
        if node_limit is None:
            return self.search_whole_model(None)
        if self.layout.step_count <= SMALL_MODEL_STEPS:
            self.choose_matches()
            return self.search_whole_model(node_limit)
        if coarse := self._coarse_layout():
            self.lay_pipes_coarsely(coarse, node_limit)
        else:
            self.lay_pipes(self.choose_matches(), node_limit)
        if self.calls.timed_out:
            return "time_limit"
        if relative_gap(self.best_cost, self.bound) <= self.layout.case.settings.solver.gap:
            return "optimal"
        is_too_large = len(self.layout.grids) > 1 and self.layout.step_count > MOST_STEPS_PIPED
        if (node_limit >= WHOLE_MODEL_NODES and not is_too_large) or not self.found:
            return self.search_whole_model(node_limit)
        return "limit"
