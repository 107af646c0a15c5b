"""What is proved about the saving at each investment, from the scenarios' ceilings."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from henmodel.case.case import Case
from henmodel.network.economics import LEAST_CAPITAL, capital_years, discounts
from henmodel.report.figures.series import BUDGET, undominated
from henmodel.report.style import GREY
from henmodel.report.view import View

NOT_LIMITS = ("solver.", "display.", "intervals", "alternatives")


@dataclass(frozen=True)
class Band:
    """Over `capital`, by figure: the best that was found, and what no network within the limits can beat."""

    capital: np.ndarray
    found: dict[str, np.ndarray]
    ceiling: dict[str, np.ndarray]
    held: str


def _alike(view: View, held: list[str]) -> pd.DataFrame:
    """The scenarios that differ in budget alone from the recommended one, or else from one with a ceiling."""
    proved = view.at_base_prices(view.solved).dropna(subset="ceiling")
    for scenario in (view.reference["scenario"], *view.measure.best_first(proved).index[:1]):
        rows = view.like(view.at_base_prices(view.solved), scenario, held)
        if rows["ceiling"].notna().any():
            return rows
    return proved


def _most_saving(case: Case, ceiling: np.ndarray, capital: np.ndarray) -> np.ndarray | None:
    """The utility saving at which a network of that capital would reach the ceiling of the objective."""
    settings = case.settings
    if settings.objective == "npv" and not settings.yearly_prices:
        return np.asarray((ceiling + capital) / sum(discounts(case)))
    return {
        "utility_saving": ceiling,
        **dict.fromkeys(("net_saving", "total_annual_cost"), ceiling + capital / capital_years(case)),
        "roi": ceiling * np.maximum(capital, LEAST_CAPITAL),
    }.get(settings.objective)


def ceiling_band(view: View) -> Band | None:
    """A scenario's ceiling holds for every network that costs no more than its budget."""
    held = [axis for axis in view.varying(view.rows) if axis != BUDGET and not axis.startswith(NOT_LIMITS)]
    rows = _alike(view, held)
    if rows.empty:
        return None
    case = view.study.result(rows.index[0]).case
    budgets = rows[BUDGET] if BUDGET in view.info.axes else pd.Series(case.settings.limits.budget, rows.index)
    budgets = budgets.astype(float).fillna(math.inf)
    widest = min(budgets[rows["ceiling"].notna()].max(), view.solved["capital"].max())
    bends = np.unique([0, widest, *rows["capital"], *budgets, *np.nextafter(budgets, math.inf)])
    capital = bends[bends <= widest]
    ceilings = rows["ceiling"]
    if case.settings.objective == "total_annual_cost":  # A floor on the cost is a ceiling on the net saving.
        ceilings = rows["net_saving"] + rows["total_annual_cost"] - ceilings
    proved = np.array([ceilings[budgets >= amount].min() for amount in capital])
    if (saving := _most_saving(case, proved, capital)) is None:
        return None
    ceiling = {"utility_saving": saving, "net_saving": saving - capital / capital_years(case)}
    best = undominated(rows)
    found = {figure: np.interp(capital, [0, *best["capital"]], [0, *best[figure]]) for figure in ceiling}
    return Band(capital, found, ceiling, view.describe(rows.index[0], held))


def draw_band(plot: Axes, band: Band, figure: str) -> tuple[Artist, str]:
    top = band.ceiling[figure]
    low = np.minimum(band.found[figure], top)
    shade = plot.fill_between(band.capital, low, top, color=GREY, alpha=0.15, linewidth=0)
    plot.plot(band.capital, top, color=GREY, linewidth=0.9, linestyle=(0, (5, 1)))
    return shade, "open, up to the proved ceiling" + f" ({band.held})" * bool(band.held)
