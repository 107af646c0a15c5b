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
from henmodel.refine.kernel.arrays import CAPITAL, DUTY, LIMIT_CAP, STATE_COLUMNS, Floats, Ints
from henmodel.refine.kernel.optimise import optimise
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
    ) -> Candidate | None:
        """None if it is infeasible or unlikely to cost under `cutoff`.

        Only `streams` may change, and those whose pressure drop matters: any exchanger on them bears on it.
        The units in `as_new` are sized as if they were to be bought, whatever hardware they have.
        """
        catalogue, states = self.catalogue, candidate.states
        sums = self._sums.copy()
        pipings: Sequence[Piping] = candidate.pipings
        if streams is None:
            ids = list(states)
            sums[:, -1] += sums[:, 0] * piping_capital
        else:
            opened = (*streams, *[stream for stream in catalogue.pumped if stream not in streams])
            pipings = [pipings[stream] for stream in opened]
            inside = {unit: None for piping in pipings for unit in piping.units}
            ids = list(inside)
            sums[:, -1] += sums[:, :-1] @ self._totals_outside(candidate, inside, piping_capital)
        numbers = priced = np.array(ids, np.int64)
        if as_new:
            bought = [catalogue.unit_id(catalogue.units[u].place, None) if u in as_new else u for u in ids]
            priced = np.array(bought, np.int64)
        state, pipework, flows = self.arrays([states[unit] for unit in ids], pipings)
        shadows = np.array(candidate.shadows) if candidate.shadows else np.zeros(len(sums))
        iterations = np.zeros(1, np.int64)
        cost, within_limits = optimise(
            catalogue.segments,
            catalogue.profile_table,
            catalogue.options,
            catalogue.unit_table,
            catalogue.side_table,
            numbers,
            priced,
            pipework,
            sums,
            shadows,
            state,
            flows,
            iterations,
            self._periods,
            cutoff / self.scale,
            self._leeway,
            FINAL_TOLERANCE if final else SEARCH_TOLERANCE,
            not final,
        )
        # Fitted to run times, in units of the time that it takes to draw a move.
        variables = len(flows) - len(state)
        self.work += 0.5 + iterations.item() * (len(state) / 80 + variables**2 / 2000)
        if not math.isfinite(cost):
            return None
        # A limit that is passed has no shadow price to speak of, so its price is raised step by step.
        prices = [
            price if price < LIMIT_CAP else min(2 * before + self.weights.per_capital + 0.1, 20)
            for price, before in zip(shadows.tolist(), candidate.shadows or [0.0] * len(sums), strict=True)
        ]
        solved = state.tolist() if self._periods == 1 else periods.gather_states(state, self._periods)
        return Candidate(
            self._with_flows(candidate.pipings, pipings, flows.tolist()),
            states | dict(zip(ids, solved, strict=True)),
            cost * self.scale,
            within_limits,
            tuple(prices),
        )

    def arrays(self, states: list[Sequence[float]], pipings: Sequence[Piping]) -> tuple[Floats, Ints, Floats]:
        """The kernel's state, pipework and flows."""
        if self._periods > 1:
            return periods.spread_states(states, self._periods), *periods.spread_pipework(
                self.catalogue, pipings
            )
        return (
            np.array(states).reshape(-1, STATE_COLUMNS),
            np.array([edge for piping in pipings for edge in piping.edges]),
            np.array([flow for piping in pipings for flow in piping.flows]),
        )

    def _totals_outside(self, candidate: Candidate, inside: Container[int], capital: float) -> list[float]:
        totals, units = [0.0] * (self._sums.shape[1] - 1), self.catalogue.units
        for unit, state in candidate.states.items():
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
