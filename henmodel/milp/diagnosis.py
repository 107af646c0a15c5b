"""Which limit or stream is the likely cause when a scenario has no network."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, get_args

from frozendict import frozendict

from henmodel.case.case import Case
from henmodel.case.settings import Limits, Match, Settings
from henmodel.case.streams import Stream, Utility
from henmodel.milp.propose import propose
from henmodel.milp.request import Request
from henmodel.network.baseline import Baseline
from henmodel.network.economics import Weights
from henmodel.network.targets import utility_targets

TRIAL_NODES = 200
TRIAL_SECONDS = 10.0
MOST_TRIAL_INTERVALS = 48
# A restriction under its setting's name, and the value that lifts it.
LIFTED_LIMITS: dict[str, Any] = {
    name: frozendict() if isinstance(field.default, Mapping) else None
    for name, field in Limits.model_fields.items()
    if isinstance(field.default, Mapping) or type(None) in get_args(field.annotation)
} | {"min_ft": 0.1}
LIFTED_SETTINGS = {
    name: Settings.model_fields[name].default
    for name in ("forbidden", "required", "splittable", "isothermal_mixing", "pinned", "keep_order", "zones")
}


def _widest_approach_k(case: Case, match: Match) -> float:
    """The best approach on a match: a stream may be met at its supply, but a utility runs its whole range."""
    hot_c, cold_c = (case.profile(side).temperatures_c[-1 if side in case.utilities else 0] for side in match)
    return hot_c - cold_c


def _least_approach_k(baseline: Baseline, match: Match) -> float:
    return min(baseline.min_approach_k(name, match) for name in (None, *baseline.home))


def _out_of_reach(baseline: Baseline, case: Case, stream: Stream) -> Iterator[str]:
    target_c = stream.profile.temperatures_c[-1]
    sign = 1 if stream.kind == "cold" else -1
    others: list[Stream | Utility] = [*case.streams.values(), *case.utilities.values()]
    able = [
        (other.name, match)
        for other in others
        for match in [(other.name, stream.name) if sign > 0 else (stream.name, other.name)]
        if other.kind != stream.kind
        and sign * (other.profile.temperatures_c[0] - target_c) >= _least_approach_k(baseline, match) - 1e-6
    ]
    goal = f"{'heat' if sign > 0 else 'cool'} it to {target_c:g} C with dt_min {case.settings.dt_min:g} K"
    if not able:
        yield f"{stream.name}: no stream or utility can {goal}"
    elif all(match in case.settings.forbidden for _, match in able):
        yield f"{stream.name}: only {', '.join(name for name, _ in able)} can {goal}, and that is forbidden"


def _in_each_period(case: Case, causes: Callable[[Case], Iterable[str]]) -> Iterator[str]:
    for period in case.operating:
        where = f"in period {period.name}, " if period.name else ""
        yield from (where + cause for cause in causes(case.in_period(period.name)))


def _physical_causes(baseline: Baseline) -> Iterator[str]:
    def out_of_reach(case: Case) -> Iterator[str]:
        return (c for s in case.streams.values() if not s.soft for c in _out_of_reach(baseline, case, s))

    case = baseline.case
    yield from _in_each_period(case, out_of_reach)
    for match in case.settings.required:
        both_run = (p.name for p in case.operating if {*p.streams, *p.utilities}.issuperset(match))
        least_k = _least_approach_k(baseline, match)
        if all(_widest_approach_k(case.in_period(period), match) < least_k for period in both_run):
            yield "required: {} is nowhere dt_min hotter than {}".format(*match)


def _utility_causes(case: Case) -> Iterator[str]:
    targets = utility_targets(case)
    for kind, unmet_kw in (("hot", targets.unmet_heating_kw), ("cold", targets.unmet_cooling_kw)):
        if unmet_kw > 0:
            capped = [u.name for u in case.utilities.values() if u.kind == kind and u.capacity_kw is not None]
            remedy = f"raise the capacity of {' or '.join(capped)}, or add" if capped else "add"
            shortfall = f"the {kind} utilities fall {unmet_kw:,.0f} kW short of the energy target"
            yield f"{shortfall}: {remedy} a {kind} utility"


def _restrictions(case: Case) -> list[str]:
    settings = case.settings
    has_ft = any(map(case.is_multipass, (None, *case.hardware)))
    return [
        *(
            f"limits.{name}"
            for name, lifted in LIFTED_LIMITS.items()
            if getattr(settings.limits, name) != lifted and (has_ft or name != "min_ft")
        ),
        *(name for name, lifted in LIFTED_SETTINGS.items() if getattr(settings, name) != lifted),
        *(f"capacities.{name}" for name, u in case.utilities.items() if u.capacity_kw is not None),
    ]


def _solvable_without(baseline: Baseline, lifted: list[str]) -> bool:
    case = baseline.case
    limits = {name: value for name, value in LIFTED_LIMITS.items() if f"limits.{name}" in lifted}
    settings = case.settings.model_copy(
        update={name: value for name, value in LIFTED_SETTINGS.items() if name in lifted}
        | {"limits": case.settings.limits.model_copy(update=limits)}
    )

    def uncapped(utilities: Mapping[str, Utility]) -> dict[str, Utility]:
        return {
            n: replace(u, capacity_kw=None) if f"capacities.{n}" in lifted else u
            for n, u in utilities.items()
        }

    periods = tuple(replace(period, utilities=uncapped(period.utilities)) for period in case.periods)
    case = replace(case, settings=settings, utilities=uncapped(case.utilities), periods=periods)
    # With nothing to minimise, the first network ends the search.
    request = Request(
        Weights(dict.fromkeys(baseline.loads_kw, 0.0), 0.0),
        min(settings.intervals, MOST_TRIAL_INTERVALS),
        case.today if case.is_retrofit else None,
        node_limit=TRIAL_NODES,
        time_limit_s=TRIAL_SECONDS,
    )
    return math.isfinite(propose(Baseline(case, baseline.rating), request).figures.objective)


def _limit_causes(baseline: Baseline) -> Iterator[str]:
    every = _restrictions(baseline.case)
    if not _solvable_without(baseline, every) or _solvable_without(baseline, []):
        return
    alone = [name for name in every if _solvable_without(baseline, [name])]
    yield from (f"{name}: the MILP finds a network once this is lifted" for name in alone)
    if not alone:
        needed = every
        for name in every:
            fewer = [other for other in needed if other != name]
            needed = fewer if _solvable_without(baseline, fewer) else needed
        yield f"{' and '.join(needed)}: the MILP finds a network once these are lifted together"


def likely_causes(baseline: Baseline) -> tuple[str, ...]:
    """Temperatures first, then the energy targets, then each limit in turn; empty if none is to blame."""
    return (
        tuple(_physical_causes(baseline))
        or tuple(_in_each_period(baseline.case, _utility_causes))
        or tuple(_limit_causes(baseline))
    )
