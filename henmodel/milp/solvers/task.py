"""What any solver is given, and what it gives back."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from henmodel.case.settings import Solver
from henmodel.milp.model.parts import Model, Term
from henmodel.milp.request import Outcome

Values = Callable[[Term], float]
"""A solution: the value of each variable."""
# Nodes for completing a start, in which only the area actions are left to choose.
START_NODES = 50


@dataclass(frozen=True)
class SolverTask:
    model: Model
    solver: Solver
    start: Sequence[tuple[Term, int]] = ()
    """Values for some binaries, which the solver completes to its first incumbent if it can."""
    node_limit: int | None = None
    deadline: float = math.inf
    """On the clock of `time.monotonic`."""
    seed: int = 0
    on_progress: Callable[[float, float], None] = lambda cost, bound: None
    """Is told the best cost so far and its bound."""
    wanted: int = 1
    """How many good solutions to look for, each with other values of the binaries `told_apart_by`."""
    told_apart_by: Sequence[Term] = ()
    unlikely: Callable[[Values], Sequence[Term]] = lambda relaxed: ()
    """Given the linear relaxation, the binaries that a dive had better hold at 0."""


@dataclass(frozen=True)
class Incumbent:
    cost: float
    value: Values


@dataclass(frozen=True)
class SolverAnswer:
    incumbents: tuple[Incumbent, ...]
    """Best first."""
    bound: float
    outcome: Outcome
