"""pandas splits the body of a table into columns of bytes, a block of lines at a time and on several cores."""

import io
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import islice

import numpy as np

from engine.basics import allowance
from engine.basics.arrays import Array
from engine.basics.errors import InputError
from engine.networks.size import check_memory
from engine.networks.tables.columns import WIDEST_CELL
from engine.networks.tables.dialect import Dialect

_MOST_THREADS, _SPARE_COLUMNS = 4, 32
_BYTES_PER_ROW = 40
"""To number the names in a row, beside their text."""


def read_columns(dialect: Dialect, first_line: int, longest: list[int]) -> list[Array]:
    """The cells from this line on, with a row for each blank line too. `longest` is a guess at each column's width."""
    threads, blocks = min(allowance.cpus(), _MOST_THREADS), _closed_blocks(dialect, first_line)
    split = partial(_split, dialect.delimiter, [8 * (length // 8 + 1) for length in longest])
    columns, rows = list[Array](), 0
    with ThreadPoolExecutor(threads) as pool:
        while some := list(islice(blocks, 4 * threads)):
            for parts in pool.map(split, some):
                columns += [np.zeros(rows, "S1") for _ in parts[len(columns) :]]
                parts += [np.zeros(len(parts[0]), "S1")] * (len(columns) - len(parts))
                for column, cells in enumerate(parts):
                    columns[column] = _appended(columns[column], rows, cells)
                rows += len(parts[0])
            check_memory(rows * _BYTES_PER_ROW, f"a table of over {rows:,} rows")
    return [column[:rows] for column in columns]


def _closed_blocks(dialect: Dialect, line: int) -> Iterator[tuple[int, bytes]]:
    """Each with its first line. None ends inside quotation marks."""
    held, is_open = list[bytes](), False
    for block in dialect.blocks(line):
        held.append(block)
        if not (is_open := is_open != (b'"' in block and block.count(b'"') % 2 == 1)):
            yield line, (whole := b"".join(held))
            held, line = [], line + whole.count(b"\n")
    if held:
        yield line, b"".join(held)


def _split(delimiter: str, widths: list[int], block: tuple[int, bytes], spare: int = 0) -> list[Array]:
    """If a cell or a row does not fit these widths, the block is read again with more room."""
    import pandas as pd

    line, text = block
    types = {column: f"S{width}" if width <= WIDEST_CELL else object for column, width in enumerate(widths)}
    literally = {"na_filter": False, "skip_blank_lines": False, "skipinitialspace": True, "low_memory": False}
    # pandas lets the first row be longer than the others, so it gets one that is not.
    file = io.BytesIO(delimiter.join("0" * len(widths)).encode() + b"\n" + text)
    try:
        frame = pd.read_csv(file, sep=delimiter, names=list(types), dtype=types, **literally)
    except pd.errors.ParserError as error:
        if found := re.search(r"in line (\d+), saw", str(error)):
            if not spare:
                return _split(delimiter, widths + [8] * _SPARE_COLUMNS, block, _SPARE_COLUMNS)
            cause = "is far longer than the first rows. Correct it, or give format=groups or format=neighbours."
            raise InputError(f"line {line + int(found[1]) - 2} {cause}") from None
        if found := re.search(r"inside string starting at row (\d+)", str(error)):
            cause = "opens a quotation mark that does not close. Close it."
            raise InputError(f"line {line + int(found[1]) - 1} {cause}") from None
        raise MemoryError from None
    parts = [_cells(frame[column].to_numpy()[1:], width) for column, width in enumerate(widths)]
    is_cut = [part.dtype != object and part.itemsize == width for part, width in zip(parts, widths, strict=True)]
    if any(is_cut):
        return _split(delimiter, np.where(is_cut, np.multiply(widths, 4), widths).tolist(), block, spare)
    while len(parts) > len(widths) - spare and not (parts[-1] != b"").any():
        parts.pop()
    is_padded = delimiter != " " and (b" " in text or (delimiter != "\t" and b"\t" in text))
    return [np.strings.strip(part) if is_padded and part.dtype != object else part for part in parts]


def _cells(read: Array, width: int) -> Array:
    """As narrow as they can be."""
    if width > WIDEST_CELL:
        return np.array([cell.strip().encode() for cell in read], object)
    cells = read.astype(f"S{width}", copy=False)
    words = cells.view(np.uint64).reshape(-1, width // 8).T
    used = np.array([np.bitwise_or.reduce(word) for word in words]).view(np.uint8).nonzero()[0]
    return cells.astype(f"S{used.max(initial=0) + 1}")


def _appended(column: Array, rows: int, cells: Array) -> Array:
    """A column of which `rows` are filled, with these cells after them. It grows in length or width if it must."""
    if (kind := np.result_type(column, cells)) != column.dtype or rows + len(cells) > len(column):
        check_memory(2 * rows * kind.itemsize, f"a table of over {rows:,} rows")
        column, smaller = np.empty(2 * rows + len(cells), kind), column
        column[:rows] = smaller[:rows]
    column[rows : rows + len(cells)] = cells
    return column
