"""Choosing the solver, and checking it before any work is done."""

from henmodel.case.settings import Settings
from henmodel.milp.highs import configured_highs, solve_with_highs
from henmodel.milp.job import Job, Result


def check_solver(settings: Settings) -> None:
    """Raise InputError if the solver is missing, or if HiGHS would not take its options."""
    configured_highs(settings.solver.options)


def solve(job: Job) -> Result:
    return solve_with_highs(job)
