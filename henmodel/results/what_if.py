"""Which plant a simulation runs, and what it is compared with."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from henmodel.case.case import Case
from henmodel.errors import InputError
from henmodel.inputs.load import CaseFiles, with_settings
from henmodel.inputs.settings.idle import NO_EFFECT
from henmodel.inputs.settings.typed import first_key
from henmodel.network.succession import on_network_of, upgraded_pumps_kpa
from henmodel.results.simulated import simulate_to_result
from henmodel.results.store import RECORD, Result, read_result

# The base is the plant without these overrides. Any other, such as `existing_area`, says what the plant is.
CONDITIONS = ("flow", "supply_c", "fouling", "out_of_service", "periods", "prices", "emissions", "capacities")
_OF_DESIGN_ONLY = (
    *("objective", "solver", "intervals", "alternatives", "turnarounds", "zones"),
    *("forbidden", "required", "pinned", "splittable", "keep_order", "strict_order"),
)


def _warned(case: Case, overrides: Mapping[str, Any], fixed: tuple[str, ...] = ()) -> Case:
    """Of the limits and costs, a simulation reads only those of pressure, and what fixes the shells."""

    def is_idle(key: str) -> bool:
        is_read = any(word in str(key) for word in ("pressure_drop", "pump", "min_ft", "overshoot"))
        is_term = first_key(key) in ("limits", "costs") and not isinstance(overrides[key], Mapping)
        return first_key(key) in (*_OF_DESIGN_ONLY, *fixed) or (is_term and not is_read)

    idle = [f"{key}: {NO_EFFECT} on a simulation, which builds nothing" for key in filter(is_idle, overrides)]
    return replace(case, warnings=(*case.warnings, *idle))


def _of_design(result: Result, overrides: Mapping[str, Any]) -> Result:
    """The overrides replace the scenario's, and only the design knows its new exchangers' names."""
    idle = {key: value for key, value in overrides.items() if first_key(key) == "out_of_service"}
    built = result.built_case()
    scenario = with_settings(
        result.case, {**{k: v for k, v in overrides.items() if k not in idle}, "turnarounds": []}
    )
    pumps_kpa = upgraded_pumps_kpa(result.case, result.assessment) if result.assessment else {}
    case = _warned(on_network_of(scenario, built, pumps_kpa), overrides, ("exchanger_type", "existing_area"))
    own = {"out_of_service": with_settings(built, idle).settings.out_of_service}
    return simulate_to_result(
        built, replace(case, settings=case.settings.model_copy(update=own)), is_design=True
    )


def what_if(plant: Case | Result | str | Path, overrides: Mapping[str, Any]) -> Result:
    if isinstance(plant, str | Path) and (Path(plant) / RECORD).exists():
        plant = read_result(plant)
    if isinstance(plant, Result):
        if plant.is_simulation:
            raise InputError("that result is itself a simulation; simulate its case or design again")
        return _of_design(plant, overrides)
    usual = {key: value for key, value in overrides.items() if first_key(key) not in CONDITIONS}
    if isinstance(plant, Case):
        case, base = with_settings(plant, overrides), with_settings(plant, usual)
    else:
        files = CaseFiles.read(plant, overrides)
        case = files.case(overrides)
        try:
            base = files.case(usual)
        except InputError:  # The files need an override, such as a price, to be complete.
            base = case.as_surveyed()
    if not case.is_retrofit:
        raise InputError(f"{case.name}: it has no exchangers to simulate; solve it, and simulate the result")
    return simulate_to_result(base, _warned(case, overrides), is_design=False)
