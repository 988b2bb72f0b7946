"""Adjacency matrices and two-mode matrices, written out as tables."""

from collections import Counter
from dataclasses import replace

import numpy as np

from engine.basics.arrays import Array
from engine.basics.errors import InputError
from engine.basics.text import counted
from engine.networks.listing import Listing, from_entries, weight_of
from engine.networks.source import Source
from engine.networks.tables.sniff import Head, Row, is_number

Start = tuple[int, bool]


def start(head: Head) -> Start | None:
    return _adjacency_start(head) or _two_mode_start(head)


def _adjacency_start(head: Head) -> tuple[int, bool] | None:
    """If this is an adjacency matrix: the line of its first row of numbers, and whether rows start with a name."""
    rows = [row for row in head.rows if len(row.fields) >= head.width - 1 and len(row.fields) > 1]
    forced = head.options.format == "matrix"
    if len(rows) < 2 or (head.width < 3 and not forced):
        return None
    titles, names = [field for field in rows[0].fields if field], [row.fields[0] for row in rows[1:]]
    # A symmetric matrix also repeats its first row down its first column, but has a number in the corner.
    named = not is_number(rows[0].fields[0]) or len(rows[0].fields) < len(rows[1].fields)
    named &= any(titles[skip : skip + len(names)] == names for skip in (0, 1)) and len(names) > 1
    named &= len(titles) >= head.width - 1 and (len(names) >= head.width - 1 or len(head.rows) > 100)
    if named and all(is_number(field) or not field for row in rows[1:] for field in row.fields[1:]):
        return rows[1].line, True
    named = not any(map(is_number, names))
    one_more = len(rows) == head.width - named + 1 and len(set(rows[0].fields)) == len(rows[0].fields)
    titled = not all(map(is_number, rows[0].fields[named:])) or one_more
    cells = [row.fields[named:] for row in rows[titled:]]
    size, entries = head.width - named, Counter(field for row in cells for field in row)
    if not all(map(is_number, entries)) or any(len(row) != size for row in cells):
        return (rows[titled].line, named) if forced else None
    values = {float(field.replace(",", ".")) for field in entries}
    hollow = all(float(row[index].replace(",", ".")) == 0 for index, row in enumerate(cells[:size]))
    symmetric = len(cells) == size and cells == [list(column) for column in zip(*cells, strict=True)]
    square = len(cells) == size and (size > 4 or hollow or symmetric)
    likely = square or (size > 2 and values <= {0, 1} and len(cells) > 2) or (size > 8 and hollow)
    return (rows[titled].line, named) if likely or forced else None


def _two_mode_start(head: Head) -> Start | None:
    """Rows of numbers, many of them zero or blank, perhaps with names beside and titles above them."""
    forced = head.options.format == "incidence"
    rows = [row for row in head.rows if not row.marked]
    while len(rows) > 2 and len(rows[0].fields) == 1 and not is_number(rows[0].fields[0]):
        del rows[0]
    if len(rows) < 2 or (head.header and not forced):
        return None
    corner = rows[0].fields[0]
    titled = not corner or not all(is_number(field) or not field for field in rows[0].fields[1:])
    body = [row.fields for row in rows[titled:]]
    firsts, width = [row[0] for row in body], max(len(row.fields) for row in rows)
    distinct = len(set(firsts)) == len(firsts)
    named = not corner or not any(map(is_number, firsts)) or (titled and distinct and len(firsts) > 2)
    cells = [[field or "0" for field in row[named:]] + ["0"] * (width - len(row)) for row in body]
    values = np.array([[weight_of(field) for field in row] for row in cells]).reshape(len(cells), -1)
    words = np.isnan(values)
    binary, size = bool((np.isin(values, (0, 1)) | words).all()), width - named
    if words.any() and not (binary and titled and words.mean() <= 0.1 and not words.all(axis=0).any()):
        return None  # a few spoilt cells are left for the reader to point out
    if named and titled:
        likely = distinct and size > 1 and (binary or (size > 2 and (values[:, :2] == 0).mean() > 0.15))
        likely |= distinct and size > 2 and not corner and not any(map(is_number, firsts))
    else:
        even = len({len(row) for row in body}) == 1 and (distinct or not named)
        likely = even and ((size > 2 and binary) or (size > 3 and (values[:, :3] == 0).mean(axis=0).min() > 0.25))
    return (rows[titled].line, named) if likely or forced else None


def read(source: Source) -> Listing:
    head, format = Head(source), source.options.format
    if not (found := _two_mode_start(head) if format == "incidence" else start(head)):
        raise InputError(f"it has no rows of numbers that could be a matrix. Drop format={format}.")
    first_line, named = found
    rows = (row for row in head.all_rows() if row.line >= first_line)
    names, places, values, size = list[str](), [], [], 0
    for row in rows:
        entries = _entries(row, named)
        names.append(row.fields[0] if named else str(len(names) + 1))
        places.append(np.flatnonzero(entries))
        values.append(entries[places[-1]])
        size = max(size, len(entries))
    above = [row.fields for row in head.rows if row.line < first_line and len(row.fields) > 1]
    titles = above[-1][named and (len(above[-1]) > size or not above[-1][0]) :] if above else []
    size = max(size, len(titles))
    sources, targets = np.repeat(np.arange(len(names)), list(map(len, places))), np.concatenate(places)
    if named and sorted(titles) == sorted(names) and len(set(names)) == len(names) and format != "incidence":
        place = {name: node for node, name in enumerate(names)}
        targets = np.array([place[title] for title in titles])[targets]  # the columns may be in another order
    foreign = named and bool(titles) and not set(titles) & set(names)
    looped = bool((sources == targets).any())
    square = size == len(names) or (size < len(names) and named and set(titles) <= set(names) and not looped)
    symmetric = square and np.array_equal(np.sort(sources << 32 | targets), np.sort(targets << 32 | sources))
    two_mode = format == "incidence" or (format == "auto" and (not square or (foreign and looped and not symmetric)))
    cut_short = not square and not foreign and not looped
    numbered = all(title[-1:].isdigit() for title in titles)  # R calls columns V1, V2 and so on
    if format == "auto" and square and foreign and not (looped or symmetric or numbered) and size < 10:
        raise InputError(
            f"line {first_line} starts a matrix whose rows and columns have different names. If they are different "
            "nodes, give format=incidence, or else format=matrix."
        )
    if format != "incidence" and (cut_short or not (square or two_mode)):
        raise InputError(
            f"line {first_line} starts a matrix of {counted(len(names), 'row')} and {counted(size, 'column')}. If rows "
            "and columns are different nodes, give format=incidence. Otherwise complete it, so that it is square."
        )
    shape = (len(names), size if two_mode else len(names))
    listing = from_entries(shape, sources, targets, np.concatenate(values), two_mode)
    if two_mode:
        names += titles if len(titles) == size else [f"column {column + 1}" for column in range(size)]
        return replace(listing, name_of=names.__getitem__)
    doubt = " If its rows and columns are different nodes, give format=incidence." * (looped and not symmetric)
    return replace(listing, name_of=names.__getitem__).noting(f"it was read as an adjacency matrix.{doubt}")


def _entries(row: Row, named: bool) -> Array:
    try:
        entries = np.array([field.replace(",", ".") or 0 for field in row.fields[named:]], dtype=float)
    except ValueError:
        raise row.doubt("is no row of a matrix. Correct it, or start it with '# '.") from None
    return np.where(np.isnan(entries), 0, entries)
