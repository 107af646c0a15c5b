"""What the parts of one solve share: the networks so far, the clock, chance, and the user's ear."""

import math
import time
from collections.abc import Callable
from random import Random

from henmodel.case.case import Case
from henmodel.engine.pool import Pool
from henmodel.network.baseline import Baseline

Progress = Callable[[str], None]


class SolveState:
    def __init__(self, case: Case, progress: Progress | None) -> None:
        self.started = time.time()
        self.case, self.progress = case, progress
        self.deadline = self.started + (case.settings.solver.time_limit or math.inf)
        self.baseline = Baseline(case)
        self.pool = Pool(self.baseline)
        self.rng = Random(case.settings.solver.seed)
        self.cut_short = False

    def time_is_up(self) -> bool:
        self.cut_short |= time.time() >= self.deadline
        return time.time() >= self.deadline

    def new_seed(self) -> int:
        return self.rng.randrange(2**31)

    def say(self, stage: str) -> None:
        if self.progress is not None:
            objective = self.case.settings.objective
            values = [getattr(best.figures, objective) for best in self.pool.best(1)]
            shown = [f"{v:.1%}" if objective == "roi" else f"{v:,.0f}" for v in values if math.isfinite(v)]
            self.progress(stage + "".join(f"; best {objective.replace('_', ' ')} so far {s}" for s in shown))
