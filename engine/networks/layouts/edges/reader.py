"""Edge lists: SNAP, KONECT, CSV and the like."""

import re
import unicodedata
from dataclasses import replace

import numpy as np

from engine.basics.arrays import Flags
from engine.basics.errors import InputError
from engine.basics.text import counted, quoted
from engine.networks.layouts.edges.columns import Choice, asked_pair, choose
from engine.networks.layouts.edges.ends import MissingEnds, about_missing_ends, missing_ends
from engine.networks.layouts.edges.relations import Relations
from engine.networks.layouts.edges.scan import Request, Scan, scan
from engine.networks.layouts.edges.start import NO_EDGES, Start, find_start, header_doubt, is_numbered
from engine.networks.layouts.edges.weights import time_column, weight_column
from engine.networks.layouts.fit import Fit
from engine.networks.listing import REPEATS, Listing, times_dropped
from engine.networks.names import as_text
from engine.networks.tables import titles
from engine.networks.tables.missing import NEVER_NAMES
from engine.networks.tables.table import Row, Table
from engine.networks.tables.values import is_moment, is_number

_MOST_NAMES_COMPARED = 100_000
_DIRECTED = re.compile(r"^[#%].*(?<![a-z])(directed|asym)\b", re.IGNORECASE | re.MULTILINE)
_UNDIRECTED = re.compile(r"^[#%].*(?<![a-z])(undirected|sym)\b", re.IGNORECASE | re.MULTILINE)
_BOTH_WAYS = ("undirected", "mutual")
_DICTIONARY = re.compile(rb"(?<=[ \t,;])\{(?:'.*)?\}[ \t]*$", re.MULTILINE)


def fit(table: Table) -> Fit:
    """Any table could be an edge list. Its further columns are then unexplained, unless titles explain them."""
    two_columns = all(row.width == len(row.fields) == 2 and row.fields[1][0] != "{" for row in table.rows)
    return Fit.WHOLE if two_columns or table.titles_ends or table.konect else Fit.PART


def read(table: Table) -> Listing:
    table = _with_weights_unpacked(table)
    options, choice = table.options, choose(table)
    start = find_start(table, choice.columns)
    two_sided = options.format == "twomode" or table.konect == "bip" or (choice.two_kinds and options.format == "auto")
    weights = _weights(table, choice, start)
    request = Request(table.delimiter, start.first.line, choice.columns, start.hash_names, two_sided, weights)
    pairs = scan(table.source, request)
    nobody = missing_ends(table, pairs, start.numbered)
    _check_first_row(table, choice, start, pairs)
    complete = ~pairs.rows_with(nobody.names) if nobody.names else np.ones(len(pairs.links), bool)
    relations = Relations(table, choice, pairs, complete)
    selection = relations.select()
    listing = Listing(
        pairs.names, pairs.links, pairs.name, pairs.weights, annotated=pairs.wide_rows, has_relations=True
    )
    listing = _with_directions(listing, table, choice, pairs)
    listing = replace(listing, attributes=_roles(table, choice, pairs, nobody))
    listing = listing.noting(*_remarks(table, choice, start, pairs), *nobody.remarks)
    if nobody.names:
        listing = listing.noting(about_missing_ends(nobody, pairs, ~complete))
    listing, kept = listing.noting(*selection.remarks), selection.rows
    if weights:
        listing = replace(listing, weight_source=f"column {choice.describe(weights.start)}")
    elif pairs.wide_rows and options.weight_from != REPEATS:
        listing = replace(listing, weight_source="weight_from can name a column")
    if weights and options.weights:
        if (unknown := _declared_weights(table, pairs) & kept).any():
            listing = listing.noting(f"left out {counted(int(unknown.sum()), 'link')} whose weight is missing.")
        pairs.check_weights(kept := kept & ~unknown)
    if table.width <= 2 + selection.columns and selection.columns:
        listing = replace(listing, annotated=0)
    asks_for_more = options.weights or options.group or options.relation or options.directed
    if table.source.uncalculated and table.titles_ends and not asks_for_more and not relations.are_all_pairs:
        listing = replace(listing, unused_columns=frozenset(range(len(choice.titles))) - {*choice.columns, *weights})
    return listing.only(kept).without_nodes(list(nobody.names)).without_zeros()


def _with_weights_unpacked(table: Table) -> Table:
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
    return Table(replace(source, options=options, rewrite=lambda chunk: _DICTIONARY.sub(weight, earlier(chunk))))


def _weights(table: Table, choice: Choice, start: Start) -> range:
    """A column titled weight is read even without weights=true, as a 0 in it is no link."""
    if table.options.weights:
        column = weight_column(table, choice, start.first.line)
    else:
        words = enumerate(titles.words(choice.titles))
        column = next((column for column, word in words if titles.WEIGHT.fullmatch(word)), None)
    return range(0) if column is None or column in choice.columns else range(column, column + 1)


def _declared_weights(table: Table, pairs: Scan) -> Flags:
    """The rows whose weight is one of the values of `missing`."""
    if not table.missing.values:
        return np.zeros(len(pairs.links), bool)
    places, texts = pairs.column(pairs.request.weights.start)
    return np.array(list(map(table.missing.declares, texts)))[places]


def _check_first_row(table: Table, choice: Choice, start: Start, pairs: Scan) -> None:
    """A header's names appear nowhere else, and a line of sizes adds up."""
    first, rest = start.first, pairs.links[1:]
    if not start.settled and first.fields == choice.titles and not len(rest):
        raise InputError(NO_EDGES)
    if start.settled or not len(rest) or (choice.titles and choice.titles is table.commented_titles):
        return
    if not start.numbered and all(is_numbered(table, row, choice.columns) for row in table.rows if not row.marked):
        return
    if not any(map(is_number, first.pair(choice.columns))) and any(is_number(f) or is_moment(f) for f in first.fields):
        return  # a header has no time or weight in it
    known = [bool((rest == node).any()) for node in pairs.links[0]]
    if not start.numbered and not any(known):
        raise header_doubt(first)
    sizes = str(pairs.names - known.count(False)), str(len(rest))
    if start.numbered and len(rest) > 5 and (first.fields[0], first.fields[-1]) == sizes:
        raise header_doubt(first, "the numbers of nodes and edges,")


def _with_directions(listing: Listing, table: Table, choice: Choice, pairs: Scan) -> Listing:
    """Comments may say whether all links are directed, and Gephi's tables have a column that says it of each."""
    first = next(iter(table.rows_from(pairs.request.first_line)), Row(0, "", [], 0))
    kinds = [c for c, field in enumerate(first.fields) if field.lower() in ("directed", *_BOTH_WAYS)]
    if table.options.directed and (stating := [column for column in kinds if column not in choice.columns]):
        places, texts = pairs.column(stating[0])
        return replace(listing, directed=np.array([text.lower() not in _BOTH_WAYS for text in texts])[places])
    comments = "\n".join(line for number, line in table.lines if number <= pairs.request.first_line)
    directed = bool(_DIRECTED.search(comments)) or any("Directed" in row.fields[2:] for row in table.rows)
    return replace(listing, directed=directed, ordered=not _UNDIRECTED.search(comments))


def _roles(table: Table, choice: Choice, pairs: Scan, nobody: MissingEnds) -> dict[str, dict[int, str]]:
    """With group=4,5, those columns hold the groups of a link's two ends, as in lists of contacts."""
    asked = table.options.group or ""
    try:
        columns = asked_pair(asked, titles.words(choice.titles), table.rows[0])
    except InputError:
        return {}  # it may be the title of a column in the table of people
    roles = scan(table.source, replace(pairs.request, columns=columns, weights=range(0)))
    names = [as_text(roles.name(role)) for role in range(roles.names)]
    given = np.array([bool(name) and name not in NEVER_NAMES for name in names])[roles.links]
    given &= ~np.isin(pairs.links, list(nobody.names))
    if not given.any(axis=0).all():
        raise InputError(f"group={quoted(asked)} needs groups in both columns. Check their numbers or titles.")
    nodes, stated, of_node = pairs.links[given], roles.links[given], np.full(pairs.names, -1)
    of_node[nodes] = stated
    if (differs := of_node[nodes] != stated).any():
        node, role = nodes[differs][0], stated[differs][0]
        raise InputError(
            f"{quoted(as_text(pairs.name(node)))} is in the groups {quoted(names[role])} and "
            f"{quoted(names[of_node[node]])}. Check the columns of group={quoted(asked)}, and their order."
        )
    return {asked: {node: names[role] for node, role in enumerate(of_node.tolist()) if role >= 0}}


def _remarks(table: Table, choice: Choice, start: Start, pairs: Scan) -> list[str]:
    top, plain = start.first.line, [row for row in table.rows if not row.marked]
    remarks = [
        f"line {row.line}, {quoted(row.text)}, was read as a title or header." for row in plain if row.line < top
    ]
    if table.width > 2 or choice.columns != (0, 1):
        remarks.append(f"the nodes were taken from columns {' and '.join(map(choice.describe, choice.columns))}.")
    odd = [row for row in plain if row.line >= top and not is_numbered(table, row, choice.columns)]
    if 0 < len(odd) < len(table.rows) / 10 and pairs.numeric.mean() > 0.5:
        remarks.append(f"line {odd[0].line}, {quoted(odd[0].text)}, has a name among numbers, which counts as a node.")
    if start.hash_names:
        remarks.append("names may start with # or % here, so a comment needs a space after its sign.")
    if pairs.broken_names:
        remarks.append(f"a quoted name runs over several lines in {counted(pairs.broken_names, 'place')}.")
    if not start.numbered and pairs.names < _MOST_NAMES_COMPARED:
        names = list(filter(None, map(pairs.name.text, range(pairs.names))))
        remarks += [*_near_twins(names), *_several_in_one(names)]
    if pairs.request.two_sided:
        remarks.append("the file is bipartite, so the two columns are different nodes.")
    if (times := time_column(table, choice, top, pairs.request.weights)) is not None:
        remarks.append(times_dropped(f"column {choice.describe(times)}"))
    return remarks


def _near_twins(names: list[str]) -> list[str]:
    """Names that differ only in case or in a final full stop are different nodes, which may not be what was meant."""
    seen: dict[str, str] = {}
    for name in names:
        if (twin := seen.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)) != name:
            return [f"{quoted(twin)} and {quoted(name)} count as two nodes. Spell them alike if they are one."]
    return []


def _several_in_one(names: list[str]) -> list[str]:
    """A form with tick boxes puts all the answers in one field."""
    known = set(names)
    lists = [name for name in names if len(parts := re.split(r"\s*[,;|]\s*", name)) > 1 and known.issuperset(parts)]
    return [f"{quoted(name)} counts as one node. If it means several, give each its own row." for name in lists[:1]]
