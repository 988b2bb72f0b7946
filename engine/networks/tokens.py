"""Reads the rows of an edge list and numbers the names in them, compiled so that ten million rows take seconds."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Array, Integers
from engine.compiled.jit import inlined, kernel
from engine.errors import InputError
from engine.limits import check_network_size
from engine.networks.source import Source
from engine.text import quoted

_NEWLINE, _TAB, _SPACE, _QUOTE, _HASH, _PERCENT, _SLASH, _DOT, _ZERO, _NINE, _MINUS = b'\n\t "#%/.09-'
_FINE, _SHORT_ROW, _NOT_A_NUMBER, _OPEN_QUOTE = range(4)
_POSITION, _LINE, _LINKS, _NAMES, _WIDE_ROWS = range(5)
"""Entries of the counters that the kernel keeps."""


@dataclass(frozen=True)
class Layout:
    delimiter: str = " "
    """A space stands for any run of spaces and tabs."""
    first_line: int = 1
    columns: tuple[int, int] = (0, 1)
    numbered: bool = False
    """Every node is a whole number, so anything else is a mistake."""
    hash_names: bool = False
    """A line such as `#a,#b` is an edge. One that goes on with a space is still a comment."""
    two_sided: bool = False
    """The two columns are numbered separately, as in KONECT's bipartite files."""


@dataclass(frozen=True)
class Table:
    links: Array
    wide_rows: int
    """Rows with more than the two names."""
    _text: Array
    _ends: Integers

    @property
    def nodes(self) -> int:
        return len(self._ends) - 1

    def name(self, node: int) -> bytes:
        return bytes(self._text[self._ends[node] + 1 : self._ends[node + 1]])


def read_table(source: Source, layout: Layout) -> Table:
    """Nodes are numbered as they first appear, so the graph does not depend on what they are called."""
    counters = np.array([0, 1, 0, 0, 0])
    text, ends, slots = np.empty(0, np.uint8), np.zeros(1, np.int64), np.zeros(2, np.uint64)
    settings = (ord(layout.delimiter), layout.first_line, *layout.columns)
    switches = (layout.numbered, layout.hash_names, layout.two_sided)
    parts, rest = [np.empty((0, 2), np.uint32)], b""
    for chunk in source.chunks():
        data = rest + chunk
        rows, names = data.count(b"\n"), int(counters[_NAMES])
        check_network_size(4 * names, 3 * sum(map(len, parts)))
        text, ends = _with_room(text, int(ends[names]) + 2 * len(data)), _with_room(ends, names + 2 * rows + 2)
        if len(slots) < 1.5 * (names + 2 * rows):
            slots, old = np.zeros(1 << (3 * (names + 2 * rows)).bit_length(), np.uint64), slots
            _rehash(old, slots)
        links = np.empty((rows, 2), np.uint32)
        counters[_POSITION] = counters[_LINKS] = 0
        problem = _read_rows(np.frombuffer(data, np.uint8), *settings, *switches, counters, text, ends, slots, links)
        parts.append(links[: counters[_LINKS]])
        rest = data[counters[_POSITION] :]
        if problem and (problem != _OPEN_QUOTE or len(rest) > 1 << 16):
            raise _complaint(problem, int(counters[_LINE]), rest, layout)
    if rest:
        raise _complaint(_OPEN_QUOTE, int(counters[_LINE]), rest, layout)
    return Table(np.concatenate(parts), int(counters[_WIDE_ROWS]), text, ends[: counters[_NAMES] + 1])


def _with_room(array: Array, needed: int) -> Array:
    if len(array) >= needed:
        return array
    larger = np.empty(2 * needed, array.dtype)
    larger[: len(array)] = array
    return larger


def _complaint(problem: int, line: int, rest: bytes, layout: Layout) -> InputError:
    row = quoted(rest[: rest.index(b"\n")].decode(errors="replace"))
    columns = ",".join(str(column + 1) for column in layout.columns)
    causes = {
        _SHORT_ROW: "does not name two nodes. Complete the line, start it with '# ', or give delimiter=.",
        _NOT_A_NUMBER: f"has a name where other rows have numbers. Remove it, or accept it with columns={columns}.",
        _OPEN_QUOTE: "opens a quotation mark that does not close. Close it, or double it.",
    }
    return InputError(f"line {line}: {row} {causes[problem]}")


@kernel
def _rehash(old: Array, new: Array) -> None:
    for entry in old:
        if entry:
            slot = np.int64(entry >> np.uint64(32)) & (len(new) - 1)
            while new[slot]:
                slot = (slot + 1) & (len(new) - 1)
            new[slot] = entry


@inlined
def _digest(text: Array, first: int, stop: int) -> tuple[np.uint64, bool]:
    """32 bits for a name, and whether no other name has them. That spares short numbers two visits to memory."""
    number, mixed, unique = np.uint64(text[first] + 1), np.uint64(0), stop - first <= 9
    for index in range(first, stop):
        mixed = (mixed ^ np.uint64(text[index] + 1)) * np.uint64(0x9E3779B97F4A7C15)
        if index > first:
            number = number * np.uint64(10) + np.uint64(text[index] - _ZERO)
            unique &= _ZERO <= text[index] <= _NINE
    if not unique:
        return mixed >> np.uint64(33), False
    number = number * np.uint64(0x9E3779B1) & np.uint64(0x7FFFFFFF)  # this step and the next can be undone
    return (number ^ number >> np.uint64(16)) | np.uint64(1 << 31), True


@inlined
def _number_of(
    data: Array, start: int, stop: int, side: int, counters: Integers, text: Array, ends: Integers, slots: Array
) -> int:
    """A slot holds a digest, and a node's number plus one. The name is written out in case it is new."""
    first = last = ends[counters[_NAMES]]
    text[last] = side
    for index in range(start, stop):
        if data[index] != _QUOTE or text[last] != _QUOTE:  # a doubled quotation mark is one
            last += 1
            text[last] = data[index]
    length, (digest, unique) = last + 1 - first, _digest(text, first, last + 1)
    slot = np.int64(digest) & (len(slots) - 1)
    while slots[slot]:
        node = np.int64(slots[slot] & np.uint64(0xFFFFFFFF)) - 1
        if slots[slot] >> np.uint64(32) == digest and (unique or ends[node + 1] - ends[node] == length):
            same = True
            for index in range(0 if unique else length):
                same &= text[ends[node] + index] == text[first + index]
            if same:
                return int(node)
        slot = (slot + 1) & (len(slots) - 1)
    counters[_NAMES] += 1
    ends[counters[_NAMES]], slots[slot] = last + 1, digest << np.uint64(32) | np.uint64(counters[_NAMES])
    return int(counters[_NAMES] - 1)


@inlined
def _is_padding(byte: int, delimiter: int) -> bool:
    return byte == _SPACE or (byte == _TAB and delimiter != _TAB)


@inlined
def _field(data: Array, at: int, delimiter: int) -> tuple[int, int, int, int]:
    """Where a field's text starts and stops, where it ends (-1 in an open quotation), and the line ends inside it."""
    while _is_padding(data[at], delimiter):
        at += 1
    start, stop, breaks = at, -1, 0
    if data[at] == _QUOTE:
        start = at = at + 1
        while at < len(data) - 1 and (data[at] != _QUOTE or data[at + 1] == _QUOTE):
            breaks += data[at] == _NEWLINE
            at += 1 + (data[at] == _QUOTE)
        if at >= len(data) - 1:
            return start, start, -1, 0
        stop = at
    while data[at] != delimiter and data[at] != _NEWLINE and not (delimiter == _SPACE and data[at] == _TAB):
        at += 1
    stop = at if stop < 0 else stop
    while stop > start and _is_padding(data[stop - 1], 0):
        stop -= 1
    while start < stop and _is_padding(data[start], 0):
        start += 1
    return start, stop, at, breaks


@inlined
def _whole_number_end(data: Array, start: int, stop: int) -> int:
    """Where the digits stop if this is a whole number such as 7 or 7.0, or else -1. 7.000 could be 7000."""
    at = first = start + (data[start] == _MINUS)
    while at < stop and _ZERO <= data[at] <= _NINE:
        at += 1
    for index in range(at, stop):
        if data[index] != (_DOT if index == at else _ZERO):
            return -1
    return int(at) if at > first and stop - at != 4 else -1


@kernel
def _read_rows(
    data: Array,
    delimiter: int,
    first_line: int,
    column_a: int,
    column_b: int,
    numbered: bool,
    hash_names: bool,
    two_sided: bool,
    counters: Integers,
    text: Array,
    ends: Integers,
    slots: Array,
    links: Array,
) -> int:
    """Read until the data end or a row is wrong. The data end with a newline."""
    while counters[_POSITION] < len(data):
        at = lead = counters[_POSITION]
        lines = 1
        while _is_padding(data[lead], 0):
            lead += 1
        comment = data[lead] == _SLASH and data[lead + 1] == _SLASH
        if data[lead] == _HASH or data[lead] == _PERCENT:
            comment = not hash_names or data[lead + 1] <= _SPACE or data[lead + 1] == data[lead]
        start_a = stop_a = start_b = stop_b = column = filled = 0
        while not comment and counters[_LINE] >= first_line:
            start, stop, at, breaks = _field(data, at, delimiter)
            if at < 0 or (breaks and (column == column_a or column == column_b)):  # noqa: SIM109
                return _OPEN_QUOTE
            if column == column_a:
                start_a, stop_a = start, stop
            elif column == column_b:
                start_b, stop_b = start, stop
            column, lines, filled = column + 1, lines + breaks, filled + (stop > start)
            if data[at] == _NEWLINE:
                break
            at += 1
        if filled:
            if start_a == stop_a or start_b == stop_b:
                return _SHORT_ROW
            for side in range(2):
                start, stop = (start_b, stop_b) if side else (start_a, stop_a)
                digits = _whole_number_end(data, start, stop)
                if numbered and digits < 0:
                    return _NOT_A_NUMBER
                node = _number_of(
                    data, start, stop if digits < 0 else digits, side * two_sided, counters, text, ends, slots
                )
                links[counters[_LINKS], side] = node
            counters[_LINKS] += 1
            counters[_WIDE_ROWS] += filled > 2
        while data[at] != _NEWLINE:
            at += 1
        counters[_POSITION], counters[_LINE] = at + 1, counters[_LINE] + lines
    return _FINE
