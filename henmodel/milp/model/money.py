"""Utility loads, capital, the limits on both, and the objective."""

from pyomo.core import NonNegativeReals, Objective, Var, quicksum

from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.model.hardware import hardware_capital
from henmodel.milp.model.limits import at_most
from henmodel.milp.model.parts import Model, Term, add_block, amounts, require
from henmodel.network.economics import running_prices, total
from henmodel.network.rules import LIMIT_TOLERANCE


def least_capital(layout: ModelLayout) -> float:
    return max(layout.request.min_capital, layout.case.settings.limits.min_investment or 0.0)


def _reference_piping_capital(layout: ModelLayout) -> float:
    baseline, changes, outside = layout.baseline, layout.scope.changes, layout.scope.outside_changes
    splits = sum(
        baseline.split_cost(name) * n for name, n in (changes.new_splits - outside.new_splits).items()
    )
    return splits + sum(
        baseline.repiping_cost(name) for name in changes.repiped if name not in outside.repiped
    )


def add_money(model: Model, layout: ModelLayout, piping_capital: Term) -> None:
    block = add_block(model, "money")
    case, scope, limits = layout.case, layout.scope, layout.case.settings.limits
    block.utility_kw = amounts(case.utilities, "A utility's load, kW.")
    block.capital = Var(domain=NonNegativeReals, doc="All capital, $.")
    loads_kw = dict(block.utility_kw.items())
    margin = 1 + LIMIT_TOLERANCE

    require(
        block,
        "utility_load",
        "A utility's load is the duty of its exchangers.",
        (
            (load_kw - scope.outside_loads_kw[name]) / layout.heat_unit_kw
            == quicksum(model.heat.duty[slot.number] for slot in layout.slots if name in slot.match)
            for name, load_kw in loads_kw.items()
        ),
    )
    require(
        block,
        "utility_capacity",
        "A utility's load is within its capacity.",
        (
            loads_kw[name] <= utility.capacity_kw * margin
            for name, utility in case.utilities.items()
            if utility.capacity_kw is not None
        ),
    )
    # Dollars would dwarf every other coefficient, and with it the solver's tolerances.
    unit = max(
        [1.0, *(p.cost_at_min for slot in layout.slots for ps in slot.pieces.values() for p in ps[:1])]
    )
    spent = scope.outside_capital + hardware_capital(model, layout) + piping_capital
    require(
        block,
        "total_capital",
        "Capital pays for area, shells, new units, relocations, removals, branches and repiping.",
        [(block.capital - spent) / unit == 0],
    )
    require(
        block,
        "budget",
        "Capital is at most `limits.budget`.",
        at_most(block.capital / margin, limits.budget),
    )
    least, credits = least_capital(layout), [_reference_piping_capital(layout)]
    if model.component("runs") is not None:
        credits.append(piping_capital)
    require(
        block,
        "least_investment",
        "Capital reaches the least investment, and does so without more piping than the reference has.",
        (block.capital - piping_capital + credit >= least / margin for credit in credits if least > 0),
    )
    saving = layout.baseline.utility_cost - total(running_prices(case), loads_kw)
    years = limits.payback_years if case.is_retrofit else None
    require(
        block,
        "payback",
        "Capital is at most `limits.payback_years` of utility saving.",
        [] if years is None else [(block.capital - years * margin * saving) / unit <= 0],
    )
    weights = layout.request.weights
    block.cost = Objective(
        expr=weights.cost(block.capital, loads_kw) - weights.cost(0.0, layout.baseline.loads_kw),
        doc="Weighted cost less today's, so that the solver's gap is relative to the saving.",
    )
