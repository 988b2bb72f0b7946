"""Edge lists: SNAP, KONECT, CSV and the like."""

import re
import unicodedata
from dataclasses import replace

import numpy as np

from engine.basics.arrays import Flags
from engine.basics.errors import InputError
from engine.basics.text import counted, quoted
from engine.networks.listing import REPEATS, Listing
from engine.networks.names import as_text
from engine.networks.source import Source
from engine.networks.tables import titles
from engine.networks.tables.columns import Choice, asked_pair, choose
from engine.networks.tables.layout import find_layout
from engine.networks.tables.sniff import Head, Row, is_moment, is_number
from engine.networks.tables.tokens import Layout, Table, read_table
from engine.networks.tables.weights import weight_column

_MOST_NAMES_COMPARED = 100_000
_DIRECTED = re.compile(r"^[#%].*(?<![a-z])(directed|asym)\b", re.IGNORECASE | re.MULTILINE)
_UNDIRECTED = re.compile(r"^[#%].*(?<![a-z])(undirected|sym)\b", re.IGNORECASE | re.MULTILINE)
_KINDS = ("directed", "undirected", "mutual")
_DICTIONARY = re.compile(rb"(?<=[ \t,;])\{(?:'.*)?\}[ \t]*$", re.MULTILINE)
_CELL_ERROR = re.compile(rb"^#(N/A|REF!|VALUE!|DIV/0!|NAME\?|NUM!)(?=[,;\t])", re.MULTILINE)
_TUPLES = re.compile(rb'^(\([^()"\n]*\))([ \t,;|]+)(\([^()"\n]*\)) *', re.MULTILINE)


def with_names_quoted(source: Source) -> Source:
    """networkx writes the nodes of a grid as (0, 1), and a spreadsheet's #N/A would pass for a comment."""
    tuples = bool(_TUPLES.search(source.top.encode(errors="replace")))

    def rewrite(chunk: bytes) -> bytes:
        chunk = _TUPLES.sub(_quote_tuples, chunk) if tuples else chunk
        return _CELL_ERROR.sub(rb'"\g<0>"', chunk) if b"#" in chunk else chunk

    return replace(source, rewrite=rewrite)


def _quote_tuples(found: re.Match[bytes]) -> bytes:
    template = rb'"\1"\t"\3"\t' if not found[2].strip(b" ") else rb'"\1"\2"\3"'
    return found.expand(template)


def _with_weights_unpacked(source: Source) -> Source:
    """networkx ends a row with {'weight': 3}, which becomes 3."""
    title = source.options.weight_from or "weight"
    top, earlier = source.top.encode(errors="replace"), source.rewrite or bytes
    entry = re.compile(rb"'%s': (?:np\.\w+\()?([^,})]+)" % re.escape(title.encode(errors="replace")))
    if not (source.options.weights and _DICTIONARY.search(top) and entry.search(top)):
        return source

    def weight(dictionary: re.Match[bytes]) -> bytes:
        return found[1] if (found := entry.search(dictionary[0])) else b""

    options = replace(source.options, weight_from="3", columns="1,2")
    return replace(source, options=options, rewrite=lambda chunk: _DICTIONARY.sub(weight, earlier(chunk)))


def read(source: Source) -> Listing:
    head = Head(source := _with_weights_unpacked(with_names_quoted(source)))
    choice = choose(head)
    layout, doubtful = find_layout(head, choice.columns)
    two_sided = source.options.format == "twomode" or head.konect == "bip"
    two_sided |= choice.two_kinds and source.options.format == "auto"
    weighed = [place for place, word in enumerate(titles.words(choice.titles)) if titles.WEIGHT.fullmatch(word)]
    weights = range(weighed[0], weighed[0] + 1) if weighed and weighed[0] not in choice.columns else range(0)
    if source.options.weights:
        column = weight_column(head, choice, layout.first_line)
        weights = range(0) if column is None else range(column, column + 1)
    sound = source.options.weights and bool(weights)
    table = read_table(source, replace(layout, two_sided=two_sided, weights=weights, sound_weights=sound))
    if doubtful and doubtful.fields == choice.titles and len(table.links) == 1:
        raise InputError("it has a header but no edges. Give one edge to a line, as in: 1 2")
    settled = bool(choice.titles) and choice.titles is head.commented_titles
    settled |= not layout.numbered and all(row.numbered(choice.columns) for row in head.rows if not row.marked)
    if doubtful and not any(map(is_number, doubtful.pair(choice.columns))):  # a header has no time or weight in it
        settled |= any(is_number(field) or is_moment(field) for field in doubtful.fields)
    if doubtful and len(table.links) > 1 and not settled:
        _check_first_row(doubtful, table, layout.numbered)
    above = [row for row in head.rows if row.line < layout.first_line and not row.marked]
    remarks = [f"line {row.line}, {quoted(row.text)}, was read as a title or header." for row in above]
    if head.width > 2 or choice.columns != (0, 1):
        remarks.append(_taken(choice))
    odd = [
        row for row in head.rows if row.line >= layout.first_line and not (row.marked or row.numbered(layout.columns))
    ]
    if 0 < len(odd) < len(head.rows) / 10:
        remarks.append(f"line {odd[0].line}, {quoted(odd[0].text)}, has a name among numbers, which counts as a node.")
    if layout.hash_names:
        remarks.append("names may start with # or % here, so a comment needs a space after its sign.")
    if table.broken_names:
        remarks.append(f"a quoted name runs over several lines in {counted(table.broken_names, 'place')}.")
    if not layout.numbered and table.nodes < _MOST_NAMES_COMPARED:
        remarks += _near_twins(table)
    if two_sided:
        remarks.append("the file is bipartite, so the two columns are different nodes.")
    comments = "\n".join(line for number, line in head.lines if number <= layout.first_line)
    directed = bool(_DIRECTED.search(comments)) or any("Directed" in row.fields[2:] for row in head.rows)
    listing = Listing(table.nodes, table.links, table.name, table.weights, directed, annotated=table.wide_rows)
    if source.options.directed and (stated := _stated_directions(head, choice, layout, len(table.links))) is not None:
        listing = replace(listing, directed=stated)
    else:
        listing = replace(listing, ordered=not _UNDIRECTED.search(comments))
    if weights:
        listing = replace(listing, weight_source=f"column {_column(choice, weights.start)}")
    elif table.wide_rows and source.options.weight_from != REPEATS:
        listing = replace(listing, weight_source="weight_from can name a column")
    return replace(listing, attributes=_roles(head, choice, layout, table)).noting(*remarks).without_zeros()


def _roles(head: Head, choice: Choice, layout: Layout, table: Table) -> dict[str, dict[int, str]]:
    """With group=4,5, those columns hold the groups of a link's two ends, as in lists of contacts."""
    asked = head.options.group or ""
    try:
        columns = asked_pair(asked, titles.words(choice.titles), head.rows[0])
    except InputError:
        return {}  # it may be the title of a column in the table of people
    try:
        roles = read_table(head.source, replace(layout, columns=columns, numbered=False))
    except InputError as error:
        line = str(error).partition(":")[0]
        raise InputError(f"{line}: group={quoted(asked)} needs a group in both columns. Complete the line.") from None
    names, of_node = [as_text(roles.name(role)) for role in range(roles.nodes)], np.zeros(table.nodes, np.uint32)
    of_node[table.links] = roles.links
    if (differs := of_node[table.links] != roles.links).any():
        node, role = table.links[differs][0], roles.links[differs][0]
        raise InputError(
            f"{quoted(as_text(table.name(node)))} is in the groups {quoted(names[role])} and "
            f"{quoted(names[of_node[node]])}. Check the columns of group={quoted(asked)}, and their order."
        )
    return {asked: {node: names[role] for node, role in enumerate(of_node.tolist())}}


def _stated_directions(head: Head, choice: Choice, layout: Layout, links: int) -> Flags | None:
    """Gephi's tables have a column that says of each link whether it is directed."""
    first = next((row.fields for row in head.rows if row.line >= layout.first_line and not row.marked), [])
    columns = [place for place, field in enumerate(first) if field.lower() in _KINDS and place not in choice.columns]
    if not columns:
        return None
    rows = (row for row in head.all_rows() if row.line >= layout.first_line and (layout.hash_names or not row.marked))
    stated = np.array(["".join(row.fields[columns[0] :][:1]).lower() not in _KINDS[1:] for row in rows])
    if len(stated) != links:
        raise InputError(f"column {columns[0] + 1} cannot be matched with the links. Check the quotation marks.")
    return stated


def _column(choice: Choice, column: int) -> str:
    return f"{column + 1}" + (f" ({quoted(choice.titles[column], 20)})" if column < len(choice.titles) else "")


def _taken(choice: Choice) -> str:
    return f"the nodes were taken from columns {' and '.join(_column(choice, column) for column in choice.columns)}."


def _near_twins(table: Table) -> list[str]:
    """Names that differ only in case or in a final full stop are different nodes, which may not be what was meant."""
    seen: dict[str, str] = {}
    for node in range(table.nodes):
        name = table.name(node).decode(errors="surrogateescape")
        if (twin := seen.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)) != name:
            return [f"{quoted(twin)} and {quoted(name)} count as two nodes. Spell them alike if they are one."]
    return []


def _check_first_row(row: Row, table: Table, numbered: bool) -> None:
    """The first row's names are nodes 0 and 1. A header's names appear nowhere else, and a line of sizes adds up."""
    rest = table.links[1:]
    known = [bool((rest == node).any()) for node in table.links[0]]
    if not numbered and not any(known):
        raise row.header_doubt()
    sizes = str(table.nodes - known.count(False)), str(len(rest))
    if numbered and len(rest) > 5 and (row.fields[0], row.fields[-1]) == sizes:
        raise row.doubt("could be an edge, or the numbers of nodes and edges. Give header=yes or header=no.")
