"""The plant with only some of a design's work built, simulated."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from henmodel.advice.editor import Editor
from henmodel.advice.items import Group, is_operation
from henmodel.case.network import Network
from henmodel.network.assessment import Assessment, assess_as_run
from henmodel.network.baseline import Baseline
from henmodel.network.hydraulics import excess_drops_kpa
from henmodel.network.operation import Running, as_last_run, operate
from henmodel.network.rating import BALANCE_TOLERANCE, rate
from henmodel.network.shells import Equipment
from henmodel.network.terms import AREA_TOLERANCE


@dataclass(frozen=True)
class Outcome:
    saving: float
    """NaN if the plant can't be rated."""
    failing: frozenset[str]
    """The streams that miss their target, or lack area, utility capacity or pressure."""


def _streams(items: Group) -> set[str]:
    return {stream for item in items for stream in item.streams}


def _layout(baseline: Baseline, design: Assessment, period: str, built: Group, left: Group) -> Network:
    today = baseline.case.today.in_period(period)
    editor = Editor(design.network.in_period(period), today)
    names = {item.exchanger for item in left}
    for name in filter(names.__contains__, design.changes.new):
        editor.delete(name)
    for name in filter(names.__contains__, (*design.changes.relocated, *design.changes.removed)):
        editor.as_today(name, 0)
    as_today = editor.pipes.keys() - _streams(built) | {stream for item in left for stream in item.rebuilds}
    for stream in sorted(as_today):
        editor.reorder(stream, 0)
    return editor.network()


def _running(
    baseline: Baseline, design: Assessment, period: str, layout: Network, built: Group
) -> Iterator[Running]:
    """Around what is built, exchangers are run as in the design; elsewhere, as today."""
    case, names, streams = baseline.case.in_period(period), {i.exchanger for i in built}, _streams(built)
    piped = {(pipe.stream, pipe.source) for pipe in layout.pipes}
    after, before = (
        {e.name: e for e in each.exchangers} for each in (design.network.in_period(period), case.today)
    )
    for name in {**before, **after}:
        is_kept = name in after and is_operation(design, name)
        as_designed = name in names or (is_kept and bool(streams.intersection(after[name].match)))
        unit = (after if as_designed else before).get(name)
        if unit and all((side, name) in piped for side in unit.match if side in case.streams):
            equipment = (
                design.work[name].equipment if name in names else Equipment(baseline.existing[name].shells)
            )
            running = as_last_run(
                baseline, design.rating if as_designed else baseline.rating, period, unit, equipment, case
            )
            yield replace(running, min_approach_k=baseline.min_approach_k(name, unit.match))


def _failing(baseline: Baseline, run: Assessment, built: Group, design: Assessment) -> Iterator[str]:
    case = baseline.case
    for period in case.operating:
        for name, stream in period.streams.items():
            moved_kw = sum(
                e.duty_kw for e in run.network.in_period(period.name).exchangers if name in e.match
            )
            if not stream.soft and moved_kw < stream.duty_kw * (1 - BALANCE_TOLERANCE):
                yield name
    for unit in run.network.exchangers:
        if not run.work[unit.name].needed_m2 <= run.work[unit.name].installed_after_m2 * (
            1 + 2 * AREA_TOLERANCE
        ):
            yield from case.streams.keys() & unit.match
    pumped = design.pump_capital.keys() & _streams(frozenset(item for item in built if not item.exchanger))
    allowed = pumped | {stream for stream, _ in excess_drops_kpa(case, baseline.drops_kpa)}
    yield from (stream for stream, _ in excess_drops_kpa(case, run.drops_kpa) if stream not in allowed)
    if any(run.cost(limit) > limit.tolerated for limit in baseline.linear_limits if not limit.per_capital):
        yield from _streams(built)


def build_only(baseline: Baseline, design: Assessment, built: Group, left: Group) -> Outcome:
    if not built or not left:
        return Outcome(design.figures.utility_saving if built else 0.0, frozenset())
    case, equipment, periods = baseline.case, {}, {}
    for period in case.operating:
        layout = _layout(baseline, design, period.name, built, left)
        units = list(_running(baseline, design, period.name, layout, built))
        equipment |= {each.unit.name: each.equipment for each in units}
        periods[period.name] = operate(case.in_period(period.name), units, layout.pipes)
    rating = rate(case, network := Network.over(periods))
    if crossed := [e for e in network.exchangers if rating.exchangers[e.name].approach_k <= 0]:
        return Outcome(math.nan, frozenset(case.streams.keys() & {side for e in crossed for side in e.match}))
    run = assess_as_run(baseline, network, rating, equipment)
    failing = frozenset(_failing(baseline, run, built, design))
    return Outcome(math.nan if rating.faults else run.figures.utility_saving, failing)
