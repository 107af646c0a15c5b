"""How the kernel's functions are marked for compiling."""

from collections.abc import Callable
from typing import Any, TypeVar

from numba.extending import register_jitable

from henmodel.refine.kernel.linking import ForCallers

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, but infinities must keep their meaning.
OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
    "pipeline_class": ForCallers,
    "_nrt": False,
}


def compiled(function: Function) -> Function:
    """For a function that compiled code calls. Called from Python, it stays plain Python."""
    return register_jitable(**OPTIONS)(function)


def inlined(function: Function) -> Function:
    """The same, for what is called so often that the call itself would show."""
    return register_jitable(forceinline=True, **OPTIONS)(function)
