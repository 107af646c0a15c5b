"""How an exchanger is drawn. Each kind of work has a colour and also words, so it reads without colour."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from henmodel.report import text
from henmodel.report.diagram.shapes import Box, Drawing, Label, text_width
from henmodel.report.style import GREY, INK

FILLS = {
    "unchanged": "#ffffff",
    "new": "#7fd8b8",
    "enlarged": "#f7cf66",
    "reduced": "#bfe2f7",
    "removed": "#eceff1",
}
KINDS = {"new": "new", "keep": "unchanged", "reduce": "reduced", "remove": "removed"}
MOVED = "#a8327d"
NAME_SIZE, NOTE_SIZE = 10.5, 9.5
HEIGHT, UTILITY_HEIGHT = 20, 28


@dataclass(frozen=True)
class Symbol:
    name: str
    kind: str = "unchanged"
    moved: bool = False
    utility: str = ""
    change: str = ""
    """Written above it."""
    duty: str = ""
    """Written below it."""
    tooltip: str = ""

    @property
    def height(self) -> float:
        return UTILITY_HEIGHT if self.utility else HEIGHT

    @cached_property
    def width(self) -> float:
        return 9 + max(text_width(self.name, NAME_SIZE, bold=True), text_width(self.utility, NOTE_SIZE), 13)

    @cached_property
    def notes_width(self) -> float:
        return max(text_width(self.change, NOTE_SIZE, bold=True), text_width(self.duty, NOTE_SIZE))

    @property
    def colour(self) -> str:
        return MOVED if self.moved else GREY if self.kind == "removed" else INK

    def draw(self, drawing: Drawing, x: float, y: float, above: bool = True, below: bool = True) -> None:
        radius = 2 if self.utility else HEIGHT / 2
        outline = self.colour, 3 if self.moved else 1, self.kind == "removed"
        drawing.boxes.append(
            Box(x, y, self.width, self.height, radius, FILLS[self.kind], *outline, self.tooltip)
        )
        reach = self.height / 2 + 8
        name = Label(x, y - 5.5 * bool(self.utility), self.name, NAME_SIZE, bold=True)
        labels = [
            name,
            Label(x, y + 6.5, self.utility, NOTE_SIZE),
            Label(x, y - reach, self.change * above, NOTE_SIZE, self.colour, bold=True),
            Label(x, y + reach, self.duty * below, NOTE_SIZE),
        ]
        drawing.labels += [label for label in labels if label.text]


def symbol_of(row: Any, utilities: Collection[str], show_work: bool) -> Symbol:
    """`row` is a row of a result's exchanger table."""
    kind = KINDS.get(row.area_action, "enlarged")
    if kind == "removed":
        return Symbol(row.exchanger, kind, tooltip=f"{row.exchanger}: removed from {row.hot} to {row.cold}")
    duty = f"{text.number(row.duty_kw, 0 if row.duty_kw >= 10 else 2)} kW"
    tooltip = (
        f"{row.exchanger}: {duty}, {text.number(row.area_m2, 1)} m², "
        f"closest approach {text.number(row.approach_k, 1)} K\n"
        f"{row.hot}: {text.number(row.hot_in_c, 1)} to {text.number(row.hot_out_c, 1)} °C\n"
        f"{row.cold}: {text.number(row.cold_in_c, 1)} to {text.number(row.cold_out_c, 1)} °C"
    )
    utility = next((side for side in (row.hot, row.cold) if side in utilities), "")
    symbol = Symbol(row.exchanger, utility=utility, duty=duty, tooltip=tooltip)
    if not show_work:
        return symbol
    gained_m2 = row.area_after_m2 - (0.0 if kind == "new" else row.area_before_m2)
    area = f"{text.number(gained_m2, 0 if abs(gained_m2) >= 10 else 1)} m²"
    words = [
        "moved" * bool(row.relocated),
        {"new": f"new {area}", "enlarged": f"+{area}", "reduced": area}.get(kind),
    ]
    return replace(symbol, kind=kind, moved=bool(row.relocated), change=" ".join(filter(None, words)))
