"""Adjacency matrices and two-mode matrices, written out as tables."""

from collections import Counter
from dataclasses import replace
from functools import cache, cached_property
from math import isnan, nan

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.basics.errors import InputError
from engine.basics.text import counted, listed, quoted
from engine.networks.listing import Listing, from_entries, is_symmetric
from engine.networks.tables import titles
from engine.networks.tables.ambiguity import AS_INCIDENCE, AS_MATRIX, Ambiguous, as_edges
from engine.networks.tables.missing import missing_entries_note
from engine.networks.tables.table import MAX_ROWS_ABOVE_DATA, Row, TextTable
from engine.networks.tables.values import is_number, is_whole, most, plain_name, tie_strength


def _entry(table: TextTable, field: str) -> float:
    """A missing entry is no link. NaN is for text that cannot be an entry."""
    strength = 0.0 if table.missing.covers(field) else tie_strength(field)
    return nan if strength is None else strength


def _titles_of_both_sides(table: TextTable) -> Row | None:
    """A row that has most of the names in front of the rows below it, while those rows go on with entries."""
    rows = table.rows
    top = max(rows[:MAX_ROWS_ABOVE_DATA], key=lambda row: min(len(row.fields), rows[len(rows) // 2].width - 1))
    below, names = [row for row in rows if row.line > top.line and row.width > 1], set(map(plain_name, top.fields))
    firsts = {plain_name(row.at(0)) for row in below} - {""}
    if len(firsts) < 2 or 2 * len(firsts & names) <= len(below) or len(names) < len(top.fields):
        return None
    has_corner = not top.fields[0] or isnan(_entry(table, top.fields[0])) or below[0].width == top.width + 1
    are_names = top.fields != ["", "0", "1"] and all(is_whole(name) or not is_number(name) for name in names)
    entries = (not isnan(_entry(table, field)) for row in below[:20] for field in row.padded(row.width)[1:])
    return top if has_corner and are_names and most(entries) else None


def is_named_on_both_sides(table: TextTable) -> bool:
    return _titles_of_both_sides(table) is not None


class MatrixSample:
    """The top of a table, seen as a matrix."""

    def __init__(self, table: TextTable) -> None:
        self._table, self._entry = table, cache(lambda field: _entry(table, field))
        self.header, rows = _titles_of_both_sides(table), table.rows
        self.is_named = bool(self.header)
        """Whether the first column holds the names of the rows."""
        self.above = self.header.line if self.header else 0
        """The last line that is not part of the matrix."""
        while not self.header and rows[2:] and len(rows[0].fields) == 1 and self._has_words(rows[0].fields):
            if rows[0].width > 1 and not self._has_words(rows[1].fields[1:]):
                break  # someone without links
            self.above, rows = rows[0].line, rows[1:]
        if not self.header:
            self._find_names(rows[0], rows[1:])
        self._body = [row for row in table.rows if row.line > self.above]

    def _has_words(self, fields: list[str]) -> bool:
        return any(isnan(self._entry(field)) for field in fields)

    def _find_names(self, top: Row, below: list[Row]) -> None:
        differ, firsts = len(set(top.fields)) == len(top.fields) > 2, [row.at(0) for row in below]
        is_one_more = differ and len(below) == top.width and len({row.width for row in self._table.rows[-3:]}) == 1
        has_corner = differ and not top.fields[0] and all(firsts)
        is_titles = self._has_words(top.fields[1:]) or has_corner or is_one_more
        if self._table.options.header == "yes" or (is_titles and self._table.options.header == "auto"):
            self.header, self.above = top, top.line
        first, second = (bool(titles.ID.fullmatch(word)) for word in titles.words(top.padded(2)[:2]))
        has_ids = self.header and (has_corner or (first and not second) or all(r.width > top.width for r in below))
        is_one_wider = not self.header and len({top.at(0), *firsts}) == len(below) + 1 == top.width - 1
        self.is_named = bool(has_ids or is_one_wider or most(self._has_words([name]) for name in firsts))

    @cached_property
    def _entries(self) -> Floats:
        """Empty unless every column is mostly entries, and there are at least three, or two with names."""
        width = max((row.width for row in self._body), default=0)
        if width < 3 or not self._body[1:] or (self.is_named and not self.header and width < 4):
            return np.empty((0, 0))
        if not self.header and self._table.delimiter == " " and not _line_up([row.width for row in self._body]):
            return np.empty((0, 0))
        found = np.array([list(map(self._entry, row.padded(width)[self.is_named :])) for row in self._body])
        return found if (2 * np.isnan(found).sum(axis=0) < len(found)).all() else np.empty((0, 0))

    @cached_property
    def _may_be_square(self) -> bool:
        rows, columns = map(int, self._entries.shape)
        return 0 < rows <= columns <= self._table.lines - self.above and columns > 2

    @property
    def is_adjacency(self) -> bool:
        square = self._entries[:, : len(self._entries)]
        return self._may_be_square and (not square.diagonal().any() or np.array_equal(square, square.T))

    @property
    def is_matrix(self) -> bool:
        if not self._entries.size:
            return False
        is_binary = np.isin(np.nan_to_num(self._entries), (0, 1)).all()
        has_corner = self.header and not self.header.fields[0] and self._has_words([self._body[0].at(0)])
        is_two_mode = has_corner or (self.header and self.is_named and self.may_be_matrix)
        return bool(is_binary or is_two_mode or (self._may_be_square and len(self._entries) >= 5))

    @property
    def may_be_matrix(self) -> bool:
        """An edge list would not have zeros or blanks in each of its first three columns, and several in a row."""
        zeros, width = self._entries == 0, max(len(row.fields) for row in self._table.rows)
        return bool(zeros.size and width > 3 and zeros[:, :3].any(axis=0).all() and zeros.sum(1).max() > 1)


def _line_up(widths: list[int]) -> bool:
    """Rows that are equally long, or a lower triangle."""
    return set(np.diff(widths).tolist()) in (set(), {0}, {1})


class _Entries:
    """Those of the whole matrix that are neither zero nor missing."""

    def __init__(self, table: TextTable, sample: MatrixSample) -> None:
        self.rows: list[Row] = []
        """Each keeps only its first few fields."""
        self.missing, self.has_zeros = Counter[str](), False
        places, values, meanings = [np.empty(0, np.int64)], [np.empty(0)], dict[str, float]()
        for row in table.all_rows():
            if row.line > sample.above and (row.fields or not sample.is_named):
                fields = row.padded(row.width)[sample.is_named :]
                for field in (different := set(fields)) - meanings.keys():
                    meanings[field] = _entry(table, field)
                zeros = [field for field in different if not meanings[field]]
                self.missing.update({field: fields.count(field) for field in zeros if table.missing.covers(field)})
                self.has_zeros |= not all(map(table.missing.covers, zeros))
                entries = np.fromiter(map(meanings.__getitem__, fields), float, len(fields))
                places.append(np.flatnonzero(entries))
                values.append(entries[places[-1]])
                self.rows.append(row._replace(fields=row.fields[:60]))
        self.row: Integers = np.arange(len(self.rows)).repeat(list(map(len, places[1:])))
        self.column: Integers = np.concatenate(places)
        self.value: Floats = np.concatenate(values)

    def keep(self, kept: Array) -> None:
        self.row, self.column, self.value = self.row[kept], self.column[kept], self.value[kept]

    def check(self, table: TextTable, is_named: bool) -> None:
        for place in np.flatnonzero(np.isnan(self.value))[:1].tolist():
            row = next(row for row in table.all_rows() if row.line == self.rows[self.row[place]].line)
            field = row.at(self.column[place] + is_named)
            option = f", or give missing={table.missing.option(field)['missing']}" if field[:20].isalnum() else ""
            raise row.fault(f"has {quoted(field)} where a matrix needs a number. Correct it{option}.")
        table.missing.check_scale(np.append(0, self.value), "among the entries of its matrix, ")

    def notes(self) -> list[str]:
        blanks = 0 if self.has_zeros else self.missing.pop("", 0)
        notes = [f"read {counted(blanks, 'blank')} in the matrix as 0."] if blanks else []
        return [*notes, missing_entries_note(self.missing.total(), self.missing)] if self.missing else notes


def read(table: TextTable) -> Listing:
    sample = MatrixSample(table)
    if not (entries := _Entries(table, sample)).rows:
        raise InputError("it has no rows of numbers that could be a matrix. Check it, and format=.")
    width = max(row.width for row in entries.rows) - sample.is_named
    columns = sample.header.padded(sample.header.width)[-width:] if sample.header else []
    while columns and not columns[-1]:
        columns.pop()
    if table.options.format != "incidence" and is_named_on_both_sides(table):
        return _by_names(table, entries, columns)
    entries.check(table, sample.is_named)
    rows, used = entries.rows, max(int(entries.column.max(initial=-1)) + 1, len(columns))
    if not _line_up([row.width for row in rows]):
        odd = next(row for row in rows if row.width != Counter(each.width for each in rows).most_common(1)[0][0])
        raise odd.fault("is not as long as the other rows of the matrix. Complete it.")
    has_margin = all(len(row.fields) < row.width for row in table.rows if row.line > sample.above)
    if len(rows) != width or (entries.has_zeros and has_margin):  # then blank rows and columns are no nodes
        places = np.flatnonzero([bool(row.fields) for row in rows])
        rows, entries.row = [rows[place] for place in places], np.searchsorted(places, entries.row)
        width = used if columns else len(rows) if used <= len(rows) <= width and has_margin else width
    names = [row.at(0) if sample.is_named else str(number) for number, row in enumerate(rows, 1)]
    two_mode = _is_two_mode(table, entries, (len(rows), width), columns if sample.is_named else [])
    listing = from_entries((len(rows), width), entries.row, entries.column, entries.value, two_mode)
    if two_mode:
        names += columns + [f"column {column + 1}" for column in range(len(columns), width)]
    else:
        names = names if sample.is_named or len(set(columns)) < width else columns
        listing = listing.noting("it was read as an adjacency matrix. If it has two modes, give format=incidence.")
    return replace(listing, name_of=names.__getitem__).noting(*entries.notes())


def _is_two_mode(table: TextTable, entries: _Entries, shape: tuple[int, int], other_names: list[str]) -> bool:
    """`other_names` are the titles of the columns, if the rows have different names."""
    format, (rows, columns) = table.options.format, shape
    if format == "incidence" or (format == "matrix" and rows == columns):
        return format == "incidence"
    has_loops, place = bool((entries.row == entries.column).any()), f"line {entries.rows[0].line} starts a matrix"
    if rows != columns:
        if format == "matrix" or not (has_loops or other_names) or np.count_nonzero(entries.value) == rows * columns:
            sizes = f"{counted(rows, 'row')} and {counted(columns, 'column')}"
            raise Ambiguous(f"{place} of {sizes}. If it is cut short, complete it.", AS_INCIDENCE, as_edges(0, 1))
        return True
    if not other_names or is_symmetric(entries.row, entries.column):
        return False
    if not has_loops and other_names != [f"V{column + 1}" for column in range(columns)]:  # as R calls them
        raise Ambiguous(f"{place} whose rows and columns have different names.", AS_INCIDENCE, AS_MATRIX)
    return has_loops


def _by_names(table: TextTable, entries: _Entries, columns: list[str]) -> Listing:
    """The columns may be in any order. Lines of text below the matrix, and columns such as sex or age, are left out."""
    spelt, notes, rows = list(map(plain_name, columns)), [], entries.rows
    while len(rows[-1].fields) == 1 and plain_name(rows[-1].at(0)) not in spelt and len(rows) > len(columns):
        remark = rows.pop()
        notes.append(f"line {remark.line}, {quoted(remark.at(0))}, was read as a remark under the matrix.")
    names, nodes = [row.at(0) for row in rows], dict[str, int]()
    for node, row in enumerate(rows):
        if nodes.setdefault(plain_name(row.at(0)), node) != node or not row.at(0):
            raise row.fault("has no name of its own. Give each row of the matrix a different name.")
    for place in np.flatnonzero(entries.column >= len(columns))[:1]:
        raise rows[entries.row[place]].fault("has more entries than there are names above. Add the name.")
    is_extra = np.array([name not in nodes for name in spelt])
    largest = np.nanmax(entries.value[~is_extra[entries.column]], initial=1)
    if others := np.unique(entries.column[is_extra[entries.column] & ~(entries.value <= largest)]).tolist():
        notes.append(f"left out columns that are no nodes: {listed(columns[column] for column in others)}.")
        entries.keep(~np.isin(entries.column, others))
    entries.check(table, is_named=True)
    lone = [name for column, name in enumerate(columns) if is_extra[column] and column not in others]
    if table.options.format != "matrix" and (unmatched := lone + [n for n in names if plain_name(n) not in spelt]):
        cause = f"line {rows[0].line} starts a matrix with names on one side only: {listed(unmatched, 3)}."
        raise Ambiguous(cause, *((AS_MATRIX, AS_INCIDENCE) if lone else (AS_INCIDENCE, AS_MATRIX)))
    nodes |= {plain_name(name): node for node, name in enumerate(lone, len(names))}
    targets, names = np.array([nodes.get(name, 0) for name in spelt])[entries.column], names + lone
    listing = from_entries((len(names), len(names)), entries.row, targets, entries.value)
    notes = ["it was read as an adjacency matrix.", *entries.notes(), *notes]
    return replace(listing, name_of=names.__getitem__).noting(*notes)
