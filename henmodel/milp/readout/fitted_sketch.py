"""A relaxed solution as the pipe fitter's input, and the fitter's pipework as sketches."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from random import Random
from statistics import fmean

from henmodel.case.case import Case
from henmodel.case.network import Exchanger, Pipe, unused_prefix
from henmodel.milp.layout.layout import ModelLayout
from henmodel.milp.layout.slots import COLD, HOT, Slot, SlotJob
from henmodel.milp.readout.extents import Extents
from henmodel.milp.readout.fitter import HeldExchanger, HeldStream, PipeFitter
from henmodel.network.acts import Act
from henmodel.network.economics import period_key
from henmodel.network.rating import UTILITY_SPAN, Span

# Others take up some of the heat that an exchanger can't pass. There is one fit for each share that is lost.
LOST_SHARES = (0.5, 1.0, 0.25, 0.7)
# Keeps a branch that gains nothing from being made.
LEAST_BRANCH_PRICE = 1e-3


def _heat_price(layout: ModelLayout) -> float:
    """Of a kW that is no longer recovered, at the mean prices of heating and of cooling."""
    case, per_kw = layout.case, layout.request.weights.per_kw
    prices: dict[str, list[float]] = {}
    for name, utility in case.utilities.items():
        price = sum(per_kw.get(period_key(period.name, name), 0.0) for period in case.operating)
        prices.setdefault(utility.kind, []).append(abs(price))
    return sum(map(fmean, prices.values())) or 1.0


def _span(case: Case, slot: Slot, job: SlotJob, side: int, extents: Extents) -> Span:
    stream = slot.match[side]
    if stream not in extents:
        return job.known.spans[side] if job.known else UTILITY_SPAN
    (centre, length, _), duty_kw = extents[stream][slot], case.streams[stream].duty_kw
    return duty_kw * max(centre - length / 2, 0.0), duty_kw * (centre + length / 2)


def _held(layout: ModelLayout, slot: Slot, unit: Exchanger, period: str, extents: Extents) -> HeldExchanger:
    case, terms = layout.case.in_period(period), layout.baseline.terms(unit.name, slot.match)
    job = next(job for job in slot.jobs if job.period == period)
    hot, cold = map(case.profile, slot.match)
    hot_span, cold_span = (_span(case, slot, job, side, extents) for side in (HOT, COLD))
    hot_reach, cold_reach = ((side[min(side)].start, side[max(side)].end) for side in job.sides)
    return HeldExchanger(
        unit.duty_kw,
        (hot, cold),
        (hot_span, cold_span),
        (hot_reach, cold_reach),
        layout.baseline.min_approach_k(unit.name, slot.match),
        hot.resistance_m2k_kw(fmean(hot_span)) + cold.resistance_m2k_kw(fmean(cold_span)),
        layout.request.weights.per_capital * terms.new_area_per_m2,
        terms.area_exponent,
    )


def _held_stream(layout: ModelLayout, stream: str, exchangers: Iterable[str]) -> HeldStream:
    baseline, branching = layout.baseline, Act("branch", stream=stream)
    return HeldStream(
        HOT if layout.case.streams[stream].kind == "hot" else COLD,
        tuple(exchangers),
        baseline.branches[stream],
        baseline.most(branching),
        max(layout.request.weights.per_capital * baseline.price(branching), LEAST_BRANCH_PRICE),
        layout.scope.may_mix_unevenly(stream),
    )


def fitted_pipework(
    layout: ModelLayout,
    names: Mapping[Slot, str],
    operation: Mapping[str, Sequence[Exchanger]],
    extents: Extents,
    rng: Random,
) -> Iterator[list[Pipe]]:
    """To the period in which most exchangers work. The others, and those without an extent, come last."""
    period = max(operation, key=lambda period: len(operation[period]))
    working, placed = {e.name: e for e in operation[period]}, set().union(*extents.values())
    exchangers = {
        name: _held(layout, slot, working[name], period, extents)
        for slot, name in names.items()
        if slot in placed and name in working
    }
    on_stream = {stream: [name for slot, name in names.items() if stream in slot.match] for stream in extents}
    streams = {
        s: _held_stream(layout, s, (n for n in own if n in exchangers)) for s, own in on_stream.items()
    }
    elsewhere = sum(count for act, count in layout.scope.outside_acts.items() if act.kind == "branch")
    junction = unused_prefix("#", names.values())
    for share in LOST_SHARES:
        fitter = PipeFitter(exchangers, streams, share * _heat_price(layout))
        fitter.fit(rng, layout.baseline.most(Act("branch")) - elsewhere)
        yield [
            pipe
            for stream, own in on_stream.items()
            for pipe in fitter.pipes(stream, [name for name in own if name not in exchangers], junction)
        ]
