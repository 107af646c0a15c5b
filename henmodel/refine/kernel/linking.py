"""Turns a function and all that it calls into machine code that runs without numba.

numba optimises every function together with all that it calls, and makes machine code of each. For a deep
call tree that does the same work many times over. Here it only translates them, and they are optimised
once, as a whole.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

_Library: Any = JITCodeLibrary
_Compiler: Any = Compiler


class _Translation(_Library):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        """Without machine code there is nowhere to note its Python environment, which it never uses."""
        return SimpleNamespace(set_env=lambda name, environment: None)


class ForCallers(_Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any) -> None:
        super().__init__(typing, target, library or _Translation(target.codegen(), "translation"), *rest)


def _linked(entry: Any) -> Any:
    libraries = [entry]
    for library in libraries:
        if isinstance(library, _Translation):
            libraries += [each for each in dict.fromkeys(library._linking_libraries) if each not in libraries]
    module = entry._final_module.clone()
    # numba's own functions come last, since they are left out unless something already calls them.
    for library in sorted(libraries[1:], key=lambda each: not isinstance(each, _Translation)):
        is_ours = isinstance(library, _Translation)
        module.link_in(library._final_module if is_ours else library._get_module_for_linking(), preserve=True)
    return module


def machine_code(function: Callable[..., None], options: dict[str, Any], name: str, machine: Any) -> bytes:
    """An object file whose only symbol is `name`: a function of whole numbers, in numba's convention."""
    jit: Any = numba.njit
    signature = (numba.int64,) * function.__code__.co_argcount
    translated = jit(signature, **options)(function).overloads[signature]
    module = _linked(translated.library)
    for symbol in (*module.functions, *module.global_variables):
        if symbol.name == translated.fndesc.llvm_func_name:
            symbol.name = name
        elif not symbol.is_declaration:
            symbol.linkage = "internal"
    tuning = llvm.create_pipeline_tuning_options(speed_level=2)
    tuning.loop_vectorization = tuning.loop_unrolling = tuning.loop_interleaving = False
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    return bytes(machine.emit_object(module))
