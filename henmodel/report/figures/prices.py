"""What happens if prices or costs are wrong: the tornado chart, and each design's regret."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.patches import Patch

from henmodel.report import text
from henmodel.report.figures import canvas
from henmodel.report.figures.canvas import Chart
from henmodel.report.style import BLUE, GREEN, GREY, INK, ORANGE, PALE
from henmodel.report.view import View

MOST_DESIGNS = 12
DIRECTIONS = {"lower than base": BLUE, "higher than base": ORANGE, "other than base": GREY}


def _centre(view: View, limit_axes: list[str]) -> Any:
    """The scenario at base prices whose limits were solved under the most price sets; the best of equals."""
    limits = (
        view.words.loc[view.solved.index, limit_axes].agg("\n".join, axis="columns")
        if limit_axes
        else view.solved["status"].map(bool)
    )
    rows = view.solved.assign(breadth=view.solved.groupby(limits)["price_set"].transform("nunique"))
    rows = view.measure.best_first(view.at_base_prices(rows))
    return rows.loc[rows["breadth"].idxmax()]


def _direction(value: Any, base: Any) -> str:
    lower, higher, other = DIRECTIONS
    return (
        other if not (text.is_number(value) and text.is_number(base)) else lower if value < base else higher
    )


def tornado_charts(view: View) -> Iterator[Chart]:
    if view.solved["price_set"].nunique() < 2:
        return
    varying, column = view.varying(view.rows), view.measure.column
    limit_axes = [axis for axis in varying if axis not in view.info.price_axes]
    centre = _centre(view, limit_axes)
    sweeps = {
        axis: view.like(view.solved, centre["scenario"], (other for other in varying if other != axis))
        for axis in varying
        if axis not in limit_axes
    }
    axes = [axis for axis, rows in sweeps.items() if rows["price_set"].nunique() > 1]
    axes.sort(key=lambda axis: sweeps[axis][column].min() - sweeps[axis][column].max())
    if not axes:
        return
    figure, (plot,) = canvas.new_figure(height_in=1.2 + 0.62 * len(axes))
    middle, used, reached = centre[column], set(), [centre[column]]
    for place, axis in enumerate(axes):
        rows = sweeps[axis][sweeps[axis]["price_set"] != centre["price_set"]].sort_values(column)
        ends = [row for _, row in rows.iloc[[0, -1]].drop_duplicates("scenario").iterrows()]
        same_side = len(ends) == 2 and (ends[0][column] < middle) == (ends[1][column] < middle)
        for k, row in enumerate(ends):
            y, change = place + same_side * (k - 0.5) * 0.34, row[column] - middle
            direction = _direction(row[axis], centre[axis])
            plot.barh(y, change, 0.3 if same_side else 0.5, middle, color=DIRECTIONS[direction])
            words = (
                canvas.wrapped(view.words.at[row["scenario"], axis], 22)
                + (" " if same_side else "\n")
                + f"→ {text.money(row[column])}"
            )
            plot.annotate(
                words,
                (row[column], y),
                (-4 if change < 0 else 4, 0),
                textcoords="offset points",
                ha="right" if change < 0 else "left",
                va="center",
                size=8,
            )
            used.add(direction)
            reached.append(row[column])
    span = (max(reached) - min(reached)) or max(1000, 0.1 * abs(middle))
    plot.set(xlim=(min(reached) - 0.42 * span, max(reached) + 0.42 * span), ylim=(len(axes) - 0.45, -0.55))
    bases = [canvas.wrapped(f"(base {view.words.at[centre['scenario'], axis]})", 26) for axis in axes]
    plot.set_yticks(
        range(len(axes)),
        [f"{canvas.wrapped(text.setting_title(a), 26)}\n{b}" for a, b in zip(axes, bases, strict=True)],
    )
    plot.yaxis.grid(False)
    canvas.money_axis(plot.xaxis, view.measure.title, ticks=5)
    entries: list[tuple[Artist, str]] = [
        (Patch(color=colour), key) for key, colour in DIRECTIONS.items() if key in used
    ]
    canvas.add_legend(
        figure, [*entries, (plot.axvline(middle, color=INK, linewidth=1), f"base, {text.money(middle)}/yr")]
    )
    held = f" Held fixed: {view.describe(centre['scenario'], limit_axes)}." if limit_axes else ""
    caption = f"The lowest and highest {view.measure.name} as one setting moves and the network is optimised again.{held}"
    yield Chart("tornado", "Sensitivity to prices and costs", caption, figure)


def robust_designs(view: View) -> pd.DataFrame:
    """The designs that hold up best, and the recommended one; none without prices to compare."""
    designs = view.study.designs.dropna(subset="worst_regret")
    if view.solved["price_set"].nunique() < 2:
        return designs.head(0)
    designs = designs.sort_values(
        ["least_regret", "always_allowed", "worst_regret"], ascending=[False, False, True]
    )
    listed = designs["design"].isin(view.study.regret["design"].unique())
    return designs[
        listed & ((listed.cumsum() <= MOST_DESIGNS) | (designs["design"] == view.reference["design"]))
    ]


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
    for place, (worst, allowed) in enumerate(
        zip(designs["worst_regret"], designs["always_allowed"], strict=True)
    ):
        words = text.money(worst) + " (not always allowed)" * (not allowed)
        plot.annotate(
            words, (max(worst, 0), place), (6, 0), textcoords="offset points", va="center", size=8.5
        )
    names = [
        f"{design} ({text.money(capital)})"
        for design, capital in zip(places, designs["capital"], strict=True)
    ]
    plot.set_yticks(list(places.values()), names)
    room = 0.15 if designs["always_allowed"].all() else 0.5
    plot.set(
        xlim=canvas.from_zero(regret["regret"], 1000, room),
        ylim=(len(places) - 0.4, -0.6),
        ylabel="Design (investment)",
    )
    plot.yaxis.grid(False)
    canvas.money_axis(plot.xaxis, "Regret: shortfall against the best design ($/yr)")
    canvas.add_legend(
        figure,
        [
            (Patch(color=GREEN), "least worst-case regret"),
            (Patch(color=PALE), "worst case"),
            (dots, "one price set"),
        ],
    )
    caption = "Each design is kept as it is and costed under every price set. The shortest bar is the safest choice."
    yield Chart("regret", "Which design holds up if prices are wrong", caption, figure)
