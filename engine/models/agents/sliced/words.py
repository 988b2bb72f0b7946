"""Generates the counting of words in all lanes, for the naming game with a few names.

Peaks and the moment of consensus need the counts after every interaction. So they are kept as numbers, in the rows of
the argument `words`, with an element for each bit of a plane.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from llvmlite import ir

from engine.compiled.generated import Code, Value

PEAK, PEAK_DISTINCT, IS_OPEN, ROSE_AT, AGREED_AT, ON_A, FAILURES, HOLDERS = range(8)
"""The rows. A lane is open until its first consensus. The two moments are one more than the interactions since the
stretch began, or 0. The holders of each name come last."""


class WordsForm(NamedTuple):
    names: int
    lanes: int
    bits: int
    """Of each number."""


class WordsWriter:
    def __init__(self, code: Code, form: WordsForm) -> None:
        self._code, self._builder, self._form = code, code.builder, form
        self._kind = ir.VectorType(ir.IntType(form.bits), form.lanes)

    def _address(self, row: int) -> Value:
        return self._code.offset(self._code.arguments["words"], row, self._form.lanes * self._form.bits // 8)

    def _load(self, row: int) -> Value:
        return self._code.load(self._address(row), self._kind)

    def _put(self, row: int, where: Value, value: Value) -> None:
        self._code.store(self._address(row), self._builder.select(where, value, self._load(row)))

    def _everywhere(self, number: Value) -> Value:
        return self._code.repeated(self._builder.trunc(number, self._kind.element), self._kind)

    def add(self, row: int, gains: Sequence[Value], losses: Sequence[Value] = ()) -> None:
        """Add 1 in the lanes of each of some planes, and subtract 1 in those of others."""
        builder, total, flags = self._builder, self._load(row), ir.VectorType(ir.IntType(1), self._form.lanes)
        for change, planes in ((builder.add, gains), (builder.sub, losses)):
            for plane in planes:
                plane = self._code.picked(plane) if self._form.lanes == 64 else plane
                total = builder.select(builder.bitcast(plane, flags), change(total, self._kind(1)), total)
        self._code.store(self._address(row), total)

    def note(self, interactions: Value, has_interacted: bool, is_start: Value | None = None) -> None:
        """Note a consensus, and any new peak. Those count only after an interaction, or in a consensus at the start."""
        builder, zero, compare = self._builder, self._kind(0), self._builder.icmp_signed
        holders = [self._load(HOLDERS + name) for name in range(self._form.names)]
        words = reduce(builder.add, holders)
        distinct = reduce(builder.add, (builder.zext(compare(">", each, zero), self._kind) for each in holders))
        is_open, everyone = compare(">", self._load(IS_OPEN), zero), self._everywhere(self._code.arguments["agents"])
        agreed = reduce(builder.and_, (is_open, compare("==", words, everyone), compare("==", distinct, self._kind(1))))
        counts = is_open if has_interacted else builder.select(is_start or ir.IntType(1)(0), agreed, agreed.type(0))
        rises = builder.and_(counts, compare(">", words, self._load(PEAK)))
        spreads = builder.and_(counts, compare(">", distinct, self._load(PEAK_DISTINCT)))
        news = builder.bitcast(reduce(builder.or_, (agreed, rises, spreads)), ir.IntType(self._form.lanes))
        with builder.if_then(builder.icmp_unsigned("!=", news, news.type(0))):
            now = self._everywhere(self._code.offset(interactions, 1))
            self._put(PEAK, rises, words)
            self._put(ROSE_AT, rises, now)
            self._put(PEAK_DISTINCT, spreads, distinct)
            self._put(AGREED_AT, agreed, now)
            self._put(ON_A, agreed, holders[0])
            self._put(IS_OPEN, agreed, zero)


def write_note(code: Code, form: WordsForm) -> None:
    """The part (interactions so far), for after a pulse."""
    is_start = code.builder.icmp_signed("==", code.numbers[0], code.word(0))
    WordsWriter(code, form).note(code.word(0), has_interacted=False, is_start=is_start)
