import re
from pathlib import Path

from pyomo.core import Constraint, Var

from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.model.build import build_model
from henmodel.milp.propose import Request
from henmodel.network.baseline import Baseline
from henmodel.network.economics import objective_weights
from tests.milp.toys import idle

PAGE = (Path(__file__).parents[2] / "docs" / "maths.md").read_text("utf-8").split("## The ceiling")[0]


def components(kind):
    """Every block declares all of its components, even those that a case leaves empty."""
    case = idle()
    layout = ModelLayout.of(Baseline(case), Request(objective_weights(case), 4))
    return [
        part for relaxed in (False, True) for part in build_model(layout, relaxed).component_objects(kind)
    ]


def test_the_page_has_a_row_for_each_constraint_and_variable_and_for_nothing_else():
    rows = set(re.findall(r"^\| `([a-z_2]+)(?:\[[a-z, ]+\])?` \|", PAGE, re.MULTILINE))
    assert rows == {part.local_name for part in components((Constraint, Var))}


def test_each_constraint_and_variable_says_what_it_means():
    assert all(part.doc.endswith(".") for part in components((Constraint, Var)))
