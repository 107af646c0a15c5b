"""From a case's files and a scenario's overrides to one validated Case."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from henmodel.case.case import Case
from henmodel.case.settings import Settings
from henmodel.inputs.conditions import operated, raised_yearly_prices
from henmodel.inputs.findings import Findings, printable
from henmodel.inputs.plant.hardware import shell_faults, shell_warnings, with_assumed_shells
from henmodel.inputs.plant.names import Names
from henmodel.inputs.plant.plant import Plant
from henmodel.inputs.plant.reach import approach_warnings, beyond_reach, reach_fault
from henmodel.inputs.plant.site import Site, merged, read_site
from henmodel.inputs.plant.survey import survey
from henmodel.inputs.plant.utilities import check_prices
from henmodel.inputs.settings.idle import NO_EFFECT, idle_settings
from henmodel.inputs.settings.resolve import changed_reading_settings, resolve_settings
from henmodel.inputs.settings.typed import TypedSettings
from henmodel.inputs.sources import Sources, read_sources
from henmodel.inputs.tables.rows import Row
from henmodel.network.rating import Rating, rate

LEAST_APPROACH_K = 1e-6
UNMET = "under these conditions today's network fails at"
_FOUND_AFRESH = re.compile(f": {NO_EFFECT}|under these conditions")


def _plant_warnings(case: Case) -> Iterator[str]:
    """Those that follow from the case itself, so that other settings may change them."""
    yield from shell_warnings(case)
    by_period = {}
    for period in case.operating:
        running = case.in_period(period.name)
        rating = rate(running, running.today) if case.is_retrofit else Rating({}, {}, ())
        unmet = [f"{UNMET} {fault}" for fault in rating.faults]
        by_period[period.name] = Findings([], [*unmet, *approach_warnings(running, rating)])
    yield from merged(by_period).warnings
    for name, own in case.settings.periods.items() if case.survey else ():
        surveyed = [period.name for period in case.as_surveyed().periods]
        if len(surveyed) > 1 and name not in surveyed and own.based_on is None:
            remedy = f"set periods.{name}.based_on to choose"
            yield f"periods.{name}: it has no rows of its own, so it starts from {surveyed[0]}; {remedy}"


def _finished(case: Case, typed: TypedSettings, findings: Findings) -> Case:
    if findings.faults:
        raise findings.error()
    warnings = (
        *findings.warnings,
        *case.warnings,
        *_plant_warnings(case),
        *idle_settings(case, typed.overridden),
    )
    return replace(case, warnings=tuple(dict.fromkeys(map(printable, warnings))))


def _reach_faults(plant: Plant, case: Case) -> Findings:
    findings = Findings()
    for stream in beyond_reach(case, LEAST_APPROACH_K) if None not in plant.names.sides.values() else ():
        target_c = stream.segments[-1].t_out_c
        row = min(plant.stream_rows[stream.name], key=lambda r: abs(r.get("t_out_c") - target_c))
        findings.fault(row.at("t_out_c"), reach_fault(case, stream))
    return findings


@dataclass(frozen=True)
class CaseFiles:
    """A case's files, read once. Faults in them are kept until `case` can list them with the settings'."""

    name: str
    paths: tuple[Path, ...]
    _site: Site | None
    _utility_rows: list[Row]
    _typed: TypedSettings
    _findings: Findings
    _surveys: dict[object, tuple[Case, Findings]] = field(default_factory=dict)

    @classmethod
    def read(cls, path: str | Path, overrides: Mapping[str, Any] | None = None) -> "CaseFiles":
        """`path` is a case folder or one file. Of `overrides`, only `columns` and `encoding` count here."""
        findings = Findings()
        return cls.of(read_sources(Path(path), findings, overrides), findings)

    @classmethod
    def of(cls, sources: Sources, findings: Findings) -> "CaseFiles":
        site = read_site(sources.tables, findings)
        names = site.names if site else Names({}, {}, {})
        typed = TypedSettings(names, sources.settings_place)
        typed = typed.with_values(sources.implied, sources.name, findings)
        if sources.settings is None:
            typed = replace(typed, refused=frozenset({()}))
        else:
            typed = typed.with_values(sources.settings, sources.settings_place, findings)
        return cls(
            sources.name, tuple(sources.paths), site, sources.tables["utilities"] or [], typed, findings
        )

    @cached_property
    def _own_settings(self) -> Settings:
        return self._typed.settings(Findings())

    def _filed(self, plants: Mapping[str, Plant], settings: Settings, findings: Findings) -> Case:
        read = settings.balance_tolerance, settings.exchanger_type, settings.limits.min_ft, settings.display
        key = (*plants, *read)
        if key not in self._surveys:
            own = Findings()
            self._surveys[key] = survey(plants, settings, self._own_settings, own), own
        surveyed, own = self._surveys[key]
        filed = replace(surveyed, name=self.name, settings=settings)
        findings.extend(merged({p: _reach_faults(plant, filed.in_period(p)) for p, plant in plants.items()}))
        findings.extend(own)
        return filed

    def case(self, overrides: Mapping[str, Any] | None = None) -> Case:
        """The case under a scenario's dotted settings. InputError lists every fault."""
        findings, of_settings = Findings(), Findings()
        typed = self._typed.with_values(overrides or {}, "", of_settings)
        settings = resolve_settings(typed, self._site.names if self._site else None, of_settings)
        findings.extend(self._findings)
        plants = self._site.surveyed(settings, findings) if self._site else {}
        findings.extend(of_settings)
        check_prices(self._utility_rows, settings, findings)
        if not plants:
            raise findings.error()
        entries = next(iter(plants.values())).utilities
        utilities = {name: entry.priced(settings, findings) for name, entry in entries.items()}
        filed = self._filed(plants, settings, findings)
        if findings.faults:
            raise findings.error()
        return _finished(operated(filed, utilities, findings), typed, findings)


def load_case(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Case:
    """Read and validate a case folder or workbook. `overrides` has dotted keys, as `--set` does."""
    return CaseFiles.read(path, overrides).case(overrides)


def _retyped(filed: Case, findings: Findings) -> Case:
    """Existing exchangers without a type follow `exchanger_type`."""
    rating = rate(filed, filed.today)
    filed = with_assumed_shells(filed, rating, lambda _: filed.settings.limits.min_ft)
    for _, cause in shell_faults(filed, rating):
        findings.fault("exchanger_type", cause)
    return filed


def with_settings(case: Case, overrides: Mapping[str, Any]) -> Case:
    """The same plant and hardware under other settings, validated as a loaded case is."""
    outdated = set(map(printable, _plant_warnings(case)))
    findings = Findings([], [w for w in case.warnings if w not in outdated and not _FOUND_AFRESH.search(w)])
    names = Names.of(case)
    tree = case.settings.model_dump(exclude_unset=True)
    for name, prices in raised_yearly_prices(case).items():
        if tree["yearly_prices"].get(name) == prices:
            tree["yearly_prices"] = {k: v for k, v in tree["yearly_prices"].items() if k != name}
    typed = TypedSettings(names, tree=tree).with_values(overrides, "", findings)
    settings = resolve_settings(typed, names, findings)
    for key in changed_reading_settings(case.settings, settings, names):
        findings.fault(key, "it can't be changed or dropped once the tables are read; load the case with it")
    filed = replace(case.as_surveyed(), settings=settings, warnings=())
    if filed.is_retrofit and settings.exchanger_type != case.settings.exchanger_type:
        filed = _retyped(filed, findings)
    if findings.faults:
        raise findings.error()
    return _finished(operated(filed, case.utilities, findings), typed, findings)
