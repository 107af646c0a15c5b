"""Composite and grand composite curves."""

from collections.abc import Iterator

from matplotlib.artist import Artist

from henmodel.network.cascade import cascade
from henmodel.network.targets import composite_curves
from henmodel.report import text
from henmodel.report.figures import canvas
from henmodel.report.figures.canvas import Chart
from henmodel.report.style import COLD, GREY, HOT, INK
from henmodel.report.view import View


def composite_charts(view: View) -> Iterator[Chart]:
    case = view.case
    curves, table, dt_min = composite_curves(case), cascade(case), case.settings.dt_min
    figure, (both, grand) = canvas.new_figure(columns=2, height_in=3.8, width_ratios=(3, 2))
    entries: list[tuple[Artist, str]] = []
    for curve, colour, name, need, least_kw in (
        (curves.hot, HOT, "hot streams", "cooling", table.cold_utility_kw),
        (curves.cold, COLD, "cold streams", "heating", table.hot_utility_kw),
    ):
        if curve.heat_kw:
            (line,) = both.plot(curve.heat_kw, curve.temperatures_c, color=colour, linewidth=1.8)
            entries.append((line, name))
            ends = (0, least_kw) if need == "cooling" else (curve.heat_kw[-1] - least_kw, curve.heat_kw[-1])
            band = both.axvspan(*ends, color=COLD if need == "cooling" else HOT, alpha=0.1, linewidth=0)
            entries.append((band, f"least {need}, {text.number(least_kw)} kW"))
    grand.plot(table.heat_flow_kw, table.shifted_c, color=INK, linewidth=1.6, clip_on=False)
    for pinch_c in table.pinches_shifted_c[:1]:
        sides = " / ".join(text.number(pinch_c + side * dt_min / 2, 1) for side in (1, -1))
        entries.append((grand.axhline(pinch_c, color=GREY, linestyle=":"), f"pinch, {sides} °C"))
        both.axhspan(
            pinch_c - dt_min / 2, pinch_c + dt_min / 2, facecolor="none", edgecolor=GREY, linestyle=":"
        )
    for plot, title, temperature in (
        (both, "Composite curves", "Temperature"),
        (grand, "Grand composite curve", "Shifted temperature"),
    ):
        plot.set(title=title, ylabel=f"{temperature} (°C)")
        plot.set_xlim(left=0)
        canvas.number_axis(plot.xaxis, "Heat flow (kW)", ticks=5 if plot is both else 3)
    canvas.add_legend(figure, entries)
    caption = f"At a minimum approach of {text.plain(dt_min)} K, whatever the area, cost or limits."
    if not table.pinches_shifted_c:
        caption += " There is no pinch: this is a threshold problem."
    if view.recommended is not None:
        heating_kw = text.number(view.recommended["hot_utility_kw"])
        caption += f" The recommended design uses {heating_kw} kW of heating."
    yield Chart("composite_curves", "Energy targets", caption, figure)
