"""How much of each frontier design's saving survives when the plant runs differently."""

from collections.abc import Iterator

from matplotlib.artist import Artist

from henmodel.report.figures import canvas
from henmodel.report.figures.canvas import Chart
from henmodel.report.style import GREY
from henmodel.report.view import View


def what_if_charts(view: View) -> Iterator[Chart]:
    rows = view.study.what_ifs
    figure_name = "utility_saving" if view.info.is_retrofit else "utility_cost"
    if rows.empty or rows[figure_name].isna().all():
        return
    figure, (plot,) = canvas.new_figure()
    designed = view.rows.loc[rows["scenario"].unique()].sort_values("capital")
    (line,) = plot.plot(designed["capital"], designed[figure_name], "o--", color=GREY, markersize=5)
    entries: list[tuple[Artist, str]] = [(line, "as designed")]
    for index, (name, part) in enumerate(rows.sort_values("capital").groupby("what_if", sort=False)):
        (line,) = plot.plot(part["capital"], part[figure_name], **canvas.series_style(index), markersize=6)
        entries.append((line, str(name)))
    short = rows[rows["targets_missed"].gt(0).fillna(False) | rows["shortfalls"].gt(0).fillna(False)]
    rings = [canvas.ring(plot, x, y) for x, y in zip(short["capital"], short[figure_name], strict=True)]
    entries += [(ring, "misses a target, or lacks area or capacity") for ring in rings[:1]]
    plot.set_xlim(canvas.from_zero(rows["capital"], least_span=1000))
    plot.set_ylim(canvas.from_zero([*rows[figure_name], *designed[figure_name]], least_span=1000))
    canvas.investment_axis(plot.xaxis, view.show)
    canvas.money_axis(
        plot.yaxis, view.show, view.show.yearly.title(figure_name.replace("_", " ").capitalize())
    )
    canvas.add_legend(figure, entries)
    caption = "Each design's hardware and branch flows are kept, and its duties follow by simulation."
    caption += " The saving is against today's network under the same conditions." * view.info.is_retrofit
    caption += " The heat by which a target is missed is charged at a utility's price." * bool(len(short))
    yield Chart("what_ifs", "Frontier designs if the plant runs differently", caption, figure)
