"""Setting HiGHS's options strictly. HiGHS itself only logs a line about a bad one."""

from collections.abc import Mapping
from typing import Any

import highspy

from henmodel.errors import InputError


def _typed(kind: Any, value: Any) -> Any:
    """YAML reads a bare `off` as false, `1` as an integer and `1e3` as a float, whatever the option is."""
    kinds = highspy.HighsOptionType
    if isinstance(value, bool):
        return {kinds.kBool: value, kinds.kString: "on" if value else "off"}.get(kind)
    if kind == kinds.kInt and isinstance(value, float) and value.is_integer():
        return int(value)
    return float(value) if kind == kinds.kDouble and isinstance(value, int) else value


def _fault(highs: Any, name: str, value: Any) -> str | None:
    status, kind = highs.getOptionType(name)
    if status != highspy.HighsStatus.kOk:
        return "HiGHS has no such option"
    typed = _typed(kind, value)
    if (
        isinstance(typed, bool | int | float | str)
        and highs.setOptionValue(name, typed) == highspy.HighsStatus.kOk
    ):
        return None
    return f"HiGHS does not accept {value!r}; its default is {highs.getOptionValue(name)[1]!r}"


def configured_highs(options: Mapping[str, Any]) -> Any:
    """A solver with these options set, silent unless they say otherwise."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    faults = {name: _fault(highs, name, value) for name, value in options.items()}
    if any(faults.values()):
        raise InputError(*(f"solver.options.{name}: {fault}" for name, fault in faults.items() if fault))
    return highs
