"""Gives a structure its best duties and flows, by handing the part that has changed to the kernel."""

import math
from collections.abc import Collection, Container, Sequence
from dataclasses import dataclass

import numpy as np

from henmodel.network.economics import Weights
from henmodel.network.limits import LinearLimit
from henmodel.refine import periods
from henmodel.refine.candidate import Candidate
from henmodel.refine.catalogue import Catalogue
from henmodel.refine.kernel.arrays import (
    ANSWER_SIZE,
    CAPITAL,
    COST,
    DUTY,
    ITERATIONS,
    LIMIT_CAP,
    NO_UNIT,
    STATE_COLUMNS,
    VARIABLES,
    WITHIN_LIMITS,
)
from henmodel.refine.kernel.optimise import Addresses, Question, optimise
from henmodel.refine.piping import Piping

SEARCH_TOLERANCE = 1e-6
FINAL_TOLERANCE = 1e-10
# Keeps rounding from taking a network past a limit on money or load.
LIMIT_MARGIN = 2e-7


@dataclass(frozen=True)
class Goal:
    weights: Weights
    min_capital: float = 0.0
    """Besides `limits.min_investment`."""


class Optimiser:
    def __init__(self, catalogue: Catalogue, goal: Goal) -> None:
        weights = goal.weights
        self.catalogue, self.weights = catalogue, weights
        self.work = 0.0
        """What the kernel has done so far, in the search's units of work."""
        case = catalogue.baseline.case
        costs, self._periods = case.settings.costs, len(catalogue.periods)
        mean_duty_kw = sum(stream.duty_kw for stream in case.streams.values()) / len(case.streams)
        per_kw = np.abs(self._weights_row(weights)[1 : 1 + len(catalogue.load_keys)])
        self._per_kw = float(per_kw.reshape(self._periods, -1).sum(axis=0).max(initial=0.0))
        self.scale = (
            self._per_kw * mean_duty_kw + weights.per_capital * (costs.new_unit + 100 * costs.new_area_per_m2)
            or 1.0
        )
        limits = list(catalogue.baseline.linear_limits)
        if goal.min_capital > (case.settings.limits.min_investment or 0.0):
            limits.append(LinearLimit({}, -1.0, key="min_capital", most=-goal.min_capital))
        self._sums = (
            np.array([[*self._weights_row(weights), 0.0], *map(self._limit_row, limits)]) / self.scale
        )
        """The objective, then each limit, as weights on the totals and a constant."""
        self.capital_is_limited = any(limit.per_capital > 0 for limit in limits)
        self._no_shadows = (0.0,) * len(self._sums)
        self._addresses, self._addressed = Addresses(), -1
        self._leeway = 2.0 * max(costs.area_reduction, costs.area_addition, costs.new_shell or costs.new_unit)
        self._leeway += costs.bypass * (self._periods > 1)

    def _weights_row(self, weights: Weights) -> list[float]:
        return [
            weights.per_capital,
            *(weights.per_kw.get(key, 0.0) for key in self.catalogue.load_keys),
            *(weights.per_kpa.get(key, 0.0) for key in self.catalogue.drop_keys),
        ]

    def _limit_row(self, limit: LinearLimit) -> list[float]:
        """In money, so that one cap suits all limits."""
        # Today's network exactly meets one that weighs capital against savings, which allows for rounding.
        margin = 0.0 if limit.per_capital and limit.per_kw else LIMIT_MARGIN * abs(limit.most)
        price = 1.0 if limit.per_capital else 10 * self._per_kw or 1.0
        return [price * value for value in (*self._weights_row(limit), margin - limit.most)]

    def optimise(
        self,
        candidate: Candidate,
        piping_capital: float,
        streams: Collection[int] | None = None,
        cutoff: float = math.inf,
        final: bool = False,
        as_new: Container[int] = (),
        same_options: bool = False,
    ) -> Candidate | None:
        """None if it is infeasible or unlikely to cost under `cutoff`.

        Only `streams` may change, and those whose pressure drop matters: any exchanger on them bears on it.
        The units in `as_new` are sized as if they were to be bought, whatever hardware they have.
        With `same_options`, and in the `final` solve, each unit sets out from the option that it had.
        """
        catalogue, states = self.catalogue, candidate.states
        pipings: Sequence[Piping] = candidate.pipings
        if streams is not None:
            pipings = [pipings[stream] for stream in dict.fromkeys([*streams, *catalogue.pumped])]
        pipework, flows = self.pipework(pipings)
        inside: Collection[int] = states if streams is None else dict.fromkeys(pipework[3::4])
        ids = priced = [unit for unit in inside if unit != NO_UNIT]
        if as_new:
            priced = [catalogue.unit_id(catalogue.units[u].place, None) if u in as_new else u for u in ids]
        state, shadows = self.state([states[unit] for unit in ids]), candidate.shadows or self._no_shadows
        if self._addressed != len(catalogue.units):
            self._addresses, self._addressed = Addresses(*catalogue.tables, self._sums), len(catalogue.units)
        relax = not (final or same_options)
        question = Question(
            *(ids, priced, pipework, self._periods, relax, cutoff / self.scale, self._leeway),
            FINAL_TOLERANCE if final else SEARCH_TOLERANCE,
            self._totals_outside(candidate, inside, piping_capital),
            *(shadows, state, flows),
        )
        answer = optimise(self._addresses, question)
        # Fitted to run times, in units of the time that it takes to draw a move.
        jobs = len(ids) * self._periods
        per_iteration = jobs * (0.008 if catalogue.all_plain else 0.018) + answer[VARIABLES] ** 2 / 6000
        self.work += 1.0 + jobs / 20 + (answer[ITERATIONS] + 1.5) * per_iteration
        if not math.isfinite(answer[COST]):
            return None
        numbers, first = answer.tolist(), ANSWER_SIZE + len(shadows)
        if math.isnan(sum(numbers[: first + len(state) + len(flows)])):
            return None
        # A limit that is passed has no shadow price to speak of, so its price is raised step by step.
        prices = [
            price if price < LIMIT_CAP else min(2 * before + self.weights.per_capital + 0.1, 20)
            for price, before in zip(numbers[ANSWER_SIZE:first], shadows, strict=True)
        ]
        after = first + len(state)
        solved = [numbers[k : k + STATE_COLUMNS] for k in range(first, after, STATE_COLUMNS)]
        if self._periods > 1:
            solved = periods.gather_states(solved, self._periods)
        return Candidate(
            self._with_flows(candidate.pipings, pipings, numbers[after : after + len(flows)]),
            states | dict(zip(ids, solved, strict=True)),
            answer[COST] * self.scale,
            answer[WITHIN_LIMITS] > 0,
            tuple(prices),
        )

    def state(self, states: list[Sequence[float]]) -> list[float]:
        """The kernel's, job after job."""
        flat: list[float] = []
        for job in states if self._periods == 1 else periods.spread_states(states, self._periods):
            flat += job
        return flat

    def pipework(self, pipings: Sequence[Piping]) -> tuple[list[int], list[float]]:
        """The kernel's, edge after edge, and the flows."""
        if self._periods > 1:
            return periods.spread_pipework(self.catalogue, pipings)
        edges: list[int] = []
        flows: list[float] = []
        for piping in pipings:
            flows += piping.flows
            for edge in piping.edges:
                edges += edge
        return edges, flows

    def _totals_outside(self, candidate: Candidate, inside: Container[int], capital: float) -> list[float]:
        totals, units = [0.0] * (self._sums.shape[1] - 1), self.catalogue.units
        for unit, state in candidate.states.items() if inside is not candidate.states else ():
            if unit not in inside:
                capital, loads = capital + state[CAPITAL], units[unit].loads
                if len(loads) == 1:
                    totals[loads[0]] += state[DUTY]
                elif loads:
                    for load, duty_kw in zip(loads, periods.duties_kw(state, len(loads)), strict=True):
                        totals[load] += duty_kw
        totals[0] = capital
        return totals

    def _with_flows(
        self, every: Sequence[Piping], solved: Sequence[Piping], flows: list[float]
    ) -> tuple[Piping, ...]:
        pipings, first = list(every), 0
        if self._periods > 1:
            for piping in periods.gather_flows(self.catalogue, solved, flows):
                pipings[piping.stream] = piping
            return tuple(pipings)
        for piping in solved:
            after = first + len(piping.edges)
            if piping.branches:
                pipings[piping.stream] = Piping(piping.edges, tuple(flows[first:after]))
            first = after
        return tuple(pipings)
