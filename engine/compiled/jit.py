"""Decorators for numba kernels. A disk cache that cannot be used costs a compilation, never an error."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from engine.basics.errors import InputError
from engine.compiled.cache_files import cache_folder
from engine.compiled.listener import report_compilations
from engine.compiled.numba_internals import NO_C_ENTRY, NO_PYTHON_ENTRY, NO_REFERENCE_COUNTS, cache_in

if numba.config.DISABLE_JIT:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, but ngtui's kernels cannot run as plain Python. Unset it before numba is imported."
    )
report_compilations()

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"error_model": "numpy", **NO_REFERENCE_COUNTS, **NO_C_ENTRY}
_INNER_OPTIONS = _OPTIONS | NO_PYTHON_ENTRY


def kernel(function: F) -> F:
    """Compile an entry point: callable from Python, cached on disk, and run without the GIL."""
    return _cached(function, _OPTIONS | {"nogil": True})


def part_kernel(function: F) -> F:
    """As `kernel`, for code that is only called by its address: see `parts.py`."""
    return _cached(function, _INNER_OPTIONS | dict.fromkeys(NO_C_ENTRY, False))


def _cached(function: F, options: dict[str, Any]) -> F:
    compiled = numba.njit(**options)(function)
    if folder := cache_folder():
        cache_in(folder, compiled)
    return cast(F, compiled)


def inner(function: F) -> F:
    """Compile a function that only kernels call. It must not be called from Python, for which it has no entry."""
    return cast(F, numba.njit(**_INNER_OPTIONS)(function))


def inlined(function: F) -> F:
    """Mark a small function that is merged into each kernel that calls it. From Python it runs as plain Python."""
    return cast(F, register_jitable(forceinline=True, **_INNER_OPTIONS)(function))


def intrinsic(definition: Callable[..., Any]) -> Any:
    """Numba's decorator for a function that writes machine code itself. Callers leave out its first argument."""
    return numba.extending.intrinsic(definition)


@intrinsic
def keep_short(_: Any) -> Any:
    """Keeps the loops of the calling function from being unrolled, where that only makes it slow to compile."""
    return numba.types.void(), lambda _context, builder, *_: builder.function.attributes.add("optsize")
