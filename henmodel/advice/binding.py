"""The limits that a design sits on, and what easing each is worth.

Each is eased a little and the design's duties, flows and areas are optimised again. The structure stays, so a
new search under the eased limit may gain more.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from henmodel.advice.variants import best_duties, with_own_limits, with_setting
from henmodel.case.case import Case
from henmodel.network.assessment import Assessment
from henmodel.network.baseline import Baseline
from henmodel.network.existing import overshoot_k
from henmodel.network.hydraulics import worst_drop_kpa

# A limit binds within this share of its value, or this many kelvin.
NEAR, NEAR_K = 1e-3, 0.02
# How far a limit on money, load, area or pressure is eased to find its slope, as a share of its value.
PROBE = 0.005
# A design may touch a limit that doesn't hold it back: easing it gains less than this share.
ROUNDING = 1e-8


@dataclass(frozen=True)
class BindingLimit:
    key: str
    subject: str
    """The exchangers, stream or utility that sit on it; empty for the whole plant."""
    value: float
    step: float
    """The change that eases it, which is negative for a least value."""
    unit: str
    """Of `value` and `step`: "K", "$", "kW", "kPa", "m2", "yr", or empty."""
    worth: float
    """What the objective gains by that step, at the margin. NaN for a count, which takes a new search."""


@dataclass(frozen=True)
class _Easing:
    limit: BindingLimit
    probe: float
    """The part of a step that is tried."""
    case_with: Callable[[float], Case]


def _easing(
    key: str, subject: str, value: float, step: float, unit: str, case_with: Callable[[float], Case]
) -> _Easing:
    probe = 0.1 if unit in ("K", "") else max(PROBE * abs(value), 1e-2) / abs(step)
    return _Easing(BindingLimit(key, subject, value, step, unit, math.nan), probe, case_with)


def _is_at(value: float, limit: float) -> bool:
    return math.isclose(value, limit, rel_tol=NEAR, abs_tol=1e-6)


def _with_sides(case: Case, change: Callable[[Case, str, bool], dict[str, float]]) -> Case:
    """`change` gives the new fields of a stream or utility, and is told which of the two it is."""
    periods = tuple(
        replace(
            period,
            streams={n: replace(s, **change(case, n, True)) for n, s in period.streams.items()},  # type: ignore[arg-type]
            utilities={n: replace(u, **change(case, n, False)) for n, u in period.utilities.items()},  # type: ignore[arg-type]
        )
        for period in (
            *case.periods,
            replace(case.operating[0], streams=case.streams, utilities=case.utilities),
        )
    )
    return replace(case, streams=periods[-1].streams, utilities=periods[-1].utilities, periods=periods[:-1])


def _closer(case: Case, dt_min: float) -> Case:
    """Contributions that were given fall as those that follow `dt_min` do."""
    less_k = (case.settings.dt_min - dt_min) / 2
    return _with_sides(case, lambda c, name, _: {"dt_contribution_k": c.contribution_k(name) - less_k})


def _with_capacity(case: Case, utility: str, capacity_kw: float) -> Case:
    return _with_sides(case, lambda _, name, __: {"capacity_kw": capacity_kw} if name == utility else {})


def _temperatures(baseline: Baseline, design: Assessment) -> Iterator[_Easing]:
    case, limits = baseline.case, baseline.case.settings.limits
    close, corrected, overshooting = [], [], []
    for unit in design.network.exchangers:
        jobs, work = design.rating.jobs(unit.name), design.work[unit.name]
        if abs(min(j.approach_k for j in jobs.values()) - sum(map(case.contribution_k, unit.match))) < NEAR_K:
            close.append(unit.name)
        if _is_at(work.ft, limits.min_ft):
            corrected.append(unit.name)
        for period, job in jobs.items():
            ends = zip(
                unit.match, (job.hot_span, job.cold_span), (job.hot_out_c, job.cold_out_c), strict=True
            )
            for name, span, outlet_c in ends:
                if (
                    name in case.streams
                    and design.rating.in_period(period).traces[name].flows[unit.name] < 1 - NEAR
                ):
                    now = case.in_period(period)
                    has_reached = span[1] >= now.streams[name].duty_kw * (1 - 1e-5)
                    if has_reached and abs(overshoot_k(now, name, outlet_c) - limits.overshoot_k) < NEAR_K:
                        overshooting.append(unit.name)
    if close:
        yield _easing("dt_min", ", ".join(close), case.settings.dt_min, -1, "K", partial(_closer, case))
    for key, names, step, unit_name in (
        ("min_ft", corrected, -0.01, ""),
        ("overshoot_k", overshooting, 1, "K"),
    ):
        if names:
            case_with = partial(with_setting, case, ("limits", key))
            subject = ", ".join(dict.fromkeys(names))
            yield _easing(f"limits.{key}", subject, getattr(limits, key), step, unit_name, case_with)


_MONEY = {"budget": (1, "$"), "min_investment": (-1, "$"), "payback_years": (0.1, "yr")}


def _money_and_loads(baseline: Baseline, design: Assessment) -> Iterator[_Easing]:
    case = baseline.case
    for limit in baseline.linear_limits:
        section, name = limit.key.split(".", 1)
        scale = design.figures.capital if limit.per_capital else limit.most
        if limit.most - design.cost(limit) > NEAR * scale:
            continue
        if section == "capacities":
            yield _easing(limit.key, name, limit.most, 1, "kW", partial(_with_capacity, case, name))
        else:
            case_with = partial(with_setting, case, (section, name))
            yield _easing(limit.key, "", getattr(case.settings.limits, name), *_MONEY[name], case_with)


def _pumps(case: Case, design: Assessment) -> Iterator[_Easing]:
    for stream, most_kpa in case.settings.limits.pressure_drop_kpa.items():
        if most_kpa is not None and worst_drop_kpa(case, design.drops_kpa, stream) >= most_kpa * (1 - NEAR):
            case_with = partial(with_setting, case, ("limits", "pressure_drop_kpa", stream))
            yield _easing("limits.pressure_drop_kpa", stream, most_kpa, 1, "kPa", case_with)


def _with_area_limit(baseline: Baseline, name: str, key: str, value: float) -> Case:
    """The fractions count from the area that the exchanger has now."""
    case, terms = baseline.case, baseline.terms(name, baseline.home[name])
    hardware = {**case.hardware, name: replace(case.hardware[name], original_area_m2=None)}
    limits = {"add_fraction": terms.add_fraction, "reduce_fraction": terms.reduce_fraction, key: value}
    return with_own_limits(replace(case, hardware=hardware), name, limits)


def _areas(baseline: Baseline, design: Assessment) -> Iterator[_Easing]:
    case, full = baseline.case, []
    for unit in design.network.exchangers:
        name, work, terms = unit.name, design.work[unit.name], baseline.terms(unit.name, unit.match)
        if work.new_shells and _is_at(work.new_area_m2, work.new_shells * terms.shell_area_m2):
            full += [name] * (terms.shell_area_m2 == case.settings.limits.shell_area_m2)
        if terms.is_new or work.area_action == "add_shells":
            continue
        at = {
            "add_fraction": terms.add_fraction > 0
            and _is_at(work.own_area_m2, terms.usable_m2 * (1 + terms.add_fraction)),
            "reduce_fraction": _is_at(work.needed_m2, terms.usable_m2 * (1 - terms.reduce_fraction)),
        }
        for key in filter(at.get, at):
            case_with = partial(_with_area_limit, baseline, name, key)
            yield _easing(f"limits.{key}", name, getattr(terms, key), 0.01, "", case_with)
    if full and (largest_m2 := case.settings.limits.shell_area_m2):
        case_with = partial(with_setting, case, ("limits", "shell_area_m2"))
        yield _easing("limits.shell_area_m2", ", ".join(full), largest_m2, 1, "m2", case_with)


def _counts(baseline: Baseline, design: Assessment) -> Iterator[BindingLimit]:
    for limit in baseline.count_limits:
        used = sum(count for act, count in design.acts.items() if limit.counts(act))
        if limit.key.startswith("limits.") and 0 < used == limit.most:
            yield BindingLimit(limit.key, " to ".join(limit.match or ()), used, 1, "", math.nan)


def binding_limits(baseline: Baseline, design: Assessment) -> tuple[BindingLimit, ...]:
    """In the order: temperatures, money and loads, pumps, areas, and the counts that are used up."""
    found = []
    refined = best_duties(baseline, design.network, design.merit)
    reference = refined if refined and refined.merit > design.merit else design
    for easing in (
        *_temperatures(baseline, design),
        *_money_and_loads(baseline, design),
        *_pumps(baseline.case, design),
        *_areas(baseline, design),
    ):
        limit = easing.limit
        case = easing.case_with(limit.value + easing.probe * limit.step)
        eased = best_duties(Baseline(case, baseline.rating), reference.network, reference.merit) or reference
        if (gain := eased.merit - reference.merit) > ROUNDING * abs(reference.merit):
            found.append(replace(limit, worth=gain / easing.probe))
    return (*found, *_counts(baseline, design))
