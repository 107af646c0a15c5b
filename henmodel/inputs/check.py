"""What can be said of a case before any solve: today's network rated, and the energy targets."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from henmodel.case.case import Case
from henmodel.display import Notation
from henmodel.inputs.findings import Findings
from henmodel.inputs.load import CaseFiles
from henmodel.inputs.plant.reach import beyond_reach, close_exchangers, reach_fault
from henmodel.inputs.sources import read_sources
from henmodel.inputs.stand_ins import Gaps, is_meant_whole, load_with_stand_ins
from henmodel.network.assessment import Assessment, assess, assess_as_run
from henmodel.network.baseline import Baseline
from henmodel.network.targets import Targets, UtilityTargets, energy_targets

MOST_CAUSES = 3


@dataclass(frozen=True)
class Check:
    case: Case
    """It holds stand-ins for whatever `needs` lists."""
    today: Assessment | None
    """None for a new design."""
    targets_by_period: Mapping[str, Targets]
    """A case without periods has one, named "". Empty if neither `dt_min` nor contributions are given."""
    warnings: tuple[str, ...]
    faults: tuple[str, ...]
    """Why no network can exist, though the files are in order."""
    gaps: Gaps

    @property
    def targets(self) -> Targets | None:
        """With periods, those of the longest."""
        return self.targets_by_period.get(max(self.case.operating, key=lambda period: period.weight).name)

    @property
    def needs(self) -> tuple[str, ...]:
        """What `solve` would still need."""
        return self.gaps.needs


def _shortfalls(case: Case, utilities: UtilityTargets) -> Iterator[str]:
    heat = Notation.of(case.settings, ascii_only=True).heat
    unreached = list(beyond_reach(case, utilities_only=True))
    for kind, service, unmet_kw in (
        ("hot", "heating", utilities.unmet_heating_kw),
        ("cold", "cooling", utilities.unmet_cooling_kw),
    ):
        if not unmet_kw:
            continue
        causes = [reach_fault(case, stream) for stream in unreached if stream.kind != kind][:MOST_CAUSES]
        causes += [
            f"{name} is at its capacity of {heat(utility.capacity_kw)}; raise it"
            for name, utility in case.utilities.items()
            if utility.kind == kind and utility.capacity_kw is not None
            if utilities.loads_kw[name] >= utility.capacity_kw * (1 - 1e-6)
        ]
        cause = "; ".join(causes) or f"no {kind} utility keeps its distance over its whole range; add another"
        yield f"{heat(unmet_kw, 1)} of {service} can't be met at the closest approaches allowed: {cause}"


def _as_far_as_known(targets: Targets, gaps: Gaps) -> Targets:
    if gaps.blocks_loads:
        return replace(targets, utilities=UtilityTargets({}, math.nan, 0.0, 0.0))
    return (
        replace(targets, utilities=replace(targets.utilities, cost=math.nan))
        if gaps.blocks_money
        else targets
    )


def check_case(case: Case, gaps: Gaps | None = None) -> Check:
    gaps, baseline, today = gaps or Gaps(), Baseline(case), None
    warnings, faults, targets = list(case.warnings), [], {}
    if case.is_retrofit:
        today = assess_as_run(baseline, case.today, baseline.rating)
        judged = assess(baseline, case.today, baseline.rating)
        broken = judged.faults if judged else baseline.rating.faults
        warnings += [f"doing nothing is not allowed: {fault}" for fault in broken]
    for name in () if gaps.blocks_targets else (period.name for period in case.operating):
        running = case.in_period(name)
        targets[name] = _as_far_as_known(energy_targets(running), gaps)
        place = f"{case.name}, period {name}" if name else case.name
        shortfalls = [f"{place}: {text}" for text in _shortfalls(running, targets[name].utilities)]
        # The targets keep the usual approach everywhere, so an exchanger that may stay closer can do better.
        if any(close_exchangers(running, baseline.rating.in_period(name))):
            warnings += shortfalls
        else:
            faults += shortfalls
    if gaps.needs:
        needs = (f"more utilities: {fault.partition(': ')[2]}" for fault in faults)
        gaps, faults = replace(gaps, needs=(*gaps.needs, *needs)), []
    return Check(case, today, targets, tuple(warnings), tuple(faults), gaps)


def check_path(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Check:
    """Of a whole case, or of as much as a lone table or a case in the making allows."""
    findings = Findings()
    sources = read_sources(Path(path), findings, overrides)
    if is_meant_whole(sources, overrides):
        return check_case(CaseFiles.of(sources, findings).case(overrides))
    return check_case(*load_with_stand_ins(sources, findings, overrides))
