"""Root finding for the rating. SciPy's takes longer to import than a small plant takes to solve."""

import math
from collections.abc import Callable

MOST_STEPS = 200


def last_below_zero(rising: Callable[[float], float], low: float, high: float, guess: float) -> float:
    """Where a rising function, negative at `low`, reaches 0; `high` if it doesn't."""
    tolerance, top = 1e-12 * (high - low), high
    last: tuple[float, float] | None = None
    at, top_is_untried = min(guess, high) if guess > low else (low + high) / 2, True
    for _ in range(MOST_STEPS):
        value = rising(at)
        if abs(value) < 1e-11 or (at == top and value < 0):
            return at
        low, high = (at, high) if value < 0 else (low, at)
        top_is_untried &= value < 0
        if high - low < tolerance:
            break
        if last is None or not math.isfinite(value + last[1]) or value == last[1]:
            step = at - math.copysign(1e-3 * (at or high), value) if last is None else math.nan
        else:
            step = at - value * (at - last[0]) / (value - last[1])
        last = at, value
        at = step if low < step < high else top if top_is_untried else (low + high) / 2
    return low
