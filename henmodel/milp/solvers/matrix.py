"""A Pyomo model as the arrays that HiGHS takes."""

import math
from typing import Any

import highspy
import numpy as np
from pyomo.core import Constraint, Var
from pyomo.core.expr import (
    EqualityExpression,
    LinearExpression,
    MonomialTermExpression,
    NegationExpression,
    SumExpression,
)
from pyomo.repn.standard_repn import generate_standard_repn

from henmodel.milp.model.parts import Model, Term
from henmodel.milp.solvers.task import Incumbent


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
        lp.col_lower_ = self.lower = np.array([-math.inf if lower is None else lower for lower, _ in bounds])
        lp.col_upper_ = self.upper = np.array([math.inf if upper is None else upper for _, upper in bounds])
        self.integers = np.flatnonzero([not v.is_continuous() for v in variables]).astype(np.int32)
        lp.integrality_ = [kinds.kContinuous if v.is_continuous() else kinds.kInteger for v in variables]
        terms, costs = generate_standard_repn(objective, quadratic=False), np.zeros(len(variables))
        costs[[self.column[id(variable)] for variable in terms.linear_vars]] = terms.linear_coefs
        lp.col_cost_, lp.offset_ = costs, terms.constant

    def _add_terms(self, row: dict[int, float], term: Term, factor: float) -> float:
        """Add the variables of a linear term to a row, and return its constant. Pyomo's own way is slower."""
        kind = type(term)
        if kind is MonomialTermExpression:
            factor, term = factor * term.args[0], term.args[1]
        elif kind is LinearExpression or kind is SumExpression:
            return sum([self._add_terms(row, part, factor) for part in term.args])
        elif kind is NegationExpression:
            return self._add_terms(row, term.args[0], -factor)
        elif isinstance(term, float | int):
            return factor * term
        elif id(term) not in self.column:
            terms = generate_standard_repn(term, quadratic=False)
            for variable, coefficient in zip(terms.linear_vars, terms.linear_coefs, strict=True):
                self._add_terms(row, variable, factor * coefficient)
            return float(factor * terms.constant)
        column = self.column[id(term)]
        row[column] = row.get(column, 0.0) + factor
        return 0.0

    def _set_rows(self, constraints: list[Term]) -> None:
        starts, lowers, uppers = [0], [], []
        columns: list[int] = []
        coefficients: list[float] = []
        for constraint in constraints:
            relation = constraint.expr
            row: dict[int, float] = {}
            left, right = relation.args
            limit = -self._add_terms(row, left, 1.0) - self._add_terms(row, right, -1.0)
            columns += row
            coefficients += row.values()
            starts.append(len(columns))
            lowers.append(limit if type(relation) is EqualityExpression else -math.inf)
            uppers.append(limit)
        lp, matrix = self.lp, self.lp.a_matrix_
        lp.num_row_, lp.row_lower_, lp.row_upper_ = len(constraints), lowers, uppers
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_, matrix.index_, matrix.value_ = starts, columns, coefficients

    def incumbent(self, cost: float, solution: Any) -> Incumbent:
        values = np.array(solution)
        return Incumbent(cost, lambda variable: float(values[self.column[id(variable)]]))
