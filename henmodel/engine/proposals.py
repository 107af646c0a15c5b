"""Asks the MILP for structures around the best network so far, and refines them into the pool."""

import math
import time
from dataclasses import replace

from henmodel.case.network import Network
from henmodel.engine.effort import COARSE_INTERVALS_PER_STREAM, MOST_STREAMS_IN_MILP, STREAMS_IN_WINDOW
from henmodel.engine.reoptimise import current_goal, refine_into
from henmodel.engine.starts import choose_window
from henmodel.engine.state import SolveState
from henmodel.errors import HenmodelError, InputError
from henmodel.milp.request import Proposal, Request
from henmodel.network.solution import MilpFigures

# Of the time that is left, the most that one MILP may take, so that its networks still get refined.
MILP_TIME_SHARE = 0.4


class Proposer:
    def __init__(self, state: SolveState) -> None:
        self._state = state
        self.figures = MilpFigures()
        """Of the last MILP that had a solution."""
        self.infeasible = False
        """On its grid, which proves nothing about the plant."""
        self.failure: HenmodelError | None = None

    def _timed(self, request: Request) -> Request:
        left_s = max(self._state.deadline - time.time(), 0.0) * MILP_TIME_SHARE
        return replace(request, time_limit_s=left_s if math.isfinite(left_s) else None)

    def _ask(self, request: Request, node_limit: int) -> Proposal:
        # Pyomo is slow to import, and a solve that is given its starts does without it.
        from henmodel.milp.propose import WHOLE_MODEL_NODES, propose, screen

        baseline, progress = self._state.baseline, self._state.progress
        matches = screen(baseline, self._timed(request)) if node_limit >= WHOLE_MODEL_NODES else None
        proposal = propose(baseline, self._timed(replace(request, matches=matches)), progress)
        if not proposal.networks and proposal.outcome == "limit" and request.start is None:
            patient = replace(request, node_limit=max(WHOLE_MODEL_NODES, 50 * node_limit))
            proposal = propose(baseline, self._timed(patient), progress)
        self._state.cut_short |= proposal.outcome == "time_limit"
        return proposal

    def propose(
        self, node_limit: int, windowed: bool, lay_pipes: bool = True, exclude: tuple[Network, ...] = ()
    ) -> list[Network]:
        """The MILP's networks as it gave them. The best so far shapes its grid and is its start."""
        state, goal = self._state, current_goal(self._state.pool)
        start = next((best.network for best in state.pool.best(1)), None)
        window = None
        if windowed and start is not None:
            window = choose_window(state.case, start, STREAMS_IN_WINDOW, state.rng)
        case = state.case
        intervals, is_large = (
            case.settings.intervals,
            window is None and len(case.streams) > MOST_STREAMS_IN_MILP,
        )
        if is_large and not lay_pipes:
            intervals = max(intervals, COARSE_INTERVALS_PER_STREAM * len(case.streams))
        # A second choice of matches takes as long as the first, which in these models is too long.
        is_slow = is_large or len(case.operating) > 1 or case.is_multipass(None)
        request = Request(
            goal.weights,
            intervals,
            start=start,
            open_streams=window,
            min_capital=goal.min_capital,
            exclude=exclude,
            node_limit=node_limit,
            lay_pipes=lay_pipes,
            shortlist=1 if is_slow and not lay_pipes else None,
            seed=state.new_seed(),
        )
        try:
            proposal = self._ask(request, node_limit)
        except InputError:
            raise
        except HenmodelError as failure:
            self.failure = failure
            return []
        self.failure = self.failure or proposal.failure
        if not exclude:
            self.infeasible = proposal.outcome == "infeasible"
            if math.isnan(self.figures.objective) or not math.isnan(proposal.figures.objective):
                self.figures = proposal.figures
        refine_into(state.pool, proposal.networks, window)
        return list(proposal.networks)
