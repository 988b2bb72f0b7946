"""Splits delimited text into fields. It is compiled, because edge lists have tens of millions of rows."""

from collections.abc import Sequence

import numpy as np

from engine.basics.arrays import Array
from engine.compiled.jit import inlined, kernel

NEWLINE, QUOTE, _RETURN, _TAB, _SPACE, _HASH = b'\n"\r\t #'


def split_all(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    """The fields of each line, without padding or quotation marks. A space stands for any run of spaces and tabs."""
    # `Source` leaves no carriage return or NUL in a text, so these can separate the lines and the fields.
    data = np.frombuffer("\n\r".join([*lines, ""]).encode(errors="surrogateescape"), np.uint8)
    separated = np.empty(len(data), np.uint8)
    length = _separate(data, ord(delimiter), separated)
    text = separated[:length].tobytes().decode(errors="surrogateescape")
    rows = [line.split("\0") for line in text.split("\r")[:-1]]
    return rows if text.isascii() else [[field.strip() for field in row] for row in rows]


def split(line: str, delimiter: str) -> list[str]:
    """The fields of one line, without empty ones at its end."""
    return trimmed(split_all([line], delimiter)[0])


def trimmed(fields: list[str]) -> list[str]:
    while fields and not fields[-1]:
        fields.pop()
    return fields


@inlined
def is_padding(byte: int, delimiter: int) -> bool:
    return byte == _SPACE or (byte == _TAB and delimiter != _TAB)


@inlined
def field_at(data: Array, at: int, delimiter: int) -> tuple[int, int, int, int]:
    """Where a field's text starts and stops, where it ends (-1 in an open quotation), and the line ends inside it."""
    while is_padding(data[at], delimiter):
        at += 1
    start, closing, breaks = at, -1, 0
    if data[at] == QUOTE:
        at += 1
        while at < len(data) - 1 and (data[at] != QUOTE or data[at + 1] == QUOTE):
            breaks += data[at] == NEWLINE
            at += 1 + (data[at] == QUOTE)
        if at >= len(data) - 1:
            return start + 1, start + 1, -1, 0
        closing = at
    while data[at] != delimiter and data[at] != NEWLINE and not (delimiter == _SPACE and data[at] == _TAB):
        at += 1
    stop = at
    if closing >= 0:
        after = closing + 1
        while after < at and is_padding(data[after], 0):
            after += 1
        if after == at or data[after] == _HASH:  # otherwise the marks are part of the name, as in: "Bob" Smith
            start, stop = start + 1, closing
    while stop > start and is_padding(data[stop - 1], 0):
        stop -= 1
    while start < stop and is_padding(data[start], 0):
        start += 1
    return start, stop, at, breaks


@inlined
def copy_field(data: Array, start: int, stop: int, text: Array, at: int) -> int:
    """Copy a field to text[at:], with one quotation mark for a doubled one. Returns the place after the copy."""
    while start < stop:
        text[at] = data[start]
        at += 1
        start += 1 + (data[start] == QUOTE and data[start + 1] == QUOTE)
    return at


@kernel
def _separate(data: Array, delimiter: int, separated: Array) -> int:
    first = written = 0
    while first < len(data):
        last = first
        while data[last] != _RETURN:
            last += 1
        line, at = data[first:last], 0
        while at < len(line):
            start, stop, at, _ = field_at(line, at, delimiter)
            if at < 0:  # an open quotation runs to the end of the line
                stop = at = len(line) - 1
            written = copy_field(line, start, stop, separated, written) + 1
            separated[written - 1] = NEWLINE if line[at] == NEWLINE else 0
            at += 1
        separated[written - 1], first = _RETURN, last + 1
    return written
