"""Below the grid: the exchangers that are removed or idle, and a key to the symbols in use."""

from collections.abc import Sequence
from dataclasses import replace

from henmodel.display import Notation
from henmodel.report.diagram.shapes import Drawing, Label, Line
from henmodel.report.diagram.symbols import FILLS, NOTE_SIZE, Symbol
from henmodel.report.style import GREY, PALE

ROW_HEIGHT, LINE_HEIGHT = 28, 14


def _add_row(drawing: Drawing, margin: float, heading: str, symbols: Sequence[Symbol]) -> None:
    if not symbols:
        return
    label = Label(margin, drawing.height + ROW_HEIGHT / 2, heading, NOTE_SIZE, GREY, "start")
    drawing.labels.append(label)
    x = indent = margin + label.width + 8
    for symbol in symbols:
        if x > indent and x + symbol.width > drawing.width - margin:
            x, drawing.height = indent, drawing.height + ROW_HEIGHT
        replace(symbol, changes=()).draw(drawing, x + symbol.width / 2, drawing.height + ROW_HEIGHT / 2)
        x += symbol.width + 10
    drawing.height += ROW_HEIGHT


def _key(symbols: Sequence[Symbol]) -> list[Symbol]:
    kinds = {symbol.kind for symbol in symbols}
    key = [Symbol(kind, kind) for kind in FILLS if kind in kinds]
    key += [Symbol("moved", moved=True)] * any(symbol.moved for symbol in symbols)
    key += [Symbol("repiped", repiped=True)] * any(symbol.repiped for symbol in symbols)
    key += [Symbol("control bypass", bypass=True)] * any(symbol.bypass for symbol in symbols)
    return key if key != [Symbol("unchanged")] else []


def _sentences(symbols: Sequence[Symbol], show: Notation) -> list[str]:
    always = (
        f"Temperatures in {show.temperature.symbol}. Branches show their share of the flow. "
        "Squares are heaters and coolers."
    )
    extra = ["×2 is two shells in series."] * any(symbol.shells > 1 for symbol in symbols)
    extra += [
        "An oval with a second line names the stream on its other side, and that stream's sheet."
    ] * any(symbol.other_side and not symbol.square for symbol in symbols)
    return [always, *filter(None, [" ".join(extra)])]


def add_legend(
    drawing: Drawing, margin: float, working: Sequence[Symbol], others: Sequence[Symbol], show: Notation
) -> None:
    _add_row(drawing, margin, "Removed:", [symbol for symbol in others if symbol.kind == "removed"])
    _add_row(drawing, margin, "Idle:", [symbol for symbol in others if symbol.kind != "removed"])
    drawing.height += 4 * bool(others)
    drawing.lines.append(
        Line(((margin, drawing.height), (drawing.width - margin, drawing.height)), PALE, 0.6)
    )
    drawing.height += 4
    _add_row(drawing, margin, "Key:", _key([*working, *others]))
    for sentence in _sentences(working, show):
        drawing.height += LINE_HEIGHT
        drawing.labels.append(Label(margin, drawing.height - 4, sentence, NOTE_SIZE, GREY, "start"))
    drawing.height += 8
