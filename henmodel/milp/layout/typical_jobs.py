"""The flows that a slot's hardware is rated at, and a job with those flows.

At given flows and film coefficients, a shell's F depends on its area alone. So any one such job tells what
hardware of any size does, and the model needs no variable for F.
"""

import math
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from henmodel.case.case import Case
from henmodel.milp.layout.pieces import FlowClass
from henmodel.milp.layout.scope import Scope
from henmodel.milp.layout.slots import COLD, HOT, Slot, SlotJob
from henmodel.network.rating import Pair, RatedExchanger, log_mean

# The shares of a stream that an exchanger is rated at: if only one side's flow matters, and if both do.
FLOW_LEVELS = {1: (0.25, 0.55, 1.0), 2: (0.45, 1.0)}
# A typical job changes its streams by at most this share of the difference between their inlets.
TYPICAL_CHANGE = 0.2


class JobTraits(NamedTuple):
    """What decides F and the film coefficients, if both streams pass whole."""

    kelvins_per_kw: Pair
    resistance_m2k_kw: float
    film_shares: Pair


def job_traits(case: Case, slot: Slot, job: SlotJob) -> JobTraits:
    """The known job's own, or else the means over all that is within reach."""
    if known := job.known:
        rated, duty_kw = known.rated, known.duty_kw
        mean_k = log_mean(rated.hot_in_c - rated.cold_out_c, rated.hot_out_c - rated.cold_in_c)
        fall_k, rise_k = rated.hot_in_c - rated.hot_out_c, rated.cold_out_c - rated.cold_in_c
        return JobTraits(
            (fall_k * known.flows[HOT] / duty_kw, rise_k * known.flows[COLD] / duty_kw),
            rated.area_m2 * mean_k / duty_kw,
            (rated.film_areas_m2[HOT] / rated.area_m2, rated.film_areas_m2[COLD] / rated.area_m2),
        )
    case = case.in_period(job.period)
    lengths = [sum(interval.length for interval in side.values()) for side in job.sides]
    most_kw = min(length for length, name in zip(lengths, slot.match, strict=True) if name in case.streams)
    slopes, films, resistance = [], [], 0.0
    for name, side, length in zip(slot.match, job.sides, lengths, strict=True):
        profile, intervals = case.profile(name), side.values()
        # A utility runs through its whole range, whatever the duty.
        slopes.append(sum(i.range_k for i in intervals) / (length if name in case.streams else most_kw))
        films.append(sum(i.length * profile.film_m2k_kw(i.start + i.length / 2) for i in intervals) / length)
        resistance += sum(i.length * i.resistance_m2k_kw for i in intervals) / length
    return JobTraits(
        (slopes[HOT], slopes[COLD]), resistance, (films[HOT] / resistance, films[COLD] / resistance)
    )


def typical_job(case: Case, slot: Slot, period: str, traits: JobTraits, flows: Pair) -> RatedExchanger:
    """Its inlets are 1 K apart."""
    slopes = [slope / flow for slope, flow in zip(traits.kelvins_per_kw, flows, strict=True)]
    duty_kw = TYPICAL_CHANGE / (max(slopes) or 1.0)
    fall_k, rise_k = (duty_kw * slope for slope in slopes)
    area_m2 = duty_kw * traits.resistance_m2k_kw / log_mean(1 - rise_k, 1 - fall_k)
    hot, cold = (
        (flow * stream.flow_factor, flow * stream.capacity_kw_k) if stream else (1.0, 1.0)
        for stream, flow in zip(map(case.in_period(period).streams.get, slot.match), flows, strict=True)
    )
    return RatedExchanger(
        area_m2,
        approach_k=1 - max(fall_k, rise_k),
        hot_in_c=1.0,
        hot_out_c=1 - fall_k,
        cold_in_c=0.0,
        cold_out_c=rise_k,
        hot_span=(0.0, duty_kw / flows[HOT]),
        cold_span=(0.0, duty_kw / flows[COLD]),
        film_areas_m2=(area_m2 * traits.film_shares[HOT], area_m2 * traits.film_shares[COLD]),
        flows=(hot[0], cold[0]),
        capacities_kw_k=(hot[1], cold[1]),
    )


def _flow_matters(scope: Scope, slot: Slot, name: str, side: int, traits: JobTraits) -> bool:
    baseline, stream = scope.baseline, slot.match[side]
    if stream not in scope.open_streams or not scope.may_branch(stream):
        return False
    if name == slot.home_of and baseline.case.settings.film_exponent.get(stream):
        return True
    # F is worst for equal heat capacities, so what spoils it is a thin branch of the larger stream.
    is_larger = 0 < traits.kelvins_per_kw[side] <= traits.kelvins_per_kw[1 - side]
    is_process = slot.match[1 - side] in baseline.case.streams
    return stream in baseline.streams_with_drops or (
        is_larger and is_process and baseline.case.is_multipass(name)
    )


def _bands(slot: Slot, side: int, levels: tuple[float, ...]) -> Iterator[tuple[list[float], float, float]]:
    """Each level for each job, with its least and most flow. The known flows replace the nearest level."""
    known = [job.known.flows[side] for job in slot.jobs if job.known]
    peak = max(known, default=1.0)
    nearest = min(levels, key=lambda level: abs(math.log(level / peak)))
    is_kept = len(levels) > 1 and nearest == 1 and peak < 1 - 1e-6
    levels = tuple(sorted({peak, *(level for level in levels if level != nearest or is_kept)}))
    edges = [0.0, *(math.sqrt(low * high) for low, high in pairwise(levels)), 1.0]
    for level, (least, most) in zip(levels, pairwise(edges), strict=True):
        if level == peak:
            flows = [job.known.flows[side] if job.known else peak for job in slot.jobs]
            yield flows, min([least, *known]), most
        else:
            yield [level] * len(slot.jobs), least, most


def flow_classes(scope: Scope, slot: Slot, name: str, traits: JobTraits) -> Iterator[FlowClass]:
    """They cover all flows. An exchanger that would be moved gets only one, since there are so many."""
    stays = name == slot.home_of or name not in scope.baseline.home
    matters = [stays and _flow_matters(scope, slot, name, side, traits) for side in (HOT, COLD)]
    bands = (
        _bands(slot, side, FLOW_LEVELS[sum(matters)] if matters[side] else (1.0,)) for side in (HOT, COLD)
    )
    for hot, cold in product(*bands):
        yield FlowClass(tuple(zip(hot[0], cold[0], strict=True)), (hot[1], cold[1]), (hot[2], cold[2]))
