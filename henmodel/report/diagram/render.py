"""A drawing as SVG text, which is quick enough for hundreds of designs, or as a PNG file."""

from pathlib import Path

from markupsafe import Markup, escape
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch, Polygon

from henmodel.report.diagram.shapes import Box, Drawing, Label, Line
from henmodel.report.style import FONT
from henmodel.report.text import drawable

DASHES = (4, 3)
PNG_SCALE = 2.0
MAX_PNG_PIXELS = 20e6
POINTS_PER_INCH = 72


def _stroke(colour: str, width: float, dashed: bool) -> str:
    dashes = ' stroke-dasharray="{} {}"'.format(*DASHES) if dashed else ""
    return f'stroke="{colour}" stroke-width="{width:g}"{dashes}'


def _svg_line(line: Line) -> str:
    points = " ".join(f"{x:.0f},{y:.0f}" for x, y in line.points)
    if line.filled:
        return f'<polygon points="{points}" fill="{line.colour}"/>'
    return f'<polyline points="{points}" fill="none" {_stroke(line.colour, line.width, line.dashed)}/>'


def _svg_box(box: Box) -> str:
    tooltip = f"<title>{escape(box.tooltip)}</title>" if box.tooltip else ""
    return (
        f'<rect x="{box.x - box.width / 2:.0f}" y="{box.y - box.height / 2:.0f}" width="{box.width:.0f}" '
        f'height="{box.height:.0f}" rx="{box.radius:g}" fill="{box.fill}" '
        f"{_stroke(box.outline, box.outline_width, box.dashed)}>{tooltip}</rect>"
    )


def _svg_label(label: Label) -> str:
    weight = ' font-weight="bold"' if label.bold else ""
    return (
        f'<text x="{label.x:.0f}" y="{label.baseline:.1f}" font-size="{label.size:g}" fill="{label.colour}" '
        f'text-anchor="{label.anchor}"{weight}>{escape(label.text)}</text>'
    )


def to_svg(drawing: Drawing) -> Markup:
    width, height = round(drawing.width), round(drawing.height)
    content = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="{FONT}, Verdana, sans-serif">'
        f'<rect width="{width}" height="{height}" fill="white"/>'
        + "".join([*map(_svg_line, drawing.lines), *map(_svg_box, drawing.boxes)])
        + f'<g pointer-events="none">{"".join(map(_svg_label, drawing.labels))}</g></svg>'
    )
    return Markup(drawable(content))


def write_png(drawing: Drawing, path: Path) -> None:
    def style(width: float, dashed: bool) -> tuple[float, tuple[float, ...] | None]:
        return 0, tuple(dash / width for dash in DASHES) if dashed else None

    figure = Figure(figsize=(drawing.width / POINTS_PER_INCH, drawing.height / POINTS_PER_INCH))
    plot = figure.add_axes((0, 0, 1, 1), xlim=(0, drawing.width), ylim=(drawing.height, 0))
    plot.set_axis_off()
    for line in drawing.lines:
        plot.add_artist(
            Polygon(
                line.points,
                closed=line.filled,
                fill=line.filled,
                color=line.colour,
                linewidth=0 if line.filled else line.width,
                linestyle=style(line.width, line.dashed),
            )
        )
    for box in drawing.boxes:
        plot.add_artist(
            FancyBboxPatch(
                (box.x - box.width / 2, box.y - box.height / 2),
                box.width,
                box.height,
                f"round,pad=0,rounding_size={box.radius}",
                facecolor=box.fill,
                edgecolor=box.outline,
                linewidth=box.outline_width,
                linestyle=style(box.outline_width, box.dashed),
            )
        )
    alignment = {"start": "left", "middle": "center", "end": "right"}
    for label in drawing.labels:
        plot.text(
            label.x,
            label.baseline,
            label.text,
            size=label.size,
            color=label.colour,
            ha=alignment[label.anchor],
            weight="bold" if label.bold else "normal",
        )
    scale = min(PNG_SCALE, (MAX_PNG_PIXELS / (drawing.width * drawing.height)) ** 0.5)
    figure.savefig(path, dpi=POINTS_PER_INCH * scale)
