"""How the kernel is compiled."""

import inspect
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

from henmodel.refine.kernel.cache import DiskCache, cache_folders
from henmodel.refine.kernel.linking import ForCallers

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, but infinities must keep their meaning.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
    "no_cfunc_wrapper": True,
}
_INNER: dict[str, Any] = {"no_cpython_wrapper": True, "pipeline_class": ForCallers}
_jit: Any = numba.njit  # its type stubs leave out some options


def allocating(function: Function) -> Function:
    """For a function that compiled code calls."""
    return cast(Function, _jit(**_INNER, **_OPTIONS)(function))


def compiled(function: Function) -> Function:
    """The same without reference counting, which is faster but can't allocate."""
    return cast(Function, _jit(**_INNER, _nrt=False, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Like `compiled`, for what is called so often that handing it a whole problem would show."""
    return cast(Function, _jit(**_INNER, _nrt=False, forceinline=True, **_OPTIONS)(function))


def helper(function: Function) -> Function:
    """Like `compiled`, but not compiled anew for each constant that it is called with."""
    return register_jitable(_nrt=False, pipeline_class=ForCallers, **_OPTIONS)(function)


def entry(function: Function) -> Function:
    """For a function that Python calls. It is kept on disk until any file of its package changes."""
    package, dispatcher = Path(inspect.getfile(function)).parent, _jit(**_OPTIONS)(function)
    dispatcher._cache = DiskCache(function, package.glob("*.py"), cache_folders(package))
    return cast(Function, dispatcher)


class _Announcer(event.Listener):
    def __init__(self, progress: Callable[[str], None] | None) -> None:
        self._progress = progress

    def on_start(self, event: object) -> None:
        if self._progress is not None:
            self._progress("compiling the refinement; this happens once and takes about a minute")
            self._progress = None

    def on_end(self, event: object) -> None:
        """The solve's own progress follows."""


def announcing_compilation(progress: Callable[[str], None] | None) -> AbstractContextManager[object]:
    listening: Any = event.install_listener
    return cast(AbstractContextManager[object], listening("numba:compile", _Announcer(progress)))
