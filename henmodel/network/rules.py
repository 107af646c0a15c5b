"""The scenario's limits, checked on an exactly rated network. Each check yields one line per fault."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations

from henmodel.case.case import Case
from henmodel.case.network import Exchanger, Network
from henmodel.network.acts import Act
from henmodel.network.baseline import Baseline
from henmodel.network.changes import Changes, list_acts
from henmodel.network.hydraulics import excess_drops_kpa, pump_cost
from henmodel.network.rating import BALANCE_TOLERANCE, RatedExchanger, Rating, Upstream

APPROACH_TOLERANCE_K = 0.005
MIXING_TOLERANCE_K = 0.05


def count_faults(baseline: Baseline, acts: Mapping[Act, int]) -> Iterator[str]:
    used = Counter({limit: 0 for limit in baseline.count_limits if limit.least})
    for act, count in acts.items():
        for limit in baseline.limits_on(act):
            used[limit] += count
    return filter(None, (limit.fault(count) for limit, count in used.items()))


def linear_faults(
    baseline: Baseline, capital: float, loads_kw: Mapping[str, float], drops_kpa: Mapping[str, float]
) -> Iterator[str]:
    for limit in baseline.linear_limits:
        if (value := limit.cost(capital, loads_kw, drops_kpa)) > limit.tolerated:
            yield f"{limit.key} is missed by {value - limit.most:,.0f}{'' if limit.per_capital else ' kW'}"


def pressure_faults(case: Case, drops_kpa: Mapping[str, float]) -> Iterator[str]:
    for stream, excess_kpa in excess_drops_kpa(case, drops_kpa):
        if math.isinf(pump_cost(case, stream, excess_kpa)):
            yield f"{stream}: loses {excess_kpa:,.1f} kPa more than limits.pressure_drop_kpa allows"


def operation_faults(baseline: Baseline, network: Network, rating: Rating) -> Iterator[str]:
    """Overshoot, least duties and inserts."""
    case = baseline.case
    for unit in network.exchangers:
        if unit.inserts and not case.may_take_inserts(unit.name):
            yield f"{unit.name}: can't take inserts"
        if unit.duty_kw < (least_kw := baseline.stated_min_duty_kw(unit.match)) * (1 - BALANCE_TOLERANCE):
            yield f"{unit.name}: its duty is below the min_duty_kw of {least_kw:,.0f}"
        for period, job in rating.jobs(unit.name).items():
            for stream, span in zip(unit.match, (job.hot_span, job.cold_span), strict=True):
                if stream in case.streams:
                    most_kw = baseline.most_position_kw(unit.name, unit.match, stream, period)
                    if span[1] > most_kw * (1 + BALANCE_TOLERANCE):
                        yield f"{stream}: passes its target temperature in {unit.name}"


def piping_faults(case: Case, rating: Rating, changes: Changes) -> Iterator[str]:
    settings = case.settings
    for name in settings.isothermal_mixing:
        if (gap_k := rating.traces[name].mixing_gap_k) > MIXING_TOLERANCE_K:
            yield f"{name}: must mix isothermally, and its branches meet {gap_k:.2f} K apart"
    for stream in settings.keep_order:
        upstream = rating.traces[stream].upstream
        yield from order_faults(
            case, stream, {n: upstream[n] for n in upstream if n not in changes.relocated}
        )


def order_faults(case: Case, stream: str, upstream: Upstream) -> Iterator[str]:
    """`upstream` leaves out the exchangers that were relocated or removed."""
    stayed = [name for name in case.settings.keep_order.get(stream, ()) if name in upstream]
    for earlier, later in combinations(stayed, 2):
        if later in upstream[earlier]:
            yield f"{stream}: keep_order puts {earlier} before {later}"
        elif case.settings.strict_order and earlier not in upstream[later]:
            yield f"{stream}: strict_order puts {earlier} and {later} in series"


def approach_faults(baseline: Baseline, network: Network, rating: Rating) -> Iterator[str]:
    for exchanger in network.exchangers:
        approach_k = min(job.approach_k for job in rating.jobs(exchanger.name).values())
        if approach_k < baseline.min_approach_k(exchanger.name, exchanger.match) - APPROACH_TOLERANCE_K:
            yield f"{exchanger.name}: its approach of {approach_k:.2f} K is below dt_min"


def zone_of(baseline: Baseline, exchanger: Exchanger, rated: RatedExchanger) -> int | None:
    """The zone that holds the whole exchanger, or None if it crosses a boundary."""

    def holds(zone: int, side: str, span: tuple[float, float]) -> bool:
        bounds = baseline.zones.spans[side][zone]
        slack = BALANCE_TOLERANCE * baseline.case.profile(side).positions[-1]
        return bounds is not None and bounds[0] - slack <= span[0] and span[1] <= bounds[1] + slack

    for zone in range(baseline.zones.count):
        if holds(zone, exchanger.hot, rated.hot_span) and holds(zone, exchanger.cold, rated.cold_span):
            return zone
    return None


def zone_faults(baseline: Baseline, network: Network, rating: Rating) -> Iterator[str]:
    if baseline.case.settings.zones == "one":
        return
    exchanged_kw: dict[tuple[str, int], float] = defaultdict(float)
    for exchanger in network.exchangers:
        zone = zone_of(baseline, exchanger, rating.exchangers[exchanger.name])
        if zone is None:
            yield f"{exchanger.name}: passes heat between zones"
            return
        for side in exchanger.match:
            exchanged_kw[side, zone] += exchanger.duty_kw
    for name, stream in baseline.case.streams.items():
        held_kw = [span[1] - span[0] if span else 0.0 for span in baseline.zones.spans[name]]
        excess_kw = (exchanged_kw[name, zone] - kw for zone, kw in enumerate(held_kw))
        if any((kw if stream.soft else abs(kw)) > 2 * BALANCE_TOLERANCE * stream.duty_kw for kw in excess_kw):
            yield f"{name}: its branches mix across a zone boundary"


def structure_faults(baseline: Baseline, network: Network, rating: Rating, changes: Changes) -> Iterator[str]:
    """Every rule that is not linear, and that no choice of hardware can mend."""
    yield from count_faults(baseline, list_acts(baseline, network, changes))
    yield from approach_faults(baseline, network, rating)
    yield from operation_faults(baseline, network, rating)
    yield from piping_faults(baseline.case, rating, changes)
    yield from zone_faults(baseline, network, rating)
