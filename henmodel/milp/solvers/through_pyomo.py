"""Any other solver, through Pyomo. These give their last incumbent only, and no progress."""

import logging
import math
import time
from difflib import get_close_matches
from typing import Any

from pyomo.common.log import LoggingIntercept
from pyomo.environ import SolverFactory, SolverStatus, Var, value
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from henmodel.errors import HenmodelError, InputError
from henmodel.milp.request import Outcome
from henmodel.milp.solvers.task import START_NODES, Incumbent, SolverAnswer, SolverTask

# Each family's names for the gap, the node limit, the seconds, the threads and the seed.
OPTION_NAMES = {
    "cbc": ("ratioGap", "maxNodes", "seconds", None, "randomCbcSeed"),
    "cplex": ("mip_tolerances_mipgap", "mip_limits_nodes", "timelimit", "threads", "randomseed"),
    "glpk": ("mipgap", None, "tmlim", None, "seed"),
    "gurobi": ("MIPGap", "NodeLimit", "TimeLimit", "Threads", "Seed"),
    "highs": ("mip_rel_gap", "mip_max_nodes", "time_limit", "threads", "random_seed"),
    "scip": ("limits/gap", "limits/nodes", "limits/time", None, "randomization/randomseedshift"),
}
OUTCOMES: dict[str, Outcome] = {
    "optimal": "optimal",
    "infeasible": "infeasible",
    "infeasibleOrUnbounded": "infeasible",
    "maxTimeLimit": "time_limit",
}
FAILURES = {"error", "solverFailure", "internalSolverError", "licensingProblems", "invalidProblem"}
# CPLEX's statuses for a limit on solutions, nodes, time or memory, most of which Pyomo calls errors.
CPLEX_LIMITS = {104, 105, 106, 107, 108, 111, 112, 131, 132}
# The edition of CPLEX that pip installs has no executable.
LIBRARY_NAMES = {"cplex": "cplex_direct"}
INTEGER_TOLERANCE = 1e-4


def _quiet() -> Any:
    return LoggingIntercept(module="pyomo", level=logging.WARNING)


def find_solver(name: str) -> Any:
    known = [known for known in SolverFactory if not known.startswith("_")]
    if name not in known:
        hint = "".join(f"; did you mean '{close}'?" for close in get_close_matches(name.lower(), known, 1))
        raise InputError(f"solver.name: Pyomo knows no solver '{name}'{hint}")
    with _quiet():
        solver = SolverFactory(name)
        if name in LIBRARY_NAMES and not solver.available(exception_flag=False):
            solver = SolverFactory(LIBRARY_NAMES[name])
        if not solver.available(exception_flag=False):
            raise InputError(
                f"solver.name: '{name}' is not installed or not on the PATH; install it or use 'highs'"
            )
    if hasattr(solver, "has_capability") and not solver.has_capability("integer"):
        raise InputError(f"solver.name: '{name}' does not solve mixed-integer problems")
    return solver


def _options(task: SolverTask, node_limit: int | None) -> dict[str, Any]:
    names = next((names for family, names in OPTION_NAMES.items() if family in task.solver.name), ())
    left_s = task.deadline - time.monotonic()
    seconds = max(math.ceil(left_s), 1) if math.isfinite(left_s) else None
    # To CBC a seed of 0 means the time of day.
    values = task.solver.gap, node_limit, seconds, task.solver.threads, task.seed % (2**30) + 1
    given = {name: amount for name, amount in zip(names, values, strict=False) if name and amount is not None}
    return given | dict(task.solver.options)


def _has_solution(results: Any) -> bool:
    """Pyomo may give an empty one."""
    return bool(len(results.solution) and len(results.solution(0).variable))


def _has_failed(solver: Any, results: Any) -> bool:
    """A solver that has a solution has not, whatever stopped it."""
    if str(results.solver.termination_condition) not in FAILURES or _has_solution(results):
        return False
    native = getattr(getattr(solver, "_solver_model", None), "solution", None)
    return native is None or native.get_status() not in CPLEX_LIMITS


def _run(task: SolverTask, node_limit: int | None, warm: bool) -> tuple[Any, Incumbent | None]:
    solver, model = find_solver(task.solver.name), task.model
    extra = {"warmstart": True} if warm and getattr(solver, "warm_start_capable", bool)() else {}
    try:
        with _quiet():
            if isinstance(solver, PersistentSolver):
                solver.set_instance(model)
            results = solver.solve(model, load_solutions=False, options=_options(task, node_limit), **extra)
            ending = str(results.solver.termination_condition)
            if _has_failed(solver, results):
                raise RuntimeError(ending)
            if not _has_solution(results) or OUTCOMES.get(ending) == "infeasible":
                return results, None
            results.solver.status = SolverStatus.ok  # or Pyomo would refuse to load it
            model.solutions.load_from(results)
    except Exception as error:  # each solver's library has exceptions of its own
        cause = " ".join(str(error).split())
        raise HenmodelError(
            f"solver '{task.solver.name}' failed ({cause}); check its licence and solver.options"
        ) from error
    variables = list(model.component_data_objects(Var))
    values = {id(variable): float(variable.value or 0.0) for variable in variables}
    # A solver that is stopped before its first incumbent may hand back a relaxed solution.
    if ending == "intermediateNonInteger" or any(
        abs(values[id(v)] - round(values[id(v)])) > INTEGER_TOLERANCE for v in variables if v.is_integer()
    ):
        return results, None
    return results, Incumbent(value(model.money.cost), lambda variable: values[id(variable)])


def _completed_start(task: SolverTask) -> Incumbent | None:
    for variable, choice in task.start:
        variable.bounds = choice, choice
    start = _run(task, START_NODES, False)[1] if task.start else None
    for variable, _ in task.start:
        variable.bounds = 0, 1
    return start


def solve_with_pyomo(task: SolverTask) -> SolverAnswer:
    start = _completed_start(task)
    results, last = _run(task, task.node_limit, start is not None)
    found = sorted(filter(None, (last, start)), key=lambda incumbent: incumbent.cost)
    outcome = OUTCOMES.get(str(results.solver.termination_condition), "limit")
    if outcome != "optimal" and time.monotonic() >= task.deadline:
        outcome = "time_limit"
    elif found and outcome == "infeasible":
        outcome = "limit"
    bound = results.problem.lower_bound
    return SolverAnswer(tuple(found), bound if isinstance(bound, float) else -math.inf, outcome)
