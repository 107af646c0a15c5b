"""What a plant's hardware does under other conditions than those of its files."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

from henmodel.case.case import Case, Period, Survey
from henmodel.case.network import Network, Pipe
from henmodel.network.assessment import Assessment, assess_as_run
from henmodel.network.baseline import Baseline
from henmodel.network.economics import period_key
from henmodel.network.existing import is_large_enough
from henmodel.network.operation import Running, as_last_run, operate
from henmodel.network.rating import BALANCE_TOLERANCE, rate
from henmodel.network.shells import Equipment
from henmodel.network.terms import AREA_TOLERANCE

# The share of its stream's duty that keeps a heater or cooler in today's network when it is not needed.
STANDBY_SHARE = 1e-5


@dataclass(frozen=True)
class Shortfall:
    """A heater or cooler that needs more area than it has, in m2, or a utility beyond its capacity, in kW."""

    period: str
    name: str
    needs: float
    has: float


@dataclass(frozen=True)
class MissedTarget:
    period: str
    stream: str
    outlet_c: float
    target_c: float
    short_kw: float


@dataclass(frozen=True)
class Simulation:
    case: Case
    assessment: Assessment
    """With no capital spent. Idle exchangers are not in its network."""
    before: Assessment
    """The same hardware under the conditions of its survey."""
    short_of_area: tuple[Shortfall, ...]
    short_of_capacity: tuple[Shortfall, ...]
    missed_targets: tuple[MissedTarget, ...]


def _surveyed_period(surveyed: Case, case: Case, name: str) -> str:
    """The period whose duties and branch flows another starts from."""
    names = [period.name for period in surveyed.operating]
    based_on = case.settings.periods[name].based_on if name in case.settings.periods else None
    return next(each for each in (name, based_on, names[0]) if each in names)


def _in_period(
    surveyed: Baseline, case: Case, name: str, idle: Collection[str], throttled: bool, reserve: float
) -> Network:
    now, first = case.in_period(name), _surveyed_period(surveyed.case, case, name)
    known = surveyed.case.today.by_period
    units: dict[str, Running] = {}
    pipes: dict[str, list[Pipe]] = {}
    # A stream that is off in the surveyed period runs as it does in another.
    for period in (first, *known):
        fresh = {pipe.stream for pipe in known[period].pipes} - pipes.keys()
        pipes |= {stream: [pipe for pipe in known[period].pipes if pipe.stream == stream] for stream in fresh}
        for unit in known[period].exchangers:
            streams = [side for side in unit.match if side not in now.utilities]
            if unit.name not in idle and fresh.issuperset(streams) and all(s in now.streams for s in streams):
                equipment = Equipment(surveyed.existing[unit.name].shells)
                units[unit.name] = running = as_last_run(
                    surveyed, surveyed.rating, period, unit, equipment, now
                )
                if len(streams) > 1 and not throttled:
                    units[unit.name] = replace(running, used=1.0)
    return operate(now, list(units.values()), [pipe for s in now.streams for pipe in pipes[s]], reserve)


def _physics(period: Period) -> tuple[object, ...]:
    profiles = {name: each.profile for name, each in period.utilities.items()}
    return {name: (s.profile, s.flow_factor) for name, s in period.streams.items()}, profiles


def _is_as_surveyed(surveyed: Case, case: Case, period: Period) -> bool:
    known = surveyed.in_period(_surveyed_period(surveyed, case, period.name))
    return _physics(period) == _physics(known.operating[0])


def _with_today(surveyed: Case, case: Case, today: Network) -> Case:
    hardware = {e.name: surveyed.hardware[e.name] for e in today.exchangers}
    idle = {name: each for name, each in surveyed.hardware.items() if name not in hardware}
    return replace(
        case, today=today, hardware=hardware, survey=Survey(surveyed.operating, surveyed.today, idle)
    )


def under_conditions(surveyed: Case, case: Case) -> Case:
    """`case`, with the hardware of `surveyed` running under its streams and periods as today's network.

    An exchanger with area to spare keeps its duty while that area allows, as it does today.
    """
    surveyed = surveyed.as_surveyed()
    same = {p.name for p in case.operating if _is_as_surveyed(surveyed, case, p)}
    if not surveyed.is_retrofit or {p.name for p in surveyed.operating} == same == {
        p.name for p in case.operating
    }:
        return replace(case, today=surveyed.today, hardware=surveyed.hardware, survey=None)
    baseline = Baseline(surveyed)
    for reserve in (0.0, STANDBY_SHARE):
        today = Network.over(
            {
                p.name: surveyed.today.in_period(_surveyed_period(surveyed, case, p.name))
                if p.name in same
                else _in_period(baseline, case, p.name, (), True, reserve)
                for p in case.operating
            }
        )
        if len(today.exchangers) == len(surveyed.hardware):
            break
    ran = _with_today(surveyed, case, today)
    lost = (
        f"{name} transfers no heat here, so it is left out"
        for name in surveyed.hardware
        if name not in ran.hardware
    )
    return replace(ran, warnings=(*case.warnings, *lost))


def _short_of_area(baseline: Baseline, assessment: Assessment) -> Iterator[Shortfall]:
    case = baseline.case
    for unit in assessment.network.exchangers:
        work = assessment.work[unit.name]
        if any(side in case.utilities for side in unit.match) and not is_large_enough(case, unit):
            for period, done in work.by_period.items():
                if done.needed_m2 > work.installed_after_m2 * (1 + AREA_TOLERANCE):
                    yield Shortfall(period, unit.name, done.needed_m2, work.installed_after_m2)


def _short_of_capacity(case: Case, loads_kw: Mapping[str, float]) -> Iterator[Shortfall]:
    for period in case.operating:
        for name, utility in period.utilities.items():
            load_kw = loads_kw[period_key(period.name, name)]
            if utility.capacity_kw is not None and load_kw > utility.capacity_kw * (1 + BALANCE_TOLERANCE):
                yield Shortfall(period.name, name, load_kw, utility.capacity_kw)


def _missed_targets(case: Case, assessment: Assessment) -> Iterator[MissedTarget]:
    for period in case.operating:
        exchangers = assessment.network.in_period(period.name).exchangers
        for name, stream in period.streams.items():
            moved_kw = sum(e.duty_kw for e in exchangers if name in e.match)
            if not stream.soft and moved_kw < stream.duty_kw * (1 - BALANCE_TOLERANCE):
                outlet_c, target_c = map(stream.profile.temperature_c, (moved_kw, stream.duty_kw))
                yield MissedTarget(period.name, name, outlet_c, target_c, stream.duty_kw - moved_kw)


def simulate(case: Case, throttled: bool = False) -> Simulation:
    """What today's hardware does under the case's conditions, without the exchangers in `out_of_service`.

    Each process exchanger uses all its area. With `throttled`, which suits a design that has just been built,
    one that has area to spare at its surveyed duty uses that only to keep the duty.
    """
    surveyed = Baseline(case.as_surveyed())
    idle = case.settings.out_of_service
    network = Network.over(
        {p.name: _in_period(surveyed, case, p.name, idle, throttled, 0.0) for p in case.operating}
    )
    ran = _with_today(surveyed.case, case, network)
    baseline = Baseline(ran, rate(ran, network))
    assessment = assess_as_run(baseline, network, baseline.rating)
    return Simulation(
        ran,
        assessment,
        assess_as_run(surveyed, surveyed.case.today, surveyed.rating),
        tuple(_short_of_area(baseline, assessment)),
        tuple(_short_of_capacity(case, assessment.loads_kw)),
        tuple(_missed_targets(case, assessment)),
    )
