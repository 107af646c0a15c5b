"""From the plant as its files give it to the plant under a scenario's prices, flows and fouling."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from frozendict import frozendict

from henmodel.case.case import Case, Period, Survey
from henmodel.case.network import Network
from henmodel.case.settings import PeriodSettings, Settings
from henmodel.case.streams import Stream, Utility
from henmodel.inputs.findings import Findings
from henmodel.inputs.plant.streams import SAME_TEMPERATURE_K
from henmodel.inputs.plant.utilities import RAISED, rate_of
from henmodel.inputs.settings.periods import shares
from henmodel.network.simulation import under_conditions


def fouled(period: Period, fouling: Mapping[str, float]) -> Period:
    streams, utilities = dict(period.streams), dict(period.utilities)
    for name, resistance in fouling.items():
        if stream := streams.get(name):
            segments = tuple(replace(segment, fouling_m2k_kw=resistance) for segment in stream.segments)
            streams[name] = replace(stream, segments=segments)
        elif name in utilities:
            utilities[name] = replace(utilities[name], fouling_m2k_kw=resistance)
    return replace(period, streams=streams, utilities=utilities)


def scaled(stream: Stream, factor: float) -> Stream:
    return replace(stream, segments=tuple(replace(s, duty_kw=s.duty_kw * factor) for s in stream.segments))


def _supplied_at(stream: Stream, supply_c: float) -> Stream:
    """Its first segment is drawn out, or as much of it is cut off as it takes. ValueError says why not."""
    sign, first = 1 if stream.kind == "cold" else -1, stream.segments[0]
    if abs(supply_c - first.t_in_c) < SAME_TEMPERATURE_K:
        return stream
    left = [s for s in stream.segments if sign * (s.t_out_c - supply_c) > SAME_TEMPERATURE_K]
    if not left:
        target_c = stream.segments[-1].t_out_c
        side = "below" if sign > 0 else "above"
        raise ValueError(f"{supply_c:g} °C leaves {stream.name} no duty; keep it {side} {target_c:g} °C")
    first = left[0]
    if first.t_in_c == first.t_out_c:
        raise ValueError(
            f"{stream.name} starts with a change of phase at {first.t_in_c:g} °C, so its heat capacity at "
            f"{supply_c:g} °C is not known; add that segment to the streams"
        )
    duty_kw = first.duty_kw * (first.t_out_c - supply_c) / (first.t_out_c - first.t_in_c)
    return replace(stream, segments=(replace(first, t_in_c=supply_c, duty_kw=duty_kw), *left[1:]))


def _flow_factor(section: Settings | PeriodSettings, stream: str) -> float:
    return section.flow.get(stream, 1.0) if isinstance(section.flow, Mapping) else section.flow


def _streams(surveyed: Period, name: str, settings: Settings, findings: Findings) -> Iterator[Stream]:
    """A period's supply temperature replaces the scenario's, and their factors on flow multiply."""
    sections: dict[str, Settings | PeriodSettings] = {"": settings}
    if name:
        sections[f"periods.{name}."] = settings.periods[name]
    for stream in surveyed.streams.values():
        supplies = [
            (key, s.supply_c[stream.name]) for key, s in sections.items() if stream.name in s.supply_c
        ]
        for key, supply_c in supplies[-1:]:
            try:
                stream = _supplied_at(stream, supply_c)
            except ValueError as error:
                findings.fault(f"{key}supply_c.{stream.name}", str(error))
        factor = 1.0
        for section in sections.values():
            factor *= _flow_factor(section, stream.name)
        if factor == 1:
            yield stream
        elif factor > 0:
            yield replace(scaled(stream, factor), flow_factor=stream.flow_factor * factor)


def priced(utility: Utility, settings: Settings) -> Utility:
    name = utility.name
    return replace(
        utility,
        price_per_kw_yr=rate_of(name, settings.prices, utility.price_per_kw_yr),
        co2_t_per_kw_yr=rate_of(name, settings.emissions, utility.co2_t_per_kw_yr),
        capacity_kw=settings.capacities.get(name, utility.capacity_kw),
    )


def raised_yearly_prices(case: Case) -> dict[str, tuple[float, ...]]:
    """Raising a level of steam earns what using it costs, year by year."""
    given = case.settings.yearly_prices
    return {n + RAISED: tuple(-price for price in given[n]) for n in given if n + RAISED in case.utilities}


def _at_prices(period: Period, utilities: Mapping[str, Utility], settings: Settings) -> Period:
    """It keeps its own fouling, and takes all else from the scenario's `utilities` and its own prices."""
    own = settings.periods[period.name].prices if period.name else {}
    repriced = {
        name: replace(
            utility,
            price_per_kw_yr=rate_of(name, own, utility.price_per_kw_yr),
            fouling_m2k_kw=period.utilities[name].fouling_m2k_kw,
        )
        for name, utility in utilities.items()
    }
    return replace(period, weight=shares(settings).get(period.name, 1.0), utilities=repriced)


def with_periods(case: Case, periods: list[Period], utilities: Mapping[str, Utility]) -> Case:
    if not periods[0].name:
        return replace(case, streams=periods[0].streams, utilities=periods[0].utilities, periods=())
    streams: dict[str, Stream] = {}
    for period in periods:
        streams |= {name: stream for name, stream in period.streams.items() if name not in streams}
    return replace(case, streams=streams, utilities=utilities, periods=tuple(periods))


def _check_something_runs(filed: Case, periods: list[Period], findings: Findings) -> None:
    for period in (period for period in periods if not period.streams):
        findings.fault(f"periods.{period.name}.flow", "every stream is off; leave such a period out")
    for name in (name for name in filed.streams if not any(name in p.streams for p in periods)):
        remedy = "give it a flow, or turn it off in only one of several periods"
        findings.fault(f"flow.{name}", f"{name} never runs; {remedy}")


def operated(filed: Case, utilities: Mapping[str, Utility], findings: Findings) -> Case:
    """The filed plant under its `settings`. `utilities` are as they would be without any period's own."""
    settings = filed.settings
    if raised := raised_yearly_prices(filed):
        yearly = frozendict({**raised, **settings.yearly_prices})
        filed = replace(filed, settings=settings.model_copy(update={"yearly_prices": yearly}))
    utilities = fouled(Period("", 1.0, {}, utilities), settings.fouling).utilities
    utilities = {name: priced(utility, settings) for name, utility in utilities.items()}
    surveyed = {period.name: _at_prices(period, utilities, settings) for period in filed.operating}
    wanted = []
    for name in settings.periods or ("",):
        own = settings.periods.get(name)
        base = (
            surveyed.get(name)
            or surveyed.get(own.based_on or "" if own else "")
            or next(iter(surveyed.values()))
        )
        inherited = settings.periods[base.name].fouling if base.name else {}
        base = fouled(base, {**settings.fouling, **inherited, **(own.fouling if own else {})})
        streams = {stream.name: stream for stream in _streams(base, name, settings, findings)}
        wanted.append(_at_prices(replace(base, name=name, streams=streams), utilities, settings))
    _check_something_runs(filed, wanted, findings)
    filed = with_periods(filed, list(surveyed.values()), utilities)
    if findings.faults or (wanted == list(surveyed.values()) and not settings.out_of_service):
        return filed
    changed = with_periods(replace(filed, today=Network()), wanted, utilities)
    if not filed.is_retrofit:
        return replace(changed, survey=Survey(filed.operating, filed.today))
    return under_conditions(filed, changed)
