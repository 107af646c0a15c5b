"""Writing a scenario's folder, and reading it back."""

from collections.abc import Sequence
from pathlib import Path

from henmodel.case.case import Case
from henmodel.engine.turnarounds import Step
from henmodel.network.baseline import Baseline
from henmodel.network.solution import Solution
from henmodel.results.files import FORMAT_VERSION, put_files, read_files, remove_if_empty
from henmodel.results.record import Record
from henmodel.results.render import render
from henmodel.results.result import FIRST_NUMBERS, RECORD, SETTINGS, Result
from henmodel.results.tables import PERIOD_TABLES, TABLES

__all__ = [
    "FORMAT_VERSION",
    "RECORD",
    "Result",
    "read_result",
    "remove_result",
    "save_result",
    "write_result",
]

REPORTS = ("report.html", "report.xlsx")
"""Written later, from the result. They would be out of date beside another."""


def _clear(folder: Path) -> None:
    """The record and the summary go first, so that what an interruption leaves is not taken for a result."""
    for name in (RECORD, *(f"{table}.parquet" for table in TABLES), SETTINGS, *REPORTS):
        (folder / name).unlink(missing_ok=True)
    periods = [] if (folder / "periods").is_symlink() else (folder / "periods").glob("*/")
    for period in [
        path for path in periods if not path.is_symlink() and (path / "exchangers.parquet").exists()
    ]:
        for table in PERIOD_TABLES:
            (period / f"{table}.parquet").unlink(missing_ok=True)
        remove_if_empty(period)
        remove_if_empty(period.parent)
    for kind in FIRST_NUMBERS:
        parts = [path for path in (folder / kind).glob("*/") if path.name.isdigit() and not path.is_symlink()]
        for part in parts:
            remove_result(part)
        if parts:
            remove_if_empty(folder / kind)


def remove_result(folder: Path) -> None:
    """Delete a result's own files, and its folder if nothing else is in it."""
    _clear(folder)
    remove_if_empty(folder)


def save_result(folder: Path, result: Result) -> None:
    """Replaces any result in the folder, and leaves its other files alone."""
    put_files(folder, result.files, _clear)


def write_result(folder: Path, case: Case, solution: Solution, steps: Sequence[Step] = ()) -> None:
    save_result(folder, render(Baseline(case), solution, steps))


def read_result(folder: str | Path) -> Result:
    """Raises HenmodelError if a file is missing or damaged, or of a newer format."""
    return Result(*read_files(Path(folder) / RECORD, Record))
