"""The one place that hands loops to numba."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import intrinsic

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
    """A few lines of a lean kernel, copied into each place that calls them; not for Python."""
    return _compile(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_: object, array: Any, index: Any) -> tuple[object, object]:
    """In a kernel: start loading `array[index]`, so that many waits for memory overlap.

    It is only a hint to the processor, and harmless at any index.
    """

    def emit(context: Any, builder: Any, _: object, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        offset = context.cast(builder, arguments[1], index, numba.intp)
        address = builder.bitcast(builder.gep(data, [offset]), cgutils.voidptr_t)
        for_reading, keep_close, as_data = map(cgutils.int32_t, (0, 3, 1))
        shape = ir.FunctionType(ir.VoidType(), [address.type, *[cgutils.int32_t] * 3])
        hint = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(hint, [address, for_reading, keep_close, as_data])

    return numba.void(array, index), emit


def _compile(function: _Function, **options: object) -> _Function:
    common = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    dispatcher = numba.njit(**common, **options)(function)
    with suppress(RuntimeError):  # No folder is writable: compile at each start instead.
        dispatcher._cache = _QuickCache(function)
    return cast(_Function, dispatcher)


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """What `cache=True` gives, without first importing all that the compiler could need.

    That is a third of a short command's time, and finished code needs only numba's runtime.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # Numba looks only at a kernel's own file, and only after unpickling types that an upgrade
        # may have moved. Its version is the one thing that it compares first.
        with suppress(AttributeError):
            self._cache_file._version += _digest_of(Path(function.__code__.co_filename).parent)

    def load_overload(self, signature: object, context: object) -> object:
        try:
            rtsys.initialize(context)
            with self._guard_against_spurious_io_errors():
                return self._load_overload(signature, context)
        except AttributeError:  # These are numba's private names, and a later one may change them.
            return super().load_overload(signature, context)


@cache
def _digest_of(folder: Path) -> str:
    """Of all that a kernel can be built from: its neighbours, and this file."""
    sources = sorted(path for path in folder.glob("*.py") if path.stem.isidentifier())
    return blake2b(b"".join(path.read_bytes() for path in (*sources, Path(__file__)))).hexdigest()
