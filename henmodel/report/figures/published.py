"""Our net savings beside published ones."""

import numpy as np
import pandas as pd

from henmodel.display import Notation
from henmodel.report import text
from henmodel.report.figures import canvas
from henmodel.report.figures.canvas import Chart
from henmodel.report.style import BLUE, PALE


def comparison_chart(comparison: pd.DataFrame, show: Notation) -> Chart:
    figure, (plot,) = canvas.new_figure(height_in=1.0 + 0.42 * len(comparison))
    places = np.arange(len(comparison))
    theirs = plot.barh(places - 0.19, comparison["published_net_saving"].fillna(0), 0.38, color=PALE)
    ours = plot.barh(places + 0.19, comparison["net_saving"].fillna(0), 0.38, color=BLUE)
    plot.bar_label(
        theirs,
        [show.round_money(value, 4) for value in comparison["published_net_saving"]],
        padding=3,
        size=8,
    )
    words = [
        text.status(status)
        if text.is_missing(value)
        else f"{show.round_money(value, 4)} ({text.signed_percent(gain)})"
        for status, value, gain in zip(
            comparison.to_dict("records"), comparison["net_saving"], comparison["gain"], strict=True
        )
    ]
    plot.bar_label(ours, words, padding=3, size=8)
    names = [
        canvas.wrapped(name if text.is_missing(table) else f"{name} (Table {table})", 36)
        for name, table in zip(comparison["name"], comparison["table"], strict=True)
    ]
    canvas.name_rows(plot, names)
    plot.set_xlim(
        canvas.from_zero([*comparison["published_net_saving"], *comparison["net_saving"]], 1000, 0.4)
    )
    canvas.money_axis(plot.xaxis, show, show.yearly.title("Net saving"), ticks=5)
    canvas.add_legend(figure, [(theirs[0], "published"), (ours[0], "henmodel")])
    return Chart("published", "Net saving beside the published values", "", figure)
