"""A step-by-step retrofit: each turnaround is solved on the plant that the one before it left."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from time import monotonic

from henmodel.case.case import Case
from henmodel.inputs.load import with_settings
from henmodel.network.solution import Solution
from henmodel.network.succession import case_after, on_network_of, upgraded_pumps_kpa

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
    plant: Case | None = None
    pumps_kpa: dict[str, float] = {}
    steps = []
    for number, overrides in enumerate(turnarounds, 1):
        step = with_settings(case, {**overrides, "turnarounds": [], "alternatives": 1})
        if plant is not None:
            step = on_network_of(step, plant, pumps_kpa)
        solution = solve_part(f"turnaround {number}", step)
        steps.append(Step(step, solution))
        if solution.networks:
            plant = case_after(step, solution.networks[0])
            pumps_kpa |= upgraded_pumps_kpa(step, solution.networks[0])
    return at_once, tuple(steps)
