"""The matches that the limits allow, and how far any exchanger on each may go."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from henmodel.case.case import Case, Period
from henmodel.case.settings import Match
from henmodel.case.streams import Stream, Utility
from henmodel.ceiling.program import Floats
from henmodel.network.baseline import Baseline
from henmodel.network.rating import BALANCE_TOLERANCE, UTILITY_SPAN, size
from henmodel.network.rules import APPROACH_TOLERANCE_K

# Taken off every approach, so that rounding never rules out what the rating allows.
MARGIN_K = 1e-6
DUTY_STEPS = 32


@dataclass(frozen=True)
class Allowed:
    match: Match
    existing: tuple[str, ...]
    """The exchangers that may serve it."""
    most_new: float
    most: float
    least_k: float
    ends: Mapping[str, tuple[float, float]]
    """By period in which both sides run, the last position that each may reach."""


def sides_of(plant: Case | Period) -> dict[str, Stream | Utility]:
    return {**plant.streams, **plant.utilities}


def least_approach_k(approach_k: float) -> float:
    return max(approach_k - APPROACH_TOLERANCE_K, 0.0) - MARGIN_K


def most_duty_kw(case: Case, match: Match) -> float:
    """`case` has one period."""
    return min(case.streams[side].duty_kw for side in match if side in case.streams) * (1 + BALANCE_TOLERANCE)


def candidate_matches(case: Case) -> list[Match]:
    sides = sides_of(case)
    hot, cold = ([name for name in sides if sides[name].kind == kind] for kind in ("hot", "cold"))
    return [(h, c) for h, c in product(hot, cold) if h in case.streams or c in case.streams]


def allowed_matches(baseline: Baseline) -> Iterator[Allowed]:
    case = baseline.case
    movable = [name for name in baseline.home if case.may_relocate(name)]
    for match in candidate_matches(case):

        def most(name: str | None, match: Match = match) -> float:
            return min(map(baseline.most, baseline.acts_of_unit(name, match)))

        at_home = [name for name, home in baseline.home.items() if home == match]
        existing = tuple(name for name in dict.fromkeys([*at_home, *movable]) if most(name))
        if not (existing or most(None)):
            continue
        names: list[str | None] = [None, *at_home]
        ends = {}
        for period in case.operating:
            if sides_of(period).keys() >= set(match):
                hot_end, cold_end = (
                    max(baseline.most_position_kw(name, match, side, period.name) for name in names)
                    * (1 + BALANCE_TOLERANCE)
                    if side in period.streams
                    else UTILITY_SPAN[1]
                    for side in match
                )
                ends[period.name] = hot_end, cold_end
        least_k = least_approach_k(min(baseline.min_approach_k(name, match) for name in names))
        count = min(baseline.most_exchangers(match), len(existing) + most(None))
        yield Allowed(match, existing, most(None), count, least_k, ends)


def duty_limits(case: Case, allowed: Allowed) -> tuple[Floats, Floats]:
    """Rising areas, and for each a duty that no one exchanger of less area exceeds. `case` has one period.

    None does better than with both whole streams at their supply ends and their least resistances.
    """
    hot, cold = (
        replace(p, resistances_m2k_kw=(min(p.resistances_m2k_kw),) * len(p.resistances_m2k_kw))
        for p in map(case.profile, allowed.match)
    )
    duties_kw = most_duty_kw(case, allowed.match) * np.linspace(0, 1, DUTY_STEPS + 1)[1:] ** 2
    areas_m2 = np.full(DUTY_STEPS, math.inf)
    for step, duty_kw in enumerate(duties_kw[:-1].tolist()):
        spans = [(0.0, duty_kw) if side in case.streams else UTILITY_SPAN for side in allowed.match]
        area_m2, approach_k = size(duty_kw, hot, spans[0], cold, spans[1])
        if approach_k < allowed.least_k:
            break
        areas_m2[step] = area_m2
    return areas_m2, duties_kw
