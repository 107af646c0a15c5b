"""A stored result, as a notebook or the report sees it."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.display import Notation
from henmodel.errors import HenmodelError
from henmodel.network.assessment import Assessment, assess
from henmodel.network.baseline import Baseline
from henmodel.network.solution import Status
from henmodel.network.succession import case_after
from henmodel.results.format_1 import completed_rows
from henmodel.results.network_rows import today_tables
from henmodel.results.parquet import Names, Row, decode, frame_of, table_of
from henmodel.results.record import Record
from henmodel.results.tables import ADVICE_TABLES, TABLES
from henmodel.results.work import doubts, operation_rows, work_rows

if TYPE_CHECKING:
    import pandas as pd

    from henmodel.advice.binding import BindingLimit
    from henmodel.advice.projects import Project

RECORD = "henmodel.json"
SETTINGS = "resolved_settings.yaml"
FIRST_NUMBERS = {"alternatives": 2, "turnarounds": 1}


def _under(prefix: str, files: Mapping[str, bytes]) -> dict[str, bytes]:
    return {name.removeprefix(prefix): data for name, data in files.items() if name.startswith(prefix)}


class NetworkTables:
    """The tables of a whole result or of one of its periods. Each is decoded when it is first used."""

    def __init__(self, record: Record, files: Mapping[str, bytes], period: str | None = None) -> None:
        self.record, self.files, self.period = record, files, period

    @property
    def case(self) -> Case:
        """The case as it was solved."""
        return self.record.case if self.period is None else self.record.case.in_period(self.period)

    @property
    def network(self) -> Network | None:
        best = next(iter(self.record.networks), None)
        return best if best is None or self.period is None else best.in_period(self.period)

    def _stored(self, name: str) -> Any:
        content = self.files.get(f"{name}.parquet")
        return table_of(TABLES[name], ()) if content is None else decode(content)

    def _table(self, name: str) -> Any:
        if self.record.format_version > 1:
            return self._stored(name)
        return table_of(
            TABLES[name], completed_rows(name, self.record, lambda n: self._stored(n).to_pylist())
        )

    def rows(self, table: str) -> list[dict[str, Any]]:
        """A table without pandas. An empty cell is NaN in a column of real numbers, and otherwise None."""
        columns = TABLES[table]

        def read(key: str, cell: Any) -> Any:
            if columns.get(key) is Names:
                return tuple(cell)
            return math.nan if cell is None and columns.get(key) is float else cell

        return [{key: read(key, cell) for key, cell in row.items()} for row in self._table(table).to_pylist()]

    @cached_property
    def exchangers(self) -> "pd.DataFrame":
        return frame_of(self._table("exchangers"))

    @cached_property
    def pipes(self) -> "pd.DataFrame":
        return frame_of(self._table("pipes"))

    @cached_property
    def streams(self) -> "pd.DataFrame":
        return frame_of(self._table("streams"))

    @cached_property
    def utilities(self) -> "pd.DataFrame":
        return frame_of(self._table("utilities"))

    @cached_property
    def _today(self) -> dict[str, list[Row]]:
        return today_tables(self.record.base or self.record.case, self.period)

    @cached_property
    def today_exchangers(self) -> "pd.DataFrame":
        return frame_of(table_of(TABLES["exchangers"], self._today["exchangers"]))

    @cached_property
    def today_pipes(self) -> "pd.DataFrame":
        return frame_of(table_of(TABLES["pipes"], self._today["pipes"]))


class Result(NetworkTables):
    """One scenario's result; docs/results.md has the columns of its tables."""

    def __repr__(self) -> str:
        return f"<Result of {self.case.name!r}: {self.status}>"

    @property
    def status(self) -> Status:
        return self.record.status

    @property
    def is_simulation(self) -> bool:
        return self.record.base is not None

    @property
    def provenance(self) -> dict[str, Any]:
        return self.record.provenance.model_dump()

    @cached_property
    def summary(self) -> dict[str, Any]:
        return self.rows("summary")[0]

    @cached_property
    def work(self) -> "pd.DataFrame":
        return frame_of(self._table("work"))

    @cached_property
    def operation(self) -> "pd.DataFrame":
        return frame_of(self._table("operation"))

    @cached_property
    def comparison(self) -> "pd.DataFrame":
        """Of a simulation: each exchanger beside the base."""
        return frame_of(self._table("comparison"))

    @cached_property
    def shortfalls(self) -> "pd.DataFrame":
        """Of a simulation: what runs out of area or capacity, or misses its target."""
        return frame_of(self._table("shortfalls"))

    @cached_property
    def plan(self) -> "pd.DataFrame":
        """The turnarounds beside the all-at-once result; no rows if there are none."""
        return frame_of(self._table("turnarounds"))

    def work_in(self, show: Notation) -> list[Row]:
        """The work, described in the reader's units."""
        return work_rows(self.rows("exchangers"), self.rows("streams"), show)

    def operation_in(self, show: Notation) -> list[Row]:
        return operation_rows(self.case, self.rows("exchangers"), show)

    @cached_property
    def baseline(self) -> Baseline:
        return Baseline(self.case)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What to doubt in the design. Those about its input are the case's."""
        show = Notation.of(self.case.settings, ascii_only=True)
        own = doubts(self.baseline, self.rows("exchangers"), self.rows("streams"), show)
        steps = enumerate(self.turnarounds, 1)
        return (*own, *(f"turnaround {k}: {doubt}" for k, step in steps for doubt in step.warnings))

    @cached_property
    def assessment(self) -> Assessment | None:
        """The design, rated afresh; None if there is none."""
        return None if self.network is None or self.is_simulation else assess(self.baseline, self.network)

    def built_case(self) -> Case:
        """The plant once the design is built."""
        if self.assessment is None:
            raise HenmodelError(
                f"the result's status is {self.status}, so it has no network to write out or run"
            )
        return case_after(self.case, self.assessment)

    def _table(self, name: str) -> Any:
        """Advice that was not stored, as in a study or by an earlier release, is worked out now."""
        if name not in ADVICE_TABLES:
            return super()._table(name)
        if f"{name}.parquet" in self.files:
            return self._stored(name)
        return table_of(TABLES[name], [vars(each) for each in getattr(self, name)])

    @cached_property
    def projects(self) -> tuple["Project", ...]:
        """The parts of the work that can be built independently, in the order in which to build them."""
        from henmodel.advice.projects import Project, find_projects

        if "projects.parquet" in self.files:
            return tuple(Project(**row) for row in self.rows("projects"))
        if self.assessment is None or not self.case.is_retrofit:
            return ()
        return tuple(find_projects(self.baseline, self.assessment))

    @cached_property
    def binding_limits(self) -> tuple["BindingLimit", ...]:
        """The limits that hold the design back, and what easing each is worth."""
        if self.network is None or self.is_simulation:
            return ()
        from henmodel.advice.binding import BindingLimit, binding_limits  # It loads the kernel.

        if "binding_limits.parquet" in self.files:
            return tuple(BindingLimit(**row) for row in self.rows("binding_limits"))
        return () if self.assessment is None else tuple(binding_limits(self.baseline, self.assessment))

    @cached_property
    def periods(self) -> dict[str, NetworkTables]:
        """How the design runs in each period; empty for a case without any."""
        return {
            period.name: NetworkTables(
                self.record, _under(f"periods/{period.name}/", self.files), period.name
            )
            for period in self.case.periods
        }

    def _parts(self, kind: str, count: int) -> tuple["Result", ...]:
        parts = (_under(f"{kind}/{FIRST_NUMBERS[kind] + k}/", self.files) for k in range(count))
        return tuple(Result(Record.model_validate_json(files[RECORD]), files) for files in parts)

    @cached_property
    def alternatives(self) -> tuple["Result", ...]:
        """The second best network, the third, and so on."""
        return self._parts("alternatives", len(self.record.networks) - 1)

    @cached_property
    def turnarounds(self) -> tuple["Result", ...]:
        return self._parts("turnarounds", self.record.turnarounds)
