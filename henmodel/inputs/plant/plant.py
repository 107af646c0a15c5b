"""A plant as its tables give it, before any setting is applied."""

from collections.abc import Mapping
from dataclasses import dataclass

from henmodel.case.streams import Kind, Stream
from henmodel.inputs.findings import Findings
from henmodel.inputs.plant.exchangers import SIDES, ExchangerEntry, read_exchangers
from henmodel.inputs.plant.names import Names
from henmodel.inputs.plant.pipework import Route, read_routes
from henmodel.inputs.plant.streams import read_streams, rows_by_stream
from henmodel.inputs.plant.utilities import UtilityEntry, read_utilities
from henmodel.inputs.size_limits import MAX_EXCHANGERS, MAX_SEGMENTS, MAX_STREAMS, MAX_UTILITIES
from henmodel.inputs.tables.columns import TABLES
from henmodel.inputs.tables.rows import Row, read_rows
from henmodel.inputs.tables.sheets import Sheet

_MOST_ROWS = {"streams": MAX_SEGMENTS, "utilities": MAX_UTILITIES, "exchangers": MAX_EXCHANGERS}


@dataclass(frozen=True)
class Plant:
    """It holds what is free of faults, so that the rest can still be checked."""

    names: Names
    streams: Mapping[str, Stream]
    stream_rows: Mapping[str, list[Row]]
    utilities: Mapping[str, UtilityEntry]
    exchangers: Mapping[str, ExchangerEntry]
    routes: Mapping[str, Route]
    """Only of the streams that no faulty exchanger names."""
    kinds_in_doubt: frozenset[Kind]
    """Where an exchanger's side is not known, any stream of that kind may be missing its duty."""

    @property
    def is_whole(self) -> bool:
        names = self.names
        read = len(self.routes), len(self.utilities), len(self.exchangers)
        named = len(names.streams), len(names.utilities), len(names.exchangers)
        return read == named and not self.kinds_in_doubt


def _table(table: str, sheets: Mapping[str, Sheet | None], findings: Findings) -> list[Row] | None:
    """None if it is needed and can't be read."""
    sheet, is_optional = sheets.get(table), table in ("exchangers", "pipes")
    if sheet is None:
        return [] if is_optional and table not in sheets else None
    rows = read_rows(sheet, TABLES[table], findings)
    if rows == [] and table == "exchangers":
        findings.warn(sheet.place, "it lists no exchangers, so this is a new design")
    elif rows == [] and not is_optional:
        findings.fault(sheet.place, f"it lists no {table}; add a row for each below the header")
        return None
    elif rows and table in _MOST_ROWS and len(rows) > _MOST_ROWS[table]:
        cause = f"its {len(rows):,} rows are above the limit of {_MOST_ROWS[table]:,}"
        findings.fault(sheet.place, f"{cause}; study the plant in parts")
        return None
    return rows


def _by_name(rows: list[Row], key: str, findings: Findings) -> dict[str, Row]:
    named: dict[str, Row] = {}
    for row in rows:
        row.require([key], findings)
        if key in row.values and (first := named.setdefault(row.get(key), row)) is not row:
            cause = f"{row.get(key)} is a duplicate of the name in row {first.number}"
            row.fault(key, f"{cause}; give each {key} its own name", findings)
    return named


def read_plant(sheets: Mapping[str, Sheet | None], findings: Findings) -> Plant | None:
    """None if a whole table can't be read; the others are then checked on their own."""
    tables = {table: _table(table, sheets, findings) for table in TABLES}
    listed = rows_by_stream(tables["streams"] or [], findings)
    utility_rows = _by_name(tables["utilities"] or [], "utility", findings)
    exchanger_rows = _by_name(tables["exchangers"] or [], "exchanger", findings)
    stream_rows = {name: rows for name, rows in listed.items() if name not in utility_rows}
    if len(stream_rows) > MAX_STREAMS:
        cause = f"its {len(stream_rows):,} streams are above the limit of {MAX_STREAMS}"
        findings.fault(next(iter(listed.values()))[0].sheet, f"{cause}; study the plant in parts")
        return None
    used_as: dict[str, Kind] = {row.get(side): side for row in exchanger_rows.values() for side in SIDES}
    streams = read_streams(stream_rows, used_as, findings)
    utilities = read_utilities(utility_rows, listed, used_as, findings)
    if None in tables.values():
        return None
    sides = Names(
        {name: streams[name].kind if name in streams else None for name in stream_rows},
        {name: utilities[name].utility.kind if name in utilities else None for name in utility_rows},
        {},
    )
    exchangers = read_exchangers(exchanger_rows, sides, findings)
    matches = {name: exchangers[name].match if name in exchangers else None for name in exchanger_rows}
    names = Names(sides.streams, sides.utilities, matches)
    faulty = [row for row in tables["exchangers"] or [] if row.faulty]
    named = {row.get(side) for row in faulty for side in SIDES}
    complete = {name: stream for name, stream in streams.items() if name not in named}
    routes = read_routes(complete, exchangers, tables["pipes"] or [], names, findings)
    lost = {
        side for row in faulty for side in SIDES if names.sides.get(row.get(side), "") not in (side, None)
    }
    return Plant(names, streams, stream_rows, utilities, exchangers, routes, frozenset(lost))
