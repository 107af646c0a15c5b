"""A study's named scenarios beside a table of published results."""

from pathlib import Path

import pandas as pd

from henmodel.errors import InputError
from henmodel.report.view import View

REQUIRED = ("case", "scenario", "published")
NUMBERS = ("published", "published_capital", "published_seconds", "best_known")
COLUMNS = (
    "name", "table", "status", "published_net_saving", "net_saving", "gain", "own_net_saving", "best_known",
    "published_capital", "capital", "published_seconds", "seconds", "scenario", "design",
)  # fmt: skip
FORMULA_START = r"^(?=[=+\-@\t\r])"


def _read(path: Path) -> pd.DataFrame:
    try:
        table = pd.read_csv(path, dtype=str, keep_default_na=False, na_values=[""], encoding="utf-8-sig")
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: can't be read as a UTF-8 CSV file: {error}") from error
    if missing := [column for column in REQUIRED if column not in table]:
        raise InputError(f"{path}: has no column {', '.join(missing)}; it needs {', '.join(REQUIRED)}")
    table = table.reindex(columns=["case", "scenario", "table", *NUMBERS])
    numbers = table[list(NUMBERS)].apply(pd.to_numeric, errors="coerce").astype(float)
    faults = [
        f"{path}, row {row + 2}, column {column}: {table.at[row, column]!r} is not a number"
        for column in NUMBERS
        for row in table.index[table[column].notna() & numbers[column].isna()]
    ]
    repeated = table.index[table.duplicated(["case", "scenario"])]
    faults += [f"{path}, row {row + 2}: repeats an earlier row's case and scenario" for row in repeated]
    if faults:
        raise InputError(*faults)
    return table.assign(**{column: numbers[column] for column in NUMBERS})


def compare(view: View, path: Path) -> pd.DataFrame:
    """A row of the table belongs to the scenario of the same name, in a study of the same case."""
    table = _read(path).rename(columns={"scenario": "name", "published": "published_net_saving"})
    table = table[table["case"] == view.info.case_name].astype({"name": object})
    both = view.rows[view.rows["name"].notna()].astype({"name": object}).merge(table, on="name")
    theirs = both["published_net_saving"]
    return both.assign(gain=(both["net_saving"] - theirs) / theirs.abs().where(theirs != 0))[list(COLUMNS)]


def write_comparison(comparison: pd.DataFrame, path: Path) -> None:
    """A leading apostrophe keeps a spreadsheet from running a name as a formula."""
    safe = comparison.replace({"name": FORMULA_START, "table": FORMULA_START}, "'", regex=True)
    safe.round(4).to_csv(path, index=False)
