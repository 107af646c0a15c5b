"""What every block is made of."""

from collections.abc import Iterable
from typing import Any

from pyomo.core import Binary, Block, ConstraintList, NonNegativeReals, Var

Model = Any
Term = Any
"""A number, a variable, or a linear expression or relation of them."""


def add_block(model: Model, name: str) -> Model:
    model.add_component(name, Block(concrete=True))
    return model.component(name)


def amounts(keys: Iterable[object], doc: str, most: float | None = None) -> Term:
    return Var(list(keys), domain=NonNegativeReals, bounds=(0, most), doc=doc)


def choices(keys: Iterable[object], doc: str) -> Term:
    return Var(list(keys), domain=Binary, doc=doc)


def require(block: Model, name: str, doc: str, rows: Iterable[Term]) -> None:
    """Add a named constraint. A row without variables is dropped if true, and else can't be met."""
    constraint = ConstraintList(doc=doc)
    block.add_component(name, constraint)
    for row in rows:
        if row is not True:
            constraint.add(block.model().zero >= 1 if row is False else row)
