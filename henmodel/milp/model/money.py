"""Utility loads, capital, the linear limits on them, and the objective."""

from collections.abc import Mapping

from pyomo.core import NonNegativeReals, Objective, Var, quicksum

from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.model.acts import ActCounts
from henmodel.milp.model.hardware import area_capital
from henmodel.milp.model.parts import Model, Term, add_block, amounts, require
from henmodel.milp.model.periods import bypass_capital
from henmodel.milp.model.pressure import pump_capital
from henmodel.network.acts import Act
from henmodel.network.changes import list_acts
from henmodel.network.economics import period_key
from henmodel.network.limits import LIMIT_TOLERANCE

PIPING_ACTS = ("branch", "repipe")


def _priced(layout: ModelLayout, counts: Mapping[Act, Term], piping: bool) -> Term:
    prices = (
        (layout.baseline.price(act), n) for act, n in counts.items() if (act.kind in PIPING_ACTS) == piping
    )
    return quicksum([price * count for price, count in prices if price])


def _add_loads(model: Model, layout: ModelLayout) -> None:
    block = model.money
    duties: dict[str, list[Term]] = {key: [] for key in layout.baseline.loads_kw}
    for slot, job in layout.jobs:
        for side in slot.match:
            if side in layout.case.utilities:
                duties[period_key(job.period, side)].append(model.heat.duty[job.number])
    block.utility_kw = amounts(duties, "A utility's load in a period, kW.")
    require(
        block,
        "utility_load",
        "A utility's load is the duty of its exchangers.",
        (
            (block.utility_kw[key] - layout.scope.outside_loads_kw[key]) / layout.heat_unit_kw
            == quicksum(terms)
            for key, terms in duties.items()
        ),
    )


def add_money(model: Model, layout: ModelLayout, acts: ActCounts, relaxed: bool) -> None:
    block, baseline, scope = add_block(model, "money"), layout.baseline, layout.scope
    _add_loads(model, layout)
    block.capital = Var(domain=NonNegativeReals, doc="All capital, $.")
    quantities = block.capital, dict(block.utility_kw.items()), dict(model.pressure.drop_kpa.items())
    counts = {act: quicksum(terms) for act, terms in acts.items()}
    piping = _priced(layout, counts, piping=True)
    spent = [scope.outside_area_capital, *(baseline.price(act) * n for act, n in scope.outside_acts.items())]
    spent += [capital(model, layout) for capital in (area_capital, bypass_capital, pump_capital)]
    # Dollars would dwarf every other coefficient, and with it the solver's tolerances.
    unit = max([1.0, *(pieces[0].points[0].cost for slot in layout.slots for pieces in slot.pieces.values())])
    require(
        block,
        "total_capital",
        "Capital pays for area, shells, new units, bypasses, pumps and every act that has a price.",
        [(block.capital - quicksum([*spent, piping, _priced(layout, counts, piping=False)])) / unit == 0],
    )
    require(
        block,
        "linear_limit",
        "Budget, least investment, payback and capacities each bound a sum of capital, loads and drops.",
        (
            limit.cost(*quantities) / scale <= limit.tolerated / scale
            for limit in baseline.linear_limits
            for scale in [unit if limit.per_capital and limit.per_kw else 1.0]
        ),
    )
    credits = []
    if layout.least_capital > 0:
        known = list_acts(baseline, scope.reference, scope.changes) - scope.outside_acts
        credits = [_priced(layout, known, piping=True), *([] if relaxed else [piping])]
    require(
        block,
        "least_investment",
        "Capital reaches the least that is asked, and does so without more piping than the reference has.",
        (
            block.capital - piping + credit >= layout.least_capital / (1 + LIMIT_TOLERANCE)
            for credit in credits
        ),
    )
    weights = layout.request.weights
    block.cost = Objective(
        expr=weights.cost(*quantities) - weights.cost(0.0, baseline.loads_kw, baseline.drops_kpa),
        doc="Weighted cost less today's, so that the solver's gap is relative to the saving.",
    )
