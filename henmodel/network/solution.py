"""What solving one scenario gives."""

import math
from dataclasses import dataclass
from typing import Literal

from henmodel.network.assessment import Assessment

Status = Literal["solved", "unchanged", "infeasible", "no_solution", "error"]


@dataclass(frozen=True)
class MilpFigures:
    """The MILP's own view, in the objective's units. It holds for its grid and its candidate matches only."""

    objective: float = math.nan
    bound: float = math.nan
    gap: float = math.nan
    intervals: int = 0
    seconds: float = 0.0


@dataclass(frozen=True)
class CeilingFigures:
    """A value of the objective that no allowed network can beat; for a cost, a floor. NaN for none."""

    value: float = math.nan
    gap: float = math.nan
    note: str = ""
    """Why there is none, or what it proves besides."""
    proves_infeasible: bool = False


@dataclass(frozen=True)
class Solution:
    status: Status
    networks: tuple[Assessment, ...] = ()
    """The best network, then any structurally different alternatives; empty without a result."""
    milp: MilpFigures = MilpFigures()
    seconds: float = 0.0
    time_limit_reached: bool = False
    message: str = ""
    """Why there is no network, or what cut the work short."""
    ceiling: CeilingFigures = CeilingFigures()
