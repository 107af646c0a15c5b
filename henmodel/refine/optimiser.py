"""Gives a structure its best duties and flows, by handing the part that has changed to the kernel."""

import math
from collections.abc import Collection, Container, Sequence
from dataclasses import dataclass

import numpy as np

from henmodel.network.economics import Weights, running_prices
from henmodel.refine.candidate import Candidate
from henmodel.refine.catalogue import Catalogue
from henmodel.refine.kernel.arrays import AVOIDABLE, CAPITAL, DUTY, LIMIT_CAP, Floats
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
        costs = case.settings.costs
        mean_duty_kw = sum(stream.duty_kw for stream in case.streams.values()) / len(case.streams)
        per_kw = max(map(abs, weights.per_kw.values()), default=0.0)
        self.scale = (
            per_kw * mean_duty_kw + weights.per_capital * (costs.new_unit + 100 * costs.new_area_per_m2)
            or 1.0
        )
        self._sums = self._weighted_sums(goal.min_capital) / self.scale
        self._leeway = 2.0 * max(costs.area_reduction, costs.area_addition, costs.new_shell or costs.new_unit)

    def _weighted_sums(self, min_capital: float) -> Floats:
        """The objective, then each limit, as weights on capital and the utility loads, and a constant."""
        baseline = self.catalogue.baseline
        case, limits = baseline.case, baseline.case.settings.limits
        none = [0.0] * len(case.utilities)
        sums = [[self.weights.per_capital, *(self.weights.per_kw[name] for name in case.utilities), 0.0]]
        if limits.budget is not None:
            sums.append([1.0, *none, -limits.budget * (1 - LIMIT_MARGIN)])
        if least := max(limits.min_investment or 0.0, min_capital):
            sums.append([-1.0, *none, least * (1 + LIMIT_MARGIN)])
        if limits.payback_years is not None:
            years = limits.payback_years * (1 - LIMIT_MARGIN)
            sums.append(
                [1.0, *(years * p for p in running_prices(case).values()), -years * baseline.utility_cost]
            )
        per_kw = 10 * max(map(abs, sums[0][1:])) or 1.0
        for name, utility in case.utilities.items():
            if utility.capacity_kw is not None:
                most = utility.capacity_kw * (1 - LIMIT_MARGIN)
                sums.append([0.0, *(per_kw * (other == name) for other in case.utilities), -per_kw * most])
        return np.array(sums)

    def optimise(
        self,
        candidate: Candidate,
        piping_capital: float,
        streams: Collection[int] | None = None,
        cutoff: float = math.inf,
        final: bool = False,
        as_new: Container[int] = (),
    ) -> Candidate | None:
        """None if it is infeasible or unlikely to cost under `cutoff`. Only `streams` may change.

        The units in `as_new` are sized as if they were to be bought, whatever hardware they have.
        """
        catalogue, states = self.catalogue, candidate.states
        pipings = candidate.pipings if streams is None else [candidate.pipings[stream] for stream in streams]
        sums = self._sums.copy()
        sums[:, -1] += sums[:, 0] * piping_capital
        if streams is None:
            ids = list(states)
        else:
            inside = {unit: None for piping in pipings for unit in piping.units}
            ids = list(inside)
            sums[:, -1] += sums[:, :-1] @ self._totals(
                candidate, [unit for unit in states if unit not in inside]
            )
        state, numbers = np.array([states[unit] for unit in ids]), np.array(ids)
        priced = (
            [catalogue.unit_id(catalogue.units[u].place, None) if u in as_new else u for u in ids]
            if as_new
            else numbers
        )
        flows = np.array([flow for piping in pipings for flow in piping.flows])
        shadows = np.array(candidate.shadows) if candidate.shadows else np.zeros(len(sums))
        iterations = np.zeros(1, np.int64)
        cost, within_limits = optimise(
            catalogue.segments,
            catalogue.options,
            catalogue.unit_table.take(priced),
            catalogue.side_table.reshape(-1, 2).take(numbers, axis=0).ravel(),
            numbers,
            np.array([edge for piping in pipings for edge in piping.edges]),
            sums,
            shadows,
            state,
            flows,
            iterations,
            cutoff / self.scale,
            float(state[:, AVOIDABLE].sum()),
            self._leeway,
            FINAL_TOLERANCE if final else SEARCH_TOLERANCE,
            not final,
        )
        # Fitted to run times, in units of the time that it takes to draw a move.
        variables = len(flows) - len(ids)
        self.work += 0.5 + iterations.item() * (len(ids) / 80 + variables**2 / 2000)
        if not math.isfinite(cost):
            return None
        # A limit that is passed has no shadow price to speak of, so its price is raised step by step.
        for k in np.flatnonzero(shadows >= LIMIT_CAP):
            shadows[k] = min(
                2 * (candidate.shadows[k] if candidate.shadows else 0.0) + self.weights.per_capital + 0.1, 20
            )
        return Candidate(
            _with_flows(candidate.pipings, pipings, flows.tolist()),
            states | dict(zip(ids, state.tolist(), strict=True)),
            cost * self.scale,
            within_limits,
            tuple(shadows.tolist()),
        )

    def _totals(self, candidate: Candidate, units: list[int]) -> list[float]:
        totals, first_utility = [0.0] * (self._sums.shape[1] - 1), self.catalogue.stream_count
        for unit in units:
            state, place = candidate.states[unit], self.catalogue.units[unit].place
            totals[0] += state[CAPITAL]
            if (last := max(place.hot, place.cold)) >= first_utility:
                totals[last - first_utility + 1] += state[DUTY]
        return totals


def _with_flows(every: Sequence[Piping], solved: Sequence[Piping], flows: list[float]) -> tuple[Piping, ...]:
    pipings, first = list(every), 0
    for piping in solved:
        after = first + len(piping.edges)
        if piping.branches:
            pipings[piping.stream] = Piping(piping.edges, tuple(flows[first:after]))
        first = after
    return tuple(pipings)
