"""One request's solves: they share its deadline, its seed and its progress."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from henmodel.errors import HenmodelError, InputError
from henmodel.milp.model.parts import Model, Term
from henmodel.milp.request import Request
from henmodel.milp.solvers import HIGHS
from henmodel.milp.solvers.dive import solve_by_diving
from henmodel.milp.solvers.highs import solve_with_highs
from henmodel.milp.solvers.task import SolverAnswer, SolverTask, Values
from henmodel.network.baseline import Baseline

PROGRESS_EVERY_S = 2.0
NO_MONEY = 1e-4


def relative_gap(cost: float, bound: float) -> float:
    """Relative to the saving; undefined while nothing is saved and something still might be."""
    if not math.isfinite(cost - bound):
        return math.nan
    if cost - bound < NO_MONEY:
        return 0.0
    return (cost - bound) / abs(cost) if abs(cost) > NO_MONEY else math.nan


@dataclass
class SolverCalls:
    baseline: Baseline
    request: Request
    progress: Callable[[str], None] | None = None
    timed_out: bool = False
    failure: HenmodelError | None = None
    """The first. It ends the calls, but takes nothing from what the earlier ones found."""

    def __post_init__(self) -> None:
        self.started = self._reported = time.monotonic()

    def _task(self, stage: str, model: Model, **details: Any) -> SolverTask:
        request = self.request
        return SolverTask(
            model,
            self.baseline.case.settings.solver,
            deadline=math.inf if request.time_limit_s is None else self.started + request.time_limit_s,
            seed=request.seed,
            on_progress=lambda *state: self._report(stage, *state),
            **details,
        )

    def _noted(self, answer: SolverAnswer) -> SolverAnswer:
        self.timed_out |= answer.outcome == "time_limit"
        return answer

    @property
    def can_dive(self) -> bool:
        return self.baseline.case.settings.solver.name == HIGHS

    def run(
        self, stage: str, model: Model, node_limit: int | None, start: Sequence[tuple[Term, int]] = ()
    ) -> SolverAnswer:
        task = self._task(stage, model, start=start, node_limit=node_limit)
        if task.solver.name == HIGHS:
            return self._noted(solve_with_highs(task))
        from henmodel.milp.solvers.through_pyomo import solve_with_pyomo  # loading all of Pyomo takes a while

        try:
            if self.failure is None:
                return self._noted(solve_with_pyomo(task))
        except InputError:
            raise
        except HenmodelError as failure:
            self.failure = failure
        return SolverAnswer((), -math.inf, "limit")

    def dive(
        self, stage: str, model: Model, dives: int, unlikely: Callable[[Values], Sequence[Term]]
    ) -> SolverAnswer:
        """Solutions in which different exchangers fill the slots."""
        serves = list(model.hardware.serves.values())
        task = self._task(stage, model, wanted=dives, told_apart_by=serves, unlikely=unlikely)
        return self._noted(solve_by_diving(task))

    def _report(self, stage: str, cost: float, bound: float) -> None:
        if self.progress is None or time.monotonic() < self._reported + PROGRESS_EVERY_S:
            return
        self._reported, gap = time.monotonic(), relative_gap(cost, bound)
        best = f"saves {0.0 - cost:,.0f}" if self.baseline.case.is_retrofit else f"costs {cost:,.0f}"
        found = f"; the best on the grid {best}" if math.isfinite(cost) else ""
        self.progress(f"MILP: {stage}{found}" + (f", gap {gap:.1%}" if math.isfinite(gap) else ""))
