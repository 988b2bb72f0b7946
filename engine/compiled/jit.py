"""Decorators for numba kernels. A disk cache that cannot be used costs a compilation, never an error."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, overload_method, register_jitable

from engine.basics.errors import InputError
from engine.compiled.cache_files import cache_folder
from engine.compiled.listener import report_compilations

if numba.config.DISABLE_JIT:
    raise InputError(
        "NUMBA_DISABLE_JIT is set, but ngtui's kernels cannot run as plain Python. Unset it before numba is imported."
    )
report_compilations()

F = TypeVar("F", bound=Callable[..., Any])
C = TypeVar("C", bound=type)

# Kernels work in arrays that Python allocates. Without reference counts (_nrt) calls between them cost nothing.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_KERNEL_OPTIONS: dict[str, Any] = _OPTIONS | {"nogil": True}
_PART_OPTIONS: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
with suppress(Exception):  # a numba that has changed its private classes only compiles more slowly
    from engine.compiled.compilers import KernelCompiler, PartCompiler

    _KERNEL_OPTIONS["pipeline_class"], _PART_OPTIONS["pipeline_class"] = KernelCompiler, PartCompiler


def kernel(function: F) -> F:
    """Compile an entry point: callable from Python, cached on disk, and run without the GIL."""
    return _cached(function, _KERNEL_OPTIONS)


def part_kernel(function: F) -> F:
    """As `kernel`, for code that is only called by its address: see `parts.py`."""
    return _cached(function, _KERNEL_OPTIONS | {"no_cpython_wrapper": True})


def _cached(function: F, options: dict[str, Any]) -> F:
    compiled = numba.njit(**options)(function)
    if folder := cache_folder():
        with suppress(Exception):  # a numba that has changed its private classes costs the cache, not the program
            from engine.compiled.disk_cache import cache_in

            compiled._cache = cache_in(folder, function)
    return cast(F, compiled)


def inner(function: F) -> F:
    """Compile a function that only kernels call. It must not be called from Python, for which it has no entry."""
    return cast(F, numba.njit(**_PART_OPTIONS)(function))


def inlined(function: F) -> F:
    """Mark a small function that is merged into each kernel that calls it. From Python it runs as plain Python."""
    return cast(F, register_jitable(forceinline=True, **_PART_OPTIONS)(function))


def intrinsic(definition: Callable[..., Any]) -> Any:
    """Numba's decorator for a function that writes machine code itself. Callers leave out its first argument."""
    return numba.extending.intrinsic(definition)


_method_arities: dict[str, int] = {}
_classes_with_methods: set[type] = set()


def with_methods(parts: C) -> C:
    """Let kernels call the methods of a NamedTuple of arrays and numbers.

    A kernel is compiled anew for each class that it is given, with the methods merged into it, so choosing among such
    classes costs nothing in its loops. Methods of one name must take the same number of arguments in every class.
    """
    _classes_with_methods.add(parts)
    for name, method in vars(parts).items():
        if inspect.isfunction(method) and not name.startswith("_"):
            if name not in _method_arities:
                _register_method(name, method)
            if _method_arities.setdefault(name, method.__code__.co_argcount) != method.__code__.co_argcount:
                raise TypeError(
                    f"another class has a method {name} with other arguments. Rename {method.__qualname__}."
                )
    return parts


def extends(base: type) -> Callable[[C], C]:
    """As `with_methods`, and copy the methods of `base` that the class lacks. A NamedTuple cannot inherit them."""

    def decorate(parts: C) -> C:
        for name, method in inspect.getmembers(base, inspect.isfunction):
            if not hasattr(parts, name):
                setattr(parts, name, method)
        return with_methods(parts)

    return decorate


def _register_method(name: str, example: Callable[..., Any]) -> None:
    def method_of(instance: Any, *_: Any) -> Any:
        return getattr(instance.instance_class, name, None)

    method_of.__signature__ = inspect.signature(example)  # type: ignore[attr-defined]
    options = _PART_OPTIONS | {"forceinline": True}
    overload_method(numba.types.BaseNamedTuple, f"ngtui_{name}", strict=False, jit_options=options)(method_of)


@infer_getattr
class _OurMethods(AttributeTemplate):  # type: ignore[misc]
    """Numba gives a method to every named tuple in the process, where it would hide a field in a user's own code.

    So ours are registered under other names, to which only our classes are led.
    """

    key = numba.types.BaseNamedTuple

    def generic_resolve(self, instance: Any, name: str) -> Any:
        if instance.instance_class in _classes_with_methods and name in _method_arities and name not in instance.fields:
            return self.context.resolve_getattr(instance, f"ngtui_{name}")
        return None
