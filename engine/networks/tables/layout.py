"""Where the edges of a table start, and what its names are like. Where it cannot know, it asks."""

from engine.basics.errors import InputError
from engine.experiment.parameters import letters
from engine.networks.tables.sniff import MOST_TITLES, Head, Row, is_moment, is_number
from engine.networks.tables.tokens import Layout


def find_layout(head: Head, columns: tuple[int, int]) -> tuple[Layout, Row | None]:
    """The layout, and the first row if only the rest of the file can show that it is an edge."""
    rows = [row for row in head.rows if not head.header or row.line > head.header.line]
    plain = [row for row in rows if not row.marked]
    leading = next((index for index, row in enumerate(plain) if row.numbered(columns)), len(plain))
    body = plain[leading:]
    odd = sum(not row.numbered(columns) for row in body)
    numbered = bool(body) and leading <= min(MOST_TITLES, len(body) + 1) and odd <= max(len(body) // 10, len(body) > 3)
    rows = plain if numbered else [row for row in rows if not row.marked or len(row.fields) == head.width]
    while len(rows) > 1 and _is_title(head, rows[0], rows[1:], columns, numbered):
        rows = rows[1:]
    if not rows:
        raise InputError("it has a header but no edges. Give one edge to a line, as in: 1 2")
    first, settled = rows[0], bool(head.header) or head.options.header != "auto"
    may_head = not head.header and head.options.header != "no" and len(rows) > 1
    if may_head and (head.options.header == "yes" or _heads_numbers(head, first, rows[1:], columns, numbered)):
        first, settled = rows[1], True
    for row in head.rows if not head.options.columns else ():
        if row.line < first.line and len(row.fields) == head.width and "weight" in map(letters, row.pair(columns)):
            raise row.doubt("has weights where a node is expected. Add the missing column of nodes.")
    if columns == (0, 1):
        _check_spaces(head, [row for row in rows if row.line >= first.line], numbered)
    hash_names = not numbered and any(row.marked for row in rows if row.line >= first.line)
    hash_names |= not numbered and any(name[:1] in ("#", "%") for row in rows for name in row.pair(columns)[1:])
    strict = numbered and first.numbered(columns) and not head.options.columns
    return Layout(head.delimiter, first.line, columns, strict, hash_names), None if settled else first


def _is_title(head: Head, row: Row, below: list[Row], columns: tuple[int, int], numbered: bool) -> bool:
    names = {name for other in below for name in other.pair(columns)}
    if numbered:  # the last line before the numbers is left for the test of headers
        return (not row.numbered(columns) and not below[0].numbered(columns)) or len(row.fields) < 2
    return (len(row.fields) != head.width or not all(row.pair(columns))) and not names.intersection(row.fields)


def _heads_numbers(head: Head, row: Row, below: list[Row], columns: tuple[int, int], numbered: bool) -> bool:
    """A word above a column of numbers is a header, and so is the blank that pandas puts above its index."""
    if not row.fields[0] and 0 not in columns and all(other.fields[0] for other in below):
        return row.fields[1:3] == ["0", "1"] or not all(map(is_number, row.pair(columns)))
    if numbered:
        names = {name for other in below for name in other.pair(columns)}
        if not row.numbered(columns) and len(row.fields) == head.width and names.intersection(row.pair(columns)):
            raise row.header_doubt()
        return not row.numbered(columns)
    return any(
        field and not _is_figure(field) and all(i < len(o.fields) and _is_figure(o.fields[i]) for o in below)
        for i, field in enumerate(row.fields)
    )


def _check_spaces(head: Head, rows: list[Row], numbered: bool) -> None:
    if head.delimiter != " " or numbered or head.options.columns:
        return
    titled = len(head.header.fields) if head.header else 2
    for row in rows:
        if len(row.fields) > titled and not is_number(row.fields[2]) and row.fields[2][:1] not in "{#%":
            raise row.doubt(
                "could hold names with spaces, or further columns. Put such names in quotation marks or "
                "between commas. If the nodes are the first two words, give columns=1,2."
            )


def _is_figure(field: str) -> bool:
    return is_number(field) or is_moment(field)
