"""One sheet that holds both streams and utilities, as papers print them and engineers lay them out."""

from collections.abc import Mapping
from dataclasses import replace

from henmodel.inputs.tables.columns import STREAMS, UTILITIES, squeezed
from henmodel.inputs.tables.header_rows import Header, find_header
from henmodel.inputs.tables.sheets import Cell, Sheet, cell_at, count_numerals
from henmodel.inputs.tables.vocabulary import Vocabulary

_UTILITY_KINDS = ("hotutility", "coldutility")
_LEAST_SCORE = 3


def _heads_utilities(cells: list[Cell], streams: Vocabulary, utilities: Vocabulary) -> bool:
    """It has a header that only utilities have, and none for a stream's heat."""
    own = [streams.readings(cell.text) for cell in cells]
    has_heat = any(found[0].column.gives_heat for found in own if found)
    says_so = any(utilities.readings(cell.text) for cell, found in zip(cells, own, strict=True) if not found)
    return says_so and not has_heat and utilities.score(cells) >= _LEAST_SCORE


def _two_blocks(
    sheet: Sheet, header: Header, streams: Vocabulary, utilities: Vocabulary
) -> tuple[Sheet, Sheet] | None:
    """The utilities have a header of their own, above or below the streams, or beyond an empty column."""

    def part(numbers: range | None = None, columns: slice = slice(None)) -> Sheet:
        rows = {n: cells[columns] for n, cells in sheet.rows.items() if numbers is None or n in numbers}
        return replace(sheet, rows={n: cells for n, cells in rows.items() if any(c.text for c in cells)})

    first, end = header.rows[0], max(sheet.rows) + 1
    own = [sheet.rows[number] for number in header.rows]
    for number, cells in sheet.rows.items():
        if not count_numerals(cells) and cells not in own and _heads_utilities(cells, streams, utilities):
            above, below = part(range(max(number, first))), part(range(max(number, first), end))
            return (above, below) if number > first else (below, above)
    for gap in (k for k, text in enumerate(header.texts) if not text and any(header.texts[:k])):
        left, right = ([Cell(text) for text in texts] for texts in (header.texts[:gap], header.texts[gap:]))
        if streams.score(left) >= _LEAST_SCORE and _heads_utilities(right, streams, utilities):
            return part(columns=slice(gap)), part(columns=slice(gap + 1, None))
    return None


def split_off_utilities(sheet: Sheet, mapping: Mapping[str, str]) -> tuple[Sheet, Sheet] | None:
    """None if it has no utilities: a block of them, or rows that say so or have a price and no heat."""
    streams, utilities = (
        Vocabulary(columns, {**sheet.columns, **mapping}) for columns in (STREAMS, UTILITIES)
    )
    header = find_header(sheet, streams)
    if header is None:
        return None
    if blocks := _two_blocks(sheet, header, streams, utilities):
        return blocks
    read = [(streams.readings(text), utilities.readings(text)) for text in header.texts]
    heats = [k for k, (own, _) in enumerate(read) if own and own[0].column.gives_heat]
    prices = [k for k, (_, own) in enumerate(read) if own and own[0].column.key == "price_per_kw_yr"]

    def gives(cells: list[Cell], indices: list[int]) -> bool:
        return any(digit in cell_at(cells, k).text for k in indices for digit in "123456789")

    def is_utility(cells: list[Cell]) -> bool:
        says_so = any(squeezed(cell.text) in _UTILITY_KINDS for cell in cells)
        return count_numerals(cells) > 0 and (says_so or (gives(cells, prices) and not gives(cells, heats)))

    body = {number for number in sheet.rows if number > header.rows[-1]}
    found = {number for number in body if is_utility(sheet.rows[number])}

    def without(numbers: set[int]) -> Sheet:
        return replace(sheet, rows={n: cells for n, cells in sheet.rows.items() if n not in numbers})

    return (without(found), without(body - found)) if found else None
