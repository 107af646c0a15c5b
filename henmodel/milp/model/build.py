"""The model, put together from its blocks."""

from pyomo.core import ConcreteModel, Var, quicksum

from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.model.alternatives import add_alternatives
from henmodel.milp.model.hardware import add_hardware
from henmodel.milp.model.heat import add_heat
from henmodel.milp.model.limits import add_limits
from henmodel.milp.model.money import add_money
from henmodel.milp.model.order import add_order
from henmodel.milp.model.parts import Model
from henmodel.milp.model.runs import add_loose_runs, add_runs
from henmodel.milp.model.splits import add_splits


def build_model(layout: ModelLayout, relaxed: bool = False) -> Model:
    """The `relaxed` model knows no pipework: it tells which matches pay, but its networks can't be built."""
    model = ConcreteModel("henmodel")
    model.zero = Var(bounds=(0, 0), doc="Stands in a row that has no variable.")
    add_heat(model, layout)
    add_hardware(model, layout)
    gained_branches = piping_capital = 0
    if relaxed:
        add_loose_runs(model, layout)
    else:
        add_runs(model, layout)
        add_splits(model, layout)
        add_order(model, layout)
        baseline, gained, repiped = layout.baseline, model.splits.gained, model.order.repiped
        gained_branches = quicksum(gained.values())
        piping_capital = quicksum(baseline.split_cost(name) * gained[name] for name in gained) + quicksum(
            baseline.repiping_cost(name) * repiped[name] for name in repiped
        )
    add_limits(model, layout, gained_branches)
    add_money(model, layout, piping_capital)
    add_alternatives(model, layout)
    return model
