"""Below the grid: the exchangers that were removed, and a key to the symbols in use."""

from collections.abc import Sequence

from henmodel.report.diagram.shapes import Drawing, Label, Line
from henmodel.report.diagram.symbols import FILLS, NOTE_SIZE, Symbol
from henmodel.report.style import GREY, PALE

ROW_HEIGHT = 28
UNITS = "Temperatures in °C. Branches show their share of the flow. Squares are heaters and coolers."


def _add_row(drawing: Drawing, margin: float, heading: str, symbols: Sequence[Symbol]) -> None:
    label = Label(margin, drawing.height + ROW_HEIGHT / 2, heading, NOTE_SIZE, GREY, "start")
    drawing.labels.append(label)
    x = indent = margin + label.width + 8
    for symbol in symbols:
        if x > indent and x + symbol.width > drawing.width - margin:
            x, drawing.height = indent, drawing.height + ROW_HEIGHT
        symbol.draw(drawing, x + symbol.width / 2, drawing.height + ROW_HEIGHT / 2)
        x += symbol.width + 8
    drawing.height += ROW_HEIGHT


def add_legend(drawing: Drawing, margin: float, shown: Sequence[Symbol], removed: Sequence[Symbol]) -> None:
    if removed:
        _add_row(drawing, margin, "Removed:", removed)
        drawing.height += 4
    drawing.lines.append(
        Line(((margin, drawing.height), (drawing.width - margin, drawing.height)), PALE, 0.6)
    )
    drawing.height += 4
    kinds = {symbol.kind for symbol in (*shown, *removed)}
    key = [Symbol(kind, kind) for kind in FILLS if kind in kinds]
    key += [Symbol("moved", moved=True)] * any(symbol.moved for symbol in shown)
    if key != [Symbol("unchanged")]:
        _add_row(drawing, margin, "Key:", key)
    _add_row(drawing, margin, UNITS, [])
