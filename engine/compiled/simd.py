"""Vector values for numba kernels: eight words of 16 or 64 bits, or sixteen doubles.

They are LLVM's own vector types, so one source becomes AVX-512, AVX2, SSE2 or NEON, with identical integer results.
Words have & | ^ ~ + << >>, reals have + - * /, and a plain number on the right stands for a vector full of it.
Indices are not checked.
"""

import math
import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from engine.basics.arrays import Array

Vector = Any
WORDS = 8
REALS = 16

_I32, _I64 = ir.IntType(32), ir.IntType(64)


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any, machine: Any) -> None:
        self.element, self.machine = element, machine
        super().__init__(f"Vector({element})")


_OF = {
    word: _VectorType(word, ir.VectorType(ir.IntType(word.bitwidth), WORDS)) for word in (types.uint16, types.uint64)
} | {types.float64: _VectorType(types.float64, ir.VectorType(ir.DoubleType(), REALS))}


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, vector: _VectorType) -> None:
        super().__init__(manager, vector, vector.machine)


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> Array:
    """An array that starts on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.__array_interface__["data"][0] % 64
    return np.ndarray(shape, dtype, raw, start)


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_I32, len(order)), order))


def _joined(builder: Any, first: Any, second: Any) -> Any:
    order = list(range(2 * first.type.count))
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_I32, len(order)), order))


def _widened(context: Any, builder: Any, value: Any, given: Any, vector: _VectorType) -> Any:
    if isinstance(given, _VectorType):
        return value
    number = context.cast(builder, value, given, vector.element)
    first = builder.insert_element(ir.Constant(vector.machine, None), number, _I32(0))
    return _shuffle(builder, first, [0] * vector.machine.count)


def _call(builder: Any, name: str, result: Any, arguments: list[Any]) -> Any:
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


def _define(function: Any, on_words: str | None, on_reals: str | None) -> None:
    def typing(_: Any) -> Any:
        return lambda left, right: left if isinstance(left, _VectorType) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = signature.args[0]
        right = _widened(context, builder, values[1], signature.args[1], vector)
        if vector.element != types.float64:
            return getattr(builder, str(on_words))(values[0], right)
        return getattr(builder, str(on_reals))(values[0], right, flags=("contract",))

    type_callable(function)(typing)
    lower_builtin(function, _VectorType, _VectorType)(lower)
    lower_builtin(function, _VectorType, types.Number)(lower)


for _definition in (
    (operator.and_, "and_", None),
    (operator.or_, "or_", None),
    (operator.xor, "xor", None),
    (operator.lshift, "shl", None),
    (operator.rshift, "lshr", None),
    (operator.add, "add", "fadd"),
    (operator.sub, None, "fsub"),
    (operator.mul, None, "fmul"),
    (operator.truediv, None, "fdiv"),
):
    _define(*_definition)

type_callable(operator.invert)(lambda _: lambda value: value if isinstance(value, _VectorType) else None)
lower_builtin(operator.invert, _VectorType)(lambda _context, builder, _signature, values: builder.not_(values[0]))


def _intrinsic(definition: Any) -> Any:
    return intrinsic(definition)


def _address(context: Any, builder: Any, signature: Any, values: Any, machine: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, machine.as_pointer()), [index], source_etype=machine)


@_intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Vector number `index` of a contiguous array."""
    vector = _OF[array.dtype]

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values, vector.machine), align=8, typ=vector.machine)

    return vector(array, index), lower


@_intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values, vector.machine), align=8)

    return types.void(array, index, vector), lower


@_intrinsic
def word_bits(_: Any, array: Any) -> Any:
    """The width of an array's words, as a constant that the compiler can use."""
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, array.dtype.bitwidth)


@_intrinsic
def swap_halves(_: Any, vector: Any) -> Any:
    order = [(word + WORDS // 2) % WORDS for word in range(WORDS)]
    return vector(vector), lambda _context, builder, _signature, values: _shuffle(builder, values[0], order)


@_intrinsic
def any_bit(_: Any, vector: Any) -> Any:
    def lower(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        word = vector.machine.element
        merged = _call(builder, f"llvm.vector.reduce.or.v{WORDS}{word}", word, [values[0]])
        return builder.icmp_unsigned("!=", merged, word(0))

    return types.boolean(vector), lower


@_intrinsic
def bits_below(_: Any, left: Any, rights: Any) -> Any:
    """Compares a vector with four others, each read as sixteen unsigned numbers. A bit says that it is the smaller."""
    numbers = ir.VectorType(_I32, 2 * WORDS)

    def lower(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        own = builder.bitcast(values[0], numbers)
        others = (builder.bitcast(each, numbers) for each in cgutils.unpack_tuple(builder, values[1]))
        a, b, c, d = (builder.icmp_unsigned("<", own, other) for other in others)
        return builder.bitcast(_joined(builder, _joined(builder, a, b), _joined(builder, c, d)), _I64)

    return types.uint64(left, rights), lower


@_intrinsic
def rough_24th_root(_: Any, vector: Any) -> Any:
    """Good to 7%: the bits of a double are nearly its logarithm, and 1/24 = 1/32 + 1/128 + 1/512 + …"""
    whole, shifts, bits_of_one = ir.VectorType(_I64, REALS), (5, 7, 9, 11, 13), 1023 << 52

    def lower(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        root = whole([bits_of_one - sum(bits_of_one >> shift for shift in shifts)] * REALS)
        for shift in shifts:
            root = builder.add(root, builder.lshr(builder.bitcast(values[0], whole), whole([shift] * REALS)))
        return builder.bitcast(root, vector.machine)

    return vector(vector), lower


@_intrinsic
def smaller(_: Any, left: Any, right: Any) -> Any:
    def lower(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        other = _widened(context, builder, values[1], right, left)
        return builder.select(builder.fcmp_ordered("<", values[0], other), values[0], other)

    return left(left, right), lower


@_intrinsic
def prefetch(_: Any, array: Any, element: Any) -> Any:
    """Start fetching an element, counted through the whole contiguous array, that is needed soon."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values, context.get_data_type(array.dtype))
        pointer = builder.bitcast(address, ir.IntType(8).as_pointer())
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), [pointer, _I32(0), _I32(3), _I32(1)])

    return types.void(array, element), lower


@_intrinsic
def bit_length(_: Any, number: Any) -> Any:
    def lower(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.sub(_I64(64), builder.ctlz(values[0], ir.IntType(1)(0)))

    return types.int64(types.int64), lower


@_intrinsic
def wide_product(_: Any, left: Any, right: Any) -> Any:
    """The high and the low word of the 128-bit product of two unsigned numbers."""
    pair = types.UniTuple(types.uint64, 2)

    def lower(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(builder.zext(values[0], wide), builder.zext(values[1], wide))
        halves = builder.trunc(builder.lshr(product, wide(64)), _I64), builder.trunc(product, _I64)
        return context.make_tuple(builder, pair, halves)

    return pair(types.uint64, types.uint64), lower
