"""One scenario from its case to its result."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from henmodel.case.case import Case
from henmodel.case.network import Network
from henmodel.engine.scenario import solve_case
from henmodel.engine.turnarounds import Progress, solve_in_steps
from henmodel.errors import InputError
from henmodel.network.baseline import Baseline
from henmodel.results.files import require_writable
from henmodel.results.render import render
from henmodel.results.store import Result, save_result


def solve_to_result(case: Case, progress: Progress | None = None, starts: Sequence[Network] = ()) -> Result:
    """Alternatives and turnarounds included. `starts` are networks to begin from, in a case without steps."""
    if case.settings.out_of_service:
        raise InputError(
            "out_of_service: only simulate takes it; to design without an exchanger, forbid its match"
        )
    solve = partial(solve_case, starts=starts) if starts else solve_case
    return render(Baseline(case), *solve_in_steps(case, solve, progress))


def solve_to_folder(
    case: Case, folder: Path, progress: Progress | None = None, starts: Sequence[Network] = ()
) -> Result:
    require_writable(folder)
    result = solve_to_result(case, progress, starts)
    save_result(folder, result)
    return result
