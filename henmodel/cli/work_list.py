"""What a result advises, as text: its projects, their work, and the limits that hold it back."""

from collections.abc import Iterator

from henmodel.cli.terminal import section, table
from henmodel.display import Notation
from henmodel.results.parquet import Row
from henmodel.results.result import Result
from henmodel.results.wording import counted


def _service(row: Row) -> str:
    return f"{row['hot']} / {row['cold']}" if "exchanger" in row else ""


def _work_lines(row: Row, show: Notation, brief: bool) -> Iterator[tuple[str, ...]]:
    """In brief, only an exchanger that gets a new place says where."""
    first, *rest = row["description"].split("; ")
    yield row["item"], _service(row), show.money(row["capital"]), first
    if "exchanger" in row and (not brief or row["action"] == "new" or row["relocated"] or row["repiped"]):
        rest += [
            f"on {row[side]}: {row[f'{side}_place']}" for side in ("hot", "cold") if row[f"{side}_place"]
        ]
    yield from (("", "", "", detail) for detail in rest)


def work(result: Result, show: Notation, brief: bool) -> str:
    lines = [line for row in result.work_in(show) for line in _work_lines(row, show, brief)]
    return table((), lines, "<<><") if lines else ""


def operation(result: Result, show: Notation, brief: bool) -> str:
    rows = result.operation_in(show)
    if brief and rows:
        return f"Operation: {counted(len(rows), 'exchanger')} will run at another load, at no cost."
    lines = [(row["item"], _service(row), row["description"]) for row in rows]
    return section("Operation, at no cost", table((), lines, "<<<") if lines else "")
