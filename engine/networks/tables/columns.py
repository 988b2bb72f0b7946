"""A column of a table as bytes, and the numbering of the names in some columns."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, reduce
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.networks.tables.values import parse_number, plain_name

WIDEST_CELL = 256
"""A column with a longer cell holds bytes objects."""
_BLOCK, _FREE, _MIX = 1 << 15, np.uint32(2**32 - 1), np.uint64(0x9E3779B97F4A7C15)


class Column:
    """Its cells have a fixed width, as ten million Python strings would take five times as long.

    Whatever is asked about a column is worked out once for each different text.
    """

    def __init__(self, cells: Array) -> None:
        self.cells = cells

    @staticmethod
    def of(texts: Iterable[str]) -> "Column":
        cells = list(map(str.encode, texts))
        return Column(np.array(cells, object if max(map(len, cells), default=0) > WIDEST_CELL else bytes))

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


def _numbered(columns: Sequence[Array], bits: int = 17) -> tuple[Array, Array]:
    """Numbers the different texts as they first appear, row by row. Gives the place of each, and each cell's number.

    This is pandas.factorize for bytes of a fixed width, at half its time: a hash table with linear probing, in which
    a whole block of cells is looked up at once. If the table gets half full, a larger one starts again.
    """
    width, rows = -(-max(column.itemsize for column in columns) // 8), _BLOCK // len(columns)
    slots, known = np.full(1 << bits, _FREE), np.empty((1 << bits - 1, width), np.uint64)
    numbers, firsts, count = np.empty(len(columns) * len(columns[0]), np.uint32), [np.empty(0, np.int64)], 0
    for row in range(0, len(columns[0]), rows):
        if count + _BLOCK > len(known):
            return _numbered(columns, bits + 3)
        block = np.stack([column[row : row + rows] for column in columns], axis=1, dtype=f"S{8 * width}")
        words = block.view(np.uint64).reshape(-1, width)
        known[count : count + len(words)] = words  # for now, each cell counts as a new text
        own, hashes = np.arange(count, count + len(words), dtype=np.uint32), np.zeros(len(words), np.uint64)
        for word in words.T:
            hashes = (hashes ^ word) * _MIX
            hashes = (hashes ^ hashes >> np.uint64(32)) * _MIX
        places, found = (hashes >> np.uint64(64 - bits)).view(np.int64), own.copy()
        pending: Any = slice(None)
        while len(tried := places[pending]):
            free = np.flatnonzero((held := slots.take(tried)) == _FREE)
            np.minimum.at(slots, tried[free], own[pending][free])
            held[free] = slots.take(tried[free])
            found[pending] = held
            differs = reduce(np.logical_or, (known.take(held, axis=0) != words[pending]).T)
            pending = own[pending][differs].astype(np.int64) - count
            places[pending] = (places[pending] + 1) % len(slots)
        is_new, recent = found == own, np.flatnonzero(found >= count)
        found[recent] = count - 1 + is_new.cumsum()[found[recent] - count]
        new, start = np.flatnonzero(is_new), row * len(columns)
        slots[places[new]], known[count : count + len(new)] = found[new], words[new]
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
