"""A Pyomo model as the arrays that HiGHS takes."""

import math
from typing import Any

import highspy
import numpy as np
from pyomo.core import Constraint, Var
from pyomo.repn.standard_repn import generate_standard_repn

from henmodel.milp.model.parts import Model, Term
from henmodel.milp.solvers.task import Incumbent


def _shifted(bound: float | None, constant: float, default: float) -> float:
    return default if bound is None else bound - constant


class Matrix:
    def __init__(self, model: Model) -> None:
        variables = list(model.component_data_objects(Var))
        self.column = {id(variable): k for k, variable in enumerate(variables)}
        self.lp: Any = highspy.HighsLp()
        self._set_columns(variables, model.money.cost.expr)
        self._set_rows(list(model.component_data_objects(Constraint, active=True)))

    def _set_columns(self, variables: list[Term], objective: Term) -> None:
        lp, kinds = self.lp, highspy.HighsVarType
        bounds = [variable.bounds for variable in variables]
        lp.num_col_ = len(variables)
        lp.col_lower_ = [_shifted(lower, 0.0, -math.inf) for lower, _ in bounds]
        lp.col_upper_ = [_shifted(upper, 0.0, math.inf) for _, upper in bounds]
        lp.integrality_ = [kinds.kContinuous if v.is_continuous() else kinds.kInteger for v in variables]
        terms, costs = generate_standard_repn(objective, quadratic=False), np.zeros(len(variables))
        costs[[self.column[id(variable)] for variable in terms.linear_vars]] = terms.linear_coefs
        lp.col_cost_, lp.offset_ = costs, terms.constant

    def _set_rows(self, constraints: list[Term]) -> None:
        starts, lowers, uppers = [0], [], []
        columns: list[int] = []
        coefficients: list[float] = []
        for constraint in constraints:
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            terms = generate_standard_repn(body, quadratic=False)
            columns += [self.column[id(variable)] for variable in terms.linear_vars]
            coefficients += terms.linear_coefs
            starts.append(len(columns))
            lowers.append(_shifted(lower, terms.constant, -math.inf))
            uppers.append(_shifted(upper, terms.constant, math.inf))
        lp, matrix = self.lp, self.lp.a_matrix_
        lp.num_row_, lp.row_lower_, lp.row_upper_ = len(constraints), lowers, uppers
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_, matrix.index_, matrix.value_ = starts, columns, coefficients

    def incumbent(self, cost: float, solution: Any) -> Incumbent:
        values = np.array(solution)
        return Incumbent(cost, lambda variable: float(values[self.column[id(variable)]]))
