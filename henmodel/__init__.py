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
    "solve",
]

if TYPE_CHECKING:
    from henmodel.api import (
        Case,
        Check,
        HenmodelError,
        InputError,
        Result,
        StudyResult,
        check,
        describe,
        export_case,
        export_milp,
        load_case,
        read_result,
        read_study,
        solve,
    )
else:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name in __all__:
            return getattr(import_module("henmodel.api"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
