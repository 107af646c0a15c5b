"""Plain text for a terminal."""

from collections.abc import Iterable, Sequence
from unicodedata import combining, east_asian_width

from henmodel.inputs.findings import printable

__all__ = ["printable", "table"]


def _width(text: str) -> int:
    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text)


def table(header: Sequence[str], rows: Iterable[Sequence[str]], align: str) -> str:
    """Indented columns; `align` has a < or > for each. An empty header is left out."""
    lines = [[printable(cell) for cell in row] for row in (header, *rows) if row]
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]

    def padded(cell: str, width: int, side: str) -> str:
        gap = " " * (width - _width(cell))
        return cell + gap if side == "<" else gap + cell

    return "\n".join(("  " + "  ".join(map(padded, line, widths, align))).rstrip() for line in lines)
