"""A case's tables and settings, from a folder, a workbook, a lone table or another program's file."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from henmodel.errors import InputError
from henmodel.inputs.findings import Findings, closest, listed, quoted
from henmodel.inputs.formats import openhens, openpinch
from henmodel.inputs.locations import Locations, locate
from henmodel.inputs.settings_sheet import read_settings_sheet
from henmodel.inputs.size_limits import MAX_EXCHANGERS, MAX_SEGMENTS, MAX_UTILITIES
from henmodel.inputs.tables.body import read_body
from henmodel.inputs.tables.columns import TABLES, squeezed
from henmodel.inputs.tables.delimited import read_csv
from henmodel.inputs.tables.header_rows import upright
from henmodel.inputs.tables.mixed import split_off_utilities
from henmodel.inputs.tables.rows import TO_FILL_IN, Row
from henmodel.inputs.tables.sheets import HEADER_SEARCH_ROWS, Sheet, count_numerals
from henmodel.inputs.tables.vocabulary import IGNORE, Vocabulary, as_mapped
from henmodel.inputs.tables.workbooks import WORKBOOK_SUFFIXES, Workbook
from henmodel.inputs.tidy import Tables, tidy
from henmodel.inputs.yaml_text import read_yaml

REQUIRED_SETTINGS = ("dt_min", "costs.new_unit", "costs.new_area_per_m2")
_MOST_ROWS = {"streams": MAX_SEGMENTS, "utilities": MAX_UTILITIES, "exchangers": MAX_EXCHANGERS}
_LOOSER: dict[str, dict[str, Any]] = {
    "stream": {"required": False},
    "h_kw_m2k": {"zero_is_blank": True},
    "dt_contribution_k": {"range": "any"},
}
_MOST_SHEETS_SEARCHED = 20
_CLEAR_SCORE = 4
Sheets = dict[str, Sheet | None]
"""The tables that are present; None for one that could not be read."""


@dataclass
class Sources:
    name: str
    paths: list[Path]
    tables: Tables = field(default_factory=dict)
    """Every table: empty if it is optional and absent, and None if it can't be read."""
    settings: dict[str, Any] | None = None
    settings_place: str = ""
    implied: dict[str, Any] = field(default_factory=dict)
    """What another program's file says of the settings. The case's own outrank it."""
    is_foreign: bool = False

    def given(self, overrides: Mapping[str, Any] | None) -> dict[str, Any]:
        """The settings by dotted key, as typed: for what must be known before they can be validated."""
        given: dict[str, Any] = {}
        for layer in (self.implied, self.settings or {}, overrides or {}):
            given |= _dotted(layer)
        return {key: value for key, value in given.items() if value is not None}


def _dotted(values: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        path = f"{prefix}{key}"
        if isinstance(value, Mapping):
            yield from _dotted(value, f"{path}.")
        else:
            section, dot, rest = path.partition(".")
            is_by_name = squeezed(section) in ("columns", "prices", "emissions")
            tidied = [part.strip().lower().replace(" ", "_").replace("-", "_") for part in (section, rest)]
            yield tidied[0] + dot + (rest if is_by_name else tidied[1]), value


def section_of(given: Mapping[str, Any], section: str) -> dict[str, Any]:
    return {key[len(section) + 1 :]: value for key, value in given.items() if key.startswith(f"{section}.")}


def _filled_in(values: dict[str, Any]) -> dict[str, Any]:
    return {k: _filled_in(v) if isinstance(v, dict) else v for k, v in values.items() if v != TO_FILL_IN}


def _read_settings(found: Locations, sources: Sources, findings: Findings) -> None:
    with findings.catching():
        if found.workbook and found.settings_title:
            sheet = found.workbook.sheet(found.settings_title)
            sources.settings, sources.settings_place = read_settings_sheet(sheet, findings), sheet.place
        elif found.settings_files[1:]:
            findings.fault(
                str(found.settings_files[0].parent), "it has both case.yaml and case.yml; keep one"
            )
        elif found.settings_files:
            sources.settings_place = str(found.settings_files[0])
            sources.settings = read_yaml(found.settings_files[0])
    sources.settings = sources.settings and _filled_in(sources.settings)


def _mapping(given: Mapping[str, Any], findings: Findings) -> dict[str, str]:
    mapping = {header: str(ours) for header, ours in section_of(given, "columns").items()}
    every = [column for columns in TABLES.values() for column in columns]
    for header, ours in mapping.items():
        if ours.lower() != IGNORE and not as_mapped(header, ours, every):
            near = closest(ours, (column.key for column in every))
            remedy = f"did you mean {near}?" if near else f"write one such as t_in_c or Ts (°F), or {IGNORE}"
            findings.fault(f"columns.{header}", f"{quoted(ours)} is not one of our columns; {remedy}")
    return mapping


def _open(found: Locations, table: str, mapping: Mapping[str, str], encoding: str | None) -> Sheet:
    where = found.tables[table]
    if isinstance(where, str):
        assert found.workbook is not None
        return found.workbook.sheet(where)
    if where.suffix.lower() not in WORKBOOK_SUFFIXES:
        return read_csv(where, Vocabulary(TABLES[table], mapping).score, encoding)
    workbook = Workbook(where)
    titles = [title for title in workbook.titles if squeezed(title) == table] or workbook.titles
    if len(titles) != 1:
        raise InputError(f"{where}: it has {len(titles)} sheets; call the one to be read {table}")
    return workbook.sheet(titles[0])


def _stream_sheet(found: Locations, mapping: Mapping[str, str], findings: Findings) -> Sheet | None:
    """In a workbook that has no sheet of that name: the first that looks most like a stream table."""
    workbook, vocabulary = found.workbook, Vocabulary(TABLES["streams"], mapping)
    taken = {*found.tables.values(), found.settings_title}
    titles = [title for title in workbook.titles if title not in taken] if workbook else []
    scored: dict[str, tuple[int, Sheet]] = {}
    for title in titles[:_MOST_SHEETS_SEARCHED] if workbook else ():
        with (Findings() if titles[1:] else findings).catching():
            assert workbook is not None
            sheet = workbook.sheet(title)
            top = list(sheet.rows.values())[:HEADER_SEARCH_ROWS]
            if any(count_numerals(cells) > 2 for cells in top) or not titles[1:]:
                scored[title] = min(max(map(vocabulary.score, top), default=0), _CLEAR_SCORE), sheet
    if not scored:
        return None
    best = max(scored, key=lambda title: scored[title][0])
    if others := [title for title in titles if title != best]:
        cause = f"{best} is read as the streams table, and not {listed(others)}"
        findings.warn(str(found.path), f"{cause}; to choose another, call it streams")
    return scored[best][1]


def _rows(table: str, sheet: Sheet, vocabulary: Vocabulary, findings: Findings) -> list[Row] | None:
    rows = read_body(sheet, vocabulary, findings)
    if rows == [] and table == "exchangers":
        findings.warn(sheet.place, "it lists no exchangers, so this is a new design")
    elif rows == [] and table != "pipes":
        report = findings.gap if table == "utilities" else findings.fault
        report(sheet.place, f"it lists no {table}; add a row for each below the header")
        return None
    elif rows and table in _MOST_ROWS and len(rows) > _MOST_ROWS[table]:
        cause = f"its {len(rows):,} rows are above the limit of {_MOST_ROWS[table]:,}"
        findings.fault(sheet.place, f"{cause}; study the plant in parts")
        return None
    return rows


def _tables(sheets: Sheets, mapping: Mapping[str, str], is_loose: bool, findings: Findings) -> Tables:
    others = {"streams": TABLES["utilities"], "utilities": TABLES["streams"]}
    lone = None if "utilities" in sheets else sheets.get("streams")
    if lone:
        lone = sheets["streams"] = upright(lone, Vocabulary(TABLES["streams"], mapping))
    if parts := lone and split_off_utilities(lone, mapping):
        sheets["streams"], sheets["utilities"] = parts
    tables: Tables = {}
    for table, columns in TABLES.items():
        sheet = sheets.get(table)
        if sheet is None:
            tables[table] = None if table in sheets or table in others else []
            continue
        if is_loose:
            columns = tuple(replace(c, **_LOOSER[c.key]) if c.key in _LOOSER else c for c in columns)
        vocabulary = Vocabulary(columns, {**sheet.columns, **mapping}, others.get(table, ()) * bool(parts))
        tables[table] = _rows(table, sheet, vocabulary, findings)
    texts = {
        cell.text for s in sheets.values() if s for cells in s.rows.values() for cell in cells if mapping
    }
    for header in mapping.keys() - set(map(Vocabulary((), mapping).entry, texts)):
        findings.warn(f"columns.{header}", "no table has that header")
    return tables


def _report_absent(
    found: Locations, sheets: Sheets, sources: Sources, given: Mapping[str, Any], findings: Findings
) -> None:
    place = str(found.path)
    if "streams" not in sheets:
        findings.fault(place, f"there is no {found.table_form.format('streams')}; add it")
    if "utilities" not in sheets:
        remedy = (
            "add it" if found.path.is_dir() else "henmodel init DIR --from this file makes one to fill in"
        )
        findings.gap(place, f"there is no {found.table_form.format('utilities')}; {remedy}")
    if found.settings_files or found.settings_title:
        return
    if (
        sources.is_foreign
        or given.keys() & set(REQUIRED_SETTINGS)
        or not (found.workbook or found.path.is_dir())
    ):
        sources.settings = {}
    elif found.workbook:
        findings.gap(place, "there is no sheet called settings; add one, or put a case.yaml beside it")
    else:
        findings.gap(place, "it has no case.yaml; add one with the settings")


def read_sources(path: Path, findings: Findings, overrides: Mapping[str, Any] | None = None) -> Sources:
    """InputError if `path` holds no case at all. Of `overrides`, only those on how files are read count."""
    found = locate(path, findings)
    sources = Sources(found.name, found.paths, is_foreign=found.is_openpinch)
    _read_settings(found, sources, findings)
    given = sources.given(overrides)
    mapping, encoding = _mapping(given, findings), str(given["encoding"]) if "encoding" in given else None
    sheets: Sheets = dict.fromkeys(found.tables)
    options: openpinch.Options = {}
    costs = None
    for table in found.tables:
        with findings.catching():
            sheets[table] = _open(found, table, mapping, encoding)
    if found.is_openpinch:
        own, options = (
            openpinch.read_workbook(found.workbook)
            if found.workbook
            else openpinch.read_json(path, encoding, findings)
        )
        sheets |= own
    elif "streams" not in sheets and (sheet := _stream_sheet(found, mapping, findings)):
        sheets["streams"] = sheet
    if (streams := sheets.get("streams")) and "utilities" not in sheets and openhens.is_case(streams):
        (sheets["streams"], costs), sources.is_foreign = openhens.split(streams), True
    is_case = "utilities" in sheets and bool(found.settings_files or found.settings_title)
    is_loose = sources.is_foreign or not (is_case or "exchangers" in sheets)
    sources.tables = _tables(sheets, mapping, is_loose, findings)
    if found.is_openpinch:
        sources.implied = openpinch.adapt(str(found.path), sources.tables, options, findings)
    tidy(sources.tables, is_loose, findings)
    if costs:
        sources.implied = openhens.implied_settings(costs, sources.tables, findings)
    _report_absent(found, sheets, sources, given, findings)
    return sources
