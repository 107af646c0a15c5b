"""What can be said of a case before any solve: today's network rated, and the energy targets."""

from collections.abc import Iterator
from dataclasses import dataclass

from henmodel.case.case import Case
from henmodel.inputs.plant.reach import beyond_reach, close_exchangers, reach_fault
from henmodel.network.assessment import Assessment, assess
from henmodel.network.baseline import Baseline
from henmodel.network.targets import Targets, UtilityTargets, energy_targets


@dataclass(frozen=True)
class Check:
    case: Case
    today: Assessment | None
    """None for a new design."""
    targets: Targets
    warnings: tuple[str, ...]
    faults: tuple[str, ...]
    """Why no network can exist, though the files are in order."""


def _shortfalls(case: Case, utilities: UtilityTargets) -> Iterator[str]:
    dt_min = case.settings.dt_min
    unreached = list(beyond_reach(case, utilities_only=True))
    for kind, service, unmet_kw in (
        ("hot", "heating", utilities.unmet_heating_kw),
        ("cold", "cooling", utilities.unmet_cooling_kw),
    ):
        if not unmet_kw:
            continue
        causes = [reach_fault(case, stream) for stream in unreached if stream.kind != kind]
        causes += [
            f"{name} is at its capacity of {utility.capacity_kw:,.0f} kW; raise it"
            for name, utility in case.utilities.items()
            if utility.kind == kind and utility.capacity_kw is not None
            if utilities.loads_kw[name] >= utility.capacity_kw * (1 - 1e-6)
        ]
        cause = "; ".join(causes) or f"no {kind} utility keeps its distance over its whole range; add another"
        yield f"{case.name}: {unmet_kw:,.1f} kW of {service} can't be met at dt_min {dt_min:g} K: {cause}"


def check_case(case: Case) -> Check:
    baseline, targets = Baseline(case), energy_targets(case)
    today = assess(baseline, case.today, baseline.rating) if case.is_retrofit else None
    shortfalls = tuple(_shortfalls(case, targets.utilities))
    broken = [f"doing nothing is not allowed: {fault}" for fault in (today.faults if today else ())]
    # The targets assume `dt_min` everywhere, so an exchanger that may stay closer can do better.
    if any(close_exchangers(case, baseline.rating)):
        return Check(case, today, targets, (*case.warnings, *broken, *shortfalls), ())
    return Check(case, today, targets, (*case.warnings, *broken), shortfalls)
