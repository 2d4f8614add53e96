"""Compiling with Numba, and without its fast-math flags, under which processors would round differently."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
"""No compiled function makes an array, so none needs to count references to one."""


def compiled(function: _Function) -> _Function:
    """For a function that only compiled code calls."""
    return cast(_Function, njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def entry_point(function: _Function) -> _Function:
    """For one that Python calls. Its machine code is kept on disk, if some folder can be written to."""
    try:
        return cast(_Function, njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(_Function, njit(nogil=True, **_OPTIONS)(function))
