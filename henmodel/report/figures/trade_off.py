"""A new design has no saving, so in place of marginal ROI: what further capital buys in utilities."""

import math
from collections.abc import Sequence

from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.economics import Figures, capital_years
from henmodel.report import text
from henmodel.report.figures import canvas
from henmodel.report.figures.canvas import Chart
from henmodel.report.figures.marginal import HURDLE, NAME
from henmodel.report.networks import Shown
from henmodel.report.style import BLUE
from henmodel.report.view import View


def _at_base_prices(view: View, designs: Sequence[Shown]) -> dict[str, Figures]:
    """Designs found under other prices are costed again, so that all can share one plot."""
    baseline = Baseline(view.case)
    rated = {shown.key: assess(baseline, shown.result.network) for shown in designs if shown.result.network}
    return {key: each.figures for key, each in rated.items() if each and math.isfinite(each.figures.capital)}


def trade_off_chart(view: View, designs: Sequence[Shown]) -> Chart:
    title = "Utility cost against investment"
    if view.solved.empty:
        return canvas.notice(NAME, title, "No scenario has a network.")
    figure, (plot,) = canvas.new_figure()
    points = {key: (f.capital, f.utility_cost) for key, f in _at_base_prices(view, designs).items()}
    (dots,) = plot.plot(
        *zip(*points.values(), strict=True), "o", color=BLUE, markeredgecolor="white", markersize=8
    )
    best, years = view.reference, capital_years(view.case)
    ring = canvas.ring(plot, best["capital"], best["utility_cost"])
    for key, point in points.items() if len(points) <= canvas.MOST_SERIES else ():
        canvas.annotate(plot, key, point, (9, 8))
    plot.margins(0.15)
    plot.set(xlim=plot.get_xlim(), ylim=plot.get_ylim())
    line = plot.axline((best["capital"], best["utility_cost"]), slope=-1 / years, **HURDLE)
    canvas.investment_axis(plot.xaxis, view.show)
    canvas.money_axis(plot.yaxis, view.show, view.show.yearly.title("Utility cost"))
    canvas.subtitle(plot, "Every design at base prices" * (len(view.price_sets) > 1))
    lowest = f"lowest total annual cost, {view.money(best['total_annual_cost'], 4)}/yr"
    equal = f"equal total cost: a marginal ROI of {text.percent(1 / years)}"
    canvas.add_legend(figure, [(dots, "designs"), (ring, lowest), (line, equal)])
    caption = (
        "A new design has no ROI. Further capital pays only if it lowers the utility cost faster than the "
        "dashed line falls; a design's height above the line is its extra cost per year."
    )
    return Chart(NAME, title, caption, figure)
