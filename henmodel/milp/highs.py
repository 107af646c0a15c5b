"""HiGHS, driven directly: Pyomo's own interface shows neither incumbents nor progress."""

import math
import time
from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from henmodel.errors import HenmodelError, InputError
from henmodel.milp.blocks.parts import Model
from henmodel.milp.job import START_NODES, Incumbent, Job, Result
from henmodel.milp.request import Outcome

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
TUNING: dict[str, Any] = {}


def _as_option(highs: Any, name: str, value: Any) -> Any:
    """YAML reads a bare `off` as false and `1` as an integer, whatever the option's type."""
    kind = highs.getOptionType(name)[1]
    if isinstance(value, bool):
        is_text = kind == highspy.HighsOptionType.kString
        return (
            value if kind == highspy.HighsOptionType.kBool else ("on" if value else "off") if is_text else ""
        )
    if kind == highspy.HighsOptionType.kInt and isinstance(value, float) and value.is_integer():
        return int(value)
    return float(value) if kind == highspy.HighsOptionType.kDouble and isinstance(value, int) else value


def configured_highs(options: Mapping[str, Any]) -> Any:
    """A silent solver with options set. HiGHS itself would only log a line about a bad one."""
    highs: Any = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    faults = []
    for name, value in options.items():
        if highs.getOptionType(name)[0] != highspy.HighsStatus.kOk:
            faults.append(f"solver.options.{name}: HiGHS has no such option")
            continue
        try:
            status = highs.setOptionValue(name, _as_option(highs, name, value))
        except TypeError:
            status = highspy.HighsStatus.kError
        if status == highspy.HighsStatus.kError:
            default = highs.getOptionValue(name)[1]
            faults.append(
                f"solver.options.{name}: HiGHS does not accept {value!r}; its default is {default!r}"
            )
    if faults:
        raise InputError(*faults)
    return highs


class _Matrix:
    """A Pyomo model as HiGHS wants it."""

    def __init__(self, model: Model) -> None:
        form = LinearStandardFormCompiler().write(model, format=StandardFormFormat.MIXED_STANDARD_FORM)
        self.column = {id(variable): k for k, variable in enumerate(form.columns)}
        senses, sides = np.array([int(row.bound_type) for row in form.rows]), np.array(form.rhs, dtype=float)
        bounds = np.array([variable.bounds for variable in form.columns], dtype=float)
        self.lower = np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0])
        self.upper = np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1])
        self.lp = lp = highspy.HighsLp()
        lp.num_row_, lp.num_col_ = form.A.shape
        lp.col_cost_, lp.offset_ = form.c.toarray()[0], float(form.c_offset[0])
        lp.col_lower_, lp.col_upper_ = self.lower, self.upper
        lp.row_lower_, lp.row_upper_ = (
            np.where(senses > 0, -np.inf, sides),
            np.where(senses < 0, np.inf, sides),
        )
        lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = (
            form.A.indptr,
            form.A.indices,
            form.A.data,
        )
        kinds = highspy.HighsVarType
        lp.integrality_ = [kinds.kContinuous if v.is_continuous() else kinds.kInteger for v in form.columns]

    def incumbent(self, cost: float, solution: Any) -> Incumbent:
        values = np.asarray(solution).tolist()
        return Incumbent(cost, lambda v: values[self.column[id(v)]] if id(v) in self.column else 0.0)


def _loaded(job: Job, matrix: _Matrix, node_limit: int | None) -> Any:
    options = {
        **TUNING,
        "mip_rel_gap": job.solver.gap,
        "threads": job.solver.threads,
        "random_seed": job.seed % 2**31,
        "time_limit": max(job.deadline - time.monotonic(), 0.0),
        **({} if node_limit is None else {"mip_max_nodes": node_limit}),
        **job.solver.options,
    }
    highs = configured_highs(options)
    highs.passModel(matrix.lp)
    return highs


def _has_solution(highs: Any) -> bool:
    return bool(highs.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible)


def _completed_start(job: Job, matrix: _Matrix) -> Any | None:
    """The solver that found the best solution with the start's structure, if there is one."""
    if not job.start:
        return None
    highs = _loaded(job, matrix, START_NODES)
    columns = np.array([matrix.column[id(variable)] for variable, _ in job.start], dtype=np.int32)
    values = np.array([value for _, value in job.start], dtype=float)
    highs.changeColsBounds(len(columns), columns, values, values)
    highs.run()
    return highs if _has_solution(highs) else None


def solve_with_highs(job: Job) -> Result:
    # The pool of threads belongs to the process, and refuses a solve that asks for another size.
    highspy.Highs.resetGlobalScheduler(True)
    matrix = _Matrix(job.model)
    found: list[Incumbent] = []

    def keep(cost: float, solution: Any) -> None:
        if not any(math.isclose(cost, other.cost, rel_tol=1e-9, abs_tol=1e-6) for other in found):
            found.append(matrix.incumbent(cost, solution))

    def report(event: Any) -> None:
        if job.on_progress is not None:
            state = event.data_out
            job.on_progress(state.mip_node_count, state.mip_primal_bound, state.mip_dual_bound)

    start = _completed_start(job, matrix)
    highs = _loaded(job, matrix, job.node_limit)
    if start is not None:
        keep(start.getObjectiveValue(), start.getSolution().col_value)
        highs.setSolution(start.getSolution())
    highs.cbMipSolution.subscribe(
        lambda e: keep(e.data_out.objective_function_value, e.data_out.mip_solution)
    )
    # Python handles Ctrl-C only while it runs, which this callback makes it do.
    highs.cbMipInterrupt.subscribe(report)
    highs.run()
    status = highs.getModelStatus()
    if status not in OUTCOMES:
        raise HenmodelError(f"HiGHS stopped with the status '{highs.modelStatusToString(status)}'")
    if _has_solution(highs):
        keep(highs.getObjectiveValue(), highs.getSolution().col_value)
    found.sort(key=lambda incumbent: incumbent.cost)
    return Result(tuple(found), highs.getInfo().mip_dual_bound, OUTCOMES[status])
