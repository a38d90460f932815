"""The one place that hands loops to numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use, keep the result on disk, and run without the interpreter's lock."""
    return _compile(function, _nrt=True)


def lean_kernel(function: _Function) -> _Function:
    """A kernel that makes no arrays and returns none.

    It need not count references, which otherwise costs more than the work of an inner loop.
    """
    return _compile(function, _nrt=False)


def inner_kernel(function: _Function) -> _Function:
    """A few lines of a lean kernel, copied into each place that calls them."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: _Function, **options: object) -> _Function:
    options |= {"nogil": True, "error_model": "numpy"}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No folder is writable: compile at each start instead.
        return cast(_Function, numba.njit(**options)(function))
