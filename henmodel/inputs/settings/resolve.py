"""From what was typed to Settings that fit the plant, and the settings' effect on streams and utilities."""

from collections.abc import Mapping
from dataclasses import replace

from henmodel.case.settings import Settings
from henmodel.case.streams import Stream, Utility
from henmodel.inputs.findings import Findings
from henmodel.inputs.plant.names import Names
from henmodel.inputs.settings.cross_checks import setting_doubts, setting_faults
from henmodel.inputs.settings.typed import TypedSettings


def changed_reading_settings(before: Settings, after: Settings) -> list[str]:
    """The keys that differ, of those which act only while the tables are read."""
    changes = {
        "economics.operating_hours": before.economics.operating_hours != after.economics.operating_hours,
        "balance_tolerance": before.balance_tolerance != after.balance_tolerance,
    }
    for key in ("prices", "emissions", "capacities", "fouling"):
        changes |= {f"{key}.{name}": name not in getattr(after, key) for name in getattr(before, key)}
    return [key for key, is_changed in changes.items() if is_changed]


def _checked(typed: TypedSettings, names: Names | None, findings: Findings) -> Settings:
    settings = typed.settings(findings)
    for path, cause in setting_faults(settings, names):
        findings.fault(typed.place(path), cause)
    return settings


def _check_turnarounds(typed: TypedSettings, settings: Settings, names: Names | None, findings: Findings) -> None:
    scenario = replace(typed, tree={**typed.tree, "turnarounds": ()}, origins=(), home="")
    for number, step in enumerate(settings.turnarounds, 1):
        own, place = Findings(), f"{typed.place(('turnarounds',))}, step {number}"
        stepped = _checked(scenario.with_values(step, "", own), names, own)
        if stepped.turnarounds:
            own.fault("turnarounds", "a step can't hold a plan of its own; list every step at the top")
        for key in changed_reading_settings(settings, stepped):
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


def adjusted_streams(streams: Mapping[str, Stream], settings: Settings) -> dict[str, Stream]:
    fouled = {
        name: replace(s, segments=tuple(replace(part, fouling_m2k_kw=fouling) for part in s.segments))
        for name, fouling in settings.fouling.items()
        if (s := streams.get(name))
    }
    return {**streams, **fouled}


def adjusted_utility(utility: Utility, settings: Settings) -> Utility:
    name = utility.name
    return replace(
        utility,
        price_per_kw_yr=settings.prices.get(name, utility.price_per_kw_yr),
        co2_t_per_kw_yr=settings.emissions.get(name, utility.co2_t_per_kw_yr),
        capacity_kw=settings.capacities.get(name, utility.capacity_kw),
        fouling_m2k_kw=settings.fouling.get(name, utility.fouling_m2k_kw),
    )
