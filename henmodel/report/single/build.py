"""From a result's folder to its report.html and report.xlsx."""

from collections.abc import Iterator
from pathlib import Path

from henmodel.display import Notation
from henmodel.errors import HenmodelError
from henmodel.network.economics import hurdle_rate
from henmodel.report.figures.canvas import Chart
from henmodel.report.figures.targets import composite_charts
from henmodel.report.figures.turnarounds import plan_chart
from henmodel.report.rendering import Picture, render_template
from henmodel.report.single.contents import Contents, gather
from henmodel.report.single.workbook import render_workbook
from henmodel.report.style import as_svg, house_style
from henmodel.results.files import put_files
from henmodel.results.result import Result
from henmodel.results.store import read_result

PAGE, WORKBOOK = "report.html", "report.xlsx"


def _charts(result: Result) -> Iterator[Chart]:
    yield from composite_charts(result.case)
    if result.turnarounds:
        show = Notation.of(result.case.settings)
        yield plan_chart("turnarounds", result.case.name, result.plan, hurdle_rate(result.case), show)


def render_page(contents: Contents) -> str:
    result = contents.result
    with house_style():
        pictures = {c.name: Picture(c.name, c.title, c.caption, as_svg(c.figure)) for c in _charts(result)}
    return render_template(
        "result.html.jinja",
        Notation.of(result.case.settings),
        title=result.case.name,
        advice=contents.recommendation,
        contents=contents,
        result=result,
        tables=contents.tables,
        plan_picture=pictures.pop("turnarounds", None),
        curves=list(pictures.values()),
        versions=result.provenance["versions"],
    )


def write_report(folder: str | Path) -> Path:
    """Replace the page and the workbook in a result's folder, both or neither. Gives the page's path."""
    folder = Path(folder)
    if (folder / "study.json").exists():
        raise HenmodelError(
            f"{folder}: is a study, whose report snakemake writes; name one of the folders in its scenarios/"
        )
    contents = gather(read_result(folder))
    files = {WORKBOOK: render_workbook(contents), PAGE: render_page(contents).encode()}
    put_files(folder, files, clear=lambda _: None)
    return folder / PAGE
