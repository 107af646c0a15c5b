"""The functions of the public API that join several layers. A solver is loaded only when it is needed."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from henmodel.case.case import Case
from henmodel.cli.check_text import describe_check
from henmodel.cli.simulate import describe_simulation
from henmodel.cli.summary import describe_result
from henmodel.errors import HenmodelError
from henmodel.inputs.check import Check, check_case, check_path
from henmodel.inputs.load import load_case, with_settings
from henmodel.inputs.write import with_stated_areas, write_case
from henmodel.network.baseline import Baseline
from henmodel.results.render import with_advice
from henmodel.results.store import Result, save_result


def _as_case(case: Case | str | Path, overrides: Mapping[str, Any] | None) -> Case:
    if not isinstance(case, Case):
        return load_case(case, overrides)
    return with_settings(case, overrides) if overrides else case


def check(case: Case | str | Path, overrides: Mapping[str, Any] | None = None) -> Check:
    """Rate today's network and find the energy targets, without solving."""
    return check_case(_as_case(case, overrides)) if isinstance(case, Case) else check_path(case, overrides)


def describe(outcome: Result | Check, *, brief: bool = False) -> str:
    """The text that `henmodel check`, `simulate` or `show` prints; with `brief`, that of `solve`."""
    if isinstance(outcome, Check):
        return describe_check(outcome)
    return describe_simulation(outcome) if outcome.is_simulation else describe_result(outcome, brief)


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
    if out is None:
        return solve_to_result(case, progress)
    # Stored twice, so that an interruption while the limits are priced loses no network.
    result = solve_to_folder(case, Path(out), progress)
    if progress is not None and result.network is not None:
        progress("the network is stored; finding its projects and binding limits")
    result = with_advice(result)
    save_result(Path(out), result)
    return result


def simulate(
    plant: Case | Result | str | Path,
    overrides: Mapping[str, Any] | None = None,
    *,
    out: str | Path | None = None,
) -> Result:
    """What today's network, or a result's design, does under other conditions. Nothing is built."""
    from henmodel.results.what_if import what_if

    result = what_if(plant, overrides or {})
    if out is not None:
        if not isinstance(plant, Case | Result) and Path(out).resolve() == Path(plant).resolve():
            raise HenmodelError(f"{out}: this is what is simulated; choose another folder for the result")
        save_result(Path(out), result)
    return result


def export_case(result: Result, folder: str | Path) -> None:
    """Write a case folder in which the result's network and hardware are today's."""
    if result.is_simulation:
        raise HenmodelError("the result is a simulation, which builds nothing; export the design itself")
    write_case(with_stated_areas(result.built_case()), folder)


def write_report(folder: str | Path) -> Path:
    """Write report.html and report.xlsx into a result's folder, and return the page's path."""
    from henmodel.report.single import build

    return build.write_report(Path(folder))


def export_milp(case: Case | str | Path, path: str | Path) -> None:
    """Write the case's MILP; the suffix, .lp or .mps, chooses the format."""
    from henmodel.milp import export

    export.export_milp(Baseline(_as_case(case, None)), Path(path))
