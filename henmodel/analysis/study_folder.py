"""The tables of a study's folder, as docs/results.md states them, and reading them back."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from henmodel.results.files import Index, read_files
from henmodel.results.parquet import Columns, decode, frame_of, table_of, typed
from henmodel.results.store import Result, read_result
from henmodel.results.tables import COUNTS, SUMMARY

if TYPE_CHECKING:
    import pandas as pd

INFO = "study.json"
SCENARIO_FOLDERS = "scenarios"
OWN_FIGURES = ("status", "merit", "capital", "utility_saving", "net_saving", "total_annual_cost", "roi")
AFTER_AXES = {
    **SUMMARY,
    **typed(str, "price_set design"),
    "on_frontier": bool,
    "marginal_roi": float,
    "source_scenario": str,
    **{f"own_{figure}": SUMMARY[figure] for figure in OWN_FIGURES},
    "job_folder": str,
    "reoptimised": bool,
    "started_from": int,
}
PRICE_SETS = {
    **typed(str, "price_set label"),
    "scenarios": int,
    "is_base": bool,
    "years": int,
    "hurdle_rate": float,
    "stop_scenario": str,
    "stop_capital": float,
    **typed(str, "highest_roi_scenario highest_net_saving_scenario lowest_cost_scenario merit_figure"),
}
FRONTIER = {
    **typed(str, "price_set scenario design"),
    **typed(
        float, "capital utility_saving net_saving roi extra_capital extra_saving marginal_roi hurdle_rate"
    ),
    "stop": bool,
}
DESIGNS = {
    **typed(str, "design scenario"),
    "scenarios": int,
    **typed(float, "capital utility_cost utility_saving net_saving total_annual_cost"),
    **typed(float, "roi payback_years co2_saved_t_yr"),
    **COUNTS,
    "worst_regret": float,
    "worst_price_set": str,
    **typed(bool, "always_allowed least_regret"),
}
WHAT_IFS = {
    **typed(str, "design scenario what_if settings"),
    **typed(float, "capital utility_cost_today utility_cost utility_saving net_saving saving_share"),
    "targets_missed": int,
    "worst_miss_k": float,
    "shortfalls": int,
    "note": str,
}


class StudyInfo(Index, frozen=True):
    name: str
    case_name: str
    is_retrofit: bool
    axes: tuple[str, ...]
    price_axes: tuple[str, ...]
    base_values: dict[str, Any]
    base_price_set: str
    recommended_scenario: str | None
    least_regret_design: str | None
    regret_figure: str | None = None


@dataclass(frozen=True, repr=False)
class StudyResult:
    folder: Path
    info: StudyInfo
    _files: Mapping[str, bytes]

    def __repr__(self) -> str:
        return f"<StudyResult {self.info.name!r}>"

    def _frame(self, name: str, columns: Columns) -> "pd.DataFrame":
        """A table or column that an earlier format lacks is empty."""
        content = self._files.get(f"{name}.parquet")
        table = table_of(columns, []) if content is None else decode(content)
        missing = {key: kind for key, kind in columns.items() if key not in table.column_names}
        for key, empty in zip(missing, table_of(missing, [{}] * table.num_rows).columns, strict=True):
            table = table.append_column(key, empty)
        return frame_of(table)

    @cached_property
    def scenarios(self) -> "pd.DataFrame":
        return self._frame("scenarios", AFTER_AXES)

    @cached_property
    def price_sets(self) -> "pd.DataFrame":
        frame = self._frame("price_sets", {})
        return frame if "merit_figure" in frame else frame.assign(merit_figure=self.info.regret_figure)

    @cached_property
    def frontier(self) -> "pd.DataFrame":
        return self._frame("frontier", FRONTIER)

    @cached_property
    def designs(self) -> "pd.DataFrame":
        return self._frame("designs", DESIGNS)

    @cached_property
    def regret(self) -> "pd.DataFrame":
        frame = self._frame("regret", {})
        if "merit" in frame:
            return frame
        merit = frame["net_saving"] if self.info.is_retrofit else -frame["total_annual_cost"]
        return frame.assign(merit=merit, merit_figure=self.info.regret_figure)

    @cached_property
    def what_ifs(self) -> "pd.DataFrame":
        return self._frame("what_ifs", WHAT_IFS)

    def result(self, scenario: str) -> Result:
        return read_result(self.folder / SCENARIO_FOLDERS / scenario)


def read_study(folder: str | Path) -> StudyResult:
    """Raises HenmodelError if a table is missing or damaged, or of a newer format."""
    info, files = read_files(Path(folder) / INFO, StudyInfo)
    if "regret_figure" not in info.model_fields_set:  # format 1 had this figure, whatever the objective
        info = info.model_copy(
            update={"regret_figure": "net_saving" if info.is_retrofit else "total_annual_cost"}
        )
    return StudyResult(Path(folder), info, files)
