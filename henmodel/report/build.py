"""From a study's tables to its figures, workbook and report.html."""

import shutil
from collections.abc import Iterator
from pathlib import Path

from henmodel.analysis.study_folder import read_study
from henmodel.errors import HenmodelError
from henmodel.report import networks
from henmodel.report.contents import Contents
from henmodel.report.diagram.render import to_svg, write_png
from henmodel.report.figures.canvas import Chart
from henmodel.report.figures.investment import roi_chart, saving_charts
from henmodel.report.figures.marginal import marginal_chart
from henmodel.report.figures.prices import regret_charts, tornado_charts
from henmodel.report.figures.published import comparison_chart
from henmodel.report.figures.settings import heat_maps, setting_charts
from henmodel.report.figures.stability import stability_charts
from henmodel.report.figures.targets import composite_charts
from henmodel.report.figures.trade_off import trade_off_chart
from henmodel.report.figures.turnarounds import plan_chart
from henmodel.report.figures.what_ifs import what_if_charts
from henmodel.report.page import render_page
from henmodel.report.published import compare, write_comparison
from henmodel.report.recommendation import recommend
from henmodel.report.rendering import Picture
from henmodel.report.style import house_style, save
from henmodel.report.view import View
from henmodel.report.workbook import render_workbook

PAGE, WORKBOOK, COMPARISON, FIGURES = "report.html", "tables.xlsx", "comparison.csv", "figures"
HEADLINE_CHARTS = ("roi_vs_investment", "marginal_roi")
MOST_PNG_DESIGNS, MOST_PNG_LABELS = 5, 1200


def gather(
    folder: Path, title: str | None = None, published: Path | None = None, notes: str = ""
) -> Contents:
    view = View(read_study(folder))
    chosen, today = networks.before_and_after(view)
    return Contents(
        view=view,
        title=title or view.info.name,
        notes=notes,
        recommendation=recommend(view),
        today=today,
        chosen=chosen,
        designs=networks.shown_designs(view),
        plans=networks.families(view, "turnarounds"),
        alternatives=networks.families(view, "alternatives"),
        comparison=None if published is None else compare(view, published),
    )


def charts(contents: Contents) -> Iterator[Chart]:
    view = contents.view
    if view.info.is_retrofit:
        yield roi_chart(view)
        yield marginal_chart(view)
        yield from saving_charts(view)
        yield from setting_charts(view)
    else:
        yield from setting_charts(view, first_name=HEADLINE_CHARTS[0])
        yield trade_off_chart(view, contents.designs)
    for family in (heat_maps, tornado_charts, regret_charts, what_if_charts, stability_charts):
        yield from family(view)
    yield from composite_charts(view.case)
    for plan in contents.plans.shown:
        yield plan_chart(
            plan.key,
            plan.row["label"],
            plan.result.plan,
            view.price_sets["hurdle_rate"][plan.row["price_set"]],
            view.show,
        )
    if contents.comparison is not None and len(contents.comparison):
        yield comparison_chart(contents.comparison, view.show)


def _write_charts(contents: Contents, figures: Path) -> Iterator[Picture]:
    for chart in charts(contents):
        yield Picture(chart.name, chart.title, chart.caption, save(chart.figure, figures / chart.name))


def _write_diagrams(contents: Contents, figures: Path) -> None:
    drawings = {"today": contents.today[0].whole} if contents.today else {}
    # A PNG takes a hundred times as long as an SVG.
    labels = max((len(shown.drawing.labels) for shown in contents.designs), default=1)
    png_count = min(MOST_PNG_DESIGNS, 1 + MOST_PNG_LABELS // labels)
    with_png = {"today", *(shown.key for shown in contents.designs[:png_count])}
    families = (*contents.plans.shown, *contents.alternatives.shown)
    for shown in (*contents.designs, *(member for family in families for member in family.members)):
        drawings[shown.key] = shown.drawing
    for key, drawing in drawings.items():
        (figures / f"grid_{key}.svg").write_text(to_svg(drawing), encoding="utf-8")
        if key in with_png:
            write_png(drawing, figures / f"grid_{key}.png")


def _clear(folder: Path) -> None:
    for name in (PAGE, WORKBOOK, COMPARISON, *(f"{chart}.png" for chart in HEADLINE_CHARTS)):
        (folder / name).unlink(missing_ok=True)
    shutil.rmtree(folder / FIGURES, ignore_errors=True)


def _write(contents: Contents, folder: Path) -> None:
    """The page comes last and whole, so that where it exists everything else does."""
    figures = folder / FIGURES
    figures.mkdir()
    with house_style():
        pictures = list(_write_charts(contents, figures))
        _write_diagrams(contents, figures)
    for chart in HEADLINE_CHARTS:
        shutil.copyfile(figures / f"{chart}.png", folder / f"{chart}.png")
    if contents.comparison is not None:
        write_comparison(contents.comparison, folder / COMPARISON)
    (folder / WORKBOOK).write_bytes(render_workbook(contents))
    (figures / PAGE).write_text(render_page(contents, pictures), encoding="utf-8")
    (figures / PAGE).replace(folder / PAGE)


def build_report(
    folder: Path, title: str | None = None, published: Path | None = None, notes: str = ""
) -> None:
    """Replace the figures, workbook and page in a study's folder. If that fails, none of them is left."""
    try:
        _clear(folder)
        _write(gather(folder, title, published, notes), folder)
    except BaseException as error:
        _clear(folder)
        if isinstance(error, OSError):
            raise HenmodelError(
                f"{folder}: the report could not be written: {error.strerror or error}"
            ) from error
        raise
