"""What happens if prices or costs are wrong: the tornado chart, and each design's regret."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from henmodel.display import is_number
from henmodel.report import text
from henmodel.report.figures import canvas
from henmodel.report.figures.canvas import Chart
from henmodel.report.style import BLUE, GREEN, GREY, INK, ORANGE, PALE
from henmodel.report.view import View

MOST_DESIGNS = 12
DIRECTIONS = {"setting lowered": BLUE, "setting raised": ORANGE, "setting changed": GREY}


def _centre(view: View, limit_axes: list[str]) -> Any:
    """The scenario at base prices whose limits were solved under the most price sets; the best of equals."""
    rows = view.solved.assign(limits=[view.describe(scenario, limit_axes) for scenario in view.solved.index])
    rows = rows.assign(breadth=rows.groupby("limits")["price_set"].transform("nunique"))
    rows = view.measure.best_first(view.at_base_prices(rows))
    return rows.iloc[rows["breadth"].argmax()]


def _extremes(view: View, centre: Any) -> dict[str, pd.DataFrame]:
    """For each price axis, the scenarios with the lowest and highest outcome; the widest swing first."""
    varying, column = view.varying(view.rows), view.measure.column
    found = {}
    for axis in (axis for axis in varying if axis in view.info.price_axes):
        rows = view.like(view.solved, centre["scenario"], (other for other in varying if other != axis))
        rows = rows[rows["price_set"] != centre["price_set"]].sort_values(column)
        if len(rows):
            found[axis] = rows.iloc[[0, -1]].drop_duplicates("scenario")
    return dict(sorted(found.items(), key=lambda item: -np.ptp([*item[1][column], centre[column]])))


def _direction(value: Any, base: Any) -> str:
    lower, higher, other = DIRECTIONS
    if not (is_number(value) and is_number(base)):
        return other
    return lower if value < base else higher


def _draw_swing(view: View, plot: Axes, place: int, axis: str, ends: pd.DataFrame, centre: Any) -> None:
    """Two bars that point the same way share the row."""
    column = view.measure.column
    shared = len(ends) == 2 and ends[column].lt(centre[column]).nunique() == 1
    for k, (scenario, row) in enumerate(ends.iterrows()):
        y, change = place + shared * (k - 0.5) * 0.34, row[column] - centre[column]
        colour = DIRECTIONS[_direction(row[axis], centre[axis])]
        plot.barh(y, change, 0.3 if shared else 0.5, centre[column], color=colour)
        words = canvas.wrapped(view.word(scenario, axis), 22), f"→ {view.money(row[column])}"
        offset, side = (-4, "right") if change < 0 else (4, "left")
        canvas.annotate(
            plot, (" " if shared else "\n").join(words), (row[column], y), (offset, 0), ha=side, size=8
        )


def tornado_charts(view: View) -> Iterator[Chart]:
    if view.solved["price_set"].nunique() < 2:
        return
    limit_axes = [axis for axis in view.varying(view.rows) if axis not in view.info.price_axes]
    centre = _centre(view, limit_axes)
    if not (extremes := _extremes(view, centre)):
        return
    figure, (plot,) = canvas.new_figure(height_in=1.3 + 0.62 * len(extremes))
    middle, names = centre[view.measure.column], []
    for place, (axis, ends) in enumerate(extremes.items()):
        _draw_swing(view, plot, place, axis, ends, centre)
        lines = text.setting_title(axis), f"(base: {view.word(centre['scenario'], axis)})"
        names.append("\n".join(canvas.wrapped(line, 26) for line in lines))
    reached = [middle, *pd.concat(extremes.values())[view.measure.column]]
    room = 0.5 * (np.ptp(reached) or max(1000, 0.1 * abs(middle)))
    plot.set_xlim(min(reached) - room * (min(reached) < middle or 0.2), max(reached) + room)
    canvas.name_rows(plot, names)
    canvas.money_axis(plot.xaxis, view.show, view.measure.title(view.show), ticks=5)
    used = {_direction(value, centre[axis]) for axis, ends in extremes.items() for value in ends[axis]}
    entries = [(Patch(color=colour), key) for key, colour in DIRECTIONS.items() if key in used]
    base = plot.axvline(middle, color=INK, linewidth=1), f"base, {view.money(middle)}/yr"
    canvas.add_legend(figure, [*entries, base])
    canvas.subtitle(plot, view.held_fixed(centre["scenario"], limit_axes))
    caption = f"The range of {view.measure.name} as one setting moves and the network is optimised again."
    yield Chart("tornado", "Sensitivity to prices and costs", caption, figure)


def robust_designs(view: View) -> pd.DataFrame:
    """The designs that hold up best, and the recommended one; none without prices to compare."""
    designs = view.study.designs.dropna(subset="worst_regret")
    if view.solved["price_set"].nunique() < 2:
        return designs.head(0)
    designs = designs.sort_values(
        ["least_regret", "always_allowed", "worst_regret"], ascending=[False, False, True]
    )
    designs = designs[designs["design"].isin(view.study.regret["design"].unique())]
    return designs[designs["design"].isin([*designs["design"].head(MOST_DESIGNS), view.reference["design"]])]


def regret_charts(view: View) -> Iterator[Chart]:
    designs = robust_designs(view)
    if len(designs) < 2:
        return
    figure, (plot,) = canvas.new_figure(height_in=1.0 + 0.3 * len(designs))
    places = {design: k for k, design in enumerate(designs["design"])}
    regret = view.study.regret[view.study.regret["design"].isin(places)]
    colours = [GREEN if least else PALE for least in designs["least_regret"]]
    plot.barh(list(places.values()), designs["worst_regret"], 0.62, color=colours)
    crowded = len(regret) > canvas.MANY_POINTS
    (dots,) = plot.plot(
        regret["regret"],
        regret["design"].map(places),
        "o",
        color=INK,
        markersize=2 if crowded else 4,
        clip_on=False,
        rasterized=crowded,
    )
    names, objective = [], view.regret_figure
    for place, (_, row) in enumerate(designs.iterrows()):
        words = text.objective_value(objective, row["worst_regret"], view.show).removesuffix(" a year")
        words += " (not always allowed)" * (not row["always_allowed"])
        canvas.annotate(plot, words, (max(row["worst_regret"], 0), place), (6, 0))
        names.append(f"{row['design']} ({view.money(row['capital'])})")
    canvas.name_rows(plot, names)
    margin = 0.15 if designs["always_allowed"].all() else 0.55
    plot.set_xlim(canvas.from_zero(regret["regret"], 0.1 if objective == "roi" else 1000, margin))
    title = f"Regret: shortfall in {text.objective_name(objective)} against the best design"
    canvas.objective_axis(plot.xaxis, view.show, objective, title)
    canvas.add_legend(
        figure,
        [
            (Patch(color=GREEN), "least worst-case regret"),
            (Patch(color=PALE), "worst case"),
            (dots, "one price set"),
        ],
    )
    caption = "Each design (investment in brackets) is costed under every price set. Shortest is safest."
    yield Chart("regret", "Which design holds up if prices are wrong", caption, figure)
