"""What a diagram is made of, in pixels from its top left corner."""

from dataclasses import dataclass, field
from functools import cache
from typing import Literal

from matplotlib.font_manager import findfont, get_font
from matplotlib.ft2font import LoadFlags

from henmodel.report.style import FONT, INK

Point = tuple[float, float]
Anchor = Literal["start", "middle", "end"]
BOLD_WIDENING = 1.13


@dataclass(frozen=True)
class Line:
    points: tuple[Point, ...]
    colour: str
    width: float = 1.6
    dashed: bool = False
    filled: bool = False


@dataclass(frozen=True)
class Box:
    """Centred on `x`, `y`."""

    x: float
    y: float
    width: float
    height: float
    radius: float
    fill: str
    outline: str = INK
    outline_width: float = 1.0
    dashed: bool = False
    tooltip: str = ""


@dataclass(frozen=True)
class Label:
    """`y` is the middle of its capital letters."""

    x: float
    y: float
    text: str
    size: float = 10
    colour: str = INK
    anchor: Anchor = "middle"
    bold: bool = False

    @property
    def baseline(self) -> float:
        return self.y + 0.36 * self.size

    @property
    def width(self) -> float:
        return text_width(self.text, self.size, self.bold)


@dataclass
class Drawing:
    """Lines lie under boxes, and boxes under labels."""

    width: float
    height: float
    lines: list[Line] = field(default_factory=list)
    boxes: list[Box] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)


@cache
def _advance(character: str) -> float:
    """In ems. A character that the font lacks is most likely a full-width one."""
    font = get_font(findfont(FONT))
    if not font.get_char_index(ord(character)):
        return 1.0
    return font.load_char(ord(character), LoadFlags.NO_SCALE).horiAdvance / font.units_per_EM


def text_width(text: str, size: float = 10, bold: bool = False) -> float:
    return sum(map(_advance, text)) * size * (BOLD_WIDENING if bold else 1.0)
