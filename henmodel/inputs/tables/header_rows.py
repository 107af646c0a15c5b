"""Which rows of a sheet are its header: words, then perhaps symbols, then perhaps units."""

from dataclasses import dataclass
from itertools import islice, takewhile

from henmodel.inputs.tables.sheets import HEADER_SEARCH_ROWS, Cell, Sheet, cell_at, count_numerals
from henmodel.inputs.tables.units import unit_powers
from henmodel.inputs.tables.vocabulary import Vocabulary, unit_in


@dataclass(frozen=True)
class Header:
    rows: list[int]
    texts: list[str]
    units: list[str]
    """For each column, a unit that stands in another of the rows."""


def _width(cells: list[Cell]) -> int:
    return sum(bool(cell.text) for cell in cells)


def _by_its_looks(sheet: Sheet, top: list[int]) -> int | None:
    """The widest row of words above the first row of numbers."""
    above = list(takewhile(lambda number: count_numerals(sheet.rows[number]) < 2, top))
    wordy = [n for n in above if _width(sheet.rows[n]) > 2 and not count_numerals(sheet.rows[n])]
    return max(wordy, key=lambda n: _width(sheet.rows[n]), default=None) if above != top else None


def _is_units_row(texts: list[str], cells: list[Cell], vocabulary: Vocabulary) -> bool:
    readings = [vocabulary.readings(text) for text in texts]
    under_numbers = [
        cell
        for found, cell in zip(readings, cells, strict=False)
        if any(reading.column.content == "number" for reading in found)
    ]
    judged = under_numbers or cells
    return not count_numerals(judged) and any(unit_powers(cell.text) for cell in judged)


def find_header(sheet: Sheet, vocabulary: Vocabulary) -> Header | None:
    top = list(islice(sheet.rows, HEADER_SEARCH_ROWS))
    scores = {number: vocabulary.score(sheet.rows[number]) for number in top}
    best = (
        max(top, key=scores.__getitem__) if max(scores.values(), default=0) > 1 else _by_its_looks(sheet, top)
    )
    if best is None:
        return None
    above, own = sheet.rows.get(best - 1, []), sheet.rows[best]
    has_words_above = _width(above) > max(2, _width(own) - 2) and not count_numerals(above)
    named = [best - 1] * has_words_above + [best]
    below = list(islice((number for number in sheet.rows if number > best), 2))

    def chosen_texts() -> list[str]:
        """Of the texts above each column, the first that is understood."""
        width = max(len(sheet.rows[number]) for number in named)
        stacks = ([cell_at(sheet.rows[number], k).text for number in named] for k in range(width))
        return [
            max(stack, key=lambda text: (bool(vocabulary.readings(text)), bool(text))) for stack in stacks
        ]

    def are_units(number: int) -> bool:
        return _is_units_row(chosen_texts(), sheet.rows[number], vocabulary)

    # Symbols such as Ts and h also spell units, so units that follow settle which row is which.
    has_words_below = bool(below) and not count_numerals(sheet.rows[below[0]])
    if has_words_below and (scores.get(below[0], 0) > 2 or (below[1:] and are_units(below[1]))):
        named.append(below.pop(0))
    texts, units_rows = chosen_texts(), [number for number in below[:1] if are_units(number)]

    def unit(index: int) -> str:
        in_row = (cell_at(sheet.rows[number], index).text for number in units_rows)
        others = (
            text for number in named if (text := cell_at(sheet.rows[number], index).text) != texts[index]
        )
        return next(filter(None, (*in_row, *map(unit_in, others))), "")

    return Header([*named, *units_rows], texts, [unit(index) for index in range(len(texts))])
