"""Parts whose code is written while the program runs. LLVM compiles one in some tens of milliseconds.

`generate(write, form, **arguments)` calls `write(code, form)`, which uses a `Code` to write the body of a part (see
`parts.py`). That happens once for each `form`: the machine code is kept, in memory and on disk.
"""

import hashlib
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir

from engine.basics.arrays import Array
from engine.compiled import cache_files
from engine.compiled.parts import SIGNATURE, Part, bind_code

Value = Any
"""A value in the code being written."""

_WORD, _SHORT, _POINTER = ir.IntType(64), ir.IntType(32), ir.PointerType()
_ENTRY = "part"
_engines: list[Any] = []
"""Each owns the memory of one part's code."""


class Code:
    """Writes the body of a part. Whole numbers and addresses are 64-bit words, and `builder` is LLVM's."""

    def __init__(self, names: tuple[str, ...]) -> None:
        self.module = ir.Module()
        function = ir.Function(self.module, SIGNATURE, _ENTRY)
        self.builder = ir.IRBuilder(function.append_basic_block())
        words, *self.numbers = function.args
        """The three numbers that the caller gives."""
        first = self.builder.ptrtoint(words, _WORD)
        self.arguments = {name: self.number(first, place) for place, name in enumerate(names, 1)}

    def word(self, number: int) -> Value:
        return _WORD(number)

    def repeated(self, value: Value, kind: ir.Type) -> Value:
        """A whole number, again and again until it fills a word or a vector."""
        count = (kind.count * kind.element.width if isinstance(kind, ir.VectorType) else kind.width) // value.type.width
        first = self.builder.insert_element(ir.VectorType(value.type, count)(None), value, _SHORT(0))
        return self.builder.bitcast(self.builder.shuffle_vector(first, first, ir.VectorType(_SHORT, count)(None)), kind)

    def picked(self, *vectors: Value) -> Value:
        """A vector of the first elements of one or two others."""
        order = ir.VectorType(_SHORT, len(vectors))([0, vectors[0].type.count][: len(vectors)])
        return self.builder.shuffle_vector(vectors[0], vectors[-1], order)

    def offset(self, start: Value, index: Value | int, step: Value | int = 1) -> Value:
        """start + index × step."""
        index, step = (_WORD(each) if isinstance(each, int) else each for each in (index, step))
        return self.builder.add(start, self.builder.mul(index, step))

    def load(self, address: Value, kind: ir.Type) -> Value:
        return self.builder.load(self.builder.inttoptr(address, _POINTER), align=1, typ=kind)

    def store(self, address: Value, value: Value) -> None:
        self.builder.store(value, self.builder.inttoptr(address, _POINTER), align=1)

    def number(self, array: Value, index: Value | int, bits: int = 64) -> Value:
        """An element of an array of unsigned numbers."""
        return self.builder.zext(self.load(self.offset(array, index, bits // 8), ir.IntType(bits)), _WORD)

    def prefetch(self, address: Value) -> None:
        name, signature = "llvm.prefetch.p0", ir.FunctionType(ir.VoidType(), [_POINTER, _SHORT, _SHORT, _SHORT])
        function = self.module.globals.get(name) or ir.Function(self.module, signature, name)
        self.builder.call(function, [self.builder.inttoptr(address, _POINTER), _SHORT(0), _SHORT(3), _SHORT(1)])

    @contextmanager
    def loop(self, count: Value) -> Iterator[Value]:
        """What is written within it runs for each number from 0 to count − 1."""
        builder, before = self.builder, self.builder.block
        body, after = builder.append_basic_block(), builder.append_basic_block()
        builder.cbranch(builder.icmp_signed(">", count, _WORD(0)), body, after)
        builder.position_at_end(body)
        index = builder.phi(_WORD)
        index.add_incoming(_WORD(0), before)
        yield index
        following = builder.add(index, _WORD(1))
        index.add_incoming(following, builder.block)
        builder.cbranch(builder.icmp_signed("!=", following, count), body, after)
        builder.position_at_end(after)

    def cases(self, value: Value, count: int) -> Iterator[int]:
        """Yields the numbers below `count`. What is written meanwhile runs if `value` is that number, usually 0."""
        builder, after = self.builder, self.builder.append_basic_block()
        for case in range(count - 1):
            taken, others = builder.append_basic_block(), builder.append_basic_block()
            builder.cbranch(builder.icmp_unsigned("==", value, _WORD(case)), taken, others).set_weights([9, 1])
            builder.position_at_end(taken)
            yield case
            builder.branch(after)
            builder.position_at_end(others)
        yield count - 1
        builder.branch(after)
        builder.position_at_end(after)


def generate(write: Callable[[Code, Any], None], form: Hashable, **arguments: int | Array) -> Part:
    """The code may depend only on `form`, whose repr must say all about it. Arrays are given by their address."""
    return bind_code(_compiled(write, form, tuple(arguments)), *arguments.values())


@cache
def _compiled(write: Callable[[Code, Any], None], form: Hashable, names: tuple[str, ...]) -> int:
    folder, digest = cache_files.cache_folder(), hashlib.sha256(repr((form, names)).encode()).hexdigest()
    file = folder and folder / f"{write.__name__}-{digest[:32]}.kernel"
    machine, context = _target_machine(), llvm.create_context()
    if not (compiled := file and cache_files.read(file)):
        code = Code(names)
        write(code, form)
        code.builder.ret(_WORD(0))
        code.module.triple, code.module.data_layout = machine.triple, str(machine.target_data)
        module = llvm.parse_assembly(str(code.module), context)
        passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
        passes.getModulePassManager().run(module, passes)
        compiled = machine.emit_object(module)
        if file:
            cache_files.write(file, compiled)
    if file:
        cache_files.kernels_used.add(file.name)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly("", context), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(compiled))
    engine.finalize_object()
    _engines.append((engine, context))
    return int(engine.get_function_address(_ENTRY))


def _target_machine() -> Any:
    """For the CPU that numba compiles for."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(
        cache_files.cpu_name(), cache_files.cpu_features(), codemodel="jitdefault", jit=True
    )
