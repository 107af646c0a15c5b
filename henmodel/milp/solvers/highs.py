"""HiGHS, driven directly: Pyomo's own interface shows neither incumbents nor progress."""

import math
import time
from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np

from henmodel.milp.request import Outcome
from henmodel.milp.solvers.highs_options import configured_highs
from henmodel.milp.solvers.matrix import Matrix
from henmodel.milp.solvers.task import START_NODES, Incumbent, SolverAnswer, SolverTask

Status = highspy.HighsModelStatus
OUTCOMES: Mapping[Any, Outcome] = {
    Status.kOptimal: "optimal",
    Status.kInfeasible: "infeasible",
    Status.kUnboundedOrInfeasible: "infeasible",
    Status.kTimeLimit: "time_limit",
    Status.kSolutionLimit: "limit",
    Status.kIterationLimit: "limit",
    Status.kInterrupt: "limit",
    Status.kObjectiveBound: "limit",
    Status.kObjectiveTarget: "limit",
}
# Under a node limit, work that is not counted in nodes is cut down to the one heuristic that pays here.
FRUGAL = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
}


def loaded_highs(task: SolverTask, matrix: Matrix, node_limit: int | None) -> Any:
    options = {
        "mip_rel_gap": task.solver.gap,
        "threads": task.solver.threads,
        "random_seed": task.seed % 2**31,
        "time_limit": max(task.deadline - time.monotonic(), 0.0),
        **({} if node_limit is None else {**FRUGAL, "mip_max_nodes": node_limit}),
        **task.solver.options,
    }
    # The pool of threads belongs to the process, and refuses a solve that asks for another size.
    highspy.Highs.resetGlobalScheduler(True)
    highs = configured_highs(options)
    highs.passModel(matrix.lp)
    return highs


def _has_solution(highs: Any) -> bool:
    return bool(highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible)


def _run(highs: Any) -> None:
    highs.run()
    # A network right at its approaches is feasible only within tolerances, which presolve can misjudge.
    if OUTCOMES.get(highs.getModelStatus()) == "infeasible" and highs.getInfo().simplex_iteration_count <= 0:
        highs.setOptionValue("presolve", "off")
        highs.run()


def _completed_start(task: SolverTask, matrix: Matrix) -> Any | None:
    """The solver that found the best solution with the start's structure, if there is one."""
    if not task.start:
        return None
    highs = loaded_highs(task, matrix, START_NODES)
    columns = np.array([matrix.column[id(variable)] for variable, _ in task.start], dtype=np.int32)
    values = np.array([value for _, value in task.start], dtype=float)
    highs.changeColsBounds(len(columns), columns, values, values)
    _run(highs)
    return highs if _has_solution(highs) else None


def solve_with_highs(task: SolverTask) -> SolverAnswer:
    matrix = Matrix(task.model)
    found: list[Incumbent] = []

    def keep(cost: float, solution: Any) -> None:
        if not any(math.isclose(cost, other.cost, rel_tol=1e-9, abs_tol=1e-6) for other in found):
            found.append(matrix.incumbent(cost, solution))

    start = _completed_start(task, matrix)
    highs = loaded_highs(task, matrix, task.node_limit)
    if start is not None:
        keep(start.getObjectiveValue(), start.getSolution().col_value)
        highs.setSolution(start.getSolution())
    highs.cbMipSolution.subscribe(
        lambda e: keep(e.data_out.objective_function_value, e.data_out.mip_solution)
    )
    # Python handles Ctrl-C only while it runs, which this callback makes it do.
    highs.cbMipInterrupt.subscribe(
        lambda e: task.on_progress(e.data_out.mip_primal_bound, e.data_out.mip_dual_bound)
    )
    _run(highs)
    if _has_solution(highs):
        keep(highs.getObjectiveValue(), highs.getSolution().col_value)
    found.sort(key=lambda incumbent: incumbent.cost)
    outcome = OUTCOMES.get(highs.getModelStatus())
    if outcome is None or (found and outcome == "infeasible"):
        # Numerical trouble or a lack of memory proves nothing, and takes nothing from what was found.
        return SolverAnswer(tuple(found), -math.inf, "limit")
    return SolverAnswer(tuple(found), highs.getInfo().mip_dual_bound, outcome)
