"""The coarsest relaxation: heat flows downhill, and hardware is free. It suits a plant of any size."""

import math

import numpy as np

from henmodel.case.case import Period
from henmodel.ceiling.matches import least_approach_k, sides_of
from henmodel.ceiling.money import Money, Objective, add_money
from henmodel.ceiling.program import Builder
from henmodel.ceiling.relaxation import Relaxation
from henmodel.network.baseline import Baseline
from henmodel.network.economics import period_key
from henmodel.network.rating import BALANCE_TOLERANCE


def shifts_k(baseline: Baseline) -> dict[str, float]:
    """With these added to its temperatures, no exchanger's hot side is colder than its cold side."""
    case = baseline.case
    conceded_k = least_approach_k(1.0) - 1.0
    parts_k = {name: case.contribution_k(name) + conceded_k / 2 for name in (*case.streams, *case.utilities)}
    for name, (hot, cold) in baseline.home.items():
        parts_k[hot] = min(
            parts_k[hot], baseline.min_approach_k(name, (hot, cold)) + conceded_k - parts_k[cold]
        )
    sides = sides_of(case)
    return {name: -part_k if sides[name].kind == "hot" else part_k for name, part_k in parts_k.items()}


def _add_cascade(builder: Builder, money: Money, period: Period, shifts: dict[str, float]) -> None:
    """Above any level, the hot sides have at least what the cold sides take; and in all, just as much."""
    sides = sides_of(period)
    levels_c = np.unique(
        [t + shifts[name] for name, side in sides.items() for t in side.profile.temperatures_c]
    )
    # Each level is tried from both sides, as a phase change may lie right at it.
    levels_c = np.concatenate([levels_c - 1e-6, levels_c + 1e-6])
    surplus_kw, least_kw, most_kw = np.zeros(len(levels_c)), 0.0, 0.0
    for name, stream in period.streams.items():
        until_kw = np.array([stream.heat_until_kw(level_c - shifts[name]) for level_c in levels_c])
        slack_kw = BALANCE_TOLERANCE * stream.duty_kw
        low_kw, high_kw = 0.0 if stream.soft else stream.duty_kw - slack_kw, stream.duty_kw + slack_kw
        if stream.kind == "hot":
            surplus_kw += until_kw + slack_kw
            least_kw, most_kw = least_kw + low_kw, most_kw + high_kw
        else:
            surplus_kw -= np.maximum(low_kw - until_kw, 0.0)
            least_kw, most_kw = least_kw - high_kw, most_kw - low_kw
    rows = builder.rows(len(levels_c), -surplus_kw / money.unit_kw, math.inf)
    in_all = builder.row(-most_kw / money.unit_kw, -least_kw / money.unit_kw)
    for name, utility in period.utilities.items():
        low_c, high_c = sorted(t + shifts[name] for t in (utility.t_in_c, utility.t_out_c))
        above = (
            np.clip((high_c - levels_c) / (high_c - low_c), 0, 1)
            if high_c > low_c
            else 1.0 * (levels_c < high_c)
        )
        sign, load = (1.0 if utility.kind == "hot" else -1.0), money.loads[period_key(period.name, name)]
        builder.add(rows, load, sign * above)
        builder.add(in_all, load, sign)


def relax_to_energy(baseline: Baseline, objective: Objective) -> Relaxation:
    builder, shifts = Builder(), shifts_k(baseline)
    money = add_money(builder, baseline, objective, 0.0)
    for period in baseline.case.operating:
        _add_cascade(builder, money, period, shifts)
    return Relaxation(baseline, builder.program(), money)
