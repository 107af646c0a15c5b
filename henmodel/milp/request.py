"""What the MILP is asked, and what it answers."""

from dataclasses import dataclass
from typing import Literal

from henmodel.case.network import Network
from henmodel.case.settings import Match
from henmodel.errors import HenmodelError
from henmodel.network.economics import Weights
from henmodel.network.solution import MilpFigures

Outcome = Literal["optimal", "limit", "time_limit", "infeasible"]


@dataclass(frozen=True)
class Request:
    weights: Weights
    """What to minimise."""
    intervals: int
    """Summed over the open streams; raised if the compulsory breaks need more."""
    start: Network | None = None
    """Shapes the grid, keeps its matches among the candidates and is the first incumbent."""
    matches: frozenset[Match] | None = None
    """Candidates besides the start's, today's and the required matches; None is all."""
    open_streams: frozenset[str] | None = None
    """The other streams keep the start's pipework and duties; None opens all."""
    min_capital: float = 0.0
    """Least capital, besides `limits.min_investment`."""
    exclude: tuple[Network, ...] = ()
    """Networks whose structure is not to be proposed."""
    node_limit: int | None = None
    """Most nodes in each solve, and with that how many solves; counts repeat on a busy machine."""
    lay_pipes: bool = True
    """If not, only the relaxed model is solved, and every network is a sketch."""
    shortlist: int | None = None
    """About how many choices of matches to look for; by default by `node_limit`. 0 gives only the bound."""
    time_limit_s: float | None = None
    seed: int = 0


@dataclass(frozen=True)
class Proposal:
    networks: tuple[Network, ...]
    """Every incumbent, best first, then any sketches. All balance, but approaches are approximate."""
    figures: MilpFigures
    outcome: Outcome
    """`optimal` and `infeasible` are proved, within `solver.gap`, for this grid and these candidates only."""
    failure: HenmodelError | None = None
    """Of the solver, after it had found these networks. Without any, it is raised."""
