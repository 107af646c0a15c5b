"""The efficient frontier of scenarios that share prices and costs, and where on it to stop."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from henmodel.results.parquet import Row

# Two scenarios that spend one budget differ in capital by rounding, which must not become a divisor.
SAME_CAPITAL = 1e-4
SAME_SAVING = 1e-7


@dataclass(frozen=True)
class Point:
    """The scenarios at one capital and saving, against the point before them or the origin."""

    scenarios: tuple[Row, ...]
    capital: float
    utility_saving: float
    extra_capital: float
    extra_saving: float

    @property
    def marginal_roi(self) -> float:
        return self.extra_saving / self.extra_capital if self.extra_capital > 0 else math.nan


def _undominated(scenarios: Sequence[Row]) -> list[tuple[Row, ...]]:
    rated = [row for row in scenarios if row["utility_saving"] >= 0]
    rated.sort(key=lambda row: (row["capital"], -row["utility_saving"]))
    kept: list[tuple[Row, ...]] = []
    level = best_saving = 0.0
    for (capital, saving), rows in groupby(rated, lambda row: (row["capital"], row["utility_saving"])):
        if saving > best_saving * (1 + SAME_SAVING) or (capital == 0 and not kept):
            if kept and capital <= level * (1 + SAME_CAPITAL):
                kept.pop()
            else:
                level = capital
            kept.append(tuple(rows))
            best_saving = saving
    return kept


def efficient_frontier(scenarios: Sequence[Row]) -> list[Point]:
    """Each point saves the most for its capital, and more than any cheaper one or than doing nothing."""
    points = []
    last_capital = last_saving = 0.0
    for rows in _undominated(scenarios):
        capital, saving = rows[0]["capital"], rows[0]["utility_saving"]
        points.append(Point(rows, capital, saving, capital - last_capital, saving - last_saving))
        last_capital, last_saving = capital, saving
    return points


def stopping_point(frontier: Sequence[Point], hurdle_rate: float) -> Point | None:
    """The point that earns most above the hurdle; None if not investing is as good.

    Fixed costs make marginal ROI rise again, so the first step below the hurdle may be worth passing.
    """

    def surplus(point: Point) -> float:
        return point.utility_saving - hurdle_rate * point.capital

    return max((point for point in frontier if surplus(point) > 0), key=surplus, default=None)
