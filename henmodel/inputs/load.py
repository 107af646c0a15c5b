"""From a case's files and a scenario's overrides to one validated Case."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.case.settings import Settings
from henmodel.inputs.findings import Findings
from henmodel.inputs.plant.names import Names
from henmodel.inputs.plant.plant import Plant, read_plant
from henmodel.inputs.plant.reach import approach_warnings, beyond_reach, reach_fault
from henmodel.inputs.plant.today import Today, build_today
from henmodel.inputs.settings.typed import TypedSettings
from henmodel.inputs.settings.resolve import (
    adjusted_streams,
    adjusted_utility,
    changed_reading_settings,
    resolve_settings,
)
from henmodel.inputs.sources import read_sources
from henmodel.network.rating import rate

LEAST_APPROACH_K = 1e-6


@dataclass(frozen=True)
class CaseFiles:
    """A case's files, read once. Faults in them are kept until `case` can list them with the settings'."""

    name: str
    paths: tuple[Path, ...]
    _plant: Plant | None
    _typed: TypedSettings
    _findings: Findings
    _networks: dict[object, tuple[Today, Findings]] = field(default_factory=dict)

    @classmethod
    def read(cls, path: str | Path) -> "CaseFiles":
        """`path` is a case folder or a workbook."""
        findings = Findings()
        sources = read_sources(Path(path), findings)
        plant = read_plant(sources.sheets, findings)
        typed = TypedSettings(plant.names.every if plant else (), sources.settings_place)
        if sources.settings is None:
            typed = replace(typed, refused=frozenset({()}))
        else:
            typed = typed.with_values(sources.settings, sources.settings_place, findings)
        return cls(sources.name, tuple(sources.paths), plant, typed, findings)

    def _today(self, plant: Plant, bare: Case, findings: Findings) -> Today:
        key = (bare.settings.fouling, bare.settings.balance_tolerance)
        if key not in self._networks:
            own = Findings()
            self._networks[key] = build_today(plant, bare, own), own
        today, own = self._networks[key]
        findings.extend(own)
        return today

    def _with_plant(self, plant: Plant, settings: Settings, findings: Findings) -> Case:
        utilities = {
            name: adjusted_utility(entry.priced(settings, findings), settings)
            for name, entry in plant.utilities.items()
        }
        bare = Case(self.name, adjusted_streams(plant.streams, settings), utilities, Network(), {}, settings)
        if None not in plant.names.sides.values():
            for stream in beyond_reach(bare, LEAST_APPROACH_K):
                target_c = stream.segments[-1].t_out_c
                row = min(plant.stream_rows[stream.name], key=lambda r: abs(r.get("t_out_c") - target_c))
                findings.fault(row.at("t_out_c"), reach_fault(bare, stream))
        today = self._today(plant, bare, findings)
        warnings = (*findings.warnings, *approach_warnings(bare, today.rating))
        return Case(self.name, today.streams, utilities, today.network, today.hardware, settings, warnings)

    def case(self, overrides: Mapping[str, Any] | None = None) -> Case:
        """The case under a scenario's dotted settings. InputError lists every fault."""
        findings = Findings()
        findings.extend(self._findings)
        typed = self._typed.with_values(overrides or {}, "", findings)
        settings = resolve_settings(typed, self._plant.names if self._plant else None, findings)
        case = self._with_plant(self._plant, settings, findings) if self._plant else None
        if case is None or findings.faults:
            raise findings.error()
        return case


def load_case(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Case:
    """Read and validate a case folder or workbook. `overrides` has dotted keys, as `--set` does."""
    return CaseFiles.read(path).case(overrides)


def with_settings(case: Case, overrides: Mapping[str, Any]) -> Case:
    """The same plant and network under other settings, validated as a loaded case is."""
    findings, names = Findings(), Names.of(case)
    typed = TypedSettings(names.every, tree=case.settings.model_dump(exclude_unset=True))
    settings = resolve_settings(typed.with_values(overrides, "", findings), names, findings)
    for key in changed_reading_settings(case.settings, settings):
        findings.fault(key, "it can't be changed or dropped once the tables are read; load the case with it")
    if findings.faults:
        raise findings.error()
    utilities = {name: adjusted_utility(utility, settings) for name, utility in case.utilities.items()}
    changed = replace(
        case, streams=adjusted_streams(case.streams, settings), utilities=utilities, settings=settings
    )
    rating = rate(changed, case.today)
    outdated = set(approach_warnings(case, rating))
    kept = (warning for warning in case.warnings if warning not in outdated)
    warnings = dict.fromkeys((*kept, *findings.warnings, *approach_warnings(changed, rating)))
    return replace(changed, warnings=tuple(warnings))
