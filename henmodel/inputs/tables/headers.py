"""Which column of a sheet holds what, and in which unit."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from henmodel.inputs.findings import Findings, closest, listed, quoted
from henmodel.inputs.tables.columns import Column, squeezed
from henmodel.inputs.tables.header_rows import Header
from henmodel.inputs.tables.units import Conversion, conversion, unit_powers
from henmodel.inputs.tables.vocabulary import IGNORE, NO_UNIT, Reading, Vocabulary, unit_in

MOST_HEADERS_SHOWN = 30
NOT_NEEDED_FOR_TARGETS = "h_kw_m2k"
_NAMING = ("stream", "utility", "exchanger", "hot", "cold", "source", "target")


@dataclass(frozen=True)
class Heading:
    """A header cell that has been understood. Without a conversion, each cell must state its unit."""

    index: int
    text: str
    column: Column
    unit: str
    conversion: Conversion | None


def _units(reading: Reading, below: str) -> list[str]:
    if reading.overrules or (reading.default_unit and not unit_powers(below)):
        below = ""
    units = [unit for unit in (reading.unit, below) if not NO_UNIT.fullmatch(unit)]
    if units[1:] == ["$"] and reading.column.unit.startswith("$"):
        units.pop()
    return units or [reading.default_unit] * bool(reading.default_unit)


def _heading(index: int, text: str, readings: list[Reading], below: str) -> Heading:
    """The first reading that the unit allows. ValueError if there is none."""
    errors = []
    for reading in readings:
        column, units = reading.column, _units(reading, below)
        if column.content != "number":
            return Heading(index, text, column, "", Conversion())
        try:
            conversions = [conversion(unit, column.unit) for unit in units]
        except ValueError as error:
            errors.append(error)
            continue
        if len({replace(each, remark="") for each in conversions}) > 1:
            raise ValueError(f"the header says {reading.unit} and the units row {below}; make them agree")
        if not units:
            return Heading(index, text, column, "", None if column.unit else Conversion())
        return Heading(index, text, column, units[0], conversions[0])
    raise errors[0]


def _rank(heading: Heading, vocabulary: Vocabulary) -> int:
    """Of two headers for one column, the lower wins. A tie is a fault, and those of the heat always tie."""
    label, column = squeezed(heading.text), heading.column
    if column.gives_heat or column.key == "mass_flow_kg_s":
        return 0
    if vocabulary.entry(heading.text) is not None:
        return -1
    if column.content == "name" and label in column.labels:
        return column.labels.index(label)
    return 0 if heading.text.lower() == column.key else 1


def _one_per_column(
    place: str, headings: list[Heading], vocabulary: Vocabulary, findings: Findings
) -> dict[str, Heading]:
    chosen: dict[str, Heading] = {}
    for heading in sorted(headings, key=lambda heading: _rank(heading, vocabulary)):
        first = chosen.setdefault(heading.column.key, heading)
        if first is not heading and _rank(first, vocabulary) == _rank(heading, vocabulary):
            findings.fault(
                place,
                f"columns {quoted(first.text)} and {quoted(heading.text)} both give {heading.column.key}; "
                f"rename or remove one, or set columns: {_as_yaml({heading.text: IGNORE})}",
            )
    return dict(sorted(chosen.items(), key=lambda item: item[1].index))


def _as_yaml(mapping: dict[str, str]) -> str:
    return "{" + ", ".join(f"{json.dumps(k, ensure_ascii=False)}: {v}" for k, v in mapping.items()) + "}"


def _fits(column: Column, unit: str) -> bool:
    with suppress(ValueError):
        return bool(conversion(unit, column.unit))
    return not unit and column.key in _NAMING


def _guessed_mapping(unread: dict[str, str], free: Sequence[Column]) -> dict[str, str]:
    """`unread` gives each header's unit. The first free column that the unit fits is the likeliest."""
    mapping: dict[str, str] = {}
    for text, unit in unread.items():
        fitting = (c.key for c in free if c.key not in mapping.values() and _fits(c, unit))
        mapping[text] = next(fitting, "OURS")
    return mapping


def _missing(columns: Sequence[Column], present: set[str]) -> list[str]:
    heat = [column.key for column in columns if column.gives_heat]
    required = [column.key for column in columns if column.required and column.key not in present]
    return required + heat[:1] * present.isdisjoint(heat)


def _missing_text(missing: list[str], header: Header, unread: dict[str, str], free: Sequence[Column]) -> str:
    near = closest(missing[0], unread) if len(missing) == 1 else None
    found = [quoted(text) for text in header.texts if text]
    text = f"there is no column {', '.join(missing)}; "
    text += f"rename {quoted(near)} if that is it" if near else f"add {'them' if missing[1:] else 'it'}"
    text += f". Its headers are {listed(found, MOST_HEADERS_SHOWN)}"
    if not unread:
        return text
    mapping = _guessed_mapping(dict(list(unread.items())[:MOST_HEADERS_SHOWN]), free)
    blanks = f", put one of ours or {IGNORE} for each OURS," * ("OURS" in mapping.values())
    advice = f"To leave the file as it is, check this guess{blanks} and add it to case.yaml"
    return f"{text}. {advice} (or --set 'columns={{...}}'): columns: {_as_yaml(mapping)}"


def find_headings(
    place: str, header: Header, vocabulary: Vocabulary, findings: Findings
) -> dict[str, Heading] | None:
    """By column key; None if the table can't be read. `place` is that of the header row."""
    faults_before = len(findings.faults)
    headings, refused = [], {}
    for index, (text, below) in enumerate(zip(header.texts, header.units, strict=True)):
        if readings := vocabulary.readings(text):
            try:
                headings.append(_heading(index, text, readings, below))
            except ValueError as error:
                refused[index] = readings[0].column.key, str(error)
    chosen = _one_per_column(place, headings, vocabulary, findings)
    used = {heading.index for heading in chosen.values()}
    for index, (key, cause) in refused.items():
        if key not in chosen:
            findings.fault(f"{place}, column {header.texts[index]}", cause)
    unread = {
        text: unit_in(text) or header.units[index]
        for index, text in enumerate(header.texts)
        if text and index not in used and not vocabulary.is_left_on_purpose(text)
    }
    is_readable = len(findings.faults) == faults_before
    present = {*chosen, *(key for key, _ in refused.values())}
    free = [column for column in vocabulary.columns if column.key not in present]
    if missing := _missing(vocabulary.columns, present):
        is_gap = missing == [NOT_NEEDED_FOR_TARGETS]
        (findings.gap if is_gap else findings.fault)(place, _missing_text(missing, header, unread, free))
        is_readable &= is_gap
    if not is_readable:
        return None
    for text in unread:
        near = closest(text, (column.key for column in free))
        findings.warn(
            f"{place}, column {text}", "it is not read" + (f"; did you mean {near}?" if near else "")
        )
    return chosen
