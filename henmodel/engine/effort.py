"""How much work each effort setting means. Everything is counted, so a busy machine changes nothing."""

from dataclasses import dataclass

from henmodel.case.case import Case

# Beyond this many streams, each MILP opens only a window of the plant.
MOST_STREAMS_IN_MILP = 14
STREAMS_IN_WINDOW = 8

# Rounds, branch-and-bound nodes, and work as a multiple of the default.
_LEVELS = {"quick": (1, 1, 0.15), "default": (2, 20, 1.0), "thorough": (5, 200, 5.0)}


@dataclass(frozen=True)
class Effort:
    rounds: int
    """Each asks the MILP and then searches locally."""
    node_limit: int
    windows: int
    """MILPs in a round, each on a window; 0 for one on the whole plant."""
    runs: int
    """Independent runs of the local search in a round."""
    work_per_run: float
    temperature: float

    @property
    def screen_first(self) -> bool:
        """A long search of the whole MILP pays only on matches that its relaxation has picked."""
        return self.node_limit >= 100


def plan_effort(case: Case) -> Effort:
    streams = len(case.streams)
    rounds, node_limit, multiple = _LEVELS[case.settings.solver.effort]
    work = multiple * min(3200.0 * streams**2, 40_000.0 * streams, 2e6 + 5000.0 * streams) / rounds
    if streams <= MOST_STREAMS_IN_MILP:
        runs = 2 if multiple < 1 else 6
        return Effort(rounds, node_limit, 0, runs, work / runs, 0.12)
    # A large plant has too many ways to go wrong to be shaken as hard, or to be searched many times over.
    windows = streams // (8 if multiple < 1 else 4)
    return Effort(rounds, max(1, node_limit // 20), windows, 2, work / 2, 1.0 / streams)
