"""ROI and saving against investment."""

from collections.abc import Iterator
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from henmodel.report import text
from henmodel.report.figures import canvas
from henmodel.report.figures.canvas import Chart
from henmodel.report.figures.ceiling import ceiling_band, draw_band
from henmodel.report.figures.series import series_against_investment, undominated
from henmodel.report.style import GREY
from henmodel.report.view import View

Entries = list[tuple[Artist, str]]
MARKS = (
    ("highest_roi_scenario", "Highest ROI", "roi", "o"),
    ("highest_net_saving_scenario", "Highest net saving", "net_saving", "s"),
)


def _plot(view: View, plot: Axes, column: str) -> Entries:
    """Later series are drawn smaller, because scenarios often share a design and so a point."""
    series, entries = series_against_investment(view), Entries()
    crowded = len(view.solved) > canvas.MANY_POINTS
    joined = False
    for index, (label, rows, style, dashes) in enumerate(series):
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
        if dashes and len(points) > 1:
            curve, joined = undominated(points), True
            plot.plot(curve["capital"], curve[column], dashes, color=style["color"], linewidth=1.2)
            handle = Line2D([], [], linestyle=dashes, linewidth=1.2, markersize=min(size, 7), **style)
        entries.append((handle, label))
    frontier = view.at_base_prices(view.study.frontier).dropna(subset=column)
    if not joined and len(frontier) > 1:
        (line,) = plot.plot(frontier["capital"], frontier[column], color=GREY, linewidth=1)
        entries.append(
            (line, "efficient frontier, over all limits" + ", at base prices" * (len(view.price_sets) > 1))
        )
    plot.set_xlim(canvas.from_zero(view.solved["capital"], least_span=1000))
    return entries


def _mark_best(view: View, plots: list[Axes], column: str) -> None:
    """On the last plot, with the figures above the first."""
    rings, labels = [], []
    for key, name, figure, marker in MARKS:
        row = view.row(view.base_prices[key])
        if row is None or text.is_missing(row[column]):
            continue
        value = text.percent(row["roi"]) if figure == "roi" else f"{view.money(row[figure])}/yr"
        rings.append(canvas.ring(plots[-1], row["capital"], row[column], marker))
        labels.append(f"{name}: {value} for {view.money(row['capital'])}")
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
            f"The best one saves {view.money(saving)}/yr for nothing."
            if saving >= 1
            else "Today's network stays."
        )
        return canvas.notice(name, title, f"No scenario invests anything, so none has an ROI. {outcome}")
    figure, (plot,) = canvas.new_figure()
    canvas.add_legend(figure, _plot(view, plot, "roi"))
    plot.set_ylim(canvas.from_zero(view.solved["roi"], margin=0.1))
    canvas.investment_axis(plot.xaxis, view.show)
    canvas.percent_axis(plot.yaxis, "ROI (yearly utility saving ÷ investment)")
    _mark_best(view, [plot], "roi")
    caption = (
        "A coloured line joins only scenarios that share what its legend says, and skips any that pays more "
        "to save less."
    )
    free = int(view.solved["roi"].isna().sum())
    left_out = f" Scenarios that invest nothing ({free:,}) have no ROI and are not shown." if free else ""
    return Chart(name, title, caption + left_out, figure)


def saving_charts(view: View) -> Iterator[Chart]:
    if view.solved["roi"].isna().all():
        return
    figure, plots = canvas.new_figure(rows=2, height_in=5.2, sharex=True)
    band = ceiling_band(view)
    for plot, column in zip(plots, ("utility_saving", "net_saving"), strict=True):
        entries = _plot(view, plot, column)
        entries += [draw_band(plot, band, column)] if band else []
        heights = [*view.solved[column], *(band.ceiling[column] if band else ())]
        plot.set_ylim(canvas.from_zero(heights, least_span=1000, margin=0.14))
        canvas.money_axis(
            plot.yaxis, view.show, view.show.yearly.title(text.capitalised(column.replace("_", " "))), ticks=5
        )
    canvas.investment_axis(plots[1].xaxis, view.show)
    _mark_best(view, plots, "net_saving")
    canvas.add_legend(figure, entries)
    caption = "Net saving is the utility saving less the investment spread over the project's life."
    if band:
        caption += (
            " No network within the limits lies above the shaded band: each budget's ceiling holds for every "
            "smaller investment too. Inside the band a better network may or may not exist."
        )
    yield Chart("saving_vs_investment", "Saving against investment", caption, figure)
