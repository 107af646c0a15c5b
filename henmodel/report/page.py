"""A study's report.html."""

from collections.abc import Sequence

from henmodel.report.contents import Contents
from henmodel.report.diagram.plates import spreads
from henmodel.report.rendering import Picture, render_template
from henmodel.report.tables import study


def render_page(contents: Contents, pictures: Sequence[Picture]) -> str:
    view = contents.view
    drawn = {shown.key: shown for shown in contents.designs}
    apart = {"published", *(plan.key for plan in contents.plans.shown), "regret", "what_ifs"}
    return render_template(
        "study.html.jinja",
        view.show,
        tables=study,
        title=contents.title,
        advice=contents.recommendation,
        contents=contents,
        view=view,
        drawn=drawn,
        spreads=spreads([contents.chosen, contents.today]),
        designs=[row for row in view.study.designs.itertuples() if row.design in drawn],
        pictures={picture.name: picture for picture in pictures},
        gallery=[picture for picture in pictures if picture.name not in apart],
        versions=view.study.result(view.reference["scenario"]).provenance["versions"],
    )
