"""Net saving, or a new design's cost, against the settings that a study varies."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd
import seaborn
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from henmodel.display import is_number
from henmodel.report import text
from henmodel.report.figures import canvas
from henmodel.report.figures.canvas import Chart
from henmodel.report.style import BLUE, GREY, ORANGE, SEQUENTIAL
from henmodel.report.view import View
from henmodel.results.wording import listed

MOST_BARS, MOST_AXES, MOST_ANNOTATED_CELLS = 40, 4, 120
PLOT_CHARACTERS = 74
HEAT_MAP_AXES = ("limits.new_exchangers", "limits.relocations")


def _scale(
    view: View, axis: str, levels: list[str], numbers: dict[str, float]
) -> tuple[dict[str, float], dict[float, str]]:
    """Each level's place, and the ticks. Numbers are to scale, with any null or text beyond them."""
    values = np.sort(list(numbers.values()))
    # A few values that span decades, such as 35, 8,650 and 9,000,000, read better evenly spaced.
    if len(values) < 3 or (len(values) < 9 and np.diff(values).min() < 0.03 * np.ptp(values)):
        return {word: float(k) for k, word in enumerate(levels)}, {float(k): w for k, w in enumerate(levels)}
    ticks = {value: word for word, value in numbers.items()}
    if len(values) > 7:
        whole = all(value.is_integer() for value in numbers.values())
        rounded = MaxNLocator(6, steps=canvas.ROUND_STEPS, integer=whole).tick_values(values[0], values[-1])
        ticks = {t: text.setting_value(axis, t, view.show) for t in rounded if values[0] <= t <= values[-1]}
    beyond = {w: values[-1] + k * 0.2 * np.ptp(values) for k, w in enumerate(levels[len(values) :], 1)}
    return numbers | beyond, ticks | {place: word for word, place in beyond.items()}


def along(view: View, rows: pd.DataFrame, axis: str, plot: Axes) -> "pd.Series[float]":
    """Label an x axis, leaving out ticks that would touch, and give each row's place on it."""
    words = view.words.loc[rows.index, axis]
    numbers = {w: float(value) for w, value in zip(words, rows[axis], strict=True) if is_number(value)}
    places, ticks = _scale(view, axis, view.levels(axis, rows), numbers)
    low, high = min(places.values()), max(places.values())
    characters = min(max(map(len, ticks.values())), max(12, PLOT_CHARACTERS // len(ticks) - 2))
    shown: list[float] = []
    for place in sorted(ticks):
        if not shown or place - shown[-1] >= (high - low) * (characters + 1) / PLOT_CHARACTERS:
            shown.append(place)
    plot.set_xticks(shown, [canvas.wrapped(ticks[place], characters) for place in shown])
    room = 0.06 * (high - low) or 1.0
    plot.set(xlim=(low - room, high + room), xlabel=text.setting_title(axis))
    return pd.Series([places[word] for word in words], rows.index, float)


def slice_along(view: View, axis: str, most_series: int) -> tuple[pd.DataFrame, str | None, str]:
    """The grid's rows along one axis and, as series, another; and a sentence on the axes held fixed."""
    grid = view.rows[view.rows["name"].isna()]
    others = [other for other in view.grid_axes if other != axis]
    hue = next((other for other in others if len(view.levels(other, grid)) <= most_series), None)
    held = [other for other in others if other != hue]
    anchor = (
        view.reference["scenario"]
        if view.reference["scenario"] in grid.index
        else view.measure.best_first(grid).index[0]
    )
    return view.like(grid, anchor, held), hue, view.held_fixed(anchor, held)


def series_of(view: View, rows: pd.DataFrame, hue: str | None) -> Iterator[tuple[str, pd.DataFrame]]:
    if hue is None:
        yield "", rows
        return
    for level in view.levels(hue, rows):
        yield f"{text.setting_name(hue)}: {level}", rows[view.words.loc[rows.index, hue] == level]


def _line_chart(view: View, axis: str, name: str) -> Chart:
    rows, hue, held = slice_along(view, axis, most_series=8)
    figure, (plot,) = canvas.new_figure(height_in=3.8)
    rows = rows.assign(position=along(view, rows, axis, plot)).sort_values("position")
    is_ordered = any(map(is_number, rows[axis]))
    entries: list[tuple[Artist, str]] = []
    for index, (label, part) in enumerate(series_of(view, rows, hue)):
        size = 3 if len(part) > 40 else max(6, 8 - 0.7 * index)
        (line,) = plot.plot(
            part["position"],
            part[view.measure.column],
            "-" if is_ordered else " ",
            markersize=size,
            markeredgecolor="white",
            markeredgewidth=0.5 * (size > 3),
            **canvas.series_style(index),
        )
        entries += [(line, label)] * bool(label)
    failed = rows.loc[rows["design"].isna(), "position"].unique()
    if len(failed):
        (crosses,) = plot.plot(
            failed,
            [0.03] * len(failed),
            "x",
            color=GREY,
            markeredgewidth=1.4,
            transform=plot.get_xaxis_transform(),
        )
        entries.append((crosses, "a scenario without a result"))
    plot.margins(y=0.12)
    canvas.money_axis(plot.yaxis, view.show, view.measure.title(view.show))
    canvas.add_legend(figure, entries)
    title = f"{text.capitalised(view.measure.name)} against {text.setting_name(axis)}"
    canvas.subtitle(plot, held)
    return Chart(name, title, "", figure)


def _bar_chart(view: View, name: str) -> Chart:
    rows = view.rows if len(view.rows) <= MOST_BARS else view.rows[view.rows["name"].notna()]
    rows = rows if len(rows) <= MOST_BARS else view.measure.best_first(rows).head(MOST_BARS)
    labels = [canvas.wrapped(label, 34) for label in rows["label"]]
    lines = max(label.count("\n") for label in labels)
    figure, (plot,) = canvas.new_figure(height_in=1.0 + (0.28 + 0.13 * lines) * len(rows))
    totals, places = rows[view.measure.column], np.arange(len(rows))
    if view.info.is_retrofit:
        plot.barh(places, totals, 0.65, color=BLUE)
    else:
        plot.barh(places, rows["utility_cost"], 0.65, color=BLUE)
        plot.barh(
            places, totals - rows["utility_cost"], 0.65, rows["utility_cost"].clip(lower=0), color=ORANGE
        )
        canvas.add_legend(
            figure, [(Patch(color=BLUE), "utilities"), (Patch(color=ORANGE), "annualised capital")]
        )
    ends = totals if view.info.is_retrofit else totals - rows["utility_cost"].clip(upper=0)
    for place, end, total, status in zip(
        places, ends.fillna(0).clip(lower=0), totals, rows.to_dict("records"), strict=True
    ):
        words = text.status(status) if text.is_missing(total) else view.money(total, 4)
        canvas.annotate(plot, words, (end, place), (4, 0))
    canvas.name_rows(plot, labels)
    plot.set_xlim(canvas.from_zero([*ends, *rows["utility_cost"].clip(upper=0)], 1000, 0.18))
    canvas.money_axis(plot.xaxis, view.show, view.measure.title(view.show), ticks=5)
    caption = f"The best {len(rows)} of the named scenarios." * (len(rows) < len(view.rows))
    return Chart(name, f"{text.capitalised(view.measure.name)} by scenario", caption, figure)


def setting_charts(view: View, first_name: str | None = None) -> Iterator[Chart]:
    """A line chart for each numeric grid axis; bars where scenarios are named, or few and unordered."""
    stem = view.measure.column
    if view.solved.empty:
        if first_name:
            yield canvas.notice(first_name, text.capitalised(view.measure.name), "No scenario has a network.")
        return
    grid = view.rows[view.rows["name"].isna()]
    axes = [axis for axis in view.grid_axes if len(grid) > MOST_BARS or any(map(is_number, grid[axis]))]
    axes.sort(key=lambda axis: -len(view.levels(axis, grid)))
    # With two axes, the first chart may already show both.
    axes = (
        axes[:1]
        if len(view.grid_axes) == 2 and slice_along(view, (axes or view.grid_axes)[0], 8)[1]
        else axes[:MOST_AXES]
    )
    for axis in axes:
        yield _line_chart(view, axis, first_name or f"{stem}_by_axis_{view.info.axes.index(axis) + 1}")
        first_name = None
    if first_name or (len(view.rows) > 1 and (not axes or len(grid) < len(view.rows))):
        yield _bar_chart(view, first_name or f"{stem}_by_scenario")


def heat_maps(view: View) -> Iterator[Chart]:
    rows, (across, up) = view.at_base_prices(view.rows), HEAT_MAP_AXES
    if not set(HEAT_MAP_AXES) <= set(view.varying(rows)) or rows["design"].isna().all():
        return
    best = view.measure.best_first(rows)
    best = best.assign(verdict=list(map(text.status, best.to_dict("records"))))
    best = best.assign(across=view.words[across], up=view.words[up]).drop_duplicates(["across", "up"])

    def table(column: str) -> pd.DataFrame:
        cells = best.pivot(index="up", columns="across", values=column)
        return cells.reindex(index=view.levels(up, rows)[::-1], columns=view.levels(across, rows))

    values = table(view.measure.column).astype(float)
    figure, (plot,) = canvas.new_figure(height_in=min(6.0, 1.4 + 0.6 * len(values)))
    annotate = values.size <= MOST_ANNOTATED_CELLS and len(values.columns) <= 10
    seaborn.heatmap(
        values,
        ax=plot,
        cmap=SEQUENTIAL,
        annot=values.map(view.money) if annotate else None,
        fmt="",
        linewidths=1.5 * annotate,
        cbar=False,
        xticklabels=math.ceil(len(values.columns) / 12),
        yticklabels=math.ceil(len(values) / 20),
        annot_kws={"size": 9},
    )
    canvas.money_axis(
        figure.colorbar(plot.collections[0], ax=plot).ax.yaxis,
        view.show,
        view.measure.title(view.show),
        ticks=5,
    )
    statuses = table("verdict").fillna("not run").to_numpy()
    for row, column in np.argwhere(values.isna().to_numpy()) if annotate else ():
        plot.text(
            column + 0.5,
            row + 0.5,
            canvas.wrapped(statuses[row, column], 14),
            ha="center",
            va="center",
            color=GREY,
            size=9,
        )
    plot.set(xlabel=text.setting_title(across), ylabel=text.setting_title(up))
    plot.tick_params(length=0, labelrotation=0)
    plot.grid(False)
    others = [text.setting_name(axis) for axis in view.varying(rows) if axis not in HEAT_MAP_AXES]
    caption = f"Each cell is the best {view.measure.name} of the scenarios with those two limits"
    caption += " at base prices" * (len(view.price_sets) > 1) + (
        f", over all values of {listed(others)}." if others else "."
    )
    yield Chart("heat_map", "New exchangers by relocations", caption, figure)
