"""A stored result, as a notebook or the report sees it."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.network.assessment import assess
from henmodel.network.baseline import Baseline
from henmodel.network.solution import Status
from henmodel.results import tables
from henmodel.results.parquet import Row, decode, frame_of, table_of
from henmodel.results.record import Record

if TYPE_CHECKING:
    import pandas as pd

RECORD = "henmodel.json"
SETTINGS = "resolved_settings.yaml"
TABLES = {
    "summary": tables.SUMMARY,
    "exchangers": tables.EXCHANGERS,
    "pipes": tables.PIPES,
    "work": tables.WORK,
    "utilities": tables.UTILITIES,
    "alternatives": tables.ALTERNATIVES,
    "turnarounds": tables.TURNAROUNDS,
}
FIRST_NUMBERS = {"alternatives": 2, "turnarounds": 1}


class Result:
    """One scenario's result. Each table is decoded when it is first used; docs/results.md has the columns."""

    def __init__(self, record: Record, files: Mapping[str, bytes]) -> None:
        self.record = record
        self.files = files

    def __repr__(self) -> str:
        return f"<Result of {self.case.name!r}: {self.status}>"

    @property
    def status(self) -> Status:
        return self.record.status

    @property
    def case(self) -> Case:
        """The case as it was solved."""
        return self.record.case

    @property
    def network(self) -> Network | None:
        return next(iter(self.record.networks), None)

    @property
    def provenance(self) -> dict[str, Any]:
        return self.record.provenance.model_dump()

    def _table(self, name: str) -> Any:
        if f"{name}.parquet" not in self.files:
            return table_of(TABLES[name], ())
        return decode(self.files[f"{name}.parquet"])

    def rows(self, table: str) -> list[dict[str, Any]]:
        """A table without pandas. An empty cell is NaN in a column of real numbers, and otherwise None."""
        columns = TABLES[table]
        return [
            {
                key: math.nan if cell is None and columns.get(key) is float else cell
                for key, cell in row.items()
            }
            for row in self._table(table).to_pylist()
        ]

    @cached_property
    def summary(self) -> dict[str, Any]:
        return self.rows("summary")[0]

    @cached_property
    def exchangers(self) -> "pd.DataFrame":
        return frame_of(self._table("exchangers"))

    @cached_property
    def pipes(self) -> "pd.DataFrame":
        return frame_of(self._table("pipes"))

    @cached_property
    def work(self) -> "pd.DataFrame":
        return frame_of(self._table("work"))

    @cached_property
    def utilities(self) -> "pd.DataFrame":
        return frame_of(self._table("utilities"))

    @cached_property
    def plan(self) -> "pd.DataFrame":
        """The turnarounds beside the all-at-once result; no rows if there are none."""
        return frame_of(self._table("turnarounds"))

    @cached_property
    def today_exchangers(self) -> "pd.DataFrame":
        baseline = Baseline(self.case)
        today = assess(baseline, self.case.today, baseline.rating) if self.case.is_retrofit else None
        rows: list[Row] = [] if today is None else tables.exchanger_rows(baseline, today)
        return frame_of(table_of(tables.EXCHANGERS, rows))

    @cached_property
    def today_pipes(self) -> "pd.DataFrame":
        return frame_of(table_of(tables.PIPES, tables.pipe_rows(self.case.today)))

    def _part(self, prefix: str) -> "Result":
        files = {
            name.removeprefix(prefix): data for name, data in self.files.items() if name.startswith(prefix)
        }
        return Result(Record.model_validate_json(files[RECORD]), files)

    def _parts(self, kind: str, count: int) -> tuple["Result", ...]:
        return tuple(self._part(f"{kind}/{FIRST_NUMBERS[kind] + k}/") for k in range(count))

    @cached_property
    def alternatives(self) -> tuple["Result", ...]:
        """The second best network, the third, and so on."""
        return self._parts("alternatives", len(self.record.networks) - 1)

    @cached_property
    def turnarounds(self) -> tuple["Result", ...]:
        return self._parts("turnarounds", self.record.turnarounds)
