"""How much work each effort setting means. Everything is counted, so a busy machine changes nothing."""

import math
from dataclasses import dataclass

from henmodel.case.case import Case

# Beyond this many streams, each MILP opens only a window of the plant.
MOST_STREAMS_IN_MILP = 14
STREAMS_IN_WINDOW = 8

# The node limit of each round's MILP, and the local search's work as a multiple of the default.
_LEVELS = {"quick": ((1,), 0.15), "default": ((20, 20), 1.0), "thorough": ((20, 20, 20, 200), 5.0)}


@dataclass(frozen=True)
class Effort:
    node_limits: tuple[int, ...]
    """One for each round, which asks the MILP and then searches locally."""
    windows: int
    """MILPs in a round, each on a window; 0 for one on the whole plant."""
    runs: int
    """Independent runs of the local search in a round."""
    work_per_run: float
    temperature: float
    piped_rounds: float = math.inf
    """After these, the MILP only chooses matches: its pipework seldom beats that of a searched network."""


def plan_effort(case: Case) -> Effort:
    streams = len(case.streams)
    solver = case.settings.solver
    node_limits, multiple = _LEVELS[solver.effort]
    work = multiple * min(240.0 * streams**3, 28_000.0 * streams, 3e5 + 6000.0 * streams) / len(node_limits)
    if streams <= MOST_STREAMS_IN_MILP:
        # Zones need more exchangers on the same streams.
        work *= 1 if case.settings.zones == "one" else 2
        runs = 2 if multiple < 1 else 4
        piped_rounds = 1 if solver.local_search and multiple <= 1 else math.inf
        return Effort(node_limits, 0, runs, work / runs, 0.09, piped_rounds)
    # A large plant has too many ways to go wrong to be shaken as hard, or to be searched many times over.
    windows = max(1, streams // (16 if multiple < 1 else 8))
    return Effort((1,) * len(node_limits), windows, 2, work / 2, 1.0 / streams)
