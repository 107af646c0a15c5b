"""report.html: one file, which fetches nothing."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from henmodel.report import tables, text
from henmodel.report.contents import Contents
from henmodel.report.diagram.render import to_svg
from henmodel.results.wording import counted

ROWS_AT_FIRST = 100


@dataclass(frozen=True)
class Picture:
    name: str
    title: str
    caption: str
    svg: Path

    @property
    def source(self) -> str:
        return "data:image/svg+xml;base64," + b64encode(self.svg.read_bytes()).decode()


def render_page(contents: Contents, pictures: Sequence[Picture]) -> str:
    environment = Environment(
        loader=PackageLoader("henmodel.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        money=text.money, percent=text.percent, number=text.number, counted=counted, svg=to_svg
    )
    environment.globals.update(tables=tables, rows_at_first=ROWS_AT_FIRST)
    view = contents.view
    drawn = {shown.key: shown for shown in contents.designs}
    apart = {"published", *(plan.key for plan in contents.plans.shown), "regret"}
    return environment.get_template("report.html.jinja").render(
        contents=contents,
        view=view,
        drawn=drawn,
        designs=[row for row in view.study.designs.itertuples() if row.design in drawn],
        pictures={picture.name: picture for picture in pictures},
        gallery=[picture for picture in pictures if picture.name not in apart],
        versions=view.study.result(view.reference["scenario"]).provenance["versions"],
    )
