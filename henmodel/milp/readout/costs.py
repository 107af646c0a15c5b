"""Reading the money out of a solution."""

from collections.abc import Mapping
from dataclasses import dataclass

from henmodel.milp.model.parts import Model
from henmodel.milp.solvers.task import Incumbent


@dataclass(frozen=True)
class Costs:
    weighted: float
    """What the solver minimises."""
    capital: float
    loads_kw: Mapping[str, float]


def read_costs(model: Model, incumbent: Incumbent) -> Costs:
    money, value = model.money, incumbent.value
    loads_kw = {name: value(load) for name, load in money.utility_kw.items()}
    return Costs(incumbent.cost, value(money.capital), loads_kw)
