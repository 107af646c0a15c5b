"""Turn outlines into validated scenarios and the jobs that solve them."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from henmodel.case.case import Case
from henmodel.errors import HenmodelError, InputError
from henmodel.inputs.load import CaseFiles, with_settings
from henmodel.inputs.size_limits import MAX_YAML_BYTES
from henmodel.inputs.text import read_text
from henmodel.milp.solvers import check_solver
from henmodel.results.files import digest
from henmodel.study.axes import canonical
from henmodel.study.config import Scenario, Study
from henmodel.study.jobs import job_key
from henmodel.study.outline import (
    FOLDER_NAME,
    PERIOD_WEIGHT,
    WINDOWS_DEVICE,
    Outline,
    Overrides,
    folder_key,
    read_outlines,
)


@dataclass(frozen=True)
class PlannedStudy:
    study: Study
    jobs: dict[str, str]
    """The job's key by scenario id."""


@dataclass(frozen=True)
class SweepPlan:
    studies: dict[str, PlannedStudy]
    cases: dict[str, Case]
    """What each job solves, by its key."""
    warnings: tuple[str, ...]
    starts: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For each job that is to start from others' networks, their keys."""


def make_plan(config_files: Sequence[Path]) -> SweepPlan:
    """Raises one InputError with the faults of every study and scenario."""
    planner = _Planner()
    outlines = read_outlines(config_files, planner.faults)
    studies = {outline.name: planned for outline in outlines if (planned := planner.study(outline))}
    if planner.faults:
        raise InputError(*dict.fromkeys(planner.faults))
    warnings = [
        f"{file}: it was read as {guess}; if a name or title looks wrong, save it as UTF-8"
        for file in config_files
        if (guess := read_text(file, MAX_YAML_BYTES).guessed_encoding)
    ]
    warnings += (warning for case in planner.cases.values() for warning in case.warnings)
    return SweepPlan(studies, planner.cases, tuple(dict.fromkeys(warnings)))


class _Planner:
    def __init__(self) -> None:
        self.faults: list[str] = []
        self.cases: dict[str, Case] = {}
        self.solver_faults: dict[str, tuple[str, ...]] = {}

    def study(self, outline: Outline) -> PlannedStudy | None:
        try:
            files = CaseFiles.read(outline.case_path, outline.common)
        except HenmodelError as error:
            self.faults += error.faults
            return None
        axes = tuple(dict.fromkeys([*outline.grid, *(key for own in outline.named.values() for key in own)]))
        scenarios, jobs = [], {}
        sufferers: dict[str, list[str]] = defaultdict(list)
        for name, own in outline.points():
            overrides = _overrides(files, outline.common, own)
            try:
                case = self._valid_case(files, overrides)
            except HenmodelError as error:
                for fault in error.faults:
                    sufferers[fault].append(_label(name, own))
                continue
            scenario = Scenario(_scenario_id(name, own), name, overrides)
            scenarios.append(scenario)
            jobs[scenario.id] = job_key(case)
            self.cases.setdefault(jobs[scenario.id], case)
        self.faults += (f"{_where(outline, labels)}: {fault}" for fault, labels in sufferers.items())
        if len({folder_key(scenario.id) for scenario in scenarios}) < len(scenarios):
            self.faults.append(
                f"{outline.place}: two scenarios' names differ only in letter case; rename one"
            )
        for scenario in scenarios[:1]:
            self._check_what_ifs(outline, files, scenario)
        extras = outline.title, outline.notes, outline.published, outline.what_ifs, outline.warm_starts
        study = Study(outline.name, outline.case_path, axes, tuple(scenarios), *extras, outline.common)
        return PlannedStudy(study, jobs)

    def _check_what_ifs(self, outline: Outline, files: CaseFiles, scenario: Scenario) -> None:
        for name, settings in outline.what_ifs.items():
            try:
                files.case(scenario.overrides | settings)
            except HenmodelError as error:
                self.faults += (f"{outline.place}, what_ifs, {name}: {fault}" for fault in error.faults)

    def _valid_case(self, files: CaseFiles, overrides: Mapping[str, Any]) -> Case:
        case = files.case(overrides)
        solver = case.settings.solver
        choice = canonical([solver.name, solver.options])
        if choice not in self.solver_faults:
            self.solver_faults[choice] = ()
            try:
                check_solver(case.settings)
            except HenmodelError as error:
                self.solver_faults[choice] = error.faults
        if self.solver_faults[choice]:
            raise InputError(*self.solver_faults[choice])
        return case


def _overrides(files: CaseFiles, common: Overrides, own: Overrides) -> Overrides:
    """Where a scenario changes one period's weight, those under `set` give way as the case's own would."""
    swept = _weight_keys(own)
    if swept and any(key.partition(".")[0] == "periods" for key in common):
        with suppress(InputError):  # the scenario's own check names the fault
            case = with_settings(files.case(common), {key: own[key] for key in swept.values()})
            keys = _weight_keys(common)
            common = common | {
                keys.get(name, f"periods.{name}.weight"): period.weight
                for name, period in case.settings.periods.items()
            }
    return common | own


def _weight_keys(settings: Overrides) -> dict[str, str]:
    return {found[1]: key for key in settings if (found := PERIOD_WEIGHT.fullmatch(key))}


def _label(name: str | None, own: Mapping[str, Any]) -> str:
    return name or " ".join(f"{key}={canonical(value)}" for key, value in own.items())


def _where(outline: Outline, labels: Sequence[str]) -> str:
    if len(labels) == outline.size:
        return outline.place
    others = f" and {len(labels) - 1:,} more" if len(labels) > 1 else ""
    return f"{outline.place}, scenario {labels[0]}{others}"


def _scenario_id(name: str | None, own: Mapping[str, Any]) -> str:
    if name is None:
        return "s" + digest(canonical(own).encode())[:11]
    if FOLDER_NAME.fullmatch(name) and not WINDOWS_DEVICE.fullmatch(name):
        return name
    readable = "_".join(re.findall(r"\w+", name))[:40]
    return f"{readable or 's'}-{digest(name.encode())[:8]}"
