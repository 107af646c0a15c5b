"""What each further dollar returns."""

import math
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from henmodel.report import text
from henmodel.report.figures import canvas
from henmodel.report.figures.canvas import Chart
from henmodel.report.figures.series import RELOCATIONS
from henmodel.report.style import BLUE, GREY, INK, PALE, VERMILION
from henmodel.report.view import View

NAME = "marginal_roi"
MOST_PANELS = 6
HATCHES = ("", "///", "xx", "..", "\\\\", "--", "oo", "++")
HURDLE: dict[str, Any] = {"color": VERMILION, "linestyle": "--", "linewidth": 1.3}
STOP: dict[str, Any] = {"color": INK, "linestyle": ":", "linewidth": 1.3}
BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85}


def _chosen_sets(view: View, steps: pd.DataFrame) -> list[str]:
    """The base prices and an even spread of the others. A set with one step gives way to real frontiers."""
    lengths = steps["price_set"].value_counts(sort=False)
    base = [view.info.base_price_set] * (view.info.base_price_set in lengths)
    sets = [str(key) for key, length in lengths.items() if key in base or length > 1 or lengths.max() == 1]
    if len(sets) <= MOST_PANELS:
        return sets
    others = [key for key in sets if key not in base]
    picks = np.linspace(0, len(others) - 1, MOST_PANELS - len(base)).round().astype(int)
    return base + [others[k] for k in picks]


def _relocation_limits(view: View, steps: pd.DataFrame) -> "pd.Series[str]":
    """For each step, the tightest limit on relocations under which some scenario takes its design."""
    if RELOCATIONS not in view.varying(view.rows):
        return pd.Series("", steps.index)
    tightest = view.solved.sort_values(RELOCATIONS).drop_duplicates(["price_set", "design"])
    words = {
        (row.price_set, row.design): view.describe(row.Index, [RELOCATIONS]) for row in tightest.itertuples()
    }
    return pd.Series(
        [words[pair] for pair in zip(steps["price_set"], steps["design"], strict=True)], steps.index
    )


def _top(steps: pd.DataFrame) -> float:
    """A sliver of capital with a huge return must not flatten the rest."""
    bulk = np.quantile(steps["marginal_roi"], 0.98, weights=steps["extra_capital"], method="inverted_cdf")
    usual = max(steps["hurdle_rate"].max(), bulk)
    return 1.22 * float(max(usual, min(steps["marginal_roi"].max(), 1.5 * usual)))


def _draw_steps(view: View, plot: Axes, steps: pd.DataFrame, prices: Any, label_share: float) -> None:
    """`label_share` is the part of the plot's width that a number needs."""
    right, top = plot.get_xlim()[1], plot.get_ylim()[1]
    starts = steps["capital"] - steps["extra_capital"]
    colours = [BLUE if capital <= prices["stop_capital"] else PALE for capital in steps["capital"]]
    plot.bar(
        starts,
        steps["marginal_roi"],
        steps["extra_capital"],
        align="edge",
        color=colours,
        edgecolor="white",
        linewidth=0.8 * (steps["extra_capital"] > 0.3 * label_share * right),
        antialiased=False,
        hatch=list(steps["hatch"]),
    )
    plot.axhline(prices["hurdle_rate"], **HURDLE)
    last_labelled = -math.inf
    for start, width, roi in zip(starts, steps["extra_capital"], steps["marginal_roi"], strict=True):
        middle = start + width / 2
        if (
            width > 0.7 * label_share * right or roi > top
        ) and middle - last_labelled > 1.3 * label_share * right:
            words = "↑" * bool(roi > top) + (text.percent(roi) if roi < 100 else "off the scale")
            canvas.annotate(
                plot, words, (middle, min(roi, 0.82 * top)), (0, 7), ha="center", size=8, bbox=BACKING
            )
            last_labelled = middle
    stop = prices["stop_capital"]
    if stop > 0:
        plot.axvline(stop, **STOP)
    offset, side = (-4, "right") if stop > 0.5 * right else (4, "left")
    words = f"stop at {view.money(stop)}" if stop > 0 else "do not invest"
    canvas.annotate(plot, words, (stop, top), (offset, -7), ha=side, weight="bold")


def marginal_chart(view: View) -> Chart:
    title = "Marginal ROI along the efficient frontier"
    steps = view.study.frontier.dropna(subset="marginal_roi")
    if view.solved.empty:
        return canvas.notice(NAME, title, "No scenario has a network.")
    if steps.empty:
        return canvas.notice(
            NAME, title, "No scenario saves more by investing, so there is no step to weigh."
        )
    sets, total = _chosen_sets(view, steps), steps["price_set"].nunique()
    steps = steps[steps["price_set"].isin(sets)]
    limits = _relocation_limits(view, steps)
    hatches = dict(zip(sorted(limits.unique()), cycle(HATCHES), strict=False))
    steps = steps.assign(hatch=limits.map(hatches))
    columns = 1 if len(sets) == 1 else 2 if len(sets) in (2, 4) else 3
    rows = math.ceil(len(sets) / columns)
    figure, plots = canvas.new_figure(
        columns, rows, max(canvas.HEIGHT_IN - 0.5 * (columns > 1), 2.6 * rows), sharey=True
    )
    plots[0].set_ylim(0, _top(steps))
    for index, (plot, key) in enumerate(zip(plots, sets, strict=False)):
        plot.set_xlim(canvas.from_zero(steps["capital"], margin=0.04))
        _draw_steps(view, plot, steps[steps["price_set"] == key], view.price_sets.loc[key], 0.065 * columns)
        canvas.investment_axis(plot.xaxis, view.show, ticks=7 // columns + 1)
        if len(view.price_sets) > 1:
            plot.set_title(canvas.wrapped(view.price_labels[key], 90 // columns), size=9)
        if index % columns == 0:
            canvas.percent_axis(
                plot.yaxis, "Marginal ROI" + " (extra saving ÷ extra capital)" * (columns == 1)
            )
    for plot in plots[len(sets) :]:
        plot.remove()
    hurdles = steps["hurdle_rate"].unique()
    beyond = steps["capital"] > steps["price_set"].map(view.price_sets["stop_capital"])
    entries = [(Patch(color=BLUE), "up to the stop")] * bool((~beyond).any()) + [
        (Patch(color=PALE), "beyond the stop")
    ] * bool(beyond.any())
    entries += [(Patch(fc=GREY, ec="white", hatch=hatch), words) for words, hatch in hatches.items() if words]
    hurdle = "hurdle rate" + f", {text.percent(hurdles[0])}" * (len(hurdles) == 1)
    canvas.add_legend(figure, [*entries, (Line2D([], [], **HURDLE), hurdle)])
    caption = (
        "Each bar is the step from one design on the frontier to the next. The stop is where the saving most "
        "exceeds the hurdle rate's charge on the investment, so a weak step is taken if later ones repay it."
    )
    if total > len(sets):
        caption += f" Drawn: {len(sets)} of {total:,} price sets; frontier.parquet has them all."
    return Chart(NAME, title, caption, figure)
