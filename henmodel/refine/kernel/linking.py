"""Compiles a function only as far as its callers need it.

numba optimises every function together with all that it calls, and makes machine code of each. For a deep
call tree that does the same work many times over. Only the entry needs either, so the others skip both.
"""

from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_Library: Any = JITCodeLibrary
_Compiler: Any = Compiler


class _Unfinished(_Library):
    def _optimize_final_module(self) -> None:
        """The entry does this, once it has all the code."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """Without machine code there is nowhere to note its Python environment, which it never uses."""
        return SimpleNamespace(set_env=lambda name, environment: None)


class ForCallers(_Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        super().__init__(typing, target, library or _Unfinished(target.codegen(), "unfinished"), *rest)
