"""Parts of a kernel that are compiled and cached one by one, and that call each other by address.

Numba compiles a kernel anew for each combination of the types that it is given. A loop that is given *parts* is
compiled once, and so is each part, so the times add up instead of multiplying. A call costs a few nanoseconds, and
should therefore do the work of a whole block.

`bind(function, *arguments)` makes a part, as `functools.partial` would. Up to three whole numbers remain for the
caller to give: with `call(part, ...)` in a kernel, or with `run(part, ...)` in Python. Those left out are 0.
"""

import array
import hashlib
from collections.abc import Callable, Iterator
from functools import cache, reduce
from itertools import count
from typing import Any

import numpy as np
from llvmlite import ir
from numba import typeof, types
from numba.core import cgutils
from numba.extending import models, register_model

from engine.basics.arrays import Array, Integers
from engine.compiled.jit import intrinsic, kernel, part_kernel
from engine.compiled.numba_internals import c_address, value_of_struct
from engine.compiled.simd import address_of

Part = Integers
"""The address of machine code, and then its arguments: each whole number, and the address and shape of each array."""
NOTHING: Part = np.zeros(1, np.int64)
"""A part that does nothing, and returns 0."""

_NUMBERS = (types.int64,) * 3
_WORD = ir.IntType(64)
SIGNATURE = ir.FunctionType(_WORD, [_WORD.as_pointer(), _WORD, _WORD, _WORD])
"""A part's code is a C function of its words and three numbers."""


class Constant(int):
    """A number that is compiled into a part, as True and False are. Each value costs a compilation, then no time."""


class _Words(array.array):  # type: ignore[type-arg]
    arguments: tuple[Any, ...]
    """Keeps the arrays alive for as long as their addresses are in use."""


def bind(function: Callable[..., Any], *arguments: Any) -> Part:
    """`function` must be `inlined`. Arguments are whole numbers, contiguous arrays, parts, or NamedTuples of those."""
    words = _Words("q", [0])
    words[0], words.arguments = _compiled(function, _write(arguments, words)), arguments
    return np.frombuffer(words, np.int64)


def bind_code(address: int, *arguments: int | Array) -> Part:
    """As `bind`, for machine code that is there already. It gets one word for each argument, and so no shapes."""
    words = _Words("q", [address, *(address_of(each) if isinstance(each, np.ndarray) else each for each in arguments)])
    words.arguments = arguments
    return np.frombuffer(words, np.int64)


def run(part: Part, first: int = 0, second: int = 0, third: int = 0) -> int:
    return _run(part, first, second, third)


def _write(value: Any, words: _Words) -> Any:
    """Append a value to the words, and return a description of its type that is far cheaper to make than numba's."""
    if isinstance(value, np.ndarray):
        words.extend((address_of(value), *value.shape))
        return value.dtype, value.ndim
    if isinstance(value, tuple):
        return type(value), tuple([_write(member, words) for member in value])
    if type(value) in (Constant, bool):
        return int, int(value)
    words.append(value)
    return int, None


def _numba_type(description: Any) -> Any:
    kind, detail = description
    if isinstance(kind, np.dtype):
        return typeof(np.empty((1,) * detail, kind))
    return types.int64 if kind is int else types.BaseTuple.from_types([_numba_type(each) for each in detail], kind)


@cache
def _compiled(function: Callable[..., Any], description: Any) -> int:
    return c_address(_enter, (_PartType(function, description), *_NUMBERS))


class _PartType(types.Type):  # type: ignore[misc]
    """A pointer to the words of a part. Its type says which function to call, and how to read the arguments."""

    def __init__(self, function: Callable[..., Any], description: Any) -> None:
        self.function, self.description = function, description
        digest = hashlib.sha256(repr(description).encode() + function.__code__.co_code).hexdigest()[:16]
        super().__init__(f"{function.__module__}.{function.__qualname__}.{digest}")


@register_model(_PartType)
class _PartModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, bound: _PartType) -> None:
        super().__init__(manager, bound, _WORD.as_pointer())


def _read(context: Any, builder: Any, description: Any, words: Iterator[Any]) -> Any:
    """The reverse of `_write`, in machine code."""
    kind, detail = _numba_type(description), description[1]
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_read(context, builder, member, words) for member in detail])
    if not isinstance(kind, types.Array):
        return next(words) if detail is None else _WORD(detail)
    value, item = cgutils.create_struct_proxy(kind)(context, builder), context.get_data_type(kind.dtype)
    value.data, shape = builder.inttoptr(next(words), item.as_pointer()), [next(words) for _ in range(kind.ndim)]
    strides = [_WORD(context.get_abi_sizeof(item))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    value.shape, value.strides = cgutils.pack_array(builder, shape), cgutils.pack_array(builder, strides)
    value.itemsize, value.nitems = strides[-1], reduce(builder.mul, shape)
    return value_of_struct(value)


@intrinsic
def _apply(typing: Any, bound: Any, first: Any, second: Any, third: Any) -> Any:
    function, given = typing.resolve_value_type(bound.function), _numba_type(bound.description)
    remaining = bound.function.__code__.co_argcount - len(given)
    inner = function.get_call_type(typing, (*given, *_NUMBERS[:remaining]), {})

    def lower(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        places = (builder.gep(values[0], [_WORD(place)], source_etype=_WORD) for place in count(1))
        words = (builder.load(place, typ=_WORD) for place in places)
        arguments = [_read(context, builder, each, words) for each in bound.description[1]]
        result = context.get_function(function, inner)(builder, [*arguments, *values[1 : 1 + remaining]])
        if inner.return_type == types.none:
            return _WORD(0)
        return context.cast(builder, result, inner.return_type, types.int64)

    return types.int64(bound, *_NUMBERS), lower


@part_kernel
def _enter(bound: Any, first: int, second: int, third: int) -> Any:
    return _apply(bound, first, second, third)


@intrinsic
def call(_: Any, part: Any, first: Any = None, second: Any = None, third: Any = None) -> Any:
    """Returns the whole number that the part's function returns, or 0."""
    given = [kind or types.none for kind in (first, second, third)]

    def lower(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        words = context.make_array(part)(context, builder, values[0]).data
        numbers = [
            context.cast(builder, value, kind, types.int64)
            if isinstance(kind, types.Integer | types.Boolean)
            else _WORD(0)
            for value, kind in zip(values[1:], given, strict=True)
        ]
        address, result = builder.load(words, typ=_WORD), cgutils.alloca_once_value(builder, _WORD(0))
        with builder.if_then(builder.icmp_unsigned("!=", address, _WORD(0))):
            code = builder.inttoptr(address, SIGNATURE.as_pointer())
            builder.store(builder.call(code, [words, *numbers]), result)
        return builder.load(result)

    return types.int64(part, *given), lower


@kernel
def _run(part: Part, first: int, second: int, third: int) -> int:
    return call(part, first, second, third)  # type: ignore[no-any-return]
