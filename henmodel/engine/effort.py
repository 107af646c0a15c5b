"""How much work each effort setting means. Everything is counted, so a busy machine changes nothing."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from henmodel.case.case import Case

# Beyond this many streams, a MILP that lays pipes opens only a window of the plant.
MOST_STREAMS_IN_MILP = 14
STREAMS_IN_WINDOW = 8
# One that only chooses matches takes the whole plant up to this size, on a coarse grid.
MOST_STREAMS_IN_COARSE_MILP = 48
COARSE_INTERVALS_PER_STREAM = 6

# The node limit of each pass's MILP, and the local search's work as a multiple of the default.
_LEVELS = {"quick": ((1,), 0.2), "default": ((20, 20), 1.0), "thorough": ((20, 20, 20, 200), 8.0)}
# Of the work, what is left to do when the networks of similar scenarios are given.
WARM_SHARE = 0.8
# For each round: its walks, its share of the work, and its share of the first round's temperature.
_FEW_ROUNDS = (4, 0.4, 1.0), (4, 0.35, 0.6), (2, 0.25, 0.4)
_MANY_ROUNDS = (4, 0.28, 1.0), (4, 0.22, 0.7), (4, 0.2, 0.6), (4, 0.18, 0.5), (2, 0.12, 0.3)
# On the largest plants a walk is still climbing at its end, so fewer and longer ones get further.
_LONG_ROUNDS = (2, 0.35, 1.0), (2, 0.25, 0.6), (2, 0.22, 0.4), (2, 0.18, 0.25)


class Round(NamedTuple):
    """Walks of the local search that don't depend on each other."""

    walks: int
    work_per_walk: float
    temperature: float
    is_thrifty: bool = False
    """Its walks are fresh and count capital as dear. It is made only if those before it ended far apart."""


@dataclass(frozen=True)
class Effort:
    node_limits: tuple[int, ...]
    """One for each pass, which asks the MILP and then searches locally."""
    windows: int
    """MILPs that lay pipes in a pass, each on a window; 0 for one on the whole plant."""
    lays_pipes: bool
    """If not, the MILP only chooses matches: its pipework seldom beats that of a searched network."""
    rounds: tuple[Round, ...]
    """Of the local search in each pass."""
    matches_at_once: bool
    """Whether the MILP can choose the matches of the whole plant."""


def _default_work(case: Case) -> float:
    streams = len(case.streams)
    # A new design has no hardware to hold it near one structure.
    work = min(700.0 * streams**2, 4e5 + 8000.0 * streams) * (1 if case.is_retrofit else 2)
    # Zones need more exchangers on the same streams, and each period makes a move dearer to refine.
    return work * (1 if case.settings.zones == "one" else 2) * math.pow(len(case.operating), 0.8)


def _rounds(case: Case, work: float) -> tuple[Round, ...]:
    streams = len(case.streams)
    shape: tuple[tuple[int, float, float], ...] = _FEW_ROUNDS
    temperature = 0.09
    if streams > MOST_STREAMS_IN_MILP:
        shape = _LONG_ROUNDS if streams > MOST_STREAMS_IN_COARSE_MILP else _MANY_ROUNDS
        # A large plant has too many ways to go wrong to be shaken as hard.
        temperature = 1.2 / streams
    first, *later = (Round(walks, share * work / walks, heat * temperature) for walks, share, heat in shape)
    if case.is_retrofit and case.settings.limits.budget is not None and streams <= MOST_STREAMS_IN_MILP:
        return first, first._replace(is_thrifty=True), *later
    return first, *later


def plan_effort(case: Case, warm: bool = False) -> Effort:
    streams, solver = len(case.streams), case.settings.solver
    node_limits, multiple = _LEVELS[solver.effort]
    lays_pipes, windows = multiple > 1 or not solver.local_search, 0
    if streams > MOST_STREAMS_IN_MILP:
        node_limits, windows = (1,) * len(node_limits), max(1, streams // (16 if multiple < 1 else 8))
    if not lays_pipes:
        node_limits = node_limits[:1]
    work = multiple * _default_work(case) * (WARM_SHARE if warm else 1) / len(node_limits)
    rounds = _rounds(case, work) if solver.local_search else ()
    return Effort(node_limits, windows, lays_pipes, rounds, streams <= MOST_STREAMS_IN_COARSE_MILP)
