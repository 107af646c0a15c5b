"""A step-by-step retrofit: each turnaround is solved on the plant that the one before it left."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from time import monotonic
from typing import Any

from henmodel.case.case import Case
from henmodel.errors import InputError
from henmodel.inputs.load import with_settings
from henmodel.network.solution import Solution
from henmodel.network.succession import case_after

Progress = Callable[[str], None]
Solve = Callable[[Case, Progress | None], Solution]
LEAST_TIME_LIMIT_S = 1e-3


@dataclass(frozen=True)
class Step:
    case: Case
    solution: Solution


class _Clock:
    """Shares the scenario's time limit among its solves; what one leaves unused goes to the rest."""

    def __init__(self, limit_s: float | None, solves: int) -> None:
        self._deadline = monotonic() + (limit_s or math.inf)
        self._solves_left = solves

    def allot(self, case: Case) -> Case:
        solver = case.settings.solver
        share_s = max((self._deadline - monotonic()) / self._solves_left, LEAST_TIME_LIMIT_S)
        self._solves_left -= 1
        if share_s >= (solver.time_limit or math.inf):
            return case
        solver = solver.model_copy(update={"time_limit": share_s})
        return replace(case, settings=case.settings.model_copy(update={"solver": solver}))


def _solve_step(plant: Case, overrides: Mapping[str, Any], solve: Callable[[Case], Solution]) -> Step:
    try:
        case = with_settings(plant, {**overrides, "turnarounds": [], "alternatives": 1})
    except InputError as error:  # it was valid for today's plant, but may name an exchanger since removed
        return Step(plant, Solution("infeasible", message=f"after the earlier turnarounds, {error}"))
    return Step(case, solve(case))


def solve_in_steps(case: Case, solve: Solve, progress: Progress | None) -> tuple[Solution, tuple[Step, ...]]:
    """The all-at-once result, and one step for each turnaround. A step without a network changes nothing."""
    turnarounds = case.settings.turnarounds
    if not turnarounds:
        return solve(case, progress), ()
    clock = _Clock(case.settings.solver.time_limit, len(turnarounds) + 1)

    def solve_part(label: str, part: Case) -> Solution:
        labelled = None if progress is None else lambda line: progress(f"{label}: {line}")
        return solve(clock.allot(part), labelled)

    at_once = solve_part("all at once", case)
    # `case_after` takes this limit as spent, but in a plan it holds for every step.
    least_investment = {"limits.min_investment": case.settings.limits.min_investment}
    plant, steps = case, []
    for number, overrides in enumerate(turnarounds, 1):
        step = _solve_step(
            plant, {**least_investment, **overrides}, partial(solve_part, f"turnaround {number}")
        )
        steps.append(step)
        if step.solution.networks:
            # `plant` has the scenario's settings, so that this step's own don't reach the next.
            plant = case_after(plant, step.solution.networks[0])
    return at_once, tuple(steps)
