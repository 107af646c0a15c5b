"""A plant as its tables give it in one period, before any setting is applied."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from henmodel.case.streams import Kind, Stream
from henmodel.inputs.findings import Findings
from henmodel.inputs.plant.exchangers import SIDES, ExchangerEntry, read_exchangers
from henmodel.inputs.plant.names import Names
from henmodel.inputs.plant.pipework import Route, read_routes
from henmodel.inputs.plant.streams import read_streams
from henmodel.inputs.plant.tables import Tables
from henmodel.inputs.plant.utilities import UtilityEntry, read_utilities
from henmodel.inputs.tables.rows import Row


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
    dated: Collection[str]
    """The periods that its rows name: its own, or none."""

    @property
    def place(self) -> str:
        """Of a fault that belongs to no one exchanger."""
        return next((entry.row.sheet for entry in self.exchangers.values()), "exchangers")

    @property
    def is_whole(self) -> bool:
        names = self.names
        read = len(self.routes), len(self.utilities), len(self.exchangers)
        named = len(names.streams), len(names.utilities), len(names.exchangers)
        return read == named and not self.kinds_in_doubt


def _by_name(rows: list[Row], key: str, findings: Findings) -> dict[str, Row]:
    named: dict[str, Row] = {}
    for row in rows:
        row.require([key], findings)
        if key in row.values and (first := named.setdefault(row.get(key), row)) is not row:
            cause = f"{row.get(key)} is a duplicate of the name in row {first.number}"
            row.fault(key, f"{cause}; give each {key} its own name", findings)
    return named


def read_plant(tables: Tables, findings: Findings) -> Plant | None:
    """From the rows of one period. None if a table is missing; the others are then checked on their own."""
    utility_rows = _by_name(tables.utilities, "utility", findings)
    exchanger_rows = _by_name(tables.exchangers, "exchanger", findings)
    stream_rows = {name: rows for name, rows in tables.streams.items() if name not in utility_rows}
    used_as: dict[str, Kind] = {row.get(side): side for row in exchanger_rows.values() for side in SIDES}
    streams = read_streams(stream_rows, used_as, findings)
    utilities = read_utilities(utility_rows, tables.streams, used_as, findings)
    if not tables.are_complete:
        return None
    sides = Names(
        {name: streams[name].kind if name in streams else None for name in stream_rows},
        {name: utilities[name].utility.kind if name in utilities else None for name in utility_rows},
        {},
    )
    exchangers = read_exchangers(exchanger_rows, sides, findings)
    matches = {name: exchangers[name].match if name in exchangers else None for name in exchanger_rows}
    names = Names(sides.streams, sides.utilities, matches)
    faulty = [row for row in tables.exchangers if row.faulty]
    named = {row.get(side) for row in faulty for side in SIDES}
    complete = {name: stream for name, stream in streams.items() if name not in named}
    routes = read_routes(complete, exchangers, tables.pipes, names, findings)
    lost = {
        side for row in faulty for side in SIDES if names.sides.get(row.get(side), "") not in (side, None)
    }
    return Plant(names, streams, stream_rows, utilities, exchangers, routes, frozenset(lost), tables.periods)
