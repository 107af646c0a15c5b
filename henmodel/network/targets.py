"""Energy targets: what any network could do at `dt_min`, and where today's loses heat."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from henmodel.case.case import Case
from henmodel.case.streams import Kind, Stream
from henmodel.errors import HenmodelError
from henmodel.network.cascade import (
    Array,
    Cascade,
    Scale,
    cascade,
    counts_as_above,
    heat_above_kw,
    level_shift_k,
)
from henmodel.network.economics import running_prices, total, utility_loads_kw
from henmodel.network.rating import Rating, rate

ROUNDING = 1e-7
ROWS_AT_ONCE = 400


@dataclass(frozen=True)
class Curve:
    """Temperature against heat, coldest point first."""

    heat_kw: tuple[float, ...]
    temperatures_c: tuple[float, ...]


@dataclass(frozen=True)
class CompositeCurves:
    """In real temperatures; the cold curve starts at the least cold utility. A side may be empty."""

    hot: Curve
    cold: Curve


@dataclass(frozen=True)
class UtilityTargets:
    """The cheapest loads that the temperatures and capacities of the utilities allow."""

    loads_kw: Mapping[str, float]
    cost: float
    unmet_heating_kw: float
    """Heat that no utility can supply; above zero, no network keeps to `dt_min`."""
    unmet_cooling_kw: float


@dataclass(frozen=True)
class Targets:
    """They take no account of area, forbidden matches or other limits."""

    cascade: Cascade
    utilities: UtilityTargets
    cross_pinch_kw: Mapping[str, float]
    """By existing exchanger, heating below the pinch and cooling above it included."""
    mixing_cross_pinch_kw: float
    """What crosses where branches of unequal temperature meet."""
    soft_cross_pinch_kw: float = 0.0
    """Heating that today's use of the soft streams costs: mostly their heat above the pinch, left unused."""

    @property
    def is_threshold(self) -> bool:
        """One kind of utility, or none, is enough."""
        return self.cascade.hot_utility_kw == 0 or self.cascade.cold_utility_kw == 0


def _composite(table: Cascade, kind: Kind, start_kw: float) -> Curve:
    profiles = [stream.profile for stream in table.streams.values() if stream.kind == kind]
    if not profiles:
        return Curve((), ())
    scale = Scale((profile, 0.0) for profile in profiles)
    above_kw = np.sum([scale.above(profile, 0.0) for profile in profiles], axis=0)[::-1]
    heats_kw = start_kw + (above_kw[0] - above_kw)
    points = dict.fromkeys(zip(heats_kw.tolist(), scale.levels_c[::-1].tolist(), strict=True))
    return Curve(tuple(heat for heat, _ in points), tuple(level for _, level in points))


def composite_curves(case: Case) -> CompositeCurves:
    """The grand composite curve is `cascade(case)`."""
    table = cascade(case)
    return CompositeCurves(_composite(table, "hot", 0.0), _composite(table, "cold", table.cold_utility_kw))


def _cascade_rows(case: Case) -> tuple[Array, Array]:
    """`rows @ (utility loads, unmet heating, unmet cooling) <= bounds`, at every shifted temperature.

    Above each, what must be heated needs heat enough; below each, what must be cooled needs room enough.
    """
    shifted = {
        name: (case.profile(name), level_shift_k(case, name)) for name in (*case.streams, *case.utilities)
    }
    scale = Scale(shifted.values())
    none, one = np.zeros(len(scale.levels_c)), np.ones(len(scale.levels_c))
    rows, bounds = [], []
    for giver, unmet in (("hot", (-one, none)), ("cold", (none, -one))):
        reach = {name: scale.above(*pair) for name, pair in shifted.items()}
        if giver == "cold":
            reach = {name: above[-1] - above for name, above in reach.items()}
        offered_kw = sum((reach[name] for name, s in case.streams.items() if s.kind == giver), none)
        needed_kw = sum((reach[n] for n, s in case.streams.items() if s.kind != giver and not s.soft), none)
        shares = [reach[name] * (-1 if u.kind == giver else 1) for name, u in case.utilities.items()]
        rows.append(np.column_stack([*shares, *unmet]))
        bounds.append(offered_kw - needed_kw)
        # Utilities serve process streams, never each other, however well that would pay.
        rows.append(np.maximum(rows[-1], 0.0))
        bounds.append(offered_kw)
    return np.vstack(rows), np.concatenate(bounds)


def utility_targets(case: Case) -> UtilityTargets:
    """A linear programme: first leave as little heat unmet as possible, then pay as little as possible."""
    from scipy.optimize import linprog  # slow to import, and a solve seldom needs it

    utilities = list(case.utilities.values())
    scale_kw = sum(stream.duty_kw for stream in case.streams.values())
    rows, bounds_kw = _cascade_rows(case)
    bounds = bounds_kw / scale_kw
    # Few rows bind, so a large plant starts with a sample and takes in those that it breaks.
    is_taken = np.arange(len(rows)) % (len(rows) // ROWS_AT_ONCE + 1) == 0

    def least(weights: list[float], most_unmet_kw: list[float | None]) -> list[float]:
        most_kw = [*(u.capacity_kw for u in utilities), *most_unmet_kw]
        ranges = [(0.0, 1.0 if kw is None else kw / scale_kw) for kw in most_kw]
        while True:
            result = linprog(weights, rows[is_taken], bounds[is_taken], bounds=ranges)
            if not result.success:
                raise HenmodelError(f"{case.name}: the utility targets could not be found: {result.message}")
            excess = np.where(is_taken, 0.0, rows @ result.x - bounds)
            if excess.max() < ROUNDING / 100:
                return [float(share) * scale_kw for share in result.x]
            is_taken[np.argsort(excess)[-ROWS_AT_ONCE:]] = True

    prices = running_prices(case)
    # Of utilities that cost the same, the one nearest to ambient is taken.
    grades = np.argsort(np.argsort([u.t_in_c * (1 if u.kind == "hot" else -1) for u in utilities]))
    tie_breaks = 1e-6 * max([1.0, *map(abs, prices.values())]) * (1 + grades)
    unmet_kw = least([0.0] * len(utilities) + [1.0, 1.0], [None, None])[-2:]
    found_kw = least([*(list(prices.values()) + tie_breaks), 0.0, 0.0], [*unmet_kw])
    *loads, heating_kw, cooling_kw = (kw if kw > ROUNDING * scale_kw else 0.0 for kw in found_kw)
    loads_kw = dict(zip(case.utilities, loads, strict=True))
    return UtilityTargets(loads_kw, total(prices, loads_kw), heating_kw, cooling_kw)


def _pinch(case: Case, table: Cascade) -> tuple[float, bool]:
    """A threshold problem is measured at the end of the cascade where no heat flows."""
    if table.hot_utility_kw == 0 and any(stream.soft for stream in case.streams.values()):
        return math.inf, False  # Soft streams may reach above the table's top.
    pinch_c = next(iter(table.pinches_shifted_c), table.shifted_c[table.heat_flow_kw.index(0.0)])
    return pinch_c, counts_as_above(replace(case, streams=table.streams), pinch_c)


def _soft_cross_pinch_kw(case: Case, table: Cascade) -> float:
    pinch = _pinch(case, table)

    def surplus_above_kw(stream: Stream, used_kw: float) -> float:
        above_kw = heat_above_kw(case, stream.name, *pinch)
        if stream.kind == "hot":
            return min(above_kw, used_kw)
        return -max(used_kw - (stream.duty_kw - above_kw), 0.0)

    return sum(
        surplus_above_kw(stream, table.streams[name].duty_kw if name in table.streams else 0.0)
        - surplus_above_kw(stream, sum(e.duty_kw for e in case.today.exchangers if name in e.match))
        for name, stream in case.streams.items()
        if stream.soft
    )


def _position_kw(case: Case, name: str, shifted_c: float, inclusive: bool) -> float:
    """The heat that a stream has moved at a shifted temperature, also in a branch that passes its target."""
    stream, above_kw = case.streams[name], heat_above_kw(case, name, shifted_c, inclusive)
    last, sign = stream.segments[-1], 1 if stream.kind == "cold" else -1
    past_k = sign * (shifted_c - level_shift_k(case, name) - last.t_out_c)
    if past_k > 0 and last.t_in_c != last.t_out_c:
        return stream.duty_kw + last.duty_kw * past_k / abs(last.t_out_c - last.t_in_c)
    return above_kw if stream.kind == "hot" else stream.duty_kw - above_kw


def cross_pinch_kw(case: Case, rating: Rating, table: Cascade) -> dict[str, float]:
    """Negative for an exchanger that lifts heat over the pinch by running closer than it should."""
    pinch_c, inclusive = _pinch(case, table)

    def share_above(name: str, span: tuple[float, float]) -> float:
        if name in case.utilities:
            return float(case.utilities[name].kind == "hot")
        at_pinch_kw = _position_kw(case, name, pinch_c, inclusive)
        reach_kw = at_pinch_kw - span[0] if case.streams[name].kind == "hot" else span[1] - at_pinch_kw
        return min(max(reach_kw / (span[1] - span[0]), 0.0), 1.0)

    crossing = {}
    for exchanger in case.today.exchangers:
        rated = rating.exchangers[exchanger.name]
        share = share_above(exchanger.hot, rated.hot_span) - share_above(exchanger.cold, rated.cold_span)
        crossing[exchanger.name] = exchanger.duty_kw * share if abs(share) > ROUNDING else 0.0
    return crossing


def energy_targets(case: Case) -> Targets:
    """Of one period."""
    table = cascade(case)
    if not case.is_retrofit:
        return Targets(table, utility_targets(case), {}, 0.0)
    crossing_kw = cross_pinch_kw(case, rate(case, case.today), table)
    loads_kw = utility_loads_kw(case, case.today)
    heating_kw = sum(kw for name, kw in loads_kw.items() if case.utilities[name].kind == "hot")
    soft_kw = _soft_cross_pinch_kw(case, table)
    mixing_kw = heating_kw - table.hot_utility_kw - sum(crossing_kw.values()) - soft_kw
    is_real = abs(mixing_kw) > ROUNDING * sum(stream.duty_kw for stream in case.streams.values())
    return Targets(table, utility_targets(case), crossing_kw, mixing_kw if is_real else 0.0, soft_kw)
