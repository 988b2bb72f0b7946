"""Edge lists: SNAP, KONECT, CSV and the like."""

import re
from dataclasses import replace

import numpy as np

from engine.basics.arrays import Flags
from engine.basics.errors import InputError
from engine.basics.text import counted, quoted
from engine.networks.layouts.edges.columns import NodeColumns, asked_pair, choose_node_columns
from engine.networks.layouts.edges.first_edge import NO_EDGES, FirstEdge, ambiguous_header, find_first_edge, is_numbered
from engine.networks.layouts.edges.missing_ends import missing_ends, missing_ends_note
from engine.networks.layouts.edges.parsing import ParsedEdges, ParseSettings, parse_edges
from engine.networks.layouts.edges.relations import Relations
from engine.networks.layouts.edges.weights import time_column, weight_column
from engine.networks.layouts.fit import Fit
from engine.networks.listings.listing import REPEATS, Listing, RawAttributes, dropped_times_note
from engine.networks.node_attributes import as_text
from engine.networks.tables import titles
from engine.networks.tables.missing import NEVER_NAMES
from engine.networks.tables.table import TextTable
from engine.networks.tables.values import folded, is_number, is_number_or_date

_MOST_NAMES_COMPARED = 100_000
_DIRECTED = re.compile(r"^[#%].*(?<![a-z])(directed|asym)\b", re.IGNORECASE | re.MULTILINE)
_UNDIRECTED = re.compile(r"^[#%].*(?<![a-z])(undirected|sym)\b", re.IGNORECASE | re.MULTILINE)
_DIRECTIONS = {"directed": True, "undirected": False, "mutual": False}
_DICTIONARY = re.compile(rb"(?<=[ \t,;])\{(?:'.*)?\}[ \t]*$", re.MULTILINE)


def fit(table: TextTable) -> Fit:
    """Any table could be an edge list. Its further columns are then unexplained, unless titles explain them."""
    two_columns = all(row.width == len(row.fields) == 2 and row.fields[1][0] != "{" for row in table.rows)
    return Fit.WHOLE if two_columns or table.has_source_and_target or table.konect else Fit.PART


def read(table: TextTable) -> Listing:
    table = _with_weights_unpacked(table)
    options, choice = table.options, choose_node_columns(table)
    start = find_first_edge(table, choice.columns)
    two_mode = options.format == "twomode" or table.konect == "bip" or (choice.two_mode and options.format == "auto")
    weights = _weights(table, choice, start)
    settings = ParseSettings(table.delimiter, start.first.line, choice.columns, start.hash_names, two_mode, weights)
    parsed = parse_edges(table.source, settings)
    missing, missing_notes = missing_ends(table, parsed, start.numbered)
    _check_first_row(table, choice, start, parsed)
    complete = ~parsed.rows_with(missing) if missing else np.ones(len(parsed.links), bool)
    relations = Relations(table, choice, parsed, complete)
    selection = relations.select()
    listing = Listing(parsed.names, parsed.links, parsed.name, parsed.weights, annotated=parsed.wide_rows)
    directions = _direction_column(table, choice, start)
    listing = _with_directions(listing, table, parsed, directions)
    listing = replace(listing, raw_attributes=_groups_of_ends(table, choice, parsed, [*missing]), has_relations=True)
    listing = listing.noting(*_notes(table, choice, start, parsed), *missing_notes)
    if missing:
        listing = listing.noting(missing_ends_note(missing, parsed, ~complete))
    listing, kept = listing.noting(*selection.notes), selection.rows
    if weights:
        listing = replace(listing, weight_source=f"column {choice.describe(weights.start)}")
    elif parsed.wide_rows and options.weight_from != REPEATS:
        listing = replace(listing, weight_source="weight_from can name a column")
    if weights and options.weights:
        if (unknown := _declared_weights(table, parsed) & kept).any():
            listing = listing.noting(f"left out {counted(int(unknown.sum()), 'link')} whose weight is missing.")
        parsed.check_weights(kept := kept & ~unknown)
    explained = selection.columns + (directions is not None)
    if explained and table.width <= 2 + explained:
        listing = replace(listing, annotated=0)
    asks_for_more = options.weights or options.group or options.relation or options.directed
    if table.source.uncalculated and table.has_source_and_target and not asks_for_more and not relations.are_all_pairs:
        used = {*choice.columns, *weights, directions}
        listing = replace(listing, unused_columns=frozenset(range(len(choice.titles))) - used)
    return listing.only(kept).without_nodes(list(missing)).without_zeros()


def _with_weights_unpacked(table: TextTable) -> TextTable:
    """networkx ends a row with {'weight': 3}, which becomes 3."""
    source = table.source
    title = source.options.weight_from or "weight"
    top, earlier = source.top.encode(errors="replace"), source.rewrite or bytes
    entry = re.compile(rb"'%s': (?:np\.\w+\()?([^,})]+)" % re.escape(title.encode(errors="replace")))
    if not (source.options.weights and _DICTIONARY.search(top) and entry.search(top)):
        return table

    def weight(dictionary: re.Match[bytes]) -> bytes:
        return found[1] if (found := entry.search(dictionary[0])) else b""

    options = replace(source.options, weight_from="3", columns="1,2")
    return TextTable(replace(source, options=options, rewrite=lambda chunk: _DICTIONARY.sub(weight, earlier(chunk))))


def _weights(table: TextTable, choice: NodeColumns, start: FirstEdge) -> range:
    """A column titled weight is read even without weights=true, as a 0 in it is no link."""
    if table.options.weights:
        column = weight_column(table, choice, start.first.line)
    else:
        column = next((column for column, word in enumerate(choice.words) if titles.WEIGHT.fullmatch(word)), None)
    return range(0) if column is None or column in choice.columns else range(column, column + 1)


def _declared_weights(table: TextTable, parsed: ParsedEdges) -> Flags:
    """The rows whose weight is one of the values of `missing`."""
    if not table.missing.values:
        return np.zeros(len(parsed.links), bool)
    places, texts = parsed.column(parsed.settings.weights.start)
    return np.array(list(map(table.missing.declares, texts)))[places]


def _check_first_row(table: TextTable, choice: NodeColumns, start: FirstEdge, parsed: ParsedEdges) -> None:
    """Asks about a first row whose names occur nowhere else, or that equals the numbers of nodes and edges."""
    first, rest = start.first, parsed.links[1:]
    if not start.settled and first.fields == choice.titles and not len(rest):
        raise InputError(NO_EDGES)
    if start.settled or not len(rest) or (choice.titles and choice.titles is table.commented_titles):
        return
    if not start.numbered and all(is_numbered(table, row, choice.columns) for row in table.plain_rows):
        return
    if not any(map(is_number, first.pair(choice.columns))) and any(map(is_number_or_date, first.fields)):
        return  # a header has no time or weight in it
    known = [bool((rest == node).any()) for node in parsed.links[0]]
    if not start.numbered and not any(known):
        raise ambiguous_header(first)
    sizes = str(parsed.names - known.count(False)), str(len(rest))
    if start.numbered and len(rest) > 5 and (first.fields[0], first.fields[-1]) == sizes:
        raise ambiguous_header(first, "the numbers of nodes and edges,")


def _direction_column(table: TextTable, choice: NodeColumns, start: FirstEdge) -> int | None:
    """The column that says of each link whether it is directed. Unless directed=true, it needs Gephi's title, Type."""
    asked = table.options.directed
    if asked is False or (asked is None and "type" not in choice.words):
        return None
    for row in table.rows_from(start.first.line):
        for column, field in enumerate(row.fields):
            if field.lower() not in _DIRECTIONS or column in choice.columns:
                continue
            if choice.word(column) == "type" or (asked and row.line == start.first.line):
                return column
    return None


def _with_directions(listing: Listing, table: TextTable, parsed: ParsedEdges, column: int | None) -> Listing:
    """Gephi's column and KONECT's first line are declarations. Other comments only inform notes and directed=true."""
    if column is not None:
        places, texts = parsed.column(column)
        unstated = bool(table.options.directed)
        return replace(listing, directed=np.array([_DIRECTIONS.get(text.lower(), unstated) for text in texts])[places])
    if table.konect == "asym":
        return replace(listing, directed=True)
    comments = "\n".join(line for number, line in table.lines if number <= parsed.settings.first_line)
    directed = bool(_DIRECTED.search(comments)) or any("Directed" in row.fields[2:] for row in table.rows)
    return replace(listing, directed=directed, ordered=directed or not _UNDIRECTED.search(comments))


def _groups_of_ends(table: TextTable, choice: NodeColumns, parsed: ParsedEdges, missing: list[int]) -> RawAttributes:
    """With group=4,5, those columns hold the groups of a link's two ends, as in lists of contacts."""
    asked = table.options.group or ""
    try:
        columns = asked_pair(asked, choice.words, table.rows[0])
    except InputError:
        return {}  # it may be the title of a column in the table of people
    groups = parse_edges(table.source, replace(parsed.settings, columns=columns, weights=range(0)))
    names = [as_text(groups.name(group)) for group in range(groups.names)]
    given = np.array([bool(name) and name not in NEVER_NAMES for name in names])[groups.links]
    given &= ~np.isin(parsed.links, missing)
    if not given.any(axis=0).all():
        raise InputError(f"group={quoted(asked)} needs groups in both columns. Check their numbers or titles.")
    nodes, stated, of_node = parsed.links[given], groups.links[given], np.full(parsed.names, -1)
    of_node[nodes] = stated
    if (differs := of_node[nodes] != stated).any():
        node, group = nodes[differs][0], stated[differs][0]
        raise InputError(
            f"{quoted(as_text(parsed.name(node)))} is in the groups {quoted(names[group])} and "
            f"{quoted(names[of_node[node]])}. Check the columns of group={quoted(asked)}, and their order."
        )
    return {asked: {node: names[group] for node, group in enumerate(of_node.tolist()) if group >= 0}}


def _notes(table: TextTable, choice: NodeColumns, start: FirstEdge, parsed: ParsedEdges) -> list[str]:
    top, plain = start.first.line, table.plain_rows
    notes = [f"line {row.line}, {quoted(row.text)}, was read as a title or header." for row in plain if row.line < top]
    if table.width > 2 or choice.columns != (0, 1):
        notes.append(f"the nodes were taken from columns {' and '.join(map(choice.describe, choice.columns))}.")
    odd = [row for row in plain if row.line >= top and not is_numbered(table, row, choice.columns)]
    if 0 < len(odd) < len(table.rows) / 10 and parsed.numeric.mean() > 0.5:
        notes.append(f"line {odd[0].line}, {quoted(odd[0].text)}, has a name among numbers, which counts as a node.")
    if start.hash_names:
        notes.append("names may start with # or % here, so a comment needs a space after its sign.")
    if parsed.broken_names:
        notes.append(f"a quoted name runs over several lines in {counted(parsed.broken_names, 'place')}.")
    if not start.numbered and parsed.names < _MOST_NAMES_COMPARED:
        names = list(filter(None, map(parsed.name.text, range(parsed.names))))
        notes += [*_near_duplicates(names), *_lists_in_one_field(names)]
    if parsed.settings.two_mode:
        notes.append("the file is bipartite, so the two columns are different nodes.")
    if (times := time_column(table, choice, top, parsed.settings.weights)) is not None:
        notes.append(dropped_times_note(f"column {choice.describe(times)}"))
    return notes


def _near_duplicates(names: list[str]) -> list[str]:
    """Names that differ only in case or in a final full stop are different nodes, which may not be what was meant."""
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(folded(name), name)) != name:
            return [f"{quoted(other)} and {quoted(name)} count as two nodes. Spell them alike if they are one."]
    return []


def _lists_in_one_field(names: list[str]) -> list[str]:
    """A form with tick boxes puts all the answers in one field."""
    known = set(names)
    lists = [name for name in names if len(parts := re.split(r"\s*[,;|]\s*", name)) > 1 and known.issuperset(parts)]
    return [f"{quoted(name)} counts as one node. If it means several, give each its own row." for name in lists[:1]]
