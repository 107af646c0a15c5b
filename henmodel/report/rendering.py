"""What both pages share: each is one file, which fetches nothing and escapes all that users typed."""

from base64 import b64encode
from dataclasses import dataclass
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from henmodel.display import Notation, number
from henmodel.report import text
from henmodel.report.diagram.render import to_svg
from henmodel.report.tables import network
from henmodel.results.wording import counted

ROWS_AT_FIRST = 100


@dataclass(frozen=True)
class Picture:
    name: str
    title: str
    caption: str
    svg: str

    @property
    def source(self) -> str:
        return "data:image/svg+xml;base64," + b64encode(self.svg.encode()).decode()


def render_template(name: str, show: Notation, **values: Any) -> str:
    environment = Environment(
        loader=PackageLoader("henmodel.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        money=show.round_money, percent=text.percent, number=number, counted=counted, svg=to_svg
    )
    environment.globals.update(network_tables=network, rows_at_first=ROWS_AT_FIRST)
    return text.drawable(environment.get_template(name).render(**values))
