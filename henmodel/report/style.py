"""Colours and type, shared by charts and diagrams. The palette is Okabe and Ito's colour-blind-safe one."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from io import StringIO
from pathlib import Path
from typing import Any

import matplotlib
import seaborn
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from henmodel.report.text import drawable

BLUE, ORANGE, GREEN, VERMILION = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY = "#CC79A7", "#56B4E9"
INK, GREY, PALE = "#1f2933", "#66707a", "#b8c0c8"
HOT, COLD, PIPEWORK = VERMILION, BLUE, "#a8327d"
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, INK, GREY)
MARKERS = ("o", "^", "v", "s", "D", "P", "X", "p")
SEQUENTIAL = "viridis"
FONT = "DejaVu Sans"
FALLBACK_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Noto Sans Thai",
    "Microsoft YaHei",
    "Arial Unicode MS",
)
DPI = 170


@contextmanager
def house_style() -> Iterator[None]:
    installed = fontManager.get_font_names()
    settings: dict[Any, Any] = {
        **seaborn.axes_style("ticks"),
        **seaborn.plotting_context("paper", font_scale=1.1),
        "font.family": [FONT, *(name for name in FALLBACK_FONTS if name in installed), "sans-serif"],
        "font.sans-serif": [FONT, "Verdana"],
        "text.parse_math": False,  # users' names and "$" are plain text
        "text.usetex": False,
        "svg.fonttype": "none",
        "svg.hashsalt": "henmodel",
        "axes.grid": True,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlelocation": "left",
        "grid.color": "#e8ebee",
        "legend.frameon": False,
        "legend.fontsize": 9,
        "legend.title_fontsize": 9,
    }
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        # Such a glyph is a box in the PNG only: SVG and HTML leave the text to the viewer's fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing from font|Matplotlib currently does not support")
        yield


def as_svg(figure: Figure) -> str:
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
    svg = StringIO()
    figure.savefig(svg, format="svg", dpi=DPI, metadata={"Date": None})
    return drawable(svg.getvalue())


def save(figure: Figure, stem: Path) -> str:
    """As SVG and PNG, laid out once. Gives the SVG."""
    svg = as_svg(figure)
    Path(f"{stem}.svg").write_text(svg, encoding="utf-8")
    figure.savefig(f"{stem}.png", dpi=DPI)
    return svg
