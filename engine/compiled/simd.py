"""Vector values for numba kernels: eight words of 16 or 64 bits, or sixteen doubles.

They are LLVM's own vector types, so one source becomes AVX-512, AVX2, SSE2 or NEON, with identical integer results.
Words have & | ^ ~ + - * << >>, reals have + - * /, and a plain number on the right stands for a vector full of it.
Indices are not checked.
"""

import ctypes
import math
import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

from engine.basics.arrays import Array
from engine.compiled.jit import intrinsic

Vector = Any
WORDS = 8
REALS = 16
SHORT_WORDS = 16
"""How many words of 32 bits `equal_bits` compares at once."""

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


def address_of(array: Array) -> int:
    """Of the first element. NumPy's own way is far slower, and is left for arrays that are empty or read-only."""
    try:
        return ctypes.addressof(ctypes.c_char.from_buffer(array))  # type: ignore[arg-type]
    except (TypeError, ValueError):
        if not array.flags.c_contiguous:
            raise ValueError("the array is not contiguous") from None
        return array.ctypes.data


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> Array:
    """An array that starts on a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    return np.ndarray(shape, dtype, raw, -address_of(raw) % 64)


def _shuffle(builder: Any, vector: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_I32, len(order)), order))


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
    (operator.sub, "sub", "fsub"),
    (operator.mul, "mul", "fmul"),
    (operator.truediv, None, "fdiv"),
):
    _define(*_definition)

type_callable(operator.invert)(lambda _: lambda value: value if isinstance(value, _VectorType) else None)
lower_builtin(operator.invert, _VectorType)(lambda _context, builder, _signature, values: builder.not_(values[0]))


def _address(context: Any, builder: Any, signature: Any, values: Any, machine: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(data, machine.as_pointer()), [index], source_etype=machine)


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """Vector number `index` of a contiguous array."""
    vector = _OF[array.dtype]

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values, vector.machine), align=8, typ=vector.machine)

    return vector(array, index), lower


@intrinsic
def load_halves(_: Any, array: Any, first: Any, second: Any) -> Any:
    """A vector made of two half-vectors of a contiguous array, given by their numbers."""
    vector = _OF[array.dtype]
    half = ir.VectorType(vector.machine.element, WORDS // 2)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        addresses = (_address(context, builder, signature, (values[0], index), half) for index in values[1:])
        halves = (builder.load(address, align=8, typ=half) for address in addresses)
        return builder.shuffle_vector(*halves, ir.VectorType(_I32, WORDS)(list(range(WORDS))))

    return vector(array, first, first), lower


@intrinsic
def load_widened(_: Any, array: Any, index: Any) -> Any:
    """As `load`, from an array of shorter words, which become 64-bit ones."""
    vector, short = _OF[types.uint64], ir.VectorType(ir.IntType(array.dtype.bitwidth), WORDS)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values, short)
        return builder.zext(builder.load(address, align=1, typ=short), vector.machine)

    return vector(array, index), lower


@intrinsic
def store(_: Any, array: Any, index: Any, vector: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, signature, values, vector.machine), align=8)

    return types.void(array, index, vector), lower


@intrinsic
def store_cut(_: Any, array: Any, index: Any, vector: Any) -> Any:
    """As `store`, into an array of shorter words, which get the low bits."""
    short = ir.VectorType(ir.IntType(array.dtype.bitwidth), WORDS)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(builder.trunc(values[2], short), _address(context, builder, signature, values, short), align=1)

    return types.void(array, index, vector), lower


@intrinsic
def word_bits(_: Any, array: Any) -> Any:
    """The width of an array's words, as a constant that the compiler can use."""
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, array.dtype.bitwidth)


@intrinsic
def swap_halves(_: Any, vector: Any) -> Any:
    order = [(word + WORDS // 2) % WORDS for word in range(WORDS)]
    return vector(vector), lambda _context, builder, _signature, values: _shuffle(builder, values[0], order)


@intrinsic
def any_bit(_: Any, vector: Any) -> Any:
    def lower(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        word = vector.machine.element
        merged = _call(builder, f"llvm.vector.reduce.or.v{WORDS}{word}", word, [values[0]])
        return builder.icmp_unsigned("!=", merged, word(0))

    return types.boolean(vector), lower


@intrinsic
def bits_below(_: Any, limits: Any, index: Any, vector: Any) -> Any:
    """Reads a vector as sixteen signed numbers, and compares them four times over with row `index` of 64 limits.

    A bit says that the number is the smaller. Limits of fewer than 32 bits are compared with the numbers' top bits.
    """
    whole, short = ir.VectorType(_I32, 2 * WORDS), ir.IntType(limits.dtype.bitwidth)
    row = ir.VectorType(short, 64)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        top = builder.ashr(builder.bitcast(values[2], whole), whole([32 - short.width] * whole.count))
        numbers = _shuffle(builder, builder.trunc(top, ir.VectorType(short, whole.count)), [*range(whole.count)] * 4)
        address = _address(context, builder, signature, values, row)
        return builder.bitcast(builder.icmp_signed("<", numbers, builder.load(address, align=1, typ=row)), _I64)

    return types.uint64(limits, index, vector), lower


@intrinsic
def equal_bits(_: Any, array: Any, start: Any, word: Any) -> Any:
    """A bit for each of SHORT_WORDS elements of 32 bits, from number `start` on: whether it equals `word`."""
    row = ir.VectorType(_I32, SHORT_WORDS)

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = builder.bitcast(_address(context, builder, signature, values, _I32), row.as_pointer())
        first = builder.insert_element(row(None), context.cast(builder, values[2], word, types.uint32), _I32(0))
        wanted = _shuffle(builder, first, [0] * SHORT_WORDS)
        equal = builder.icmp_unsigned("==", builder.load(address, align=4, typ=row), wanted)
        return builder.zext(builder.bitcast(equal, ir.IntType(SHORT_WORDS)), _I64)

    return types.int64(array, start, word), lower


@intrinsic
def rough_24th_root(_: Any, vector: Any) -> Any:
    """Good to 7%: the bits of a double are nearly its logarithm, and 1/24 = 1/32 + 1/128 + 1/512 + …"""
    whole, shifts, bits_of_one = ir.VectorType(_I64, REALS), (5, 7, 9, 11, 13), 1023 << 52

    def lower(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        root = whole([bits_of_one - sum(bits_of_one >> shift for shift in shifts)] * REALS)
        for shift in shifts:
            root = builder.add(root, builder.lshr(builder.bitcast(values[0], whole), whole([shift] * REALS)))
        return builder.bitcast(root, vector.machine)

    return vector(vector), lower


@intrinsic
def smaller(_: Any, left: Any, right: Any) -> Any:
    def lower(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        other = _widened(context, builder, values[1], right, left)
        return builder.select(builder.fcmp_ordered("<", values[0], other), values[0], other)

    return left(left, right), lower


@intrinsic
def prefetch(_: Any, array: Any, element: Any) -> Any:
    """Start fetching an element, counted through the whole contiguous array, that is needed soon."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, signature, values, context.get_data_type(array.dtype))
        pointer = builder.bitcast(address, ir.IntType(8).as_pointer())
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), [pointer, _I32(0), _I32(3), _I32(1)])

    return types.void(array, element), lower


@intrinsic
def bit_length(_: Any, number: Any) -> Any:
    def lower(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return builder.sub(_I64(64), builder.ctlz(values[0], ir.IntType(1)(0)))

    return types.int64(types.int64), lower


@intrinsic
def wide_product(_: Any, left: Any, right: Any) -> Any:
    """The high and the low word of the 128-bit product of two unsigned numbers."""
    pair = types.UniTuple(types.uint64, 2)

    def lower(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(builder.zext(values[0], wide), builder.zext(values[1], wide))
        halves = builder.trunc(builder.lshr(product, wide(64)), _I64), builder.trunc(product, _I64)
        return context.make_tuple(builder, pair, halves)

    return pair(types.uint64, types.uint64), lower
