"""Which rows of a sheet are its header: words, then perhaps symbols, then perhaps units."""

from dataclasses import dataclass, replace
from itertools import islice, takewhile, zip_longest

from henmodel.inputs.tables.sheets import EMPTY, HEADER_SEARCH_ROWS, Cell, Sheet, cell_at, count_numerals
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


def _stack(sheet: Sheet, named: list[int], index: int) -> list[str]:
    return [cell_at(sheet.rows[number], index).text for number in named]


def _texts(sheet: Sheet, named: list[int], vocabulary: Vocabulary) -> list[str]:
    """Of the texts above each column, the first that is understood."""
    stacks = (_stack(sheet, named, k) for k in range(max(len(sheet.rows[number]) for number in named)))
    return [max(stack, key=lambda text: (bool(vocabulary.readings(text)), bool(text))) for stack in stacks]


def _merged_unit(sheet: Sheet, named: list[int], index: int) -> str:
    """One cell may head two columns, as Temperature (°C) does above In and Out."""
    top, *lower = _stack(sheet, named, index)
    is_merged = index > 0 and not top and any(lower) and not any(map(unit_in, lower))
    return unit_in(_stack(sheet, named, index - 1)[0]) if is_merged else ""


def upright(sheet: Sheet, vocabulary: Vocabulary) -> Sheet:
    """A table with its headers down the first column and a stream in each of the others is turned."""
    top = list(islice(sheet.rows.values(), HEADER_SEARCH_ROWS))
    down = vocabulary.score([cells[0] for cells in top])
    if down < 3 or down <= max(map(vocabulary.score, top)) or len(sheet.rows) > HEADER_SEARCH_ROWS:
        return sheet
    columns = enumerate(zip_longest(*(cells for cells in top if _width(cells) > 1), fillvalue=EMPTY), 1)
    rows = {number: list(cells) for number, cells in columns if _width(list(cells))}
    return replace(sheet, place=f"{sheet.place} (its columns read as rows)", rows=rows, delimiter="")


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

    def are_units(number: int) -> bool:
        return _is_units_row(_texts(sheet, named, vocabulary), sheet.rows[number], vocabulary)

    if below and not count_numerals(sheet.rows[below[0]]):
        together = vocabulary.score([Cell(text) for text in _texts(sheet, [*named, below[0]], vocabulary)])
        adds_names = together > max(scores[best], 1) + 1 or scores.get(below[0], 0) > 2
        # Symbols such as Ts and h also spell units, so units that follow settle which row is which.
        if adds_names or (below[1:] and are_units(below[1])):
            named.append(below.pop(0))
    texts, units_rows = _texts(sheet, named, vocabulary), [n for n in below[:1] if are_units(n)]

    def unit(index: int) -> str:
        in_row = (cell_at(sheet.rows[number], index).text for number in units_rows)
        others = [text for text in _stack(sheet, named, index) if text != texts[index]]
        spelt_out = (text for text in others if set(text) & set("/°") and unit_powers(text))
        return next(
            filter(None, (*in_row, *map(unit_in, others), *spelt_out, _merged_unit(sheet, named, index))), ""
        )

    return Header([*named, *units_rows], texts, [unit(index) for index in range(len(texts))])
