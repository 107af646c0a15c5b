"""From what was typed to Settings that fit the plant."""

from dataclasses import replace

from henmodel.case.settings import Settings
from henmodel.inputs.findings import Findings
from henmodel.inputs.plant.names import Names
from henmodel.inputs.settings.cross_checks import setting_doubts, setting_faults
from henmodel.inputs.settings.periods import period_faults
from henmodel.inputs.settings.typed import TypedSettings


def changed_reading_settings(before: Settings, after: Settings, names: Names | None) -> list[str]:
    """The keys that differ, of those which act only while the tables are read."""
    changes = {
        "economics.operating_hours": before.economics.operating_hours != after.economics.operating_hours,
        "balance_tolerance": before.balance_tolerance != after.balance_tolerance,
        "columns": before.columns != after.columns,
        "encoding": before.encoding != after.encoding,
    }
    for key in ("prices", "emissions", "capacities", "fouling"):
        changes |= {f"{key}.{name}": name not in getattr(after, key) for name in getattr(before, key)}
    for period in before.periods.keys() & after.periods.keys() & set(names.periods if names else ()):
        dropped = before.periods[period].fouling.keys() - after.periods[period].fouling.keys()
        changes |= {f"periods.{period}.fouling.{name}": True for name in sorted(dropped)}
    return [key for key, is_changed in changes.items() if is_changed]


def _checked(typed: TypedSettings, names: Names | None, findings: Findings) -> Settings:
    faults_before = len(findings.faults)
    settings = typed.settings(findings)
    is_whole = len(findings.faults) == faults_before and not typed.refused
    faults = [*setting_faults(settings, names)]
    if () not in typed.refused:
        faults += period_faults(settings, names, weights_are_read=is_whole)
    for path, cause in faults:
        findings.fault(typed.place(path), cause)
    return settings


def _check_turnarounds(
    typed: TypedSettings, settings: Settings, names: Names | None, findings: Findings
) -> None:
    scenario = replace(typed, tree={**typed.tree, "turnarounds": ()}, origins=(), home="")
    for number, step in enumerate(settings.turnarounds, 1):
        own, place = Findings(), f"{typed.place(('turnarounds',))}, step {number}"
        stepped = _checked(scenario.with_values(step, "", own), names, own)
        if stepped.turnarounds:
            own.fault("turnarounds", "a step can't hold a plan of its own; list every step at the top")
        fixed = changed_reading_settings(settings, stepped, names)
        fixed += ["periods"] * (stepped.periods.keys() != settings.periods.keys())
        fixed += [
            k for k in ("exchanger_type", "out_of_service") if getattr(settings, k) != getattr(stepped, k)
        ]
        for key in fixed:
            own.fault(key, "a step can't change or drop it; set it for the whole scenario")
        findings.faults += [f"{place}, {fault}" for fault in own.faults]


def resolve_settings(typed: TypedSettings, names: Names | None, findings: Findings) -> Settings:
    """After a fault, the result serves for further checks only."""
    if names is not None and not names.exchangers:
        typed = replace(typed, tree={"objective": "total_annual_cost", **typed.tree})
    own = Findings()
    settings = _checked(typed, names, own)
    # A fault of the scenario would show again in every step.
    if not own.faults and not typed.refused:
        _check_turnarounds(typed, settings, names, own)
    for path, doubt in setting_doubts(settings):
        own.warn(".".join(path), doubt)
    findings.extend(own)
    return settings
