"""The pairs of a hot and a cold interval between which heat can pass."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from henmodel.milp.layout.grid import SAME_BREAK, Interval
from henmodel.network.rating import Span, log_mean

LEAST_REACH = 1e-6
SAME_TEMPERATURE_K = 1e-7
Intervals = Mapping[int, Interval]
"""Consecutive intervals, by their numbers along the stream."""


@dataclass(frozen=True)
class HeatCell:
    intervals: tuple[int, int]
    reaches: tuple[float, float]
    """The share of each interval that keeps the approach to some part of the other."""
    m2_per_kw: float


def _reach(interval: Interval, lost_k: float) -> float:
    if lost_k < SAME_TEMPERATURE_K:
        return 1.0
    return 1 - lost_k / interval.range_k if lost_k < interval.range_k else 0.0


def find_cells(hot: Intervals, cold: Intervals, approach_k: float) -> Iterator[HeatCell]:
    """Two intervals that come closer than the approach are trimmed to the parts that keep it."""
    for m, source in hot.items():
        for n, sink in cold.items():
            hot_end_k, cold_end_k = source.high_c - sink.high_c, source.low_c - sink.low_c
            reaches = _reach(source, approach_k - cold_end_k), _reach(sink, approach_k - hot_end_k)
            if min(reaches) > LEAST_REACH:
                difference_k = log_mean(max(hot_end_k, approach_k), max(cold_end_k, approach_k))
                resistance = source.resistance_m2k_kw + sink.resistance_m2k_kw
                yield HeatCell((m, n), reaches, resistance / difference_k)


def interval_at(intervals: Intervals, position: float) -> int:
    """The interval that holds a position, or else the nearest."""
    numbers = list(intervals)
    return numbers[max(bisect_right(numbers, position, key=lambda m: intervals[m].start) - 1, 0)]


def intervals_over(intervals: Intervals, span: Span) -> range:
    first, last = span
    margin = min(SAME_BREAK * last, (last - first) / 2)
    return range(interval_at(intervals, first + margin), interval_at(intervals, last - margin) + 1)


def counter_current(sides: Sequence[Intervals], spans: Sequence[Span]) -> dict[tuple[int, int], float]:
    """The share of a real exchanger's duty that passes in each cell."""
    hot, cold = sides
    (hot_in, hot_out), (cold_in, cold_out) = spans
    cuts = {(interval.end - hot_in) / (hot_out - hot_in) for interval in hot.values()}
    cuts |= {(cold_out - interval.end) / (cold_out - cold_in) for interval in cold.values()}
    shares: dict[tuple[int, int], float] = {}
    for first, last in pairwise([0.0, *sorted(cut for cut in cuts if 0 < cut < 1), 1.0]):
        middle = (first + last) / 2
        cell = (
            interval_at(hot, hot_in + middle * (hot_out - hot_in)),
            interval_at(cold, cold_out - middle * (cold_out - cold_in)),
        )
        shares[cell] = shares.get(cell, 0.0) + last - first
    return shares
