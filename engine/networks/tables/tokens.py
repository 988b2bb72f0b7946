"""Reads the rows of an edge list and numbers the names in them, compiled so that ten million rows take seconds."""

from array import array
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Integers
from engine.basics.errors import InputError
from engine.basics.text import quoted
from engine.compiled.jit import inlined, kernel
from engine.networks.listing import HEAVIEST, WEIGHT_REMEDY
from engine.networks.size import check_network_size
from engine.networks.source import Source

_NEWLINE, _TAB, _SPACE, _QUOTE, _HASH, _PERCENT, _SLASH, _DOT, _ZERO, _NINE, _MINUS = b'\n\t "#%/.09-'
_PLUS, _COMMA, _SMALL_E, _CAPITAL_E = b"+,eE"
_FINE, _SHORT_ROW, _NOT_A_NUMBER, _OPEN_QUOTE, _BAD_WEIGHT = range(5)
_POSITION, _LINE, _LINKS, _NAMES, _WIDE_ROWS, _BROKEN_NAMES = range(6)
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
    weights: range = range(0)
    """The column of weights if they are wanted, or the two parts of a complex one."""
    sound_weights: bool = False
    """A weight that is missing, negative or no finite number is a mistake."""


@dataclass(frozen=True)
class Table:
    links: Array
    wide_rows: int
    """Rows with more than the two names."""
    broken_names: int
    """Names with a line break in them."""
    weights: Array | None
    nodes: int
    name: Callable[[int], bytes]


def _names(text: Array, ends: Integers) -> Callable[[int], bytes]:
    """It holds on to nothing else of the table, as it lives as long as the graph."""
    packed, stops = text[: ends[-1]].tobytes(), array("q", ends.tobytes())
    return lambda node: packed[stops[node] + 1 : stops[node + 1]]


def read_table(source: Source, layout: Layout) -> Table:
    """Nodes are numbered as they first appear, so the graph does not depend on what they are called."""
    counters = np.array([0, 1, 0, 0, 0, 0])
    text, ends, slots = np.empty(0, np.uint8), np.zeros(1, np.int64), np.zeros(2, np.uint64)
    settings = (ord(layout.delimiter), layout.first_line, *layout.columns, layout.weights.start, layout.weights.stop)
    switches = (layout.numbered, layout.hash_names, layout.two_sided, layout.sound_weights)
    parts, weights, rest = [np.empty((0, 2), np.uint32)], [np.empty(0)], b""
    for chunk in source.chunks():
        data = rest + chunk
        rows, names = data.count(b"\n"), int(counters[_NAMES])
        check_network_size(4 * names, (4 if layout.weights else 3) * sum(map(len, parts)))
        text, ends = _with_room(text, int(ends[names]) + 4 * len(data)), _with_room(ends, names + 2 * rows + 2)
        if len(slots) < 1.5 * (names + 2 * rows):
            slots, old = np.zeros(1 << (3 * (names + 2 * rows)).bit_length(), np.uint64), slots
            _rehash(old, slots)
        links, values = np.empty((rows, 2), np.uint32), np.empty(rows * bool(layout.weights))
        counters[_POSITION] = counters[_LINKS] = 0
        problem = _read_rows(
            np.frombuffer(data, np.uint8), *settings, *switches, counters, text, ends, slots, links, values
        )
        parts.append(links[: counters[_LINKS]])
        weights.append(values[: counters[_LINKS]])
        rest = data[counters[_POSITION] :]
        if problem and (problem != _OPEN_QUOTE or len(rest) > 1 << 16):
            raise _complaint(problem, int(counters[_LINE]), rest, layout)
    if rest:
        raise _complaint(_OPEN_QUOTE, int(counters[_LINE]), rest, layout)
    found = np.concatenate(weights) if layout.weights else None
    return Table(
        np.concatenate(parts),
        int(counters[_WIDE_ROWS]),
        int(counters[_BROKEN_NAMES]),
        found,
        int(counters[_NAMES]),
        _names(text, ends[: counters[_NAMES] + 1]),
    )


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
        _SHORT_ROW: "does not name two nodes. Complete the line, or start it with '# '. "
        "If each line is a node and its neighbours, give format=neighbours.",
        _NOT_A_NUMBER: f"has a name where other rows have numbers. Remove it, or accept it with columns={columns}.",
        _OPEN_QUOTE: "opens a quotation mark that does not close. Close it, or double it.",
        _BAD_WEIGHT: f"has a weight in column {layout.weights.start + 1} that is missing, negative or no finite "
        f"number. {WEIGHT_REMEDY}",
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
def _write_name(data: Array, start: int, stop: int, text: Array, last: int) -> int:
    """Copy a name to just after text[last], and return the place of its last byte."""
    for index in range(start, stop):
        if data[index] != _QUOTE or text[last] != _QUOTE:  # a doubled quotation mark is one
            last += 1
            text[last] = data[index]
    return last


@inlined
def _write_in_full(data: Array, start: int, stop: int, text: Array, last: int) -> int:
    """The same for a whole number as R abbreviates it, such as 1.2e+07. Anything else gives -1."""
    mark = stop - 4
    if mark <= start or data[mark + 1] != _PLUS or (data[mark] != _SMALL_E and data[mark] != _CAPITAL_E):
        return -1
    if not (_ZERO <= data[mark + 2] <= _ZERO + 1 and _ZERO <= data[mark + 3] <= _NINE):
        return -1
    digits = int(10 * (np.int64(data[mark + 2]) - _ZERO) + np.int64(data[mark + 3]) - _ZERO + 1)
    if mark > start + 1 and data[start + 1] != _DOT:
        return -1
    for place in range(max(digits, mark - start - 1)):
        index = start + place + (place > 0)
        digit = np.int64(data[index]) if index < mark else _ZERO
        if not _ZERO <= digit <= (_NINE if place < digits else _ZERO):
            return -1
        text[last + 1 + place] = digit
    return int(last + digits)


@inlined
def _weight(data: Array, start: int, stop: int) -> float:
    """A number with a decimal point or comma, or else NaN."""
    value, scale, power, sign, digits, fraction, in_power = 0.0, 0.0, 0.0, 1.0, 0, False, False
    for index in range(start + (data[start] == _MINUS or data[start] == _PLUS), stop):
        byte = np.int64(data[index])
        if _ZERO <= byte <= _NINE and in_power:
            power = 10 * power + byte - _ZERO
        elif _ZERO <= byte <= _NINE:
            value, scale, digits = 10 * value + byte - _ZERO, scale - fraction, digits + 1
        elif (byte == _DOT or byte == _COMMA) and not fraction:  # noqa: SIM109
            fraction = True
        elif (byte == _SMALL_E or byte == _CAPITAL_E) and not in_power:  # noqa: SIM109
            in_power = True
        elif (byte == _MINUS or byte == _PLUS) and in_power:  # noqa: SIM109
            sign = -1.0 if byte == _MINUS else 1.0
        else:
            digits = -len(data)
    if value:  # no link rounds to nothing
        scale += sign * power
        value = max(value * 10.0**scale if scale > 0 else value / 10.0**-scale, 1e-300)
    return np.nan if digits <= 0 else -value if data[start] == _MINUS else value


@inlined
def _number_of(first: int, last: int, counters: Integers, text: Array, ends: Integers, slots: Array) -> int:
    """The node of the name just written out. A slot holds a digest, and a node's number plus one."""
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
    weights_start: int,
    weights_stop: int,
    numbered: bool,
    hash_names: bool,
    two_sided: bool,
    sound_weights: bool,
    counters: Integers,
    text: Array,
    ends: Integers,
    slots: Array,
    links: Array,
    weights: Array,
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
        weight = np.nan
        while not comment and counters[_LINE] >= first_line:
            start, stop, at, breaks = _field(data, at, delimiter)
            if at < 0:
                return _OPEN_QUOTE
            if breaks and (column == column_a or column == column_b):  # noqa: SIM109
                if breaks > 3 or data[at - 1] != _QUOTE:  # rather two stray marks, with rows between them
                    return _OPEN_QUOTE
                counters[_BROKEN_NAMES] += 1
            if weights_start <= column < weights_stop:
                part = _weight(data, start, stop)
                weight = part if column == weights_start else np.hypot(weight, part)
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
            if sound_weights and not 0 <= weight < HEAVIEST:
                return _BAD_WEIGHT
            for side in range(2):
                start, stop = (start_b, stop_b) if side else (start_a, stop_a)
                digits = _whole_number_end(data, start, stop)
                first = ends[counters[_NAMES]]
                text[first] = side * two_sided
                last = _write_in_full(data, start, stop, text, first) if digits < 0 else -1
                if last < 0:
                    if numbered and digits < 0:
                        return _NOT_A_NUMBER
                    last = _write_name(data, start, stop if digits < 0 else digits, text, first)
                links[counters[_LINKS], side] = _number_of(first, last, counters, text, ends, slots)
            if len(weights):
                weights[counters[_LINKS]] = weight
            counters[_LINKS] += 1
            counters[_WIDE_ROWS] += filled > 2
        while data[at] != _NEWLINE:
            at += 1
        counters[_POSITION], counters[_LINE] = at + 1, counters[_LINE] + lines
    return _FINE
