"""Heat exchanger network retrofit. The names in `__all__` are the public API; each loads on first use."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "Case",
    "Check",
    "HenmodelError",
    "InputError",
    "Result",
    "StudyResult",
    "check",
    "describe",
    "export_case",
    "export_milp",
    "load_case",
    "read_result",
    "read_study",
    "simulate",
    "solve",
    "write_report",
]

if TYPE_CHECKING:
    from henmodel.analysis.study_folder import StudyResult, read_study
    from henmodel.api import check, describe, export_case, export_milp, simulate, solve, write_report
    from henmodel.case.case import Case
    from henmodel.errors import HenmodelError, InputError
    from henmodel.inputs.check import Check
    from henmodel.inputs.load import load_case
    from henmodel.results.store import Result, read_result
else:
    _MODULES = {
        **dict.fromkeys(__all__, "api"),
        **dict.fromkeys(("HenmodelError", "InputError"), "errors"),
        **dict.fromkeys(("Case", "load_case"), "inputs.load"),
        **dict.fromkeys(("Result", "read_result"), "results.store"),
        **dict.fromkeys(("StudyResult", "read_study"), "analysis.study_folder"),
    }

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
