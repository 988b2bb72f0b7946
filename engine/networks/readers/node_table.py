"""The table of nodes that comes with a table of edges. It adds those without links, and attributes."""

from dataclasses import replace

from engine.basics.errors import InputError
from engine.basics.text import counted, quoted
from engine.networks.listing import Listing
from engine.networks.source import Source
from engine.networks.tables import titles
from engine.networks.tables.sniff import Head, is_number, plain_name, split

_KEYS = ("id", "nodeid", "node", "index", "vertex", "key", "name", "label", "person", "user")


def _rows(source: Source) -> tuple[list[str], list[list[str]]]:
    """Titles that stand in a comment, and the rows."""
    head = Head(source)
    listed = not any(sign in head.rows[0].text for sign in ",;\t|")
    if listed and head.delimiter == " " and (".csv" in source.suffixes or len(head.rows[0].fields) == 1):
        head.delimiter = ","  # one column, whose names may have spaces
    first = head.lines[0][1]
    commented = split(first.lstrip("#% "), head.delimiter) if first[:1] in ("#", "%") else []
    commented = commented if set(titles.words(commented)) & set(_KEYS) else []
    return commented, [row.fields for row in head.all_rows() if row.line > bool(commented)]


def add(listing: Listing, source: Source) -> Listing:
    place = quoted(source.member)
    try:
        header, rows = _rows(source)
    except InputError:
        return listing.noting(f"not read: {place}, which is empty or no table.")
    spelled = (listing.name_of(node) for node in range(listing.nodes))
    names = [name.decode(errors="surrogateescape") if isinstance(name, bytes) else str(name) for name in spelled]
    numbers = {name: node for node, name in enumerate(names)}
    if not header and len(rows) > 1 and not any(plain_name(field) in numbers for field in rows[0]):
        over_numbers = any(is_number(below) > is_number(top) for top, below in zip(*rows[:2], strict=False))
        if over_numbers or set(titles.words(rows[0])) & set(_KEYS):
            header, *rows = rows
    width = max(map(len, [header, *rows]))
    columns = [[row[column] if column < len(row) else "" for row in rows] for column in range(width)]
    header = [header[c] if c < len(header) and header[c] else f"column {c + 1}" for c in range(width)]
    words, known = titles.words(header), [len(numbers.keys() & map(plain_name, column)) for column in columns]
    key = max(range(width), key=lambda column: (known[column], words[column] in _KEYS))
    if known[key] < len(numbers) / 2:
        raise InputError(f"no column of {place} names the nodes of the edges. Use the same names, or take it out.")
    attributes = {title: dict(values) for title, values in listing.attributes.items()}
    others = {c: "label" if words[c] == "label" else header[c] for c in range(width) if c != key}
    for row, name in enumerate(map(plain_name, columns[key])):
        if not name:
            continue
        if (node := numbers.setdefault(name, len(names))) == len(names):
            names.append(name)
        for column, title in others.items():
            if value := columns[column][row]:
                attributes.setdefault(title, {})[node] = value
    remarks = [f"{place} adds {counted(len(names) - listing.nodes, 'node')} without links, from {quoted(header[key])}."]
    if absent := len(set(names[: listing.nodes])) - known[key]:
        remarks.append(f"the edges name {counted(absent, 'node')} that {place} lacks.")
    return replace(listing, nodes=len(names), name_of=names.__getitem__, attributes=attributes).noting(*remarks)
