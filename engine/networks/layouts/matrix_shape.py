"""Whether a table is a matrix, where its entries start, and whether its rows have names."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.basics.arrays import Floats
from engine.networks.layouts.fit import Fit
from engine.networks.tables import titles
from engine.networks.tables.table import MOST_TITLES, Row, Table
from engine.networks.tables.values import is_number, is_whole, plain_name, tie_strength

_MOST_SPOILT = 0.1
"""A matrix may have this share of fields that are no entries. The reader then points out the first."""


@dataclass(frozen=True)
class Shape:
    first_line: int
    named: bool
    fit: Fit


def find_shape(table: Table) -> Shape | None:
    return _Shapes(table).best()


def _with_blank_rows(table: Table) -> list[Row]:
    """The rows of a matrix that is square only with its blank rows or columns, or else none."""
    rows = list(table.all_rows(table.lines, blank=True))
    if len(widths := {row.width for row in rows}) > 1:
        return []
    width, titled = widths.pop(), len(set(rows[0].fields)) == rows[0].width
    names = {row.at(0) for row in rows if tie_strength(row.at(0)) is None and not table.missing.covers(row.at(0))}
    if len(names) == len(rows) == width - 1 and not titled:
        return rows
    has_blanks = any(not row.fields for row in rows) or all(len(row.fields) < width for row in rows)
    filled_is_square = len(table.rows) - titled == max(len(row.fields) for row in rows)
    # Where zeros are written out, a blank last row and column are only a spreadsheet's margin.
    stray = filled_is_square and any("0" in row.fields for row in rows)
    return rows if has_blanks and len(rows) - titled == width and not stray else []


def _is_padded(values: Floats) -> bool:
    """Zeros or codes that hardly ever precede an entry are more like the fillers of a table of nominations."""
    empty = np.isin(values, (0, 99, 999, -9, -99))
    with_gaps = (empty[:, :-1] & ~empty[:, 1:]).any(axis=1).sum()
    return bool(empty.any() and with_gaps <= 0.15 * (~empty).any(axis=1).sum())


class _Shapes:
    def __init__(self, table: Table) -> None:
        self._table, self._format = table, table.options.format
        self._entry = cache(self._read_entry)

    def best(self) -> Shape | None:
        if self._format == "incidence":
            return self._two_mode()
        if found := self._named_on_both_sides():
            return found
        if self._table.titles_ends and self._format != "matrix":
            return None
        return self._triangle() or self._square() or self._two_mode() or self._mostly_binary()

    def _read_entry(self, field: str) -> float | None:
        """A missing entry counts as 0. None is for text that cannot be an entry."""
        return 0.0 if self._table.missing.covers(field) else tie_strength(field)

    def _are_names(self, fields: list[str]) -> bool:
        return not any(map(is_number, fields)) and self._are_titles(fields)

    def _are_titles(self, fields: list[str]) -> bool:
        """Even x and y, or t and f, which could be a yes or a no."""
        letters = len(set(fields)) == len(fields) > 1 and all(len(field) == 1 and field.isalpha() for field in fields)
        return letters or any(self._entry(field) is None for field in fields)

    def _named_on_both_sides(self) -> Shape | None:
        """The titles of the columns are the names in front of the rows, in any order."""
        rows = self._table.rows
        for index, top in enumerate(rows[:MOST_TITLES]):
            below = [row for row in rows[index + 1 :] if row.width > 1 and not row.marked]
            if len(below) > 1 and self._titles_name_rows(top, below):
                return Shape(below[0].line, True, Fit.WHOLE)
            if len(top.fields) > 2 and all(self._entry(field) is not None for field in top.fields[1:]):
                break  # titles do not stand below entries
        return None

    def _titles_name_rows(self, top: Row, below: list[Row]) -> bool:
        names, titled = {plain_name(row.fields[0]) for row in below}, set(map(plain_name, top.fields))
        if len(names) < len(below) or len(titled & names) < 0.8 * len(names) or len(titled) < len(top.fields) - 1:
            return False
        if ("" in names and "" in top.fields[1:]) or len(top.fields) < max(3, *(len(row.fields) - 1 for row in below)):
            return False
        entries = {field: self._entry(field) for row in below for field in row.fields[1:]}
        words, even = [field for field, entry in entries.items() if entry is None], len({r.width for r in below}) == 1
        if is_number(top.fields[0]) and top.width >= below[0].width:
            # The first row of a symmetric matrix repeats its first column too, unless that is a frame of 0, 1, 2, 3.
            framed = top.fields == list(map(str, range(len(below) + 1))) and len(below) > 2
            return framed and even and top.width == below[0].width and set(entries.values()) <= {0, 1}
        if self._repeats_its_first_column(top, below):
            return False
        if words:  # spoilt entries, or else a list of neighbours whose first node is linked to all
            return even and len(names) > 2 and titled.isdisjoint(words)
        return even or len(names) >= len(top.fields) - 1

    def _repeats_its_first_column(self, top: Row, below: list[Row]) -> bool:
        """A symmetric matrix of distances, with NA on its diagonal, looks as if it had names on both sides."""
        corner, *others = top.fields
        if not (self._table.missing.covers(corner) and all(map(is_number, others))):
            return False
        unlike_ids = not all(map(is_whole, others)) or (bool(corner) and others != sorted(others, key=float))
        return unlike_ids and all(row.at(place) == corner for place, row in enumerate(below, 1))

    def _triangle(self) -> Shape | None:
        """The lower half of a symmetric matrix, with its diagonal."""
        rows = self._table.rows
        growing = len(rows) > 3 and all(row.width == number for number, row in enumerate(rows, 1))
        if growing and all(self._entry(row.at(row.width - 1)) == 0 for row in rows):
            return Shape(rows[0].line, False, Fit.WHOLE)
        return None

    def _rows_of_full_width(self) -> tuple[list[Row], int]:
        """Blank fields at the ends of the rows, and blank rows, are entries only if the matrix is then square."""
        table = self._table
        if blank := _with_blank_rows(table):
            return blank, blank[0].width
        padded = len({row.width for row in table.rows[-50:] if len(row.fields) > 1}) == 1
        width = max(len(row.fields) for row in table.rows) if padded else table.width
        rows = [row for row in table.rows if row.width >= max(width - 1, 2)]
        heading = bool(rows) and rows[0].line == len(rows[0].fields) == 1 and self._entry(rows[0].at(0)) is None
        return rows[heading:], width

    def _square(self) -> Shape | None:
        """With names on one side at most, or different ones on the two sides."""
        forced = self._format == "matrix"
        rows, width = self._rows_of_full_width()
        if len(rows) < 2 or (width < 3 and not forced):
            return None
        named = self._are_names([row.at(0) for row in rows[1:]]) or self._has_column_of_ids(rows)
        one_more = len(rows) == width - named + 1 and len(set(rows[0].fields)) == len(rows[0].fields) > 1
        titled = one_more or self._are_titles(rows[0].fields[named:])
        body, size = rows[titled:], width - named
        cells = [[self._entry(row.at(column)) for column in range(named, width)] for row in body]
        even = all(len(row.fields) <= width <= row.width for row in body)
        spoilt = sum(row.count(None) for row in cells) / max(size * len(cells), 1)
        hollow = all(row[index] == 0 for index, row in enumerate(cells[:size]))
        binary = all(entry in (0, 1, None) for row in cells for entry in row)
        symmetric = len(cells) == size and cells == [list(column) for column in zip(*cells, strict=True)]
        square = len(cells) == size and (size > 4 or hollow or symmetric)
        likely = square or (size > 2 and binary and len(cells) > 2) or (size > 8 and hollow)
        fields = {row.at(column) for row in body for column in range(named, width)}
        if spoilt or not all(map(is_number, fields)):  # an edge list with blank columns must not pass for a matrix
            likely &= binary or (hollow and len(cells) > 2) or (size > 8 and not spoilt)
            likely &= spoilt <= _MOST_SPOILT and not any(set(column) == {None} for column in zip(*cells, strict=True))
        if not ((likely and even) or forced):
            return None
        doubtful = not (binary or hollow) and _is_padded(np.array(cells, float))
        return Shape(body[0].line, named, Fit.PART if doubtful else Fit.WHOLE)

    def _has_column_of_ids(self, rows: list[Row]) -> bool:
        """Numbers in front of the rows are ids if they differ, and their title says so or is blank."""
        if len(rows[0].fields) < 3 or len({row.at(0) for row in rows[1:]}) < len(rows) - 1:
            return False
        first, second = (not word or bool(titles.ID.fullmatch(word)) for word in titles.words(rows[0].fields[:2]))
        return first and not second and self._are_titles(rows[0].fields[1:])

    def _two_mode(self) -> Shape | None:
        """Rows of numbers, many of them zero or blank, perhaps with names beside and titles above them."""
        forced, rows = self._format == "incidence", [row for row in self._table.rows if not row.marked]
        while len(rows) > 2 and len(rows[0].fields) == 1 and self._entry(rows[0].fields[0]) is None:
            del rows[0]
        if len(rows) < 2:
            return None
        corner = rows[0].fields[0]
        titled = not corner or self._are_titles(rows[0].fields[1:])
        body, width = rows[titled:], max(len(row.fields) for row in rows)
        firsts = [row.fields[0] for row in body]
        distinct = len(set(firsts)) == len(firsts)
        named = not corner or self._are_names(firsts) or (titled and distinct and len(firsts) > 2)
        values = np.array([[self._entry(row.at(c)) for c in range(named, width)] for row in body], float)
        words, size = np.isnan(values), width - named
        binary = bool((np.isin(values, (0, 1)) | words).all())
        if words.any() and not (binary and titled and words.mean() <= _MOST_SPOILT and not words.all(axis=0).any()):
            return None
        if self._table.header and not forced and not (binary and size > 2):
            return None
        if named and titled:
            likely = distinct and size > 1 and (binary or (size > 2 and (values[:, :2] == 0).mean() > 0.15))
            likely |= distinct and size > 2 and not corner and not any(map(is_number, firsts))
        else:
            even = len({len(row.fields) for row in body}) == 1 and (distinct or not named)
            likely = even and ((size > 2 and binary) or (size > 3 and (values[:, :3] == 0).mean(axis=0).min() > 0.25))
        if not (likely or forced):
            return None
        names_others = named and np.mean([row.at(1) in firsts and row.at(1) != "0" for row in body]) > 0.7
        doubtful = not binary and (_is_padded(values) or (names_others and len(set(values[:, 0])) > 0.3 * len(body)))
        return Shape(body[0].line, named, Fit.PART if doubtful else Fit.WHOLE)

    def _mostly_binary(self) -> Shape | None:
        """No edge list has little but 0 and 1 in its second and third column, so this is a spoilt matrix."""
        rows = [row for row in self._table.rows if len(row.fields) > 3 and not row.marked]
        if len(rows) < 5 or len(rows) < len(self._table.rows) / 2 or self._table.header:
            return None
        binary = np.array([[self._entry(row.at(column)) in (0, 1) for column in range(4)] for row in rows])
        if binary[:, 1:].mean(axis=0).min() < 0.7:
            return None
        return Shape(rows[not binary[0, 1:].any()].line, bool(binary[:, 0].mean() < 0.7), Fit.PART)
