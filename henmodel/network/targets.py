"""Energy targets: what any network could do at `dt_min`, and where today's loses heat."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from henmodel.case.case import Case
from henmodel.case.streams import Kind, Stream, Utility
from henmodel.errors import HenmodelError
from henmodel.network.cascade import Cascade, cascade, heat_above_kw, shift_k, surplus_above_kw
from henmodel.network.economics import running_prices, total, utility_loads_kw
from henmodel.network.rating import Rating, rate

ROUNDING = 1e-7


@dataclass(frozen=True)
class Curve:
    """Temperature against heat, coldest point first."""

    heat_kw: tuple[float, ...]
    temperatures_c: tuple[float, ...]


@dataclass(frozen=True)
class CompositeCurves:
    """Placed `dt_min` apart: the cold curve starts at the least cold utility. A side may be empty."""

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

    @property
    def is_threshold(self) -> bool:
        """One kind of utility, or none, is enough."""
        return self.cascade.hot_utility_kw == 0 or self.cascade.cold_utility_kw == 0


def _composite(case: Case, kind: Kind, start_kw: float) -> Curve:
    streams = [stream for stream in case.streams.values() if stream.kind == kind]
    points: dict[tuple[float, float], None] = {}
    for level_c in sorted({t for stream in streams for t in stream.profile.temperatures_c}):
        for inclusive in (False, True):
            below_kw = sum(
                s.heat_until_kw(level_c, inclusive)
                if kind == "cold"
                else s.duty_kw - s.heat_until_kw(level_c, not inclusive)
                for s in streams
            )
            points[start_kw + below_kw, level_c] = None
    return Curve(tuple(heat for heat, _ in points), tuple(level for _, level in points))


def composite_curves(case: Case) -> CompositeCurves:
    """The grand composite curve is `cascade(case)`."""
    return CompositeCurves(
        _composite(case, "hot", 0.0), _composite(case, "cold", cascade(case).cold_utility_kw)
    )


def _share_above(case: Case, utility: Utility, shifted_c: float, inclusive: bool) -> float:
    low, high = sorted(t + shift_k(case, utility.kind) for t in (utility.t_in_c, utility.t_out_c))
    if high > low:
        return min(max((high - shifted_c) / (high - low), 0.0), 1.0)
    return float(high > shifted_c + (-1e-9 if inclusive else 1e-9))


def _cascade_rows(case: Case) -> tuple[list[list[float]], list[float]]:
    """`rows @ (utility loads, unmet heating, unmet cooling) <= bounds`, at every shifted temperature."""
    utilities = list(case.utilities.values())
    sides: list[Stream | Utility] = [*case.streams.values(), *utilities]
    levels = sorted({t + shift_k(case, side.kind) for side in sides for t in side.profile.temperatures_c})
    cold_kw = sum(s.duty_kw for s in case.streams.values() if s.kind == "cold")
    rows, bounds = [], []
    for level, inclusive in ((level, inclusive) for level in levels for inclusive in (False, True)):
        above_kw = {"hot": 0.0, "cold": 0.0}
        for name, stream in case.streams.items():
            above_kw[stream.kind] += heat_above_kw(case, name, level, inclusive)
        shares = [(u.kind == "hot", _share_above(case, u, level, inclusive)) for u in utilities]
        rows.append([*(-share if is_hot else share for is_hot, share in shares), -1.0, 0.0])
        bounds.append(above_kw["hot"] - above_kw["cold"])
        # Utilities serve process streams, never each other, however well that would pay.
        rows.append([*(0.0 if is_hot else share for is_hot, share in shares), 0.0, 0.0])
        bounds.append(above_kw["hot"])
        rows.append([*(1 - share if is_hot else 0.0 for is_hot, share in shares), 0.0, 0.0])
        bounds.append(cold_kw - above_kw["cold"])
    return rows, bounds


def utility_targets(case: Case) -> UtilityTargets:
    """A linear programme: first leave as little heat unmet as possible, then pay as little as possible."""
    from scipy.optimize import linprog  # slow to import, and a solve seldom needs it

    utilities = list(case.utilities.values())
    scale_kw = sum(stream.duty_kw for stream in case.streams.values())
    rows, bounds = _cascade_rows(case)
    balance = [*(1.0 if u.kind == "hot" else -1.0 for u in utilities), 1.0, -1.0]
    deficit_kw = sum(s.duty_kw * (1 if s.kind == "cold" else -1) for s in case.streams.values())

    def least(weights: list[float], most_unmet_kw: list[float | None]) -> list[float]:
        most_kw = [*(u.capacity_kw for u in utilities), *most_unmet_kw]
        ranges = [(0.0, None if kw is None else kw / scale_kw) for kw in most_kw]
        result = linprog(
            weights, rows, np.array(bounds) / scale_kw, [balance], [deficit_kw / scale_kw], ranges
        )
        if not result.success:
            raise HenmodelError(f"{case.name}: the utility targets could not be found: {result.message}")
        return [float(share) * scale_kw for share in result.x]

    prices = running_prices(case)
    tie_break = 1e-6 * max([1.0, *map(abs, prices.values())])
    unmet_kw = least([0.0] * len(utilities) + [1.0, 1.0], [None, None])[-2:]
    found_kw = least([*(price + tie_break for price in prices.values()), 0.0, 0.0], [*unmet_kw])
    *loads, heating_kw, cooling_kw = (kw if kw > ROUNDING * scale_kw else 0.0 for kw in found_kw)
    loads_kw = dict(zip(case.utilities, loads, strict=True))
    return UtilityTargets(loads_kw, total(prices, loads_kw), heating_kw, cooling_kw)


def cross_pinch_kw(case: Case, rating: Rating, table: Cascade) -> dict[str, float]:
    """Negative for an exchanger that lifts heat over the pinch by running closer than `dt_min`.

    A threshold problem is measured at the end of the cascade where no heat flows.
    """
    pinch_c = next(iter(table.pinches_shifted_c), table.shifted_c[table.heat_flow_kw.index(0.0)])
    inclusive = surplus_above_kw(case, pinch_c, True) < surplus_above_kw(case, pinch_c, False)

    def share_above(name: str, span: tuple[float, float]) -> float:
        if name in case.utilities:
            return float(case.utilities[name].kind == "hot")
        stream, above_kw = case.streams[name], heat_above_kw(case, name, pinch_c, inclusive)
        reach_kw = above_kw - span[0] if stream.kind == "hot" else span[1] - (stream.duty_kw - above_kw)
        return min(max(reach_kw / (span[1] - span[0]), 0.0), 1.0)

    crossing = {}
    for exchanger in case.today.exchangers:
        rated = rating.exchangers[exchanger.name]
        share = share_above(exchanger.hot, rated.hot_span) - share_above(exchanger.cold, rated.cold_span)
        crossing[exchanger.name] = exchanger.duty_kw * share if abs(share) > ROUNDING else 0.0
    return crossing


def energy_targets(case: Case) -> Targets:
    table = cascade(case)
    if not case.is_retrofit:
        return Targets(table, utility_targets(case), {}, 0.0)
    crossing_kw = cross_pinch_kw(case, rate(case, case.today), table)
    loads_kw = utility_loads_kw(case, case.today)
    heating_kw = sum(kw for name, kw in loads_kw.items() if case.utilities[name].kind == "hot")
    mixing_kw = heating_kw - table.hot_utility_kw - sum(crossing_kw.values())
    is_real = abs(mixing_kw) > ROUNDING * sum(stream.duty_kw for stream in case.streams.values())
    return Targets(table, utility_targets(case), crossing_kw, mixing_kw if is_real else 0.0)
