"""Loads the kernel's machine code. numba takes a second to start, so it is imported only to compile."""

import ctypes
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm

from henmodel.network.shells import DROP_EXPONENT
from henmodel.refine.kernel.cache import cache_folders, fingerprint, stored_or_made

Entry = Callable[[int, int, int, int], int]
"""`entry.answer`. It gives 0 unless its room was too small."""

PACKAGE = Path(__file__).parent
_SYMBOL = "henmodel_kernel"
# Taken at import: if the package is upgraded during a run, this process still lays out the old arrays.
_SOURCES = fingerprint(PACKAGE.glob("*.py"))


def _processor() -> tuple[str, str, str]:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def _machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, name, features = _processor()
    relocation = "static" if triple.startswith("x86") else "pic" if triple.startswith("p") else "default"
    target = llvm.Target.from_triple(triple)
    return target.create_target_machine(name, features, 2, relocation, "jitdefault", jit=True)


def _compile() -> bytes:
    from henmodel.refine.kernel import entry, jit, linking

    return linking.machine_code(entry.answer, jit.OPTIONS, _SYMBOL, _machine())


def _interpreted(*addresses: int) -> int:
    from henmodel.refine.kernel import entry

    entry.answer(*addresses)
    return 0


def _stored_or_compiled(progress: Callable[[str], None] | None) -> bytes:
    def make() -> bytes:
        if progress is not None:
            progress("compiling the refinement; this happens once and takes about half a minute")
        return _compile()

    def key() -> object:
        return _SOURCES, fingerprint(PACKAGE.glob("*.py")), DROP_EXPONENT, llvmlite.__version__, _processor()

    return stored_or_made(key, cache_folders(PACKAGE), make)


def load_kernel(progress: Callable[[str], None] | None) -> Entry:
    if os.environ.get("NUMBA_DISABLE_JIT", "0") != "0":
        return _interpreted
    code = _stored_or_compiled(progress)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    # The call keeps Python's lock, since the kernel has one room for all threads.
    function = ctypes.PYFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 6)(engine.get_function_address(_SYMBOL))
    unread = (ctypes.c_void_p * 2)()  # for numba's result and exception

    def call(tables: int, integers: int, numbers: int, room: int, _kept: object = engine) -> int:
        status: int = function(unread, unread, tables, integers, numbers, room)
        if status > 0:
            raise RuntimeError("the refinement's kernel failed; NUMBA_DISABLE_JIT=1 shows where")
        return status

    return call
