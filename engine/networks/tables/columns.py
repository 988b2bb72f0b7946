"""All the rows of a table, read by pandas into columns of bytes, and the numbering of the names in them."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, reduce
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.basics.errors import InputError
from engine.networks.size import check_memory
from engine.networks.tables.dialect import Dialect
from engine.networks.tables.values import parse_number, plain_name

_CELLS_AT_ONCE, _BLOCK, _WIDEST_CELL = 1 << 17, 1 << 15, 256
_MOST_WIDENED = 64
_BYTES_PER_ROW = 40
"""To number the names in a row, beside their text."""
_MIX = np.uint64(0x9E3779B97F4A7C15)


class Column:
    """The cells have a fixed width, as ten million Python strings would take five times as long. Long ones are bytes
    objects. Whatever is asked about a column is worked out once for each different text."""

    def __init__(self, cells: Array) -> None:
        self.cells = cells

    @staticmethod
    def of(texts: Iterable[str]) -> "Column":
        cells = list(map(str.encode, texts))
        return Column(np.array(cells, object if max(map(len, cells), default=0) > _WIDEST_CELL else bytes))

    @cached_property
    def distinct(self) -> tuple[Array, Array]:
        """The row in which each different text first appears, and for each row the number of its text."""
        if self.cells.dtype != object:
            return _numbered([self.cells])
        seen: dict[bytes, int] = {}
        numbers = np.array([seen.setdefault(cell, len(seen)) for cell in self.cells], np.uint32)
        return np.unique(numbers, return_index=True)[1], numbers

    @cached_property
    def texts(self) -> list[str]:
        """The different ones."""
        return list(map(bytes.decode, self.cells[self.distinct[0]].tolist()))

    def map(self, meaning: Callable[[str], Any], dtype: Any = None) -> Array:
        found: Array = np.array(list(map(meaning, self.texts)), dtype)[self.distinct[1]]
        return found

    @cached_property
    def numbers(self) -> Floats:
        """NaN for any other text."""
        try:
            found: Floats = self.cells[self.distinct[0]].astype(float)[self.distinct[1]]
            return found
        except ValueError:
            return self.map(parse_number, float)

    @cached_property
    def is_filled(self) -> Flags:
        found: Flags = self.cells != b""
        return found

    def count(self, sign: bytes) -> Integers:
        """How often each cell has it."""
        is_long = self.cells.dtype == object
        return (
            np.array([cell.count(sign) for cell in self.cells], int) if is_long else np.strings.count(self.cells, sign)
        )

    def find(self, words: Iterable[str]) -> dict[int, str]:
        """The rows that hold one of these words."""
        wanted = {word.encode(errors="replace"): word for word in words}
        starts = [each.astype("S8").view(np.uint64) for each in (self.cells, np.array(list(wanted)))]
        likely = np.flatnonzero(np.isin(starts[0], starts[1])).tolist()
        return {row: wanted[self.cells[row]] for row in likely if self.cells[row] in wanted}


def _numbered(columns: Sequence[Array]) -> tuple[Array, Array]:
    """Numbers the different texts as they first appear, row by row. Gives the place of each, and each cell's number.

    This is pandas.factorize for bytes of a fixed width, at a third of its time: a hash table with linear probing, in
    which a whole block of cells is looked up at once.
    """
    width, cells = -(-max(column.itemsize for column in columns) // 8), len(columns) * len(columns[0])
    bits, rows = (cells + cells // 4).bit_length(), _BLOCK // len(columns)
    # Memory is only taken up where these are written to. A slot holds the complement of a number, or 0 if it is free.
    slots, known, numbers = (
        np.zeros(1 << bits, np.uint32),
        np.empty((cells, width), np.uint64),
        np.empty(cells, np.uint32),
    )
    firsts, count = [np.empty(0, np.int64)], 0
    for row in range(0, len(columns[0]), rows):
        block = np.stack([column[row : row + rows] for column in columns], axis=1, dtype=f"S{8 * width}")
        words = block.view(np.uint64).reshape(-1, width)
        known[count : count + len(words)] = words  # for now, each cell is a new text
        own, hashes = np.arange(count, count + len(words), dtype=np.uint32), np.zeros(len(words), np.uint64)
        for word in words.T:
            hashes = (hashes ^ word) * _MIX
            hashes = (hashes ^ hashes >> np.uint64(32)) * _MIX
        places, found = (hashes >> np.uint64(64 - bits)).view(np.int64), own.copy()
        left: Any = slice(None)
        while len(tried := places[left]):
            free = np.flatnonzero((held := slots.take(tried)) == 0)
            np.maximum.at(slots, tried[free], ~own[left][free])
            held[free] = slots.take(tried[free])
            found[left] = ~held
            differs = reduce(np.logical_or, (known.take(~held, axis=0) != words[left]).T)
            left = own[left][differs].astype(np.int64) - count
            places[left] = places[left] + 1 & (1 << bits) - 1
        is_new, recent = found == own, np.flatnonzero(found >= count)
        found[recent] = count - 1 + is_new.cumsum()[found[recent] - count]
        new, start = np.flatnonzero(is_new), row * len(columns)
        slots[places[new]], known[count : count + len(new)] = ~found[new], words[new]
        numbers[start : start + len(words)], count = found, count + len(new)
        firsts.append(start + new)
    return np.concatenate(firsts), numbers


def number_names(columns: Sequence[Column], apart: bool = False) -> tuple[Array, Column]:
    """The nodes in these columns, as an array of shape (row, column), and the name of each node.

    Nodes are numbered as they first appear, row by row. With `apart`, no node is in two columns.
    """
    cells, count = [column.cells for column in columns], len(columns)
    is_long = any(each.dtype == object for each in cells)
    places, nodes = Column(np.stack(cells, axis=1).ravel()).distinct if is_long else _numbered(cells)
    names = np.empty(len(places), np.result_type(*cells))
    for side, each in enumerate(cells):
        own = places % count == side
        names[own] = each[places[own] // count]
    if is_long or _may_be_respelt(names):
        plain = Column.of(plain_name(name.decode()) for name in names.tolist())
        names, nodes = plain.cells[plain.distinct[0]], plain.distinct[1][nodes]
    if apart:
        places, sided = _numbered(
            [(nodes.reshape(-1, count).astype(np.int64) * count + range(count)).ravel().view("S8")]
        )
        names, nodes = names[nodes[places]], sided
    return nodes.reshape(-1, count), Column(names)


def _may_be_respelt(names: Array) -> bool:
    """7.0 is 7, and 1e+05 is 100000."""
    starts, text = names.astype("S1"), names.tobytes()
    return (b"." in text or b"+" in text) and bool((np.strings.isdigit(starts) | (starts == b"-")).any())


class _Blocks:
    """A file for pandas to read."""

    def __init__(self, blocks: Iterator[bytes]) -> None:
        self._blocks = blocks

    def __iter__(self) -> Iterator[bytes]:
        return self._blocks

    def read(self, _: int = -1) -> bytes:
        return next(self._blocks, b"")


def read_columns(dialect: Dialect, first_line: int, longest: list[int]) -> list[Array]:
    """The cells from this line on, with a row for each blank line too. `longest` is a guess at each column's width."""
    from pandas.errors import ParserError

    widths = [
        8 * (length // 4 + 1) for length in (*longest, 0)
    ]  # pandas may overlook a row that is too long by one field
    while len(widths) <= _MOST_WIDENED * (len(longest) + 1):
        try:
            if columns := _try_reading(_Blocks(dialect.blocks(first_line)), dialect.delimiter, widths):
                return columns
        except ParserError as error:
            if "out of memory" in str(error):
                raise MemoryError from None
            if row := re.search(r"inside string starting at row (\d+)", str(error)):
                line = first_line + int(row[1])
                raise InputError(f"line {line} opens a quotation mark that does not close. Close it.") from None
            widths += [8] * len(widths)
    raise InputError("some rows are far longer than the first ones. Mend them, or give format=groups or neighbours.")


def _try_reading(file: _Blocks, delimiter: str, widths: list[int]) -> list[Array] | None:
    """If a cell or a row may have been cut off, this raises `widths` and gives None."""
    import pandas as pd

    types = {column: f"S{width}" if width <= _WIDEST_CELL else object for column, width in enumerate(widths)}
    literally = {"na_filter": False, "index_col": False, "skip_blank_lines": False, "skipinitialspace": True}
    chunks = {"chunksize": max(_CELLS_AT_ONCE // len(widths), 1000), "low_memory": False}
    columns, rows = [np.empty(0, "S1") for _ in widths[:-1]], 0
    for frame in pd.read_csv(file, sep=delimiter, names=list(types), dtype=types, **literally, **chunks):
        *parts, spare = (_cells(frame[column].to_numpy(), width) for column, width in enumerate(widths))
        if (spare != b"").any():
            widths += [8] * len(widths)
            return None
        for column, cells in enumerate(parts):
            if cells.itemsize == widths[column] and cells.dtype != object:
                widths[column] *= 8
                return None
            columns[column] = _appended(columns[column], rows, cells, delimiter != " ")
        rows += len(frame)
    check_memory(rows * _BYTES_PER_ROW, "this table")
    return [column[:rows] for column in columns]


def _cells(read: Array, width: int) -> Array:
    """As narrow as they can be."""
    if width > _WIDEST_CELL:
        return np.array([cell.strip().encode() for cell in read], object)
    cells = read.astype(f"S{width}", copy=False)
    words = cells.view(np.uint64).reshape(-1, width // 8).T
    used = np.array([np.bitwise_or.reduce(word) for word in words]).view(np.uint8).nonzero()[0]
    return cells.astype(f"S{used.max(initial=0) + 1}")


def _appended(column: Array, rows: int, cells: Array, strip: bool) -> Array:
    """A column of which `rows` are filled, with these cells after them. It grows in length or width if it must."""
    if strip and cells.dtype != object and any(blank in cells.tobytes() for blank in b" \t"):
        cells = np.strings.strip(cells)
    if (kind := np.result_type(column, cells)) != column.dtype or rows + len(cells) > len(column):
        check_memory(2 * rows * kind.itemsize, "the rest of it")
        column, smaller = np.empty(4 * rows + len(cells), kind), column
        column[:rows] = smaller[:rows]
    column[rows : rows + len(cells)] = cells
    return column
