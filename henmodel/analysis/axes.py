"""The values of a study's axes, as table cells."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from henmodel.case.case import Case
from henmodel.errors import InputError
from henmodel.inputs.load import load_case
from henmodel.study.axes import setting_value
from henmodel.study.config import Study

UTILITY_FIELDS = {"prices": "price_per_kw_yr", "emissions": "co2_t_per_kw_yr", "capacities": "capacity_kw"}


def axis_value(case: Case, key: str, given: Any = None) -> Any:
    """The setting as the case has it, so that a scenario which leaves it alone is not taken to lift it."""
    if isinstance(given, Mapping):
        return given
    section, _, name = key.partition(".")
    if section in UTILITY_FIELDS and name in case.utilities:
        return getattr(case.utilities[name], UTILITY_FIELDS[section])
    value = setting_value(case.settings, key)
    return given if value is None else value


def _plain(value: object) -> object:
    return value.model_dump(mode="json", exclude_none=True) if isinstance(value, BaseModel) else str(value)


def as_text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=_plain)


def column_type(values: Sequence[Any]) -> type:
    kinds = {type(value) for value in values if value is not None}
    return next((kind for kind in (int, bool) if kinds == {kind}), float if kinds <= {int, float} else str)


def as_cell(value: Any, kind: type) -> Any:
    is_plain = value is None or (kind is not str and isinstance(value, int | float))
    return value if is_plain else as_text(value)


def base_case(study: Study) -> Case | None:
    """The case with only what all the scenarios set alike; None if that is not a valid case by itself."""
    first, *others = (scenario.overrides for scenario in study.scenarios)
    alike = {
        key: value
        for key, value in first.items()
        if key not in study.axes and all(key in other and other[key] == value for other in others)
    }
    try:
        return load_case(study.case_path, alike)
    except InputError:
        return None
