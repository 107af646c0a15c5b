"""How an exchanger is drawn. Each kind of work has a look and also words, so it reads without colour."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from henmodel.display import Notation, Unit
from henmodel.report.diagram.scene import Scene, area_work
from henmodel.report.diagram.shapes import Box, Drawing, Label, Line, text_width
from henmodel.report.style import GREY, INK, PIPEWORK
from henmodel.results.wording import counted

FILLS = {
    "unchanged": "#ffffff",
    "new": "#7fd8b8",
    "enlarged": "#f7cf66",
    "reduced": "#bfe2f7",
    "inserts": "#dccbf3",
    "removed": "#eceff1",
}
NAME_SIZE, NOTE_SIZE, NOTE_PITCH = 10.5, 9.5, 11
HEIGHT, TWO_LINE_HEIGHT, BYPASS_CLEARANCE = 20, 28, 3


@dataclass(frozen=True)
class Symbol:
    name: str
    kind: str = "unchanged"
    moved: bool = False
    repiped: bool = False
    bypass: bool = False
    shells: int = 1
    other_side: str = ""
    """A utility, or a stream on another sheet."""
    square: bool = False
    changes: tuple[str, ...] = ()
    """Written above it, upwards."""
    duty: str = ""
    """Written below it."""
    tooltip: str = ""

    @property
    def height(self) -> float:
        return TWO_LINE_HEIGHT if self.other_side else HEIGHT

    @property
    def _count(self) -> str:
        return f"×{self.shells}" * (self.shells > 1)

    @cached_property
    def _count_width(self) -> float:
        return text_width(self._count, NOTE_SIZE) + 2 * bool(self._count)

    @cached_property
    def width(self) -> float:
        name = text_width(self.name, NAME_SIZE, bold=True) + self._count_width
        is_round = bool(self.other_side) and not self.square
        return 9 + max(name, text_width(self.other_side, NOTE_SIZE) + 4 * is_round, 13)

    @cached_property
    def notes_width(self) -> float:
        above = (text_width(words, NOTE_SIZE, bold=True) for words in self.changes)
        return max([text_width(self.duty, NOTE_SIZE), *above])

    @property
    def colour(self) -> str:
        return PIPEWORK if self.moved or self.repiped else GREY if self.kind == "removed" else INK

    def _draw_bypass(self, drawing: Drawing, x: float, y: float) -> None:
        reach, low = self.width / 2 + BYPASS_CLEARANCE, y + self.height / 2 + BYPASS_CLEARANCE
        corners = (x - reach, y), (x - reach, low), (x + reach, low), (x + reach, y)
        drawing.lines.append(Line(corners, INK, 1))

    def draw(self, drawing: Drawing, x: float, y: float, above: bool = True, below: bool = True) -> None:
        radius = 2 if self.square else HEIGHT / 2
        is_dashed = self.kind == "removed" or (self.repiped and not self.moved)
        outline = self.colour, 3 if self.moved else 2 if self.repiped else 1, is_dashed
        drawing.boxes.append(
            Box(x, y, self.width, self.height, radius, FILLS[self.kind], *outline, self.tooltip)
        )
        if self.bypass and above:
            self._draw_bypass(drawing, x, y)
        reach = self.height / 2 + 8
        name = Label(
            x - self._count_width / 2, y - 5.5 * bool(self.other_side), self.name, NAME_SIZE, bold=True
        )
        labels = [
            name,
            Label(name.x + name.width / 2 + 2, name.y, self._count, NOTE_SIZE, anchor="start"),
            Label(x, y + 6.5, self.other_side, NOTE_SIZE),
            Label(x, y + reach + self.bypass * above, self.duty * below, NOTE_SIZE),
        ]
        labels += [
            Label(x, y - reach - k * NOTE_PITCH, words * above, NOTE_SIZE, self.colour, bold=True)
            for k, words in enumerate(self.changes)
        ]
        drawing.labels += [label for label in labels if label.text]


def _brief(unit: Unit, value: float) -> str:
    """Whole numbers where they are large, and two or three digits where they are small."""
    size = abs(unit.convert(value))
    decimals = 0 if size >= (100 if unit.decimals > 1 else 10) else 1 if size >= 1 else 2
    return unit(value, decimals - unit.decimals)


def _tooltip(row: Any, show: Notation) -> str:
    lines = [
        f"{row.exchanger}: {_brief(show.heat, row.duty_kw)}, {show.area(row.area_m2)}, "
        f"closest approach {show.difference(row.approach_k)}"
    ]
    lines += [f"{counted(int(row.shells), 'shell')}, F {row.ft:.3f}"] * bool(row.ft < 1)
    for name, in_c, out_c, drop_kpa in (
        (row.hot, row.hot_in_c, row.hot_out_c, row.hot_dp_kpa),
        (row.cold, row.cold_in_c, row.cold_out_c, row.cold_dp_kpa),
    ):
        drop = f", losing {show.pressure(drop_kpa)}" * bool(drop_kpa > 0)
        lines.append(f"{name}: {show.temperature.number(in_c)} to {show.temperature(out_c)}{drop}")
    return "\n".join(lines)


def _with_work(symbol: Symbol, row: Any, scene: Scene) -> Symbol:
    kind, area = area_work(row), scene.show.area
    gained = _brief(area, row.area_after_m2 - (0.0 if kind == "new" else row.area_before_m2))
    words = [
        {"new": f"new {gained}", "enlarged": f"+{gained}", "reduced": gained}.get(kind, ""),
        "+" + counted(int(row.new_shells), "shell") if kind == "enlarged" and row.new_shells else "",
        "throttled" * bool(row.throttled and not symbol.square and not row.bypass and row.duty_kw > 0),
        "inserts" * bool(row.inserts),
        "bypass" * bool(row.bypass),
        "moved" if row.relocated else "repiped" * bool(row.repiped),
    ]
    return replace(
        symbol,
        kind="inserts" if kind == "unchanged" and row.inserts else kind,
        moved=bool(row.relocated),
        repiped=bool(row.repiped),
        changes=tuple(filter(None, words)),
    )


def symbol_of(row: Any, scene: Scene) -> Symbol:
    """`row` is a row of a result's exchanger table."""
    if row.area_action == "remove":
        return Symbol(
            row.exchanger, "removed", tooltip=f"{row.exchanger}: removed from {row.hot} to {row.cold}"
        )
    symbol = Symbol(row.exchanger, tooltip=f"{row.exchanger}: idle between {row.hot} and {row.cold}")
    if row.duty_kw > 0:
        utility = next((side for side in (row.hot, row.cold) if side in scene.case.utilities), "")
        symbol = Symbol(
            row.exchanger,
            bypass=bool(row.bypass) and scene.show_work,
            shells=int(row.shells),
            other_side=utility,
            square=bool(utility),
            duty=_brief(scene.show.heat, row.duty_kw),
            tooltip=_tooltip(row, scene.show),
        )
    return _with_work(symbol, row, scene) if scene.show_work else symbol
