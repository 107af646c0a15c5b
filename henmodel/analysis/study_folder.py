"""The tables of a study's folder, as docs/results.md states them, and reading them back."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from henmodel.results.files import Index, read_files
from henmodel.results.parquet import decode, frame_of, typed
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
}
PRICE_SETS = {
    **typed(str, "price_set label"),
    "scenarios": int,
    "is_base": bool,
    "years": int,
    "hurdle_rate": float,
    "stop_scenario": str,
    "stop_capital": float,
    **typed(str, "highest_roi_scenario highest_net_saving_scenario lowest_cost_scenario"),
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


@dataclass(frozen=True, repr=False)
class StudyResult:
    folder: Path
    info: StudyInfo
    _files: Mapping[str, bytes]

    def __repr__(self) -> str:
        return f"<StudyResult {self.info.name!r}>"

    def _frame(self, name: str) -> "pd.DataFrame":
        return frame_of(decode(self._files[f"{name}.parquet"]))

    @cached_property
    def scenarios(self) -> "pd.DataFrame":
        return self._frame("scenarios")

    @cached_property
    def price_sets(self) -> "pd.DataFrame":
        return self._frame("price_sets")

    @cached_property
    def frontier(self) -> "pd.DataFrame":
        return self._frame("frontier")

    @cached_property
    def designs(self) -> "pd.DataFrame":
        return self._frame("designs")

    @cached_property
    def regret(self) -> "pd.DataFrame":
        return self._frame("regret")

    def result(self, scenario: str) -> Result:
        return read_result(self.folder / SCENARIO_FOLDERS / scenario)


def read_study(folder: str | Path) -> StudyResult:
    """Raises HenmodelError if a table is missing or damaged, or of a newer format."""
    return StudyResult(Path(folder), *read_files(Path(folder) / INFO, StudyInfo))
