"""The functions of the public API that join several layers. A solver is loaded only when it is needed."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from henmodel.case.case import Case
from henmodel.cli.check import describe_check
from henmodel.cli.summary import describe_result
from henmodel.errors import HenmodelError
from henmodel.inputs.check import Check, check_case
from henmodel.inputs.load import load_case, with_settings
from henmodel.inputs.write import write_case
from henmodel.network.baseline import Baseline
from henmodel.network.succession import case_after
from henmodel.results.store import Result


def _as_case(case: Case | str | Path, overrides: Mapping[str, Any] | None) -> Case:
    if not isinstance(case, Case):
        return load_case(case, overrides)
    return with_settings(case, overrides) if overrides else case


def check(case: Case | str | Path, overrides: Mapping[str, Any] | None = None) -> Check:
    """Rate today's network and find the energy targets, without solving."""
    return check_case(_as_case(case, overrides))


def describe(outcome: Result | Check) -> str:
    """The text that `henmodel solve` or `henmodel check` prints."""
    return describe_check(outcome) if isinstance(outcome, Check) else describe_result(outcome)


def solve(
    case: Case | str | Path,
    overrides: Mapping[str, Any] | None = None,
    *,
    out: str | Path | None = None,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Solve one scenario. `overrides` has dotted keys, and `out` is a folder for the result's files."""
    from henmodel.results.job import solve_to_folder, solve_to_result

    case = _as_case(case, overrides)
    return solve_to_result(case, progress) if out is None else solve_to_folder(case, Path(out), progress)


def export_case(result: Result, folder: str | Path) -> None:
    """Write a case folder in which the result's network and hardware are today's."""
    assessments = result.record.solution(Baseline(result.case), 1).networks
    if not assessments:
        raise HenmodelError(f"the result's status is {result.status}, so it has no network to write out")
    write_case(case_after(result.case, assessments[0]), folder)


def export_milp(case: Case | str | Path, path: str | Path) -> None:
    """Write the case's MILP; the suffix, .lp or .mps, chooses the format."""
    from henmodel.milp import export

    export.export_milp(Baseline(_as_case(case, None)), Path(path))
