"""A table that lists the utilities among the streams, as papers print them."""

from collections.abc import Mapping
from dataclasses import replace

from henmodel.inputs.tables.columns import STREAMS, UTILITIES, squeezed
from henmodel.inputs.tables.header_rows import find_header
from henmodel.inputs.tables.sheets import Cell, Sheet, cell_at, count_numerals
from henmodel.inputs.tables.vocabulary import Vocabulary

_UTILITY_KINDS = ("hotutility", "coldutility")


def split_off_utilities(sheet: Sheet, mapping: Mapping[str, str]) -> tuple[Sheet, Sheet] | None:
    """None if it has no utilities: rows that say so, or that have a price and no heat."""
    streams, utilities = (
        Vocabulary(columns, {**sheet.columns, **mapping}) for columns in (STREAMS, UTILITIES)
    )
    header = find_header(sheet, streams)
    if header is None:
        return None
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
