"""How much work each effort setting means. Everything is counted, so a busy machine changes nothing."""

from dataclasses import dataclass

from henmodel.case.case import Case

# Beyond this many streams, each MILP opens only a window of the plant.
MOST_STREAMS_IN_MILP = 14
STREAMS_IN_WINDOW = 8


@dataclass(frozen=True)
class Effort:
    rounds: int
    """Each is a MILP and then a local search."""
    node_limit: int
    runs: int
    """Independent runs of the local search in a round."""
    work_per_run: float

    @property
    def screen_first(self) -> bool:
        """A long search of the whole MILP pays only on matches that its relaxation has picked."""
        return self.node_limit >= 100


def plan_effort(case: Case) -> Effort:
    streams = len(case.streams)
    work = min(1200.0 * streams**2, 15_000.0 * streams, 1.2e6)
    rounds, node_limit, share = {"quick": (1, 1, 0.15), "default": (2, 20, 1.0), "thorough": (5, 200, 5.0)}[
        case.settings.solver.effort
    ]
    runs = 4 if streams <= MOST_STREAMS_IN_MILP else 2
    return Effort(rounds, node_limit, runs, share * work / (rounds * runs))
