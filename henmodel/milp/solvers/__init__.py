"""Step 3: the solvers. Importing this, to check the choice of one, loads neither a solver nor Pyomo."""

from henmodel.case.settings import Settings
from henmodel.errors import InputError

HIGHS = "highs"
RESERVED_OPTIONS = {
    "threads": "set solver.threads instead, which a job's share of the cores caps",
    "time_limit": "set solver.time_limit instead, which covers the whole scenario",
    "solve_relaxation": "a relaxed solution is no network; remove it",
}


def check_solver(settings: Settings) -> None:
    """Raise InputError if the solver is missing, or if it is HiGHS and would not take its options."""
    solver = settings.solver
    if reserved := [name for name in solver.options if name.lower() in RESERVED_OPTIONS]:
        raise InputError(*(f"solver.options.{name}: {RESERVED_OPTIONS[name.lower()]}" for name in reserved))
    if solver.name != HIGHS:
        from henmodel.milp.solvers.through_pyomo import find_solver

        find_solver(solver.name)
    elif solver.options:
        from henmodel.milp.solvers.highs_options import configured_highs

        configured_highs(solver.options)
