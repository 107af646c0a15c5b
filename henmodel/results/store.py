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
from henmodel.results.result import FIRST_NUMBERS, RECORD, SETTINGS, TABLES, Result

__all__ = [
    "FORMAT_VERSION",
    "RECORD",
    "Result",
    "read_result",
    "remove_result",
    "save_result",
    "write_result",
]


def _clear(folder: Path) -> None:
    """The record and the summary go first, so that what an interruption leaves is not taken for a result."""
    for name in (RECORD, *(f"{table}.parquet" for table in TABLES), SETTINGS):
        (folder / name).unlink(missing_ok=True)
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
