"""Composite and grand composite curves."""

from collections.abc import Iterator
from pathlib import Path

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from henmodel.case.case import Case
from henmodel.display import Notation
from henmodel.network.cascade import cascade, common_contribution_k
from henmodel.network.targets import composite_curves
from henmodel.report import text
from henmodel.report.figures import canvas
from henmodel.report.figures.canvas import Chart
from henmodel.report.style import COLD, DPI, GREY, HOT, INK, house_style

HEIGHT_IN = 3.8


def _draw(case: Case, both: Axes, grand: Axes) -> list[tuple[Artist, str]]:
    """Of one period. Gives the legend's entries."""
    show = Notation.of(case.settings)
    heat, temperature = show.heat.convert, show.temperature.convert
    curves, table, half_k = composite_curves(case), cascade(case), common_contribution_k(case)
    entries: list[tuple[Artist, str]] = []
    for curve, colour, label, need, least_kw in (
        (curves.hot, HOT, "hot streams", "cooling", table.cold_utility_kw),
        (curves.cold, COLD, "cold streams", "heating", table.hot_utility_kw),
    ):
        if curve.heat_kw:
            points = [*map(heat, curve.heat_kw)], [*map(temperature, curve.temperatures_c)]
            entries.append((both.plot(*points, color=colour, linewidth=1.8)[0], label))
            ends = (0, least_kw) if need == "cooling" else (curve.heat_kw[-1] - least_kw, curve.heat_kw[-1])
            band = both.axvspan(*map(heat, ends), color=COLD if need == "cooling" else HOT, alpha=0.1, lw=0)
            entries.append((band, f"least {need}, {show.heat(least_kw)}"))
    points = [*map(heat, table.heat_flow_kw)], [*map(temperature, table.shifted_c)]
    grand.plot(*points, color=INK, linewidth=1.6, clip_on=False)
    for pinch_c in table.pinches_shifted_c[:1]:
        where = f"{show.temperature(pinch_c)} shifted"
        if half_k is not None:
            hot_c, cold_c = pinch_c + half_k, pinch_c - half_k
            where = f"{show.temperature.number(hot_c)} / {show.temperature(cold_c)}"
            both.axhspan(temperature(cold_c), temperature(hot_c), fc="none", ec=GREY, linestyle=":")
        entries.append((grand.axhline(temperature(pinch_c), color=GREY, linestyle=":"), f"pinch, {where}"))
    for plot, heading, scale in (
        (both, "Composite curves", "Temperature"),
        (grand, "Grand composite curve", "Shifted temperature"),
    ):
        plot.set(title=heading, ylabel=show.temperature.title(scale))
        plot.set_xlim(left=0)
        canvas.number_axis(plot.xaxis, show.heat.title("Heat flow"), ticks=5 if plot is both else 3)
    return entries


def _chart(case: Case, name: str, title: str) -> Chart:
    figure, plots = canvas.new_figure(columns=2, height_in=HEIGHT_IN, width_ratios=(3, 2))
    canvas.add_legend(figure, _draw(case, *plots))
    show, half_k = Notation.of(case.settings), common_contribution_k(case)
    approach = (
        "each stream's own part of the closest approach"
        if half_k is None
        else f"a minimum approach of {text.setting_value('dt_min', 2 * half_k, show)}"
    )
    caption = f"At {approach}, whatever the area, cost or limits."
    caption += " There is no pinch: this is a threshold problem." * (not cascade(case).pinches_shifted_c)
    caption += " A soft stream counts only as far as it saves utility." * any(
        stream.soft for stream in case.streams.values()
    )
    return Chart(name, title, caption, figure)


def composite_charts(case: Case) -> Iterator[Chart]:
    """One for each period in which some stream runs."""
    for number, period in enumerate(case.operating, 1):
        if period.streams:
            name = "composite_curves" + f"_{number}" * (number > 1)
            title = "Energy targets" + f": {period.name}" * bool(period.name)
            yield _chart(case.in_period(period.name), name, title)


def save_curves(case: Case, path: Path) -> None:
    """One picture, with a row for each period, in the format that the path's suffix names."""
    periods = [period.name for period in case.operating if period.streams]
    with house_style():
        figure, plots = canvas.new_figure(2, len(periods), HEIGHT_IN * len(periods), width_ratios=(3, 2))
        for name, both, grand in zip(periods, plots[::2], plots[1::2], strict=True):
            entries = _draw(case.in_period(name), both, grand)
            if name:
                both.set_title(f"Composite curves: {name}")
                both.legend(*zip(*entries, strict=True), loc="upper left", fontsize=7)
            else:
                canvas.add_legend(figure, entries)
        figure.savefig(path, dpi=DPI)
