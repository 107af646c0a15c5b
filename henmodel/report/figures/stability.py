"""How the answer and the time depend on the number of temperature intervals."""

from collections.abc import Iterator
from typing import Any

from matplotlib.artist import Artist
from matplotlib.lines import Line2D

from henmodel.report.figures import canvas
from henmodel.report.figures.canvas import Chart
from henmodel.report.figures.settings import along, series_of, slice_along
from henmodel.report.style import GREY
from henmodel.report.view import View

AXIS = "intervals"
EXACT: dict[str, Any] = {"markersize": 6}
MILP: dict[str, Any] = EXACT | {"linestyle": "--", "markerfacecolor": "white", "markeredgewidth": 1.2}


def stability_charts(view: View) -> Iterator[Chart]:
    if AXIS in view.grid_axes:
        rows, hue, held = slice_along(view, AXIS, most_series=4)
    elif AXIS in (varying := view.varying(view.rows)):
        others = [axis for axis in varying if axis != AXIS]
        rows, hue, held = view.like(view.rows, view.reference["scenario"], others), None, ""
    else:
        return
    objective = view.reference["merit_figure"]
    rows = rows[rows["merit_figure"] == objective]
    if rows[AXIS].nunique() < 2 or rows["own_merit"].isna().all():
        return
    figure, (value, time) = canvas.new_figure(rows=2, height_in=5.0, sharex=True, height_ratios=(3, 2))
    rows = rows.assign(position=along(view, rows, AXIS, time)).sort_values("position")
    sign = -1 if objective == "total_annual_cost" else 1
    entries: list[tuple[Artist, str]] = []
    for index, (label, part) in enumerate(series_of(view, rows, hue)):
        style = canvas.series_style(index)
        (line,) = value.plot(part["position"], sign * part["own_merit"], **style, **EXACT)
        value.plot(part["position"], part["milp_objective"], **style, **MILP)
        time.plot(part["position"], part["seconds"], **style, **EXACT)
        time.plot(part["position"], part["milp_seconds"], **style, **MILP)
        entries += [(line, label)] * bool(label)
    key: dict[str, Any] = canvas.series_style(0) | ({"color": GREY} if hue else {})
    entries.append((Line2D([], [], **key, **EXACT), "exact network; whole solve"))
    entries.append((Line2D([], [], **key, **MILP), "MILP on its grid"))
    canvas.objective_axis(value.yaxis, view.show, objective)
    canvas.subtitle(value, held)
    value.margins(y=0.1)
    canvas.number_axis(time.yaxis, "Time (s)")
    time.set_ylim(canvas.from_zero(rows["seconds"], margin=0.15))
    canvas.add_legend(figure, entries)
    caption = (
        "Each job's own result, before scenarios share their networks. The MILP's value holds for its grid "
        "only and is no bound on the exact one."
    )
    yield Chart("intervals", "Value and time against the number of intervals", caption, figure)
