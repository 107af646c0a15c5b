"""A text file as a grid of cells: delimited, or aligned by spaces."""

import csv
import io
import re
from bisect import bisect
from collections.abc import Callable, Iterator
from itertools import islice, pairwise
from pathlib import Path

from henmodel.errors import InputError
from henmodel.inputs.size_limits import MAX_COLUMNS, MAX_TABLE_BYTES
from henmodel.inputs.tables.sheets import (
    EMPTY,
    HEADER_SEARCH_ROWS,
    Cell,
    Sheet,
    count_numerals,
    filled_rows,
    text_cell,
)
from henmodel.inputs.text import read_text

DELIMITERS = "\t;|,"
LONGEST_HEADER_LINE = 10_000
_GUARDED = re.compile("'+[=+@-]")
# Words one space apart make one cell, or else only a word and the unit in brackets after it.
_PHRASE = re.compile(r"\S+(?: \S+)*")
_WORD = re.compile(r"\S+(?: [(\[][^)\]]*[)\]])?")


def _unguarded(field: str) -> str:
    """A spreadsheet keeps the zeros of ="001", and takes '=A1 for text."""
    if field.startswith('="') and field.endswith('"'):
        return field[2:-1]
    return field[1:] if _GUARDED.match(field) else field


def _csv_rows(place: str, text: str, delimiter: str) -> Iterator[list[Cell]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            # A quote that is never closed would swallow the rows below it.
            if any("\n" in field and field.count(delimiter) > 2 and text.count('"') % 2 for field in row):
                raise csv.Error("a quotation mark is never closed")
            if len(row) > MAX_COLUMNS:
                row[MAX_COLUMNS:] = ["".join(row[MAX_COLUMNS:])]
            yield [text_cell(_unguarded(field)) for field in row]
    except csv.Error as error:
        raise InputError(f"{place}, line {reader.line_num}: {error}; check the quotation marks") from None


def _unwrapped(line: str) -> str:
    """Aligned text gains quotation marks and empty fields when a program saves it again as CSV."""
    return line.rstrip(",;").replace('"', " ")


def _aligned_row(line: str, header: list[re.Match[str]]) -> list[Cell]:
    """A row with empty cells is placed by where its words stand under the header."""
    phrases, words = list(_PHRASE.finditer(line)), _WORD.findall(line)
    if len(phrases) == len(header):
        return [text_cell(phrase[0]) for phrase in phrases]
    if len(words) == len(header) and count_numerals(map(text_cell, words[1:2])) + (header[0].re is _WORD):
        return list(map(text_cell, words))
    borders = [(left.end() + right.start()) / 2 for left, right in pairwise(header)]
    cells = [EMPTY] * len(header)
    for phrase in phrases:
        first, last = (bisect(borders, edge) for edge in (phrase.start() + 0.5, phrase.end() - 0.5))
        index = first and bisect(borders, sum(phrase.span()) / 2)
        is_run_together = first != last and count_numerals(map(text_cell, phrase[0].split())) > 1
        if cells[index].text or is_run_together:
            doubt = "its cells can't be told apart; put each under its header, and a dash in an empty one"
            return [Cell(line.strip(), problem=doubt)] * 2
        cells[index] = text_cell(phrase[0])
    return cells


def read_csv(path: Path, header_score: Callable[[list[Cell]], int], encoding: str | None = None) -> Sheet:
    """The delimiter is the one that gives the row most like a header."""
    place, content = str(path), read_text(path, MAX_TABLE_BYTES, encoding)
    lines = content.text.split("\n")
    filled = (line[:LONGEST_HEADER_LINE] for line in lines if line.strip(DELIMITERS + " "))
    top = list(islice(filled, HEADER_SEARCH_ROWS))

    def likeness(texts: list[str]) -> tuple[int, int]:
        cells = [text_cell(text) for text in texts[:MAX_COLUMNS]]
        return header_score(cells), 0 if count_numerals(cells) else len(cells)

    def best_likeness(delimiter: str) -> tuple[int, int]:
        rows = (next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in top)
        return max(map(likeness, rows), default=(0, 0))

    delimiter = max(DELIMITERS, key=best_likeness)
    score, width = best_likeness(delimiter)
    bare = [_unwrapped(line) for line in top if score < 2 and width < 3]
    spaced = [list(pattern.finditer(line)) for pattern in (_PHRASE, _WORD) for line in bare]
    header = max(spaced, key=lambda found: header_score([Cell(m[0]) for m in found]), default=[])
    if header_score([Cell(match[0]) for match in header]) < 2:
        header = next((found for found in spaced if likeness([m[0] for m in found])[1] > 2), [])
    if header and any(count_numerals(map(text_cell, line.split())) > 1 for line in bare):
        rows = filled_rows(
            place, (_aligned_row(line, header) if line else [] for line in map(_unwrapped, lines))
        )
        return Sheet(place, rows, " ", content.guessed_encoding)
    rows = filled_rows(place, _csv_rows(place, content.text, delimiter))
    return Sheet(place, rows, delimiter, content.guessed_encoding)
