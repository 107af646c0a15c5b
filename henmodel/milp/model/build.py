"""The model, put together from its blocks."""

from pyomo.core import ConcreteModel, Var

from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.model.acts import add_count_limits, count_acts
from henmodel.milp.model.alternatives import add_alternatives
from henmodel.milp.model.flows import add_flow_classes
from henmodel.milp.model.hardware import add_hardware
from henmodel.milp.model.heat import add_heat
from henmodel.milp.model.money import add_money
from henmodel.milp.model.order import add_order
from henmodel.milp.model.parts import Model
from henmodel.milp.model.periods import add_periods
from henmodel.milp.model.pressure import add_pressure
from henmodel.milp.model.runs import add_loose_runs, add_runs
from henmodel.milp.model.splits import add_splits


def build_model(layout: ModelLayout, relaxed: bool = False) -> Model:
    """The `relaxed` model knows no pipework: it tells which matches pay, but its networks can't be built."""
    model = ConcreteModel("henmodel")
    model.zero = Var(bounds=(0, 0), doc="Stands in a row that has no variable.")
    add_heat(model, layout)
    add_hardware(model, layout)
    add_periods(model, layout)
    add_pressure(model, layout)
    if relaxed:
        add_loose_runs(model, layout)
    else:
        add_runs(model, layout)
        add_order(model, layout)
    add_flow_classes(model, layout, relaxed)
    add_splits(model, layout, relaxed)
    acts = count_acts(model, layout)
    add_count_limits(model, layout, acts)
    add_money(model, layout, acts, relaxed)
    add_alternatives(model, layout)
    return model
