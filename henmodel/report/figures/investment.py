"""ROI and saving against investment."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from henmodel.report import text
from henmodel.report.figures import canvas
from henmodel.report.figures.canvas import Chart
from henmodel.report.style import BLUE, GREY, PALE
from henmodel.report.view import View

Entries = list[tuple[Artist, str]]
MARKS = (
    ("highest_roi_scenario", "Highest ROI", "roi", "o"),
    ("highest_net_saving_scenario", "Highest net saving", "net_saving", "s"),
)


def _series(view: View) -> list[tuple[str, pd.DataFrame, dict[str, Any]]]:
    """By price set if there are several, else by name or by the axis with the fewest values."""
    rows = view.solved
    sets = list(rows["price_set"].unique())
    if len(sets) > canvas.MOST_SERIES:
        base = view.at_base_prices(rows)
        return [
            (f"{len(sets) - 1:,} other price sets", rows.drop(base.index), {"color": PALE, "marker": "o"}),
            (view.price_labels[view.info.base_price_set], base, {"color": BLUE, "marker": "o"}),
        ]
    candidates = [rows["label"]]
    if len(sets) > 1:
        candidates = [rows["price_set"].map(view.price_labels)]
    else:
        for axis in sorted(view.grid_axes, key=lambda axis: axis == "limits.budget"):
            words = view.words.loc[rows.index, axis]
            keys = (f"{text.setting_name(axis)}: " + words).where(rows["name"].isna(), rows["name"])
            candidates.insert(-1, keys)
    keys = next((keys for keys in candidates if keys.nunique() <= canvas.MOST_SERIES), None)
    if keys is None:
        return [("scenarios", rows, canvas.series_style(0))]
    return [(key, rows[keys == key], canvas.series_style(k)) for k, key in enumerate(keys.unique())]


def _undominated(rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows.sort_values(["capital", "utility_saving"], ascending=[True, False])
    return rows[rows["utility_saving"] >= rows["utility_saving"].cummax()]


def _plot(view: View, plot: Axes, column: str) -> Entries:
    """Later series are drawn smaller, because scenarios often share a design and so a point."""
    series, entries = _series(view), Entries()
    crowded = len(view.solved) > canvas.MANY_POINTS
    joined = False
    for index, (label, rows, style) in enumerate(series):
        size = 3.5 if crowded else 10 - 3.5 * (index + 0.5) / len(series)
        points = rows.dropna(subset=column).drop_duplicates(["capital", column])
        if points.empty:
            continue
        (handle,) = plot.plot(
            points["capital"],
            points[column],
            linestyle="",
            markersize=size,
            clip_on=False,
            markeredgecolor="white",
            markeredgewidth=0.6 * (not crowded),
            rasterized=crowded,
            zorder=3,
            **style,
        )
        entries.append((handle, label))
        if rows["price_set"].nunique() == 1 and len(points) > 1:
            curve, joined = _undominated(points), True
            plot.plot(curve["capital"], curve[column], color=style["color"], linewidth=1.2)
    frontier = view.at_base_prices(view.study.frontier).dropna(subset=column)
    if not joined and len(frontier) > 1:
        (line,) = plot.plot(frontier["capital"], frontier[column], color=GREY, linewidth=1)
        entries.append((line, "efficient frontier" + " at base prices" * (len(view.price_sets) > 1)))
    plot.set_xlim(canvas.from_zero(view.solved["capital"], least_span=1000))
    return entries


def _mark_best(view: View, plots: list[Axes], column: str) -> None:
    """On the last plot, with the figures above the first."""
    rings, labels = [], []
    for key, name, figure, marker in MARKS:
        row = view.row(view.base_prices[key])
        if row is None or text.is_missing(row[column]):
            continue
        value = text.percent(row["roi"]) if figure == "roi" else f"{text.money(row[figure])}/yr"
        rings.append(canvas.ring(plots[-1], row["capital"], row[column], marker))
        labels.append(f"{name}: {value} for {text.money(row['capital'])}")
    if rings:
        title = "At base prices" if len(view.price_sets) > 1 else None
        place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}
        plots[0].legend(rings, labels, title=title, ncols=2, markerscale=0.6, alignment="left", **place)


def roi_chart(view: View) -> Chart:
    name, title = "roi_vs_investment", "ROI against investment"
    if view.solved.empty:
        return canvas.notice(name, title, "No scenario has a network.")
    if view.solved["roi"].isna().all():
        saving = view.solved["utility_saving"].max()
        outcome = (
            f"The best one saves {text.money(saving)}/yr for nothing."
            if saving >= 1
            else "Today's network stays."
        )
        return canvas.notice(name, title, f"No scenario invests anything, so none has an ROI. {outcome}")
    figure, (plot,) = canvas.new_figure()
    canvas.add_legend(figure, _plot(view, plot, "roi"))
    plot.set_ylim(canvas.from_zero(view.solved["roi"], margin=0.1))
    canvas.money_axis(plot.xaxis, canvas.INVESTMENT)
    canvas.percent_axis(plot.yaxis, "ROI (yearly utility saving ÷ investment)")
    _mark_best(view, [plot], "roi")
    caption = (
        "A line joins only scenarios that share prices and costs, and skips any that pays more to save less."
    )
    free = int(view.solved["roi"].isna().sum())
    left_out = f" Scenarios that invest nothing ({free:,}) have no ROI and are not shown." if free else ""
    return Chart(name, title, caption + left_out, figure)


def saving_charts(view: View) -> Iterator[Chart]:
    if view.solved["roi"].isna().all():
        return
    figure, plots = canvas.new_figure(rows=2, height_in=5.2, sharex=True)
    for plot, column in zip(plots, ("utility_saving", "net_saving"), strict=True):
        entries = _plot(view, plot, column)
        plot.set_ylim(canvas.from_zero(view.solved[column], least_span=1000, margin=0.14))
        canvas.money_axis(plot.yaxis, f"{text.capitalised(column.replace('_', ' '))} ($/yr)", ticks=5)
    canvas.money_axis(plots[1].xaxis, canvas.INVESTMENT)
    _mark_best(view, plots, "net_saving")
    canvas.add_legend(figure, entries)
    caption = "Net saving is the utility saving less the investment spread over the project's life."
    yield Chart("saving_vs_investment", "Saving against investment", caption, figure)
