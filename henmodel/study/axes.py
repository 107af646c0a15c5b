"""The values of one grid axis: a list, a single value or a range."""

import json
import math
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from pydantic import BaseModel

from henmodel.errors import InputError

MAX_SCENARIOS = 50_000
RANGE_KEYS = {"from", "to", "step", "count"}


def canonical(value: Any) -> str:
    """The same text for equal values, however they were typed."""

    def plain(part: Any) -> Any:
        if isinstance(part, Mapping):
            return {str(key): plain(item) for key, item in part.items()}
        if isinstance(part, list | tuple):
            return [plain(item) for item in part]
        return int(part) if isinstance(part, float) and part.is_integer() else part

    return json.dumps(plain(value), sort_keys=True, ensure_ascii=False, default=str)


def setting_value(section: object, key: str) -> Any:
    """What a dotted key holds in the settings; None if they don't have it."""
    if isinstance(section, BaseModel):
        section = vars(section)
    if not isinstance(section, Mapping):
        return None
    if key in section:
        return section[key]
    parent = max((name for name in section if key.startswith(f"{name}.")), key=len, default=None)
    return None if parent is None else setting_value(section[parent], key.removeprefix(f"{parent}."))


def axis_values(typed: Any) -> list[Any]:
    """A list may mix values and ranges, as in `[{from: 1, to: 3, step: 1}, null]`."""
    values: list[Any] = []
    for item in typed if isinstance(typed, list) else [typed]:
        is_range = isinstance(item, Mapping) and not RANGE_KEYS.isdisjoint(item)
        values += _range(item) if is_range else [item]
        _check_size(len(values))
    if not values:
        raise InputError("the axis has no values; for an empty list as its value, write [[]]")
    if twice := [text for text, times in Counter(map(canonical, values)).items() if times > 1]:
        raise InputError(f"lists {', '.join(twice[:5])} more than once")
    return values


def _check_size(count: int) -> None:
    if count > MAX_SCENARIOS:
        raise InputError(f"has {count:,} values, but a run takes at most {MAX_SCENARIOS:,} scenarios")


def _range(typed: Mapping[str, Any]) -> list[int | float]:
    if set(typed) not in ({"from", "to", "step"}, {"from", "to", "count"}):
        given = ", ".join(map(str, typed))
        raise InputError(f"a range has from, to, and either step or count, but this has {given}")
    for key, value in typed.items():
        is_number = type(value) is int or (type(value) is float and math.isfinite(value))
        if not is_number:
            raise InputError(f"the range's {key} must be a number, not {value!r}")
    # Decimal, so that steps of 0.1 land on 0.3 and on the end.
    given_as = {key: Decimal(str(value)) for key, value in typed.items()}
    start, span = given_as["from"], given_as["to"] - given_as["from"]
    if "step" in given_as:
        step = given_as["step"]
        if step == 0 or span / step < 0:
            raise InputError(f"a step of {typed['step']} never leads from {typed['from']} to {typed['to']}")
        count = int(span / step) + 1
    else:
        count = int(given_as["count"])
        if count != given_as["count"] or count < 2:
            raise InputError(f"the range's count must be a whole number from 2 up, not {typed['count']}")
        step = span / (count - 1)
    _check_size(count)
    values = (float(start + k * step) for k in range(count))
    return [int(value) if value.is_integer() else value for value in values]
