"""Plain text for a terminal."""

import os
import shlex
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path
from unicodedata import combining, east_asian_width

from henmodel.inputs.findings import printable

__all__ = ["as_argument", "printable", "section", "table"]


def as_argument(path: Path) -> str:
    """Quoted for the user's shell, where it must be."""
    return subprocess.list2cmdline([path]) if os.name == "nt" else shlex.quote(str(path))


def section(title: str, body: str) -> str:
    return f"{printable(title)}\n{body}" if body else ""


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
