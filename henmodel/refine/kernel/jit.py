"""How the kernel is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, but infinities must keep their meaning.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
    "no_cfunc_wrapper": True,
}


def allocating(function: Function) -> Function:
    """For a function that compiled code calls."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def compiled(function: Function) -> Function:
    """The same without reference counting, which is faster but can't allocate."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, _nrt=False, **_OPTIONS)(function))


def helper(function: Function) -> Function:
    """Like `compiled`, but not compiled anew for each constant that it is called with."""
    return cast(Function, register_jitable(_nrt=False, **_OPTIONS)(function))


def entry(function: Function) -> Function:
    """For a function that Python calls; it is cached on disk."""
    return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
