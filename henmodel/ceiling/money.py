"""The objective and the linear limits, in the terms that every relaxation shares: loads and capital."""

from dataclasses import dataclass, replace

from henmodel.ceiling.program import Builder
from henmodel.network.baseline import Baseline
from henmodel.network.economics import Weights, objective_weights, period_key
from henmodel.network.rating import BALANCE_TOLERANCE


@dataclass(frozen=True)
class Objective:
    """Merit is `today - weights.cost(...)`; for a return, that saving over the capital."""

    weights: Weights
    today: float
    is_return: bool = False
    is_cost: bool = False
    """It is reported as a cost, which is minus the merit."""

    @classmethod
    def of(cls, baseline: Baseline) -> "Objective":
        case, weights = baseline.case, objective_weights(baseline.case)
        if not case.is_retrofit or case.settings.objective == "total_annual_cost":
            return cls(weights, 0.0, is_cost=True)
        if case.settings.objective in ("utility_saving", "roi"):
            weights = replace(weights, per_capital=0.0)
        today = weights.cost(0.0, baseline.loads_kw, baseline.drops_kpa)
        return cls(weights, today, case.settings.objective == "roi")


@dataclass(frozen=True)
class Money:
    """Pressure drops are left out. None is negative, and they only ever add to a cost."""

    unit: float
    """The dollars in one unit of the program's cost, and of its `capital` column."""
    unit_kw: float
    capital: int
    loads: dict[str, int]


def add_money(builder: Builder, baseline: Baseline, objective: Objective, most_capital: float) -> Money:
    """`most_capital` is the most that the relaxation can ask for."""
    case, weights = baseline.case, objective.weights
    most_kw = max(sum(s.duty_kw for s in p.streams.values()) for p in case.operating) * (
        1 + BALANCE_TOLERANCE
    )
    unit_kw = most_kw / 100
    unit = max([unit_kw * abs(price) for price in weights.per_kw.values()] + [1.0])
    most_capital = max(most_capital, case.settings.limits.min_investment or 0.0)
    capital = builder.column(most_capital / unit, cost=weights.per_capital)
    keys = [period_key(period.name, name) for period in case.operating for name in period.utilities]
    loads = {key: builder.column(100.0, cost=weights.per_kw[key] * unit_kw / unit) for key in keys}
    for limit in baseline.linear_limits:
        scale = unit if limit.per_capital else unit_kw
        row = builder.row(upper=limit.tolerated / scale)
        builder.add(row, capital, limit.per_capital * unit / scale)
        for key, weight in limit.per_kw.items():
            builder.add(row, loads[key], weight * unit_kw / scale)
    return Money(unit, unit_kw, capital, loads)
