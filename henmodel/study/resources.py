"""What a solve asks of a cluster, and how long it may run."""

import math
from itertools import pairwise

from henmodel.case.case import Case

SOLVE_ATTEMPTS = 3
"""A job that the scheduler ends gets this many tries. One more attempt records that it failed."""
GRACE_S = 60.0
EFFORT_TIME = {"quick": 0.25, "default": 1.0, "thorough": 5.0}
SECONDS_BY_STREAMS = ((0, 0.0), (5, 15.0), (13, 90.0), (80, 480.0))
MB_BY_STREAMS = ((0, 400.0), (5, 450.0), (13, 700.0), (80, 2000.0))
SNAKEMAKE_MB = 400
"""A cluster job holds two Snakemake processes beside the solve."""


def memory_mb(case: Case, attempt: int) -> int:
    solve_mb = _by_size(MB_BY_STREAMS, case) * math.sqrt(_fineness(case)) * case.settings.solver.threads
    return math.ceil(SNAKEMAKE_MB + 1.5 * solve_mb) * _growth(attempt)


def runtime_minutes(case: Case, attempt: int) -> int:
    solves = 1 + len(case.settings.turnarounds)
    expected_s = _by_size(SECONDS_BY_STREAMS, case) * EFFORT_TIME[case.settings.solver.effort]
    allowed_s = min(4 * expected_s * _fineness(case) * solves, deadline_s(case) or math.inf)
    start_up_minutes = 3
    return (start_up_minutes + math.ceil(allowed_s / 60)) * _growth(attempt)


def deadline_s(case: Case) -> float | None:
    """When a solve that has overrun `solver.time_limit` is killed."""
    own = case.settings.solver.time_limit
    limits = [own, *(step.get("solver.time_limit", own) for step in case.settings.turnarounds)]
    if None in limits:
        return None
    return 1.1 * sum(float(limit) for limit in limits if limit) + GRACE_S


def _growth(attempt: int) -> int:
    """The last attempt asks for little again, so that it is never refused for its size."""
    return 1 << (attempt - 1) if attempt <= SOLVE_ATTEMPTS else 1


def _fineness(case: Case) -> float:
    return max(1.0, case.settings.intervals / max(48, 6 * len(case.streams)))


def _by_size(table: tuple[tuple[int, float], ...], case: Case) -> float:
    streams = len(case.streams)
    spans = list(pairwise(table))
    (x0, y0), (x1, y1) = next((span for span in spans if streams <= span[1][0]), spans[-1])
    return y0 + (y1 - y0) * (streams - x0) / (x1 - x0)
