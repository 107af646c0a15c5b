"""The scenario's limits, checked on an exactly rated network. Each check yields one line per fault."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations

from henmodel.case.case import Case
from henmodel.case.network import Exchanger, Network
from henmodel.network.baseline import Baseline
from henmodel.network.changes import Changes
from henmodel.network.economics import Figures
from henmodel.network.rating import BALANCE_TOLERANCE, RatedExchanger, Rating, Upstream

APPROACH_TOLERANCE_K = 0.005
MIXING_TOLERANCE_K = 0.05
LIMIT_TOLERANCE = 1e-7


def count_faults(case: Case, changes: Changes) -> Iterator[str]:
    used = {
        "new_exchangers": len(changes.new),
        "relocations": len(changes.relocated),
        "removals": len(changes.removed),
        "new_splits": changes.new_splits.total(),
    }
    for key, count in used.items():
        limit = getattr(case.settings.limits, key)
        if limit is not None and count > limit:
            yield f"limits.{key} is {limit}, and the network needs {count}"


def money_faults(case: Case, result: Figures) -> Iterator[str]:
    limits, capital, saving = case.settings.limits, result.capital, result.utility_saving
    if limits.budget is not None and capital > limits.budget * (1 + LIMIT_TOLERANCE):
        yield f"limits.budget is {limits.budget:,.0f}, and the network needs {capital:,.0f}"
    if limits.min_investment is not None and capital < limits.min_investment * (1 - LIMIT_TOLERANCE):
        yield f"limits.min_investment is {limits.min_investment:,.0f}, and it spends {capital:,.0f}"
    if limits.payback_years is not None and capital > limits.payback_years * saving * (1 + LIMIT_TOLERANCE):
        yield f"limits.payback_years is {limits.payback_years:g}, and {capital:,.0f} saves {saving:,.0f}/yr"


def capacity_faults(case: Case, loads_kw: Mapping[str, float]) -> Iterator[str]:
    for name, utility in case.utilities.items():
        if (
            utility.capacity_kw is not None
            and loads_kw[name] > utility.capacity_kw * (1 + LIMIT_TOLERANCE) + 1e-6
        ):
            yield f"{name}: {loads_kw[name]:,.0f} kW is above its capacity of {utility.capacity_kw:,.0f} kW"


def match_faults(baseline: Baseline, network: Network, changes: Changes) -> Iterator[str]:
    case, settings = baseline.case, baseline.case.settings
    counts = Counter(e.match for e in network.exchangers)
    new_counts = Counter(e.match for e in network.exchangers if e.name in changes.new)
    for match, count in counts.items():
        label = "{} to {}".format(*match)
        if match in settings.forbidden:
            yield f"{label}: the match is forbidden"
        elif count > baseline.most_exchangers(match):
            yield f"{label}: {count} exchangers are more than the match may have"
        elif new_counts[match] > baseline.most_new_exchangers(match):
            yield f"{label}: {new_counts[match]} new exchangers are more than the match may have"
    yield from (
        f"{hot} to {cold}: the match is required" for hot, cold in settings.required if not counts[hot, cold]
    )
    yield from (
        f"{name}: is pinned" for name in changes.relocated + changes.removed if name in settings.pinned
    )
    yield from (
        f"{name}: may not be relocated" for name in changes.relocated if not case.hardware[name].relocatable
    )


def piping_faults(case: Case, rating: Rating, changes: Changes) -> Iterator[str]:
    settings = case.settings
    if settings.splittable is not None:
        yield from (
            f"{name}: may not be split" for name in changes.new_splits if name not in settings.splittable
        )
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
        approach_k = rating.exchangers[exchanger.name].approach_k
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
        if any(
            abs(exchanged_kw[name, z] - kw) > 2 * BALANCE_TOLERANCE * stream.duty_kw
            for z, kw in enumerate(held_kw)
        ):
            yield f"{name}: its branches mix across a zone boundary"
