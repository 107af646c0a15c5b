"""The share of a job that shells do, the area that it takes, and their F, each with its derivatives.

A 1-2 shell with a share `x` of a job's counter-current area does the share `y` of it for which
`tanh(h x / 2) / h = tanh(d y / 2) / d`, where `h` and `d` are the job's HYPOTENUSE and DIFFERENCE.
A count in series of 0 stands for counter-current flow.
"""

import math
from typing import Any

from henmodel.refine.kernel.arrays import DIFFERENCE, HYPOTENUSE, NEW_NEED, OWN_NEED, Floats
from henmodel.refine.kernel.jit import compiled

# A value, and its derivatives by the argument, the hypotenuse and the difference.
Curve = tuple[float, float, float, float]
# A value, and its derivatives by own need, new need, hypotenuse, difference and the unit's area.
Smooth = tuple[float, float, float, float, float, float]

# Below this share of the least F allowed, an area that would soon be infinite goes on as a steep line.
FT_FLOOR, STEEPNESS = 0.7, 10.0


@compiled
def _convert(share: float, known: float, other: float) -> Curve:
    """Solves `tanh(other * result / 2) / other = tanh(known * share / 2) / known`."""
    # The maths library's exp and log are much faster than its tanh and atanh.
    decay, per_known, per_other = math.exp(-known * share), 1 / known, 1 / other
    tanh = (1 - decay) / (1 + decay)
    reach = min(other * per_known * tanh, 1 - 1e-15)
    steepening = 1 / (1 - reach * reach)
    result, by_share = math.log((1 + reach) ** 2 * steepening) * per_other, (1 - tanh * tanh) * steepening
    stretched = 2 * reach * steepening * per_other
    return result, by_share, (by_share * share - stretched) * per_known, (stretched - result) * per_other


@compiled
def _does(share: float, in_series: int, hypotenuse: float, difference: float) -> Curve:
    """The share of a job that a group with this share of its counter-current area does."""
    if in_series == 0 or share <= 0 or difference > hypotenuse * (1 - 1e-9):
        return share, 1.0, 0.0, 0.0
    each, by_share, by_h, by_d = _convert(share / in_series, hypotenuse, difference)
    return in_series * each, by_share, in_series * by_h, in_series * by_d


@compiled
def _takes(done: float, in_series: int, hypotenuse: float, difference: float, min_ft: float) -> Curve:
    """The inverse of `_does`."""
    if in_series == 0 or done <= 0 or difference > hypotenuse * (1 - 1e-9):
        return done, 1.0, 0.0, 0.0
    most = 1 / (FT_FLOOR * min_ft)
    each, by_done, by_d, by_h = _convert(done / in_series, difference, hypotenuse)
    # Beyond what any area can do, `_convert` stops at a hypotenuse of about 35 for each shell.
    if in_series * each <= most * done and each * hypotenuse < 30:
        return in_series * each, by_done, in_series * by_h, in_series * by_d
    reach, by_share, by_h, by_d = _does(most * done, in_series, hypotenuse, difference)
    by_done = most + STEEPNESS * (1 - most * by_share)
    return most * done + STEEPNESS * (done - reach), by_done, -STEEPNESS * by_h, -STEEPNESS * by_d


@compiled
def share_done(needs: Floats, job: int, unit: Any, option: Any, area_m2: float, own_only: bool) -> Smooth:
    own_need, new_need = needs[job, OWN_NEED], needs[job, NEW_NEED]
    h, d = needs[job, HYPOTENUSE], needs[job, DIFFERENCE]
    own = (area_m2 if own_only else option["from_m2"]) / own_need
    done, by_own, by_h, by_d = _does(own, unit["own_in_series"], h, d)
    if own_only:
        return done, -by_own * own / own_need, 0.0, by_h, by_d, by_own / own_need
    new = (area_m2 - option["from_m2"]) / new_need
    more, by_new, more_by_h, more_by_d = _does(new, option["new_in_series"], h, d)
    by_own_need, by_new_need = -by_own * own / own_need, -by_new * new / new_need
    return done + more, by_own_need, by_new_need, by_h + more_by_h, by_d + more_by_d, by_new / new_need


@compiled
def area_needed(needs: Floats, job: int, unit: Any, option: Any) -> Smooth:
    own_need, new_need = needs[job, OWN_NEED], needs[job, NEW_NEED]
    h, d = needs[job, HYPOTENUSE], needs[job, DIFFERENCE]
    if option["sizes_own"]:
        share, _, by_h, by_d = _takes(1.0, unit["own_in_series"], h, d, unit["own_min_ft"])
        return share * own_need, share, 0.0, by_h * own_need, by_d * own_need, 0.0
    own = option["from_m2"] / own_need
    done, by_own, done_by_h, done_by_d = _does(own, unit["own_in_series"], h, d)
    share, by_rest, by_h, by_d = _takes(1 - done, option["new_in_series"], h, d, unit["new_min_ft"])
    return (
        option["from_m2"] + share * new_need,
        new_need * by_rest * by_own * own / own_need,
        share,
        new_need * (by_h - by_rest * done_by_h),
        new_need * (by_d - by_rest * done_by_d),
        0.0,
    )


@compiled
def _ft(share: float, in_series: int, hypotenuse: float, difference: float) -> Curve:
    done, by_share, by_h, by_d = _does(share, in_series, hypotenuse, difference)
    return done / share, (by_share - done / share) / share, by_h / share, by_d / share


@compiled
def _used_part(
    own: float, own_count: int, new: float, new_count: int, h: float, d: float, min_ft: float
) -> float:
    """By how much both groups must be scaled to just do the job. Newton's steps rise steadily to it."""
    used, most = 1 / (own + new), 1 / ((own + new) * FT_FLOOR * min_ft)
    for _ in range(30):
        own_done, by_own, _, _ = _does(used * own, own_count, h, d)
        new_done, by_new, _, _ = _does(used * new, new_count, h, d)
        step = (1 - own_done - new_done) / max(by_own * own + by_new * new, 1e-300)
        used += step
        if used > most:
            return -most
        if step < 1e-7 * used:
            break
    return used


@compiled
def ft_is_ample(needs: Floats, job: int, unit: Any, option: Any, area_m2: float) -> bool:
    """A quick test that suffices: a shell's F is at least `1 - (h x)^2 / 12`."""
    own, new = (
        (1.0, 0.0)
        if option["sizes_own"]
        else (option["from_m2"] / needs[job, OWN_NEED], (area_m2 - option["from_m2"]) / needs[job, NEW_NEED])
    )
    min_ft = max(unit["own_min_ft"], unit["new_min_ft"])
    most = math.sqrt(12 * (1 - min_ft)) * min_ft * (own + new) / needs[job, HYPOTENUSE]
    return bool(
        new >= 0
        and own < most * max(unit["own_in_series"], 1)
        and new < most * max(option["new_in_series"], 1)
    )


@compiled
def ft_shortfalls(needs: Floats, job: int, unit: Any, option: Any, area_m2: float) -> tuple[Smooth, Smooth]:
    """How far F of its own and of its new shells falls short, with areas scaled to just do the job."""
    own_need, new_need = needs[job, OWN_NEED], needs[job, NEW_NEED]
    h, d = needs[job, HYPOTENUSE], needs[job, DIFFERENCE]
    own_count, new_count = unit["own_in_series"], option["new_in_series"]
    own_min, new_min, met = unit["own_min_ft"], unit["new_min_ft"], (-1.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    own, new = option["from_m2"] / own_need, (area_m2 - option["from_m2"]) / new_need
    if option["sizes_own"] or own <= 0 or new <= 0:
        # One group reaches an F if it does the job with the area that this F allows. That is never infinite.
        is_new = own <= 0 and not option["sizes_own"]
        min_ft = new_min if is_new else own_min
        ft, _, by_h, by_d = _ft(1 / min_ft, new_count if is_new else own_count, h, d)
        short = (min_ft - ft, 0.0, 0.0, -by_h, -by_d, 0.0)
        return (met, short) if is_new else (short, met)

    used = _used_part(own, own_count, new, new_count, h, d, own_min)
    by_own, own_by_h, own_by_d, by_new, new_by_h, new_by_d = 1.0, 0.0, 0.0, 1.0, 0.0, 0.0
    if used > 0:
        _, by_own, own_by_h, own_by_d = _does(used * own, own_count, h, d)
        _, by_new, new_by_h, new_by_d = _does(used * new, new_count, h, d)
    used, rate = abs(used), -1 / (by_own * own + by_new * new)
    used_by_own, used_by_new = rate * used * by_own, rate * used * by_new
    used_by_h, used_by_d = rate * (own_by_h + new_by_h), rate * (own_by_d + new_by_d)

    ft, slope, by_h, by_d = _ft(used * own, own_count, h, d)
    own_short = (
        own_min - ft,
        slope * (used + own * used_by_own) * own / own_need,
        slope * own * used_by_new * new / new_need,
        -by_h - slope * own * used_by_h,
        -by_d - slope * own * used_by_d,
        -slope * own * used_by_new / new_need,
    )
    ft, slope, by_h, by_d = _ft(used * new, new_count, h, d)
    new_short = (
        new_min - ft,
        slope * new * used_by_own * own / own_need,
        slope * (used + new * used_by_new) * new / new_need,
        -by_h - slope * new * used_by_h,
        -by_d - slope * new * used_by_d,
        -slope * (used + new * used_by_new) / new_need,
    )
    return own_short, new_short
