"""Edge lists: SNAP, KONECT, CSV and the like."""

import re
import unicodedata
from dataclasses import replace

from engine.basics.errors import InputError
from engine.basics.text import counted, quoted
from engine.networks.listing import Listing
from engine.networks.source import Source
from engine.networks.tables import titles
from engine.networks.tables.columns import Choice, choose
from engine.networks.tables.layout import find_layout
from engine.networks.tables.sniff import Head, Row, is_moment, is_number
from engine.networks.tables.tokens import Table, read_table

_MOST_NAMES_COMPARED = 100_000
_DIRECTED = re.compile(r"^[#%].*(?<![a-z])(directed|asym)\b", re.IGNORECASE | re.MULTILINE)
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


def read(source: Source) -> Listing:
    head = Head(source := with_names_quoted(source))
    choice = choose(head)
    layout, doubtful = find_layout(head, choice.columns)
    two_sided = source.options.format == "twomode" or head.konect == "bip"
    two_sided |= choice.two_kinds and source.options.format == "auto"
    weighed = [place for place, word in enumerate(titles.words(choice.titles)) if titles.WEIGHT.fullmatch(word)]
    weights = range(weighed[0], weighed[0] + 1) if weighed and weighed[0] not in choice.columns else range(0)
    table = read_table(source, replace(layout, two_sided=two_sided, weights=weights))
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
    directed = bool(_DIRECTED.search("\n".join(line for number, line in head.lines if number <= layout.first_line)))
    directed |= any("Directed" in row.fields[2:] for row in head.rows)
    listing = Listing(table.nodes, table.links, table.name, table.weights, directed, annotated=table.wide_rows)
    return listing.noting(*remarks).without_zeros()


def _taken(choice: Choice) -> str:
    first, second = (
        f"{column + 1}" + (f" ({quoted(choice.titles[column], 20)})" if column < len(choice.titles) else "")
        for column in choice.columns
    )
    return f"the nodes were taken from columns {first} and {second}."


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
