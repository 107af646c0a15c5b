"""The rows of a case's tables, and which of them hold in each period."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from henmodel.inputs.findings import Findings
from henmodel.inputs.plant.exchangers import HARDWARE_COLUMNS, SIDES
from henmodel.inputs.plant.names import MAX_PERIODS, as_defined
from henmodel.inputs.plant.streams import rows_by_stream
from henmodel.inputs.size_limits import MAX_STREAMS
from henmodel.inputs.tables.rows import Row


def _within(rows: Iterable[Row], period: str) -> list[Row]:
    """Copies, since reading a row marks and completes it."""
    return [row.copied() for row in rows if row.get("period", period) == period]


@dataclass(frozen=True)
class Tables:
    streams: Mapping[str, list[Row]]
    utilities: list[Row]
    exchangers: list[Row]
    pipes: list[Row]
    are_complete: bool = True
    """False if a whole table can't be read; the others are then checked on their own."""

    @property
    def dated_rows(self) -> list[Row]:
        rows = (*(row for rows in self.streams.values() for row in rows), *self.exchangers, *self.pipes)
        return [row for row in rows if "period" in row.values]

    @cached_property
    def periods(self) -> dict[str, str]:
        """Those that rows name, and where each is first named."""
        places: dict[str, str] = {}
        for row in self.dated_rows:
            places.setdefault(row.get("period"), row.at("period"))
        return places

    @property
    def have_a_common_plant(self) -> bool:
        """Whether the rows without a period can be read as a plant of their own."""
        streams = [row for rows in self.streams.values() for row in rows]
        return all(
            any("period" not in row.values for row in rows) for rows in (streams, self.exchangers) if rows
        )

    def in_period(self, period: str, findings: Findings) -> "Tables":
        """For "", the rows without a period. What serves a stream that is off is idle."""
        streams = {name: own for name, rows in self.streams.items() if (own := _within(rows, period))}

        def runs(row: Row, keys: Sequence[str]) -> bool:
            names = {key: as_defined(row.get(key, ""), self.streams) for key in keys}
            off = {key: name for key, name in names.items() if name in self.streams and name not in streams}
            for key, name in off.items():
                if "period" in row.values and row.get("duty_kw") != 0:
                    remedy = "give it rows in the streams table, or remove this row"
                    row.fault(key, f"{name} is off in {period}; {remedy}", findings)
            return not off

        exchangers = [row for row in _within(self.exchangers, period) if runs(row, SIDES)]
        pipes = [row for row in _within(self.pipes, period) if runs(row, ["stream"])]
        return Tables(streams, _within(self.utilities, period), exchangers, pipes, self.are_complete)


def _continue_pipes(rows: list[Row]) -> None:
    """A row without a stream belongs to the one above it, in the same period."""
    for above, row in pairwise(rows):
        if "stream" not in row.values:
            row.values = {k: above.get(k) for k in ("stream", "period") if k in above.values} | row.values


def _agree(name: str, rows: list[Row], keys: Sequence[str], findings: Findings) -> None:
    """What is the same in all periods may be given in any one of them."""
    if len({row.get("period") for row in rows}) < 2:
        return
    for key in keys:
        first = next((row for row in rows if key in row.values), None)
        for row in rows if first else ():
            assert first is not None
            value = row.values.setdefault(key, first.get(key))
            if str(value).casefold() != str(first.get(key)).casefold():
                what = "match" if key in SIDES else key
                cause = (
                    f"the {what} of {name} differs between periods: row {first.number} has {first.get(key)}"
                )
                remedy = "an exchanger has one in all, so make" if key in SIDES else "make"
                row.fault(key, f"{cause}; {remedy} the rows agree", findings)


def _join_periods(tables: Tables, findings: Findings) -> None:
    spellings: dict[str, str] = {}
    for row in tables.dated_rows:
        row.values["period"] = spellings.setdefault(row.get("period").casefold(), row.get("period"))
    for name, rows in tables.streams.items():
        _agree(name, rows, ("dt_contribution_k", "soft"), findings)
    by_exchanger: dict[str, list[Row]] = {}
    for row in (row for row in tables.exchangers if "exchanger" in row.values):
        by_exchanger.setdefault(row.get("exchanger"), []).append(row)
    for name, rows in by_exchanger.items():
        _agree(name, rows, (*SIDES, *HARDWARE_COLUMNS), findings)


def read_tables(rows: Mapping[str, list[Row] | None], findings: Findings) -> Tables | None:
    """None if they are too large to go on."""
    tables = Tables(
        rows_by_stream(rows["streams"] or [], findings),
        rows["utilities"] or [],
        rows["exchangers"] or [],
        rows["pipes"] or [],
        None not in rows.values(),
    )
    _continue_pipes(tables.pipes)
    _join_periods(tables, findings)
    streams = tables.streams.keys() - {row.get("utility") for row in tables.utilities}
    if len(streams) > MAX_STREAMS:
        cause = f"its {len(streams):,} streams are above the limit of {MAX_STREAMS}"
        findings.fault(next(iter(tables.streams.values()))[0].sheet, f"{cause}; study the plant in parts")
        return None
    if len(tables.periods) > MAX_PERIODS:
        cause = f"the tables name {len(tables.periods):,} periods, above the limit of {MAX_PERIODS}"
        findings.fault(list(tables.periods.values())[MAX_PERIODS], f"{cause}; merge those that are alike")
        return None
    return tables
