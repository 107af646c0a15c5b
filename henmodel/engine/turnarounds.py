"""A step-by-step retrofit: each turnaround is solved on the plant that the one before it left."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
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
        self._deadline = time.monotonic() + (limit_s or math.inf)
        self._solves_left = solves

    def allot(self, case: Case) -> Case:
        solver = case.settings.solver
        share_s = max((self._deadline - time.monotonic()) / self._solves_left, LEAST_TIME_LIMIT_S)
        self._solves_left -= 1
        if share_s >= (solver.time_limit or math.inf):
            return case
        solver = solver.model_copy(update={"time_limit": share_s})
        return replace(case, settings=case.settings.model_copy(update={"solver": solver}))


def _step_case(plant: Case, number: int, overrides: Mapping[str, Any]) -> Case:
    try:
        return with_settings(plant, {**overrides, "turnarounds": [], "alternatives": 1})
    except InputError as error:
        raise InputError(*(f"turnaround {number}: {fault}" for fault in error.faults)) from error


def _labelled(progress: Progress | None, label: str) -> Progress | None:
    return None if progress is None else lambda line: progress(f"{label}: {line}")


def solve_in_steps(case: Case, solve: Solve, progress: Progress | None) -> tuple[Solution, tuple[Step, ...]]:
    """The all-at-once result, and one step for each turnaround. A step without a network changes nothing."""
    turnarounds = case.settings.turnarounds
    if not turnarounds:
        return solve(case, progress), ()
    for number, overrides in enumerate(turnarounds, 1):  # a mistake should show before any time is spent
        _step_case(case, number, overrides)
    clock = _Clock(case.settings.solver.time_limit, len(turnarounds) + 1)
    at_once = solve(clock.allot(case), _labelled(progress, "all at once"))
    # `case_after` takes this limit as spent, but in a plan it holds for every step.
    least_investment = {"limits.min_investment": case.settings.limits.min_investment}
    plant, steps = case, []
    for number, overrides in enumerate(turnarounds, 1):
        step_case = _step_case(plant, number, {**least_investment, **overrides})
        solution = solve(clock.allot(step_case), _labelled(progress, f"turnaround {number}"))
        steps.append(Step(step_case, solution))
        if solution.networks:
            # `plant` has the scenario's settings, so that this step's own don't reach the next.
            plant = case_after(plant, solution.networks[0])
    return at_once, tuple(steps)
