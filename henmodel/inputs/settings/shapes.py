"""The form that each setting takes, read from the pydantic classes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from henmodel.case.settings import Settings

KeyPath = tuple[str, ...]
Faults = Iterator[tuple[KeyPath, str]]
Form = Literal["section", "mapping", "list", "pair", "number", "whole", "flag", "name", "choice", "any"]
_SCALARS: dict[Any, Form] = {float: "number", int: "whole", bool: "flag", str: "name", Any: "any"}


@dataclass(frozen=True)
class Shape:
    form: Form
    nullable: bool = False
    fields: Mapping[str, "Shape"] = field(default_factory=dict)
    inner: "Shape | None" = None
    choices: tuple[str, ...] = ()
    """The words it may be; a list may have some as well."""
    meaning: str = ""
    may_be_one_for_all: bool = False
    """A mapping for which one number may stand."""

    @property
    def item(self) -> "Shape":
        assert self.inner is not None, "only lists and mappings have items"
        return self.inner


def _shape(annotation: Any) -> Shape:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _shape(arguments[0])
    if origin in (Union, UnionType):
        options = [_shape(argument) for argument in arguments if argument is not NoneType]
        return replace(
            options[-1],
            nullable=NoneType in arguments,
            choices=options[0].choices,
            may_be_one_for_all=(options[0].form, options[-1].form) == ("number", "mapping"),
        )
    if origin is Literal:
        return Shape("choice", choices=arguments)
    if origin is Mapping:
        return Shape("mapping", inner=_shape(arguments[1]))
    if origin is tuple:
        return Shape("list" if arguments[1] is ... else "pair", inner=_shape(arguments[0]))
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields.items()
        shapes = {key: replace(_shape(f.annotation), meaning=f.description or "") for key, f in fields}
        return Shape("section", fields=shapes)
    return Shape(_SCALARS[annotation])


def _dotted(section: Shape, prefix: str = "") -> dict[str, Shape]:
    keys: dict[str, Shape] = {}
    for key, shape in section.fields.items():
        keys |= _dotted(shape, f"{prefix}{key}.") if shape.form == "section" else {prefix + key: shape}
    return keys


SETTINGS = _shape(Settings)
DOTTED_KEYS = _dotted(SETTINGS)
