"""One scenario, in rounds: the MILP proposes structures, which are refined and then searched around."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random

from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.engine.effort import STREAMS_IN_WINDOW, plan_effort
from henmodel.engine.pool import Pool
from henmodel.engine.reoptimise import current_goal, fitting, keep, refine_into
from henmodel.engine.starts import choose_window, utilities_only
from henmodel.milp.propose import WHOLE_MODEL_NODES, Proposal, Request, propose, screen
from henmodel.milp.solvers import check_solver
from henmodel.network.baseline import Baseline
from henmodel.network.solution import MilpFigures, Solution
from henmodel.refine.kernel.optimise import compile_kernel
from henmodel.refine.optimiser import Goal
from henmodel.refine.search import Walk, search

Progress = Callable[[str], None]
# Of the time that is left, the most that one MILP may take, so that its networks still get refined.
MILP_TIME_SHARE = 0.4
MOST_EXTRA_ROI_ROUNDS = 3


class _Scenario:
    def __init__(self, case: Case, progress: Progress | None) -> None:
        self.started = time.time()
        self.case, self.settings, self.progress = case, case.settings, progress
        self.deadline = self.started + (case.settings.solver.time_limit or math.inf)
        self.baseline = Baseline(case)
        self.pool = Pool(self.baseline)
        self.effort = plan_effort(case)
        self.rng = Random(case.settings.solver.seed)
        self.first = case.today if case.is_retrofit else utilities_only(self.baseline)
        self.pool.add([self.first] if self.first else [])
        self.proposed: list[Network] = []
        self.milp = MilpFigures()
        self.milp_infeasible = self.cut_short = False

    @property
    def goal(self) -> Goal:
        return current_goal(self.pool)

    def time_is_up(self) -> bool:
        self.cut_short |= time.time() >= self.deadline
        return time.time() >= self.deadline

    def say(self, stage: str) -> None:
        if self.progress is not None:
            name = self.settings.objective.replace("_", " ")
            values = [getattr(best.figures, self.settings.objective) for best in self.pool.best(1)]
            shown = [
                f"{value:.1%}" if name == "roi" else f"{value:,.0f}"
                for value in values
                if math.isfinite(value)
            ]
            self.progress(stage + "".join(f"; best {name} so far {text}" for text in shown))

    def _ask(self, request: Request, node_limit: int) -> Proposal:
        def timed(request: Request) -> Request:
            left_s = max(self.deadline - time.time(), 0.0) * MILP_TIME_SHARE
            return replace(request, time_limit_s=left_s if math.isfinite(left_s) else None)

        matches = screen(self.baseline, timed(request)) if node_limit >= WHOLE_MODEL_NODES else None
        proposal = propose(self.baseline, timed(replace(request, matches=matches)), self.progress)
        if not proposal.networks and proposal.outcome == "limit" and request.start is None:
            patient = replace(request, node_limit=max(WHOLE_MODEL_NODES, 50 * node_limit))
            proposal = propose(self.baseline, timed(patient), self.progress)
        self.cut_short |= proposal.outcome == "time_limit"
        return proposal

    def run_milp(
        self, node_limit: int, exclude: tuple[Network, ...] = (), sketches_suffice: bool = False
    ) -> None:
        """Around the best network so far: its temperatures shape the grid, and it is the start."""
        start = next((best.network for best in self.pool.best(1)), None)
        window = None
        if self.effort.windows and start is not None:
            window = choose_window(self.case, start, STREAMS_IN_WINDOW, self.rng)
        goal = self.goal
        request = Request(
            goal.weights,
            self.settings.intervals,
            start=start,
            open_streams=window,
            min_capital=goal.min_capital,
            exclude=exclude,
            node_limit=node_limit,
            sketches_suffice=sketches_suffice,
            seed=self.rng.randrange(2**31),
        )
        proposal = self._ask(request, node_limit)
        if not exclude:
            self.milp_infeasible = proposal.outcome == "infeasible"
            if math.isnan(self.milp.objective) or not math.isnan(proposal.figures.objective):
                self.milp = proposal.figures
        self.proposed = list(proposal.networks)
        refine_into(self.pool, self.proposed, window)

    def run_search(self) -> None:
        starts = [best.network for best in self.pool.best(self.effort.runs)] or self.proposed
        starts = starts or ([self.first] if self.first else [])
        if not starts:
            return
        runs = [
            Walk(
                (starts[k % len(starts)],),
                self.rng.randrange(2**31),
                self.effort.work_per_run,
                self.effort.temperature,
                self.settings.alternatives + 1,
                deadline=self.deadline,
            )
            for k in range(self.effort.runs)
        ]
        goal, threads = self.goal, min(self.settings.solver.threads, len(runs))
        if threads == 1:
            results = (search(self.baseline, goal, run) for run in runs)
        else:
            from joblib import Parallel, delayed

            results = Parallel(threads, return_as="generator")(
                delayed(search)(self.baseline, goal, r) for r in runs
            )
        for number, networks in enumerate(results, 1):
            keep(self.pool, networks)
            self.say(f"local search {number} of {len(runs)} done")
        self.time_is_up()

    def run_rounds(self) -> None:
        rounds = len(self.effort.node_limits)
        for number in range(rounds + MOST_EXTRA_ROI_ROUNDS):
            if self.time_is_up():
                return
            goal, node_limit = self.goal, self.effort.node_limits[number % rounds]
            self.say(f"round {number + 1}: MILP")
            self.run_milp(node_limit, sketches_suffice=number >= self.effort.piped_rounds)
            for _ in range(self.effort.windows - 1):
                if self.pool.best(1) and not self.time_is_up():
                    self.run_milp(node_limit)
            if self.settings.solver.local_search and not self.time_is_up():
                self.run_search()
            settled = self.goal.weights.per_capital <= goal.weights.per_capital * (1 + 1e-4)
            if (number + 1 >= rounds and settled) or (self.milp_infeasible and not self.pool.best(1)):
                return

    def find_alternatives(self) -> None:
        wanted = self.settings.alternatives
        for _ in range(wanted - 1):
            known = tuple(best.network for best in self.pool.best(wanted))
            if not known or (len(known) == wanted and self.settings.solver.local_search) or self.time_is_up():
                return
            self.say("alternatives: MILP")
            self.run_milp(self.effort.node_limits[0], known)

    def solution(self) -> Solution:
        networks = tuple(self.pool.best(self.settings.alternatives))
        solution = Solution("solved", networks, self.milp, time.time() - self.started, self.cut_short)
        if self.cut_short:
            found = "this is the best network so far" if networks else "no network had been found"
            solution = replace(solution, message=f"solver.time_limit was reached; {found}")
        if networks:
            return replace(solution, status="unchanged") if self.pool.is_today(networks[0]) else solution
        if self.cut_short:
            return replace(solution, status="no_solution")
        if self.milp_infeasible:
            from henmodel.milp.diagnosis import likely_causes

            causes = "; ".join(
                likely_causes(self.baseline) or ["no network on the MILP's grid keeps the limits"]
            )
            return replace(solution, status="infeasible", message=causes)
        return replace(
            solution, status="no_solution", message="no network that was found passes the exact rating"
        )


def solve_case(case: Case, progress: Progress | None = None, starts: Sequence[Network] = ()) -> Solution:
    """`starts` are the networks of similar scenarios; they may break this one's limits."""
    check_solver(case.settings)
    # Before the clock starts, so that the first solve on a machine gets as much done as any other.
    compile_kernel(progress)
    scenario = _Scenario(case, progress)
    given = fitting(case, starts)
    scenario.pool.add(given)
    refine_into(scenario.pool, given)
    scenario.run_rounds()
    scenario.find_alternatives()
    return scenario.solution()
