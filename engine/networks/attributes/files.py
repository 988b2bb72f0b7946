"""Reads a table of people from a file or a sheet. It may have titles of its own, or none."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import dropwhile
from pathlib import Path

from engine.basics.errors import InputError
from engine.networks import archives
from engine.networks.attributes.table import AttributeTable, known_titles
from engine.networks.size import check_memory
from engine.networks.source import ReadOptions, Source, open_binary
from engine.networks.tables import titles
from engine.networks.tables.table import MAX_ROWS_ABOVE_DATA, TextTable
from engine.networks.tables.values import is_number, most

IsNode = Callable[[str], bool]
_BYTES_PER_ROW = 300  # to match a row with its node


def read(path: Path, asked: Sequence[str | None], encoding: str | None, is_node: IsNode) -> AttributeTable:
    """`asked` are the values of the parameters that name columns. `encoding` may be meant for the network alone."""
    with open_binary(path, "nodes") as file:
        whole = Source(path.name, file, ReadOptions(), likely_encoding=encoding).unpacked()
        source, notes = archives.table_of_people(whole)
        table = from_source(source, asked, is_node)
    return replace(table, notes=(*notes, *dict.fromkeys(source.notes)))


def from_source(source: Source, asked: Sequence[str | None], is_node: IsNode, keep_all: bool = False) -> AttributeTable:
    table, wanted = TextTable(source), known_titles(*asked) - {""}
    rows = table.rows
    has_one_title = bool(rows) and rows[0].width == 1 and titles.words(rows[0].fields)[0] in wanted
    if table.delimiter == " " and (has_one_title or any(row.width > 1 and is_node(row.text) for row in rows)):
        table = TextTable(source, ",")  # one column, of names with spaces
    if not table.rows:
        raise InputError("it is empty. Start it with titles, as in: node,group")
    _find_titles(table, wanted, is_node)
    columns, top = table.columns, table.top[1]
    columns.check_width("Put names and numbers that contain the separator in quotation marks, or add a title.")
    check_memory(_BYTES_PER_ROW * len(lines := columns.lines()), f"a table of {len(lines):,} people")
    kept = {}
    for column in range(columns.titled or len(columns)):
        # A large survey may have hundreds of columns. Those that are not asked for are kept if they could be ids.
        is_asked = keep_all or len(lines) == len(top) or bool(wanted & {columns.words[column], str(column + 1)})
        if (is_asked or len({row.at(column) for row in top}) == len(top)) and (table.titles or top[0].width > column):
            kept[column] = columns[column].map(str, object).tolist()
    return AttributeTable(table.titles or columns.titles, kept, lambda row: f"line {lines[row]}")


def _find_titles(table: TextTable, wanted: set[str], is_node: IsNode) -> None:
    """The titles are the row that has a known one, or else the first, unless that has a node, a number or a repeat."""
    rows = table.rows
    for index, row in enumerate(rows[:MAX_ROWS_ABOVE_DATA]):
        known = [word.strip("'") in wanted for word in titles.words(row.fields)]
        fits = most(known) if table.delimiter == " " and row.width > table.width else row.width >= table.width - 1
        is_titles = sum(known) > 1 or (any(known) and not any(map(is_node, row.fields)))
        if is_titles and fits and (row.fields[1:] or table.width < 2):
            table.top = row, rows[index + 1 :]
            return
    if wanted.union(["index"]).intersection(titles.words(table.commented_titles)):
        table.top, table.titles = (None, rows), table.commented_titles
        return
    first, *below = dropwhile(lambda row: len(row.fields) == 1 < table.width and not is_node(row.at(0)), rows)
    repeats = (field in {row.at(column) for row in below} for column, field in enumerate(first.fields) if field)
    is_data = any(repeats) or any(is_node(field) or is_number(field) for field in first.fields)
    table.top = (None, [first, *below]) if is_data and first.at(0) else (first, below)
