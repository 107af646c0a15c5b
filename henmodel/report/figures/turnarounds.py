"""The steps of a turnaround plan beside doing it all at once."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from henmodel.display import Notation
from henmodel.report import text
from henmodel.report.figures import canvas
from henmodel.report.figures.canvas import Chart
from henmodel.report.figures.marginal import HURDLE
from henmodel.report.style import BLUE, ORANGE


def plan_chart(name: str, label: str, plan: pd.DataFrame, hurdle_rate: float, show: Notation) -> Chart:
    """`plan` is a scenario's turnarounds.parquet."""
    figure, (path, returns) = canvas.new_figure(columns=2, height_in=3.6, width_ratios=(3, 2))
    steps, at_once = plan.iloc[:-1], plan.iloc[-1]
    done = steps.dropna(subset=["capital", "cumulative_capital"])
    capital, saving = [0, *done["cumulative_capital"]], [0, *done["cumulative_saving"]]
    (line,) = path.plot(
        capital, saving, "o-", color=BLUE, markersize=6, markevery=slice(1, None), clip_on=False
    )
    (diamond,) = path.plot(
        at_once["capital"],
        at_once["utility_saving"],
        "D",
        color=ORANGE,
        markersize=8,
        zorder=1.9,
        clip_on=False,
    )
    for (x, y), numbers in done.groupby(["cumulative_capital", "cumulative_saving"])["step"]:
        canvas.annotate(path, ", ".join(f"{step:.0f}" for step in numbers), (x, y), (5, -8))
    path.set_xlim(canvas.from_zero([*capital, at_once["capital"]], 1000))
    path.set_ylim(canvas.from_zero([*saving, at_once["utility_saving"]], 1000, 0.12))
    canvas.money_axis(path.xaxis, show, show.money.title("Investment so far"), ticks=4)
    canvas.money_axis(path.yaxis, show, show.yearly.title("Utility saving"))

    rois, places = np.array([*steps["marginal_roi"], at_once["roi"]], dtype=float), range(len(plan))
    bars = returns.bar(places, np.nan_to_num(rois), 0.7, color=[BLUE] * len(steps) + [ORANGE])
    returns.bar_label(bars, [text.percent(roi) for roi in rois], padding=2, size=8 if len(plan) < 6 else 6)
    for place in np.flatnonzero(plan["capital"].isna()):
        canvas.annotate(
            returns,
            text.status(plan.iloc[place]),
            (place, 0),
            (0, 16),
            rotation=90,
            ha="center",
            va="bottom",
        )
    returns.axhline(hurdle_rate, **HURDLE)
    returns.set_xticks(places, [*(f"{step:.0f}" for step in steps["step"]), "all at\nonce"])
    returns.set(xlabel="Turnaround", ylim=canvas.from_zero([*rois, hurdle_rate], margin=0.12))
    returns.xaxis.grid(False)
    canvas.percent_axis(returns.yaxis, "ROI of the step")
    entries: list[tuple[Artist, str]] = [(line, "step by step"), (diamond, "all at once")]
    canvas.add_legend(
        figure, [*entries, (Line2D([], [], **HURDLE), f"hurdle rate, {text.percent(hurdle_rate)}")]
    )
    caption = "Each turnaround starts from the network and hardware that the one before it left."
    return Chart(name, f"Turnaround plan ({label})", caption, figure)
