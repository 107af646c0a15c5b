"""Where the streams are cut. Any grid gives a valid bound; a good one gives a tight bound for little work."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from henmodel.case.case import Case
from henmodel.ceiling.axes import Axis, positions_at
from henmodel.ceiling.heat import Transfer
from henmodel.ceiling.matches import Allowed, least_approach_k
from henmodel.ceiling.program import Floats
from henmodel.network.cascade import cascade
from henmodel.network.rating import BALANCE_TOLERANCE, UTILITY_SPAN

MOST_PARTS = 8


@dataclass(frozen=True)
class Grid:
    axes: Mapping[str, Mapping[str, Axis]]
    """By period, for each stream and utility."""
    ratio: float
    """Of neighbouring rungs in the ladder of temperature differences."""


def _ratio(intervals: float) -> float:
    return 1 + min(1.5 / intervals, 0.5)


def _limits_c(case: Case, stream: str) -> list[float]:
    """The temperatures at which the worth of a stream's heat jumps: the pinch, and each utility's reach."""
    kind, part_k = case.streams[stream].kind, case.contribution_k(stream)
    sign = 1 if kind == "hot" else -1
    return [
        utility.t_in_c + sign * least_approach_k(part_k + case.contribution_k(name))
        for name, utility in case.utilities.items()
        if utility.kind != kind
    ]


def even_grid(case: Case, matches: Sequence[Allowed], intervals: float) -> Grid:
    """About `intervals` for each stream, of one width in K."""
    ends: dict[tuple[str, str], float] = defaultdict(float)
    for allowed in matches:
        for period_name, both in allowed.ends.items():
            for side, end in zip(allowed.match, both, strict=True):
                ends[period_name, side] = max(ends[period_name, side], end)
    by_period = {}
    for period in case.operating:
        running, axes = case.in_period(period.name), {}
        pinches_c = cascade(running).pinches_shifted_c[:1] if period.streams else ()
        for name, stream in period.streams.items():
            part_k = least_approach_k(2 * running.contribution_k(name)) / (2 if stream.kind == "hot" else -2)
            breaks_c = [*_limits_c(running, name), *(pinch_c + part_k for pinch_c in pinches_c)]
            target_kw = stream.duty_kw * (1 + BALANCE_TOLERANCE)
            breaks = [target_kw, *(p for t in breaks_c for p in positions_at(stream.profile, t))]
            axes[name] = Axis.of(stream.profile, max(target_kw, ends[period.name, name])).broken(breaks)
        width_k = sum(axis.widths_k.sum() for axis in axes.values()) / max(len(axes), 1) / intervals or 1.0
        axes = {
            n: axis.divided(np.maximum(np.round(axis.widths_k / width_k), 1).astype(int))
            for n, axis in axes.items()
        }
        for name, utility in period.utilities.items():
            parts = min(
                math.ceil(abs(utility.t_in_c - utility.t_out_c) / width_k + 1e-9), math.ceil(intervals / 3)
            )
            axes[name] = Axis.of(utility.profile, UTILITY_SPAN[1]).divided(np.array([parts]))
        by_period[period.name] = axes
    return Grid(by_period, _ratio(intervals))


def refined_grid(
    case: Case, grid: Grid, transfers: Iterable[Transfer], values: Floats, intervals: float
) -> Grid:
    """Finer where a solution gains most: where much area lies in intervals too wide for their approach."""
    gains = {
        (p.name, s): np.zeros(len(grid.axes[p.name][s].starts)) for p in case.operating for s in p.streams
    }
    breaks: dict[tuple[str, str], list[float]] = defaultdict(list)
    for transfer in transfers:
        shares, points, least_k = values[transfer.columns], transfer.points, transfer.allowed.least_k
        is_tight = shares[points.differences_k < 1.001 * least_k].sum() > 1e-3
        for side, name in enumerate(transfer.allowed.match):
            if (key := (transfer.period, name)) in gains:
                axis, places = transfer.axes[side], points.places[side]
                for near in (places - 0.5, places + 0.5):
                    at = np.maximum(np.searchsorted(axis.starts, near) - 1, 0)
                    error = shares * transfer.areas_m2 * (axis.widths_k[at] / points.differences_k) ** 2
                    gains[key] += np.bincount(at, error, len(axis.starts))
                if is_tight:
                    limit_c = transfer.axes[1 - side].temperatures_c[0] + (-least_k if side else least_k)
                    breaks[key] += positions_at(axis.profile, limit_c)
    # An interval in n parts keeps 1 / n^2 of its error, so the parts go with its cube root.
    worth = (
        sum(np.cbrt(np.maximum(each, 0)).sum() for each in gains.values()) / (intervals * len(gains)) or 1.0
    )
    axes = {period: dict(each) for period, each in grid.axes.items()}
    for (period, name), each in gains.items():
        parts = np.clip(np.round(np.cbrt(each) / worth), 1, MOST_PARTS).astype(int)
        axes[period][name] = axes[period][name].divided(parts).broken(breaks[period, name])
    return Grid(axes, _ratio(intervals))
