"""Reading the money out of a solution."""

from collections.abc import Mapping
from dataclasses import dataclass

from henmodel.milp.model.parts import Model
from henmodel.milp.solvers.task import Incumbent


@dataclass(frozen=True)
class GridCosts:
    """As the model sees them."""

    weighted: float
    """What the solver minimises."""
    capital: float
    loads_kw: Mapping[str, float]
    drops_kpa: Mapping[str, float]


def read_costs(model: Model, incumbent: Incumbent) -> GridCosts:
    value = incumbent.value
    loads_kw, drops_kpa = (
        {key: value(each) for key, each in variable.items()}
        for variable in (model.money.utility_kw, model.pressure.drop_kpa)
    )
    return GridCosts(incumbent.cost, value(model.money.capital), loads_kw, drops_kpa)
