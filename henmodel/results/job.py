"""One scenario from its case to its result."""

from pathlib import Path

from henmodel.case.case import Case
from henmodel.engine.scenario import solve_case
from henmodel.engine.turnarounds import Progress, solve_in_steps
from henmodel.network.baseline import Baseline
from henmodel.results.files import require_writable
from henmodel.results.render import render
from henmodel.results.store import Result, save_result


def solve_to_result(case: Case, progress: Progress | None = None) -> Result:
    """Alternatives and turnarounds included."""
    return render(Baseline(case), *solve_in_steps(case, solve_case, progress))


def solve_to_folder(case: Case, folder: Path, progress: Progress | None = None) -> Result:
    require_writable(folder)
    result = solve_to_result(case, progress)
    save_result(folder, result)
    return result
