"""From a sheet to its rows of checked values."""

from collections.abc import Iterator
from dataclasses import replace

from henmodel.inputs.findings import Findings, quoted
from henmodel.inputs.numerals import decimal_mark_by_column, is_numeral
from henmodel.inputs.tables.columns import squeezed
from henmodel.inputs.tables.header_rows import Header, find_header
from henmodel.inputs.tables.headers import Heading, find_headings
from henmodel.inputs.tables.rows import Row, cell_value
from henmodel.inputs.tables.sheets import Cell, Sheet, cell_at
from henmodel.inputs.tables.units import Conversion
from henmodel.inputs.tables.vocabulary import Vocabulary

Body = dict[int, list[Cell]]


def _missing_unit(heading: Heading, headings: dict[str, Heading]) -> str:
    text, flow = heading.text, headings.get("mass_flow_kg_s")
    if heading.column.key == "cp_kw_k" and flow and "specific_heat_kj_kgk" not in headings:
        return (
            f"its unit is not given, and beside the mass flow {quoted(flow.text)} it is likely a specific "
            f"heat; if so write {text} (kJ/kg·K), and only if the flow is already in it {text} (kW/K)"
        )
    return f"its unit is not given; add it, as in {text} ({heading.column.unit}), or in a row below"


def _is_bare(cell: Cell) -> bool:
    return is_numeral(cell.text) and not cell.unit


def _with_assumed_units(
    place: str, headings: dict[str, Heading], body: Body, findings: Findings
) -> dict[str, Heading] | None:
    """A header without a unit has the usual one, with a warning, unless the table gives cause for doubt."""
    has_other_units = "mass_flow_kg_s" in headings or any(
        h.column.unit and h.conversion not in (None, Conversion()) for h in headings.values()
    )
    bare = [
        heading
        for heading in headings.values()
        if heading.conversion is None and any(_is_bare(cell_at(c, heading.index)) for c in body.values())
    ]
    doubtful = [h for h in bare if has_other_units or h.column.unit_must_be_given]
    for heading in doubtful:
        findings.fault(f"{place}, column {heading.text}", _missing_unit(heading, headings))
    if doubtful:
        return None
    if bare:
        assumed = ", ".join(f"{heading.text} in {heading.column.unit}" for heading in bare)
        findings.warn(place, f"no unit is given, so it is read as {assumed}; state the units to confirm them")
    for heading in headings.values():
        if heading.conversion and heading.conversion.remark:
            findings.warn(f"{place}, column {heading.text}", heading.conversion.remark)
    return headings | {h.column.key: replace(h, conversion=Conversion()) for h in bare}


def _data_rows(sheet: Sheet, header: Header, findings: Findings) -> Iterator[tuple[int, list[Cell]]]:
    """All but repeated headers, comments, captions and totals."""
    repeated = [[cell.text for cell in sheet.rows[number] if cell.text] for number in header.rows]
    for number, cells in sheet.rows.items():
        texts = [cell.text for cell in cells if cell.text]
        has_numbers = any(map(is_numeral, texts))
        if number <= header.rows[-1] or texts in repeated or (texts[0].startswith("#") and not has_numbers):
            continue
        label = texts[0] if texts[3:] else texts[0].split()[0]  # A total condenser has three numbers.
        is_total = squeezed(label) in ("total", "totals", "sum", "subtotal") and all(
            map(is_numeral, texts[1:])
        )
        if is_total or texts[0].startswith("# ") or (len(texts) == 1 and not has_numbers):
            findings.warn(
                f"{sheet.place}, row {number}", f"{quoted(texts[0])} is taken as a note and not read"
            )
        else:
            yield number, cells


def _overflows(sheet: Sheet, width: int, cells: list[Cell], is_ragged: bool) -> bool:
    """A comma inside an unquoted number pushes the rest of its row to the right."""
    extra = cells[width:]
    if not sheet.delimiter or not extra:
        return False
    may_be_shifted = sheet.delimiter == "," and is_ragged and is_numeral(cells[width - 1].text)
    return may_be_shifted or any(cell.text for cell in extra)


def _warn_of_doubtful_cells(
    sheet: Sheet, header: Header, headings: dict[str, Heading], body: Body, findings: Findings
) -> None:
    width = len(header.texts) if sheet.delimiter else max(map(len, body.values()), default=0)
    for index in (k for k in range(width) if not any(header.texts[k : k + 1])):
        if number := next((n for n, cells in body.items() if cell_at(cells, index).text), None):
            text = quoted(body[number][index].text)
            findings.warn(
                f"{sheet.place}, row {number}", f"{text} is in a column without a header, which is not read"
            )
    for heading in (h for h in headings.values() if sheet.hides_formats and "%" in h.unit):
        if any(0 < (cell_at(cells, heading.index).number or 0) <= 1 for cells in body.values()):
            cause = "in this kind of workbook a cell shown as 20% can't be told from 0.2"
            findings.fault(
                f"{sheet.place}, column {heading.text}", f"{cause}; give shares, under a header without %"
            )


def _warn_of_code_page(sheet: Sheet, rows: list[Row], findings: Findings) -> None:
    """A file does not say which code page it is in, and that shows only in its names."""
    texts = (value for row in rows for value in row.values.values() if isinstance(value, str))
    if name := next((text for text in texts if not text.isascii()), None):
        remedy = f"if {quoted(name)} is misspelt, save it as CSV UTF-8, or set encoding to its code page"
        findings.warn(sheet.place, f"it is not UTF-8 and is read as {sheet.guessed_encoding}; {remedy}")


def read_body(sheet: Sheet, vocabulary: Vocabulary, findings: Findings) -> list[Row] | None:
    """None if the header can't be understood. A faulty cell is reported and marked in its row."""
    header = find_header(sheet, vocabulary)
    if header is None:
        expected = ", ".join(column.key for column in vocabulary.columns[:5])
        findings.fault(sheet.place, f"it has no header row; start it with columns such as {expected}")
        return None
    place, width = f"{sheet.place}, row {header.rows[0]}", len(header.texts)
    headings = find_headings(place, header, vocabulary, findings)
    if headings is None and sheet.guessed_encoding and not "".join(header.texts).isascii():
        findings.warn(place, f"the file is not UTF-8, and its header is read as {sheet.guessed_encoding}")
    body = dict(_data_rows(sheet, header, findings))
    if headings is None or (headings := _with_assumed_units(place, headings, body, findings)) is None:
        return None
    _warn_of_doubtful_cells(sheet, header, headings, body, findings)
    typed = {
        heading.text: [
            cell.text for cells in body.values() if (cell := cell_at(cells, heading.index)).number is None
        ]
        for heading in headings.values()
        if heading.column.content in ("number", "whole")
    }
    marks = decimal_mark_by_column(place, typed, sheet.delimiter, findings)
    headers = {key: heading.text for key, heading in headings.items()}
    is_ragged = any(len(cells) == width for cells in body.values()) and width - 1 not in {
        heading.index for heading in headings.values()
    }
    rows = []
    for number, cells in body.items():
        row = Row(sheet.place, number, headers)
        if _overflows(sheet, width, cells, is_ragged):
            findings.fault(
                row.place,
                f"it has {len(cells)} cells and the header {width}; put quotation marks around a value "
                f"that holds {sheet.delimiter!r}, such as a decimal comma, or name the extra column",
            )
            row.faulty.update(column.key for column in vocabulary.columns)
        for key, heading in headings.items():
            try:
                if (
                    value := cell_value(cell_at(cells, heading.index), heading, marks.get(heading.text))
                ) is not None:
                    row.values[key] = value
            except ValueError as error:
                row.fault(key, str(error), findings)
        if row.values or row.faulty:
            rows.append(row)
    for row in rows:
        # The header has the fault of a missing column, so that its rows need not repeat it.
        row.faulty.update(c.key for c in vocabulary.columns if c.required and c.key not in headings)
    if sheet.guessed_encoding:
        _warn_of_code_page(sheet, rows, findings)
    return rows
