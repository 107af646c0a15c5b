"""How the kernel is compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, but infinities must keep their meaning.
_OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "contract", "nsz"}, "no_cfunc_wrapper": True}


def inner(function: Function) -> Function:
    """For a function that only compiled code calls."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def hot(function: Function) -> Function:
    """Like `inner`, without reference counting, so the function must not allocate."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, _nrt=False, **_OPTIONS)(function))


def entry(function: Function) -> Function:
    """For a function that Python calls: cached on disk, and running beside other threads."""
    return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
