"""One typed value as the number, flag, name or word that a setting expects. ValueError says why not."""

import math
import re
from collections.abc import Collection, Mapping
from numbers import Integral, Real
from typing import Any

from henmodel.inputs.findings import quoted, suggestion
from henmodel.inputs.numerals import checked, read_number
from henmodel.inputs.plant.names import as_defined
from henmodel.inputs.settings.shapes import Shape
from henmodel.inputs.tables.rows import FLAGS
from henmodel.inputs.text import normalised
from henmodel.inputs.yaml_text import plain_value

LEAST_FLOW, MOST_FLOW = 0.001, 10
_NO_LIMIT = ("none", "null", "inf", ".inf", "unlimited")


def is_null(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() in ("none", "null", ""))


def _from_text(text: str) -> float:
    if re.fullmatch(r"0[0-9][0-9]", text):
        raise ValueError(
            f"{text} looks like the end of a number with commas in a list; write 1e6 or 1_000_000"
        )
    number, rest = read_number(text, None if "," in text else ".")
    if rest not in ("", "$", "%"):
        raise ValueError(
            f"{quoted(text)} is not a plain number; leave out {quoted(rest)} and use the setting's unit"
        )
    return number / 100 if rest == "%" else number


def _number(value: Any, shape: Shape, is_limit: bool) -> float | None:
    if shape.nullable and (is_null(value) or (is_limit and str(value).strip().lower() in _NO_LIMIT)):
        return None
    if is_null(value):
        raise ValueError("it can't be empty or none; give a number")
    if isinstance(value, bool) or not isinstance(value, Real | str):
        raise ValueError(f"{quoted(str(value).lower())} is not a number; give one, such as 10")
    try:
        number = _from_text(value.strip()) if isinstance(value, str) else checked(float(value))
    except OverflowError:
        number = checked(math.inf)
    if shape.form == "number":
        return number
    if not number.is_integer():
        raise ValueError(f"{number:g} is not a whole number; round it")
    return int(number)


def flow_factor(value: Any, shape: Shape, may_be_zero: bool) -> float:
    factor = _number(value, shape, is_limit=False) or 0.0
    if not LEAST_FLOW <= factor <= MOST_FLOW and not (may_be_zero and factor == 0):
        remedy = f"give a factor from {LEAST_FLOW:g} to {MOST_FLOW:g} on the table's flow, such as 0.8 or 80%"
        raise ValueError(f"{factor:g} is out of range; {remedy}")
    return factor


def name_of(value: Any, names: Collection[str]) -> str:
    """A name that YAML took for something else, such as 1.10 or none, is found again among the plant's."""
    if isinstance(value, str):
        return as_defined(normalised(value.strip()), names)
    if isinstance(value, Collection):
        raise ValueError(f"{quoted(value)} is not a name; give a single one")
    alike = [n for n in names if plain_value(n) == value and type(plain_value(n)) is type(value)]
    if len(alike) > 1:
        raise ValueError(f"{value} may be {' or '.join(sorted(alike))}; put the name in quotation marks")
    if not alike and value is None:
        raise ValueError("a name is missing; give one")
    return alike[0] if alike else str(value)


def choice_of(value: Any, choices: Collection[str]) -> str | None:
    word = re.sub("[ -]", "_", value.strip().lower()) if isinstance(value, str) else None
    return word if word in choices else None


def _plain(value: Any) -> Any:
    """A free value in the types that JSON keeps, so that stored settings read back the same."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Real) and not isinstance(value, bool):
        return int(value) if isinstance(value, Integral) else float(value)
    if value is None or isinstance(value, bool | str):
        return value
    raise ValueError(f"{quoted(value)} is not a number, word or list; give one of those")


def scalar(value: Any, shape: Shape, is_limit: bool, names: Collection[str]) -> Any:
    """`is_limit` lets infinity stand for no limit."""
    if shape.form in ("number", "whole"):
        return _number(value, shape, is_limit)
    if value is None and shape.form in ("flag", "choice"):
        raise ValueError(f"it is empty; write {' or '.join(shape.choices or ('true', 'false'))}")
    if shape.form == "name":
        return name_of(value, names)
    if shape.form == "flag":
        if (word := str(value).strip().lower()) not in FLAGS:
            raise ValueError(f"{quoted(value)} is not understood; write true or false")
        return FLAGS[word]
    if shape.form == "choice":
        if (choice := choice_of(value, shape.choices)) is None:
            raise ValueError(f"{quoted(value)} is not a choice; {suggestion(str(value), shape.choices)}")
        return choice
    return _plain(value)
