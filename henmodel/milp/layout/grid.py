"""Cutting streams into temperature intervals."""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from henmodel.case.case import Case
from henmodel.case.streams import Profile, Stream
from henmodel.milp.layout.scope import Scope
from henmodel.network.cascade import cascade, level_shift_k
from henmodel.network.rating import Span

# Breaks closer than these shares of a stream's duty count as one.
SAME_BREAK = 1e-7
NEAR_BREAK = 2e-3
MOST_SLICES = 4


@dataclass(frozen=True)
class Interval:
    """A stretch between two positions of a profile, within one segment."""

    start: float
    end: float
    low_c: float
    high_c: float
    resistance_m2k_kw: float

    @classmethod
    def of(cls, profile: Profile, start: float, end: float) -> "Interval":
        low_c, high_c = sorted(map(profile.temperature_c, (start, end)))
        return cls(start, end, low_c, high_c, profile.resistance_m2k_kw(start / 2 + end / 2))

    @property
    def length(self) -> float:
        return self.end - self.start

    @property
    def range_k(self) -> float:
        return self.high_c - self.low_c

    @property
    def mean_c(self) -> float:
        return (self.low_c + self.high_c) / 2


Grid = Mapping[str, tuple[Interval, ...]]
"""Each open stream's intervals in one period, from its supply end."""


def _divide(profile: Profile, whole: Interval, parts: int) -> list[Interval]:
    edges = [whole.start + whole.length * k / parts for k in range(parts)] + [whole.end]
    return [Interval.of(profile, *pair) for pair in pairwise(edges)]


def slices(profile: Profile, span: Span, width_k: float) -> tuple[Interval, ...]:
    """A fixed span in a few slices: a utility's, or an exchanger's on a closed stream."""
    margin = SAME_BREAK * profile.positions[-1]
    edges = [
        span[0],
        *(p for p in profile.positions[1:-1] if span[0] + margin < p < span[1] - margin),
        span[1],
    ]
    return tuple(
        part
        for whole in (Interval.of(profile, *pair) for pair in pairwise(edges))
        for part in _divide(profile, whole, min(max(math.ceil(whole.range_k / width_k), 1), MOST_SLICES))
    )


def _add_breaks(breaks: list[float], wanted: Iterable[float], gap_kw: float) -> None:
    for position in sorted(wanted):
        if all(abs(position - other) > gap_kw for other in breaks):
            breaks.append(position)


def _utility_reaches_c(case: Case, stream: Stream) -> Iterator[float]:
    for name, utility in case.utilities.items():
        if utility.kind != stream.kind:
            yield utility.t_in_c + level_shift_k(case, name) - level_shift_k(case, stream.name)


def _add_start_breaks(scope: Scope, period: str, stream: Stream, breaks: list[float]) -> None:
    spans = scope.rating.in_period(period).traces[stream.name].spans
    exchangers = scope.reference.in_period(period).exchangers
    own = sorted((spans[e.name], e.duty_kw) for e in exchangers if stream.name in e.match)
    gap_kw, end_kw = NEAR_BREAK * stream.duty_kw, max(breaks)
    _add_breaks(breaks, (min(p, end_kw) for span, _ in own for p in span), gap_kw)
    for (first, last), duty_kw in own:
        # A branch that crosses no break would pass for an exchanger in series.
        on_branch = duty_kw < (last - first) * (1 - NEAR_BREAK)
        if on_branch and not any(first + gap_kw < position < last - gap_kw for position in breaks):
            _add_breaks(breaks, [min((first + last) / 2, end_kw)], gap_kw)


def _overshoots_kw(scope: Scope, period: str, stream: Stream) -> set[float]:
    """How far along the stream a new exchanger may take a branch, and each that is there today."""
    baseline, name = scope.baseline, stream.name
    if not scope.may_mix_unevenly(name):
        return set()
    places = [(None, (name, name)), *((e, match) for e, match in baseline.home.items() if name in match)]
    return {baseline.most_position_kw(exchanger, match, name, period) for exchanger, match in places}


def _compulsory(
    scope: Scope, period: str, stream: Stream, pinches_c: Sequence[float], fitted: bool
) -> list[Interval]:
    case, zones = scope.baseline.case.in_period(period), scope.baseline.zones
    breaks = list(stream.profile.positions)
    if zones.count > 1:
        zone_edges = (p for span in zones.spans[stream.name] if span for p in span)
        _add_breaks(breaks, zone_edges, SAME_BREAK * stream.duty_kw)
    shift_k = level_shift_k(case, stream.name)
    levels_c = [*(t - shift_k for t in pinches_c), *_utility_reaches_c(case, stream)]
    wanted = [*map(stream.heat_until_kw, levels_c), *_overshoots_kw(scope, period, stream)]
    _add_breaks(breaks, wanted, NEAR_BREAK / 10 * stream.duty_kw)
    if fitted:
        _add_start_breaks(scope, period, stream, breaks)
    return [Interval.of(stream.profile, *pair) for pair in pairwise(sorted(breaks))]


def _share_out(wholes: Sequence[Interval], count: int, need: Callable[[Interval], float]) -> list[int]:
    """How many parts each interval gets: the next always goes to the one in most need per part."""
    parts = [1] * len(wholes)
    queue = [(-need(whole), k) for k, whole in enumerate(wholes) if whole.range_k > 0]
    heapq.heapify(queue)
    for _ in range(count - len(wholes) if queue else 0):
        k = queue[0][1]
        parts[k] += 1
        heapq.heapreplace(queue, (-need(wholes[k]) / parts[k], k))
    return parts


def make_grid(scope: Scope, period: str, count: int, fitted: bool) -> Grid:
    """Even in temperature, or `fitted`: broken where the start is, and finest where area is at stake."""
    case = scope.baseline.case.in_period(period)
    running = [name for name in scope.open_streams if name in case.streams]
    if not running:
        return {}
    problem_table = cascade(case)
    pinches_c = problem_table.pinches_shifted_c[:1]
    levels_c = problem_table.shifted_c or (0.0,)
    whole_range_k = levels_c[0] - levels_c[-1] + case.settings.dt_min

    def need(whole: Interval) -> float:
        if not fitted:
            return whole.range_k
        # The error in area grows with heat and the square of width, and falls with driving force.
        distance = min((abs(whole.mean_c - t) for t in pinches_c), default=0.0) / whole_range_k
        return math.cbrt(whole.length * whole.range_k**2) / (1 + 3 * distance)

    wholes = [
        (name, whole)
        for name in running
        for whole in _compulsory(scope, period, case.streams[name], pinches_c, fitted)
    ]
    grid: dict[str, tuple[Interval, ...]] = dict.fromkeys(running, ())
    for (name, whole), parts in zip(wholes, _share_out([w for _, w in wholes], count, need), strict=True):
        grid[name] += tuple(_divide(case.profile(name), whole, parts))
    return grid
