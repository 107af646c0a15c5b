"""What every chart needs: a figure, money on its axes, series that can be told apart, and a legend."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter, MaxNLocator

from henmodel.display import Notation, trimmed
from henmodel.report import text
from henmodel.report.style import DPI, GREY, INK, MARKERS, PALETTE

WIDTH_IN, HEIGHT_IN = 7.2, 4.2
MOST_SERIES, MOST_LINES = 12, 5
MANY_POINTS = 400
ROUND_STEPS = [1, 2, 2.5, 5, 10]
LEGEND_CHARACTERS = 112


@dataclass(frozen=True)
class Chart:
    name: str
    """Names its files."""
    title: str
    caption: str
    figure: Figure


def new_figure(
    columns: int = 1, rows: int = 1, height_in: float = HEIGHT_IN, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    figure = Figure(
        figsize=(WIDTH_IN, height_in), dpi=DPI, layout=ConstrainedLayoutEngine(w_pad=0.09, h_pad=0.07)
    )
    return figure, list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)


def money_axis(axis: Axis, show: Notation, title: str, ticks: int = 6) -> None:
    axis.set_major_locator(MaxNLocator(ticks, steps=ROUND_STEPS))
    axis.set_major_formatter(FuncFormatter(lambda value, _: show.round_money(value, digits=9)))
    axis.set_label_text(title)


def investment_axis(axis: Axis, show: Notation, ticks: int = 6) -> None:
    money_axis(axis, show, show.money.title("Investment"), ticks)


def percent_axis(axis: Axis, title: str) -> None:
    axis.set_major_locator(MaxNLocator(6, steps=ROUND_STEPS))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{trimmed(100 * value)}%"))
    axis.set_label_text(title)


def objective_axis(axis: Axis, show: Notation, objective: str, name: str = "") -> None:
    title = text.objective_title(objective, show, name)
    if objective in ("roi", ""):
        (percent_axis if objective else number_axis)(axis, title)
    else:
        money_axis(axis, show, title)


def number_axis(axis: Axis, title: str, ticks: int = 5) -> None:
    axis.set_major_locator(MaxNLocator(ticks, steps=ROUND_STEPS))
    axis.set_major_formatter(FuncFormatter(lambda value, _: trimmed(value)))
    axis.set_label_text(title)


def from_zero(values: Any, least_span: float = 1.0, margin: float = 0.08) -> tuple[float, float]:
    """Limits that hold zero and every value, with room to spare away from zero."""
    finite = [0.0, *filter(math.isfinite, values)]
    low, high = min(finite), max(finite)
    room = margin * (high - low)
    return low - room * (low < 0), high + room if high - low > 1e-6 * least_span else least_span


def wrapped(words: str, width: int) -> str:
    """Breaks between settings where it can."""
    lines: list[str] = []
    for part in words.split(text.BETWEEN_SETTINGS):
        if lines and len(joined := lines[-1] + text.BETWEEN_SETTINGS + part) <= width:
            lines[-1] = joined
        else:
            lines += textwrap.wrap(part, width, break_on_hyphens=False)
    return "\n".join(lines[:MOST_LINES]) + "…" * (len(lines) > MOST_LINES)


def series_style(index: int) -> dict[str, Any]:
    """Colour and marker both change, and no two of the first 64 series share the pair."""
    return {
        "color": PALETTE[index % len(PALETTE)],
        "marker": MARKERS[(index + index // len(PALETTE)) % len(MARKERS)],
    }


def add_legend(figure: Figure, entries: Sequence[tuple[Artist, str]]) -> None:
    """Below the plots, where it hides nothing; the figure grows to make room."""
    if len(entries) < 2:
        return
    labels = [wrapped(label, LEGEND_CHARACTERS - 30) for _, label in entries]
    columns = max(1, min(len(labels), LEGEND_CHARACTERS // (7 + max(map(len, labels)))))
    lines = math.ceil(sum(1 + label.count("\n") for label in labels) / columns)
    figure.set_figheight(figure.get_figheight() + 0.2 * lines)
    figure.legend([handle for handle, _ in entries], labels, loc="outside lower center", ncols=columns)


def name_rows(plot: Axes, names: Sequence[str]) -> None:
    """For horizontal bars at 0, 1, ... from the top."""
    plot.set_yticks(range(len(names)), names)
    plot.set_ylim(len(names) - 0.4, -0.6)
    plot.yaxis.grid(False)


def annotate(
    plot: Axes, words: str, point: tuple[Any, Any], offset_pt: tuple[float, float], **style: Any
) -> None:
    plot.annotate(words, point, offset_pt, textcoords="offset points", **{"size": 9, "va": "center", **style})


def ring(plot: Axes, x: float, y: float, marker: str = "o") -> Artist:
    """An outline around a point."""
    size = 15 if marker == "o" else 17
    return plot.plot(x, y, marker, ms=size, mfc="none", mec=INK, mew=1.1, zorder=4, clip_on=False)[0]


def subtitle(plot: Axes, words: str) -> None:
    """What a reader must know even where the figure is shown without its caption."""
    plot.set_title(wrapped(words, 75), size=9, color=GREY)


def notice(name: str, title: str, message: str) -> Chart:
    """Stands in for a chart that every study has, when there is nothing to plot."""
    figure, (plot,) = new_figure(height_in=1.8)
    plot.set_axis_off()
    plot.set_title(title)
    plot.text(0.5, 0.5, wrapped(message, 80), ha="center", va="center", color=GREY, transform=plot.transAxes)
    return Chart(name, title, "", figure)
