"""How much work each effort setting means. Everything is counted, so a busy machine changes nothing."""

from dataclasses import dataclass
from typing import NamedTuple

from henmodel.case.case import Case
from henmodel.refine.refiner import P

# Beyond this many streams, a MILP that lays pipes opens only a window of the plant.
MOST_STREAMS_IN_MILP = 14
STREAMS_IN_WINDOW = 8
# One that only chooses matches takes the whole plant up to this size, on a coarse grid.
MOST_STREAMS_IN_COARSE_MILP = 48
COARSE_INTERVALS_PER_STREAM = 3

# The node limit of each MILP, and the local search's work as a multiple of the default.
_LEVELS = {"quick": ((1,), 0.2), "default": ((20, 20), 1.0), "thorough": ((20, 20, 20, 200), 8.0)}
# Of the work, what is left to do when the networks of similar scenarios are given.
WARM_SHARE = 0.45


class Round(NamedTuple):
    """Walks of the local search that don't depend on each other."""

    walks: int
    work_per_walk: float
    temperature: float


@dataclass(frozen=True)
class Effort:
    node_limits: tuple[int, ...]
    """One for each pass, which asks the MILP and then searches locally."""
    windows: int
    """MILPs in a pass, each on a window; 0 for one on the whole plant."""
    lays_pipes: bool
    """If not, the MILP only chooses matches: its pipework seldom beats that of a searched network."""
    rounds: tuple[Round, ...]
    """Of the local search in each pass."""
    is_large: bool
    """Too large for the MILP to lay all its pipes at once."""


def _rounds(case: Case, work: float) -> tuple[Round, ...]:
    streams = len(case.streams)
    # A large plant has too many ways to go wrong to be shaken as hard.
    temperature = P("TEMP", 0.09 if streams <= MOST_STREAMS_IN_MILP else 1.0 / streams)
    import os
    shape = eval(os.environ.get("SHAPE", "((4, 0.4, 1.0), (4, 0.35, 0.6), (2, 0.25, 0.4))"))
    return tuple(Round(walks, share * work / walks, heat * temperature) for walks, share, heat in shape)


def plan_effort(case: Case, warm: bool = False) -> Effort:
    streams, solver = len(case.streams), case.settings.solver
    node_limits, multiple = _LEVELS[solver.effort]
    is_large = streams > MOST_STREAMS_IN_MILP
    windows = max(1, streams // (16 if multiple < 1 else 8)) if is_large else 0
    if windows:
        node_limits = (1,) * len(node_limits)
    if not solver.local_search:
        return Effort(node_limits, windows, True, (), is_large)
    work = multiple * min(100.0 * streams**3, 600.0 * streams**2, 3e5 + 6000.0 * streams) * P("WORK", 1)
    # Zones need more exchangers on the same streams.
    work *= (1 if case.settings.zones == "one" else 2) * (WARM_SHARE if warm else 1)
    if multiple > 1:
        return Effort(node_limits, windows, True, _rounds(case, work / len(node_limits)), is_large)
    return Effort(node_limits[:1], int(streams > MOST_STREAMS_IN_COARSE_MILP), False, _rounds(case, work), is_large)
