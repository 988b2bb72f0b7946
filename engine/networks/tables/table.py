"""Delimited text as a table: its separator, its comments and its row of titles.

pandas reads the columns. It needs to be told where they start and cannot read rows of very different lengths, so the
top of a file, lists and matrices go through the csv module, which splits in the same way.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Integers
from engine.basics.errors import InputError
from engine.basics.text import quoted
from engine.networks.source import Source
from engine.networks.tables import titles
from engine.networks.tables.columns import Column
from engine.networks.tables.dialect import TOP_LINES, Dialect
from engine.networks.tables.missing import Missing
from engine.networks.tables.parsing import read_columns
from engine.networks.tables.values import YES_OR_NO, is_number, is_number_or_date, most

MAX_ROWS_ABOVE_DATA = 10
_TOP_FIELDS = 200_000


class Row(NamedTuple):
    line: int
    fields: list[str]
    """Without the empty ones at the end."""
    width: int
    """The number of fields, with those empty ones."""
    delimiter: str

    @staticmethod
    def of(line: int, fields: list[str], delimiter: str) -> "Row":
        width = len(fields)
        while fields and not fields[-1]:
            fields.pop()
        return Row(line, fields, len(fields) if delimiter == " " else width, delimiter)

    @property
    def text(self) -> str:
        return self.delimiter.join(self.padded(self.width))

    def padded(self, width: int) -> list[str]:
        return self.fields + [""] * (width - len(self.fields))

    def at(self, column: int) -> str:
        return self.fields[column] if column < len(self.fields) else ""

    def says(self, what: str) -> str:
        return f"line {self.line}: {quoted(self.text)} {what}"

    def fault(self, what: str) -> InputError:
        return InputError(self.says(what))


class TextTable:
    def __init__(self, source: Source, delimiter: str | None = None, has_comments: bool = True) -> None:
        self.source, self.options, self.missing = source, source.options, Missing.parse(source.options.missing)
        self.dialect = Dialect(source, delimiter, has_comments)
        self.delimiter, self.comments = self.dialect.delimiter, self.dialect.comments
        self.rows: list[Row] = []
        """The first thousand that are not empty, or fewer if they are very long."""
        fields = 0
        for row in islice((row for row in self.all_rows() if row.fields), TOP_LINES):
            self.rows.append(row)
            if (fields := fields + row.width) > _TOP_FIELDS and len(self.rows) > 2 * MAX_ROWS_ABOVE_DATA:
                break
        self.width = Counter(len(row.fields) for row in reversed(self.rows)).most_common(1)[0][0] if self.rows else 0
        """The number of fields that is commonest."""

    def all_rows(self) -> Iterator[Row]:
        """Those with nothing but separators too."""
        reader = csv.reader(self.dialect.lines(), delimiter=self.delimiter, skipinitialspace=True)
        line = 1
        try:
            for fields in reader:
                if len(fields) > 1 or any(fields):
                    yield Row.of(line, list(map(str.strip, fields)), self.delimiter)
                line = reader.line_num + 1
        except csv.Error:
            raise InputError(f"line {line} has a huge field, or an open quotation mark. Correct it.") from None

    @cached_property
    def lines(self) -> int:
        return sum(block.count(b"\n") for block in self.source.blocks())

    @property
    def konect(self) -> str | None:
        """The kind of network, if this is one of KONECT's files."""
        found = re.match(r"\s*%\s*(bip|sym|asym)\b", self.source.top)
        return found[1] if found else None

    @cached_property
    def commented_titles(self) -> list[str]:
        """Titles such as `# time,i,j`, in the last comment above the rows."""
        text = self.comments[-1].lstrip("#%/ \t") if self.comments else ""
        tried = (text.split() if self.delimiter == " " else text.split(self.delimiter), text.split(","))
        widths = (self.width, max((row.width for row in self.rows), default=0))
        return next(([title.strip(' "') for title in each] for each in tried if len(each) in widths), [])

    @cached_property
    def top(self) -> tuple[Row | None, list[Row]]:
        """The row of titles, if one is certain, and the `rows` below it and below any headings."""
        rows, header = self.rows, self.options.header
        for index, row in enumerate(rows[:MAX_ROWS_ABOVE_DATA] if header != "no" else ()):
            below = rows[index + 1 :]
            following = below[0].fields if below else []
            fits = self.delimiter != " " or len(row.fields) <= len(following) + 1 or titles.series(row.fields)
            if titles.are_known(row.fields, following) and fits and not self._recurs(row, below):
                return row, below
        for index, row in enumerate(rows[:-1][:MAX_ROWS_ABOVE_DATA]):
            if not self._is_heading(row, below := rows[index + 1 :]):
                is_header = header == "yes" or (header == "auto" and self._stands_out(row, below))
                return (row, below) if is_header else (None, rows[index:])
        return None, rows[-1:] if len(rows) <= MAX_ROWS_ABOVE_DATA else rows

    @staticmethod
    def _recurs(row: Row, below: list[Row]) -> bool:
        """Whether a name at the start of this row is also at the start of another. Repeated titles do not count."""
        names = {field for other in below if other.fields != row.fields for field in other.fields[:2]}
        return not names.isdisjoint(filter(None, row.fields[:2]))

    def _is_heading(self, row: Row, below: list[Row]) -> bool:
        """A line of other text has one field, or has words that do not line up with the columns."""
        if len(row.fields) == 1 and is_number(row.fields[0]):
            return all(len(other.fields) > 1 for other in below) and row.width == 1  # the number of nodes
        if is_number_or_date(row.fields[0]) or self._recurs(row, below) or self.missing.covers(row.at(0)):
            return False
        if len(row.fields) == 1:
            return self.width > 1 or any(len(other.fields) > 1 for other in below[:1])
        widths = {other.width for other in below[1:] or below}
        return len(widths) == 1 and row.width not in widths and not self._has_row_names(row, below)

    def _has_row_names(self, header: Row, below: list[Row]) -> bool:
        """R's write.table gives no title to the names of the rows, which it puts in quotation marks."""
        line = next(self.dialect.blocks(below[0].line)) if below else b""
        is_like_r = line.startswith(b'"') or (self.delimiter != "," and header.width > 1 and line[:2] == b"1 ")
        return is_like_r and all(row.width == header.width + 1 for row in below) and _differ(below, 0)

    def _stands_out(self, row: Row, below: list[Row]) -> bool:
        """Titles are numbered words unlike any below, words above values, or have pandas' blank above its index."""
        if not row.fields[0] and len(row.fields) > 2 and _differ(below, 0):
            return row.fields[1:3] == ["0", "1"] or not any(map(is_number, row.fields))
        if self._recurs(row, below):
            return False
        stems = {stem for other in below for stem in titles.stems(other.fields)}
        if titles.series(row.fields).keys() - stems - {""}:
            return True
        shift = self._has_row_names(row, below)
        words = (c for c, field in enumerate(row.fields) if not (self._is_value(field) or self.missing.covers(field)))
        return any(most(map(self._is_value, self.sample(column + shift, below))) for column in words)

    @staticmethod
    def _is_value(field: str) -> bool:
        return is_number_or_date(field) or (len(field) > 1 and field.casefold() in YES_OR_NO)

    def sample(self, column: int, rows: Iterable[Row]) -> list[str]:
        """What these rows have in a column, without missing values."""
        return [field for row in rows if not self.missing.covers(field := row.at(column))]

    @cached_property
    def titles(self) -> list[str]:
        """One for each column, or none. Those in a comment count if they are the usual ones, or an option names one."""
        header, below = self.top
        if header:
            fields = [title.strip("'") for title in header.fields]
            return ["", *fields] if self._has_row_names(header, below) else fields
        options, commented = self.options, self.commented_titles
        asked = titles.words(f"{options.columns},{options.weight_from},{options.relation},{options.group}".split(","))
        is_named = any(word in asked and not word.isdecimal() for word in titles.words(commented))
        return commented if is_named or titles.are_known(commented, []) else []

    @cached_property
    def columns(self) -> "Columns":
        """All the rows below the titles."""
        if not (body := self.top[1]):
            raise InputError("it has titles, but no edges or other rows. Write one to a line, as in: 1 2")
        width = max(2, len(self.titles), *(row.width for row in body))
        longest = [max(len(row.at(column)) for row in body) for column in range(width)]
        return Columns(self, list(map(Column, read_columns(self.dialect, body[0].line, longest))))


def _differ(rows: list[Row], column: int) -> bool:
    return len({row.at(column) for row in rows} - {""}) == len(rows)


class Columns:
    """The body of a table, without empty rows and without repeats of its titles."""

    def __init__(self, table: TextTable, columns: list[Column]) -> None:
        names = table.titles
        while len(columns) > max(len(names), 2) and not columns[-1].is_filled.any():
            columns.pop()
        kept = np.logical_or.reduce([column.is_filled for column in columns])
        if table.options.header == "auto" and names[1:] and not any(map(is_number, names)):
            kept &= np.logical_or.reduce([columns[place].cells != name.encode() for place, name in enumerate(names)])
        self._kept: Integers | None = None if kept.all() else np.flatnonzero(kept)
        self._columns = columns if self._kept is None else [Column(column.cells[kept]) for column in columns]
        self._first_line, self._delimiter = table.top[1][0].line, table.delimiter
        self.titled = len(names)
        """How many columns have a title."""
        self.titles = names + [""] * (len(columns) - len(names))
        self.words = titles.words(self.titles)

    def __len__(self) -> int:
        return len(self._columns)

    def __getitem__(self, column: int) -> Column:
        return self._columns[column]

    def lines(self) -> Integers:
        """The line on which each row starts. A quoted cell may take several."""
        rows = np.arange(len(self[0].cells)) if self._kept is None else self._kept
        breaks = sum((column.count(b"\n") for column in self._columns), np.zeros_like(rows))
        return np.asarray(self._first_line + rows + breaks.cumsum() - breaks)

    def row(self, index: int) -> Row:
        fields = [column.cells[index].decode() for column in self._columns]
        return Row.of(int(self.lines()[index]), fields, self._delimiter)

    def describe(self, column: int) -> str:
        return f"{column + 1} ({quoted(self.titles[column], 20)})" if self.titles[column] else str(column + 1)

    def check_width(self, remedy: str) -> None:
        for column in self._columns[self.titled :] if self.titled else ():
            if (filled := column.is_filled).any():
                raise self.row(int(filled.argmax())).fault(f"has more columns than the {self.titled} titles. {remedy}")
