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
    if given is None and value in (None, {}):
        return _as_tabled(case, key, value)
    return given if value is None else value


def _as_tabled(case: Case, key: str, otherwise: Any) -> Any:
    """A flow, supply temperature or fouling that no setting replaces."""
    section, _, name = key.partition(".")
    if section == "periods":
        period, _, rest = name.partition(".")
        return (
            _as_tabled(case.in_period(period), rest, otherwise)
            if period in case.settings.periods
            else otherwise
        )
    if section == "flow":
        return 1.0
    if section == "supply_c" and name in case.streams:
        return case.streams[name].segments[0].t_in_c
    if section == "fouling" and name in case.utilities:
        return case.utilities[name].fouling_m2k_kw
    if section == "fouling" and name in case.streams:
        first, *others = {segment.fouling_m2k_kw for segment in case.streams[name].segments}
        return otherwise if others else first
    return otherwise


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
    """The case under the study's `set` and what all its scenarios set alike; None if that is not valid."""
    first, *others = (scenario.overrides for scenario in study.scenarios)
    alike = {
        key: value
        for key, value in first.items()
        if key not in study.axes and all(key in other and other[key] == value for other in others)
    }
    try:
        return load_case(study.case_path, study.common | alike)
    except InputError:
        return None
