"""One scenario: the MILP proposes structures, which are refined, improved, and rid of needless work."""

import time
from collections.abc import Sequence
from dataclasses import replace

from henmodel.advice.least_work import least_work
from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.engine.effort import plan_effort
from henmodel.engine.proposals import Proposer
from henmodel.engine.reoptimise import current_goal, fitting, refine_into
from henmodel.engine.rounds import search_in_rounds
from henmodel.engine.starts import utilities_only
from henmodel.engine.state import Progress, SolveState
from henmodel.engine.workers import Workers
from henmodel.milp.solvers import check_solver
from henmodel.network.assessment import Assessment
from henmodel.network.solution import CeilingFigures, Solution
from henmodel.refine.kernel.optimise import compile_kernel

MOST_EXTRA_ROI_PASSES = 3


class _Scenario:
    def __init__(self, state: SolveState, given: Sequence[Network]) -> None:
        self.state, self.pool, self.settings = state, state.pool, state.case.settings
        self.given = fitting(state.case, given)
        self.effort = plan_effort(state.case, warm=bool(self.given))
        self.proposer = Proposer(state)
        self.ceiling = CeilingFigures()
        first = state.case.today if state.case.is_retrofit else utilities_only(state.baseline)
        self.first = [first] if first else []
        self.pool.add([*self.first, *self.given])
        refine_into(self.pool, self.given)

    def _best(self, count: int) -> list[Network]:
        return [best.network for best in self.pool.best(count)]

    def _propose(self, node_limit: int, lay_pipes: bool) -> list[Network]:
        effort, propose = self.effort, self.proposer.propose
        self.state.say("MILP")
        if not effort.windows or not self.pool:
            return propose(node_limit, False, lay_pipes)
        proposed = propose(node_limit, not effort.matches_at_once, lay_pipes=False)
        for _ in range(effort.windows * lay_pipes):
            if not self.state.time_is_up():
                propose(node_limit, windowed=True)
        return proposed

    def _starts(self, proposed: Sequence[Network]) -> list[list[Network]]:
        """The best valid networks, and some far from them; failing those, any that may break the rules."""
        if not (best := self._best(3)):
            return [rough] if (rough := [*proposed, *self.given, *self.first]) else []
        if self.given:
            return [[network] for network in dict.fromkeys([*best[:2], *self.given])]
        # The MILP's networks are much alike, and may all lie in one hollow that no walk climbs out of.
        return [[network] for good in best for network in (good, *self.first)]

    def _pass(self, workers: Workers, node_limit: int, lay_pipes: bool, ask_milp: bool = True) -> None:
        proposed = self._propose(node_limit, lay_pipes) if ask_milp else []
        if starts := self._starts(proposed):
            search_in_rounds(self.state, workers, self.effort.rounds, starts, self.given)

    def improve(self, workers: Workers) -> None:
        effort, planned = self.effort, len(self.effort.node_limits)
        # The networks of similar scenarios are better starts than the MILP's.
        ask_milp = effort.lays_pipes or not self.given
        for number in range(planned + MOST_EXTRA_ROI_PASSES):
            if self.state.time_is_up():
                return
            per_capital = current_goal(self.pool).weights.per_capital
            self._pass(workers, effort.node_limits[number % planned], effort.lays_pipes, ask_milp)
            hopeless = self.proposer.infeasible
            if not (self.pool or hopeless or effort.lays_pipes or self.state.time_is_up()):
                # Tight limits may leave room only for pipework that was laid with care.
                self._pass(workers, effort.node_limits[0], lay_pipes=True)
            settled = current_goal(self.pool).weights.per_capital <= per_capital * (1 + 1e-4)
            if (number + 1 >= planned and settled) or (hopeless and not self.pool):
                return

    def prove_ceiling(self, workers: Workers) -> None:
        from henmodel.ceiling.prove import prove_ceiling

        state = self.state
        proof = prove_ceiling(
            state.baseline, next(iter(self.pool.best(1)), None), state.deadline, state.progress
        )
        self.ceiling = proof.figures
        if proof.starts and not state.time_is_up():
            refine_into(self.pool, proof.starts)
            if self.effort.rounds:
                search_in_rounds(state, workers, self.effort.rounds[-1:], [proof.starts], self._best(1))

    def find_alternatives(self) -> None:
        wanted = self.settings.alternatives
        for _ in range(wanted - 1):
            known = tuple(self._best(wanted))
            if not known or (len(known) == wanted and self.effort.rounds) or self.state.time_is_up():
                return
            self.state.say("alternatives: MILP")
            self.proposer.propose(self.effort.node_limits[0], self.effort.windows > 0, exclude=known)

    def _networks(self) -> tuple[Assessment, ...]:
        if self.pool and not self.state.time_is_up():
            self.state.say("undoing needless work")
            self.pool.prefer(least_work(self.state.baseline, self.pool.best(1)[0]))
        return tuple(self.pool.best(self.settings.alternatives))

    def _why_infeasible(self) -> str:
        from henmodel.milp.diagnosis import likely_causes

        causes = likely_causes(self.state.baseline) or ["no network that was tried keeps the limits"]
        if self.ceiling.proves_infeasible:
            return "; ".join([*causes, "the ceiling's relaxation proves that no network can"])
        advice = "" if self.settings.solver.ceiling else ", which solver.ceiling tries to do"
        return "; ".join([*causes, f"it is not proved that there is none{advice}"])

    def solution(self) -> Solution:
        networks, state, failure = self._networks(), self.state, self.proposer.failure
        found_more = bool(networks) and not self.pool.is_today(networks[0])
        if failure and not found_more:
            raise failure
        notes = [f"{failure}; this is the best network found without it"] if failure else []
        if state.cut_short:
            found = "this is the best network so far" if networks else "no network had been found"
            notes.append(f"solver.time_limit was reached; {found}")
        solution = Solution(
            "solved" if found_more else "unchanged",
            networks,
            self.proposer.figures,
            time.time() - state.started,
            state.cut_short,
            "; ".join(notes),
            self.ceiling,
        )
        if networks:
            return solution
        if self.ceiling.proves_infeasible or (self.proposer.infeasible and not state.cut_short):
            return replace(solution, status="infeasible", message=self._why_infeasible())
        message = solution.message or "no network that was found passes the exact rating"
        return replace(solution, status="no_solution", message=message)


def solve_case(case: Case, progress: Progress | None = None, starts: Sequence[Network] = ()) -> Solution:
    """`starts` are the networks of similar scenarios, which spare work; they may break this one's limits."""
    solver = case.settings.solver
    check_solver(case.settings)
    # Before the clock starts, so that the first solve on a machine gets as much done as any other.
    compile_kernel(progress)
    scenario = _Scenario(SolveState(case, progress), starts)
    most_walks = max((each.walks for each in scenario.effort.rounds), default=1)
    with Workers(min(solver.threads, most_walks)) as workers:
        scenario.improve(workers)
        if solver.ceiling:
            scenario.prove_ceiling(workers)
    scenario.find_alternatives()
    return scenario.solution()
