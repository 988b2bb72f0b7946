"""Edge lists: SNAP, KONECT, CSV and the like."""

import re
from dataclasses import replace

import numpy as np

from engine.basics.arrays import Array
from engine.basics.errors import InputError
from engine.basics.text import counted, quoted
from engine.networks.layouts import missing_ends, relations, weights_and_times
from engine.networks.layouts.node_columns import Pair, asked_pair, node_columns
from engine.networks.listing import Listing, RawAttributes
from engine.networks.node_attributes import as_text
from engine.networks.tables import titles
from engine.networks.tables.ambiguity import AS_GROUPS, Ambiguous, Interpretation
from engine.networks.tables.columns import Column, number_names
from engine.networks.tables.missing import NEVER_NAMES
from engine.networks.tables.table import Row, TextTable
from engine.networks.tables.values import folded, is_number_or_date, is_whole, most

_MOST_NAMES_COMPARED = 100_000
_DIRECTIONS = {"directed": True, "undirected": False, "mutual": False}


def read(table: TextTable) -> Listing:
    columns, pair = table.columns, node_columns(table)
    two_mode = _is_two_mode(table, pair)
    links, names = number_names([columns[column] for column in pair], apart=two_mode)
    _check_first_row(table, pair, links)
    missing, complete, notes = missing_ends.find(table, pair, links, names)
    listing = Listing(len(names.cells), links, names.cells.__getitem__, has_relations=True)
    listing, directions = _with_directions(listing, table, pair)
    kept, deciding, more = relations.linked_rows(table, pair, listing, complete)
    further = [columns[c].is_filled for c in range(len(columns)) if c not in (*pair, *directions, *deciding)]
    raw = _groups_of_ends(table, links, names, missing)
    listing = replace(listing, annotated=int(np.logical_or.reduce(further).sum()), raw_attributes=raw)
    listing = listing.noting(*_notes(table, pair, names, two_mode), *notes, *more)
    return weights_and_times.added(listing, table, pair, kept).without_nodes(missing).without_zeros()


def _is_two_mode(table: TextTable, pair: Pair) -> bool:
    if table.options.format in ("twomode", "groups") or table.konect == "bip":
        return True
    words = table.columns.words
    if table.options.format == "edges" or titles.two_kinds(words) != tuple(sorted(pair)):
        return False
    if any(titles.MEETING.fullmatch(words[column]) for column in pair) and table.top[0]:
        two_mode = Interpretation({"format": "twomode"}, "with meetings and people as two kinds of node")
        raise Ambiguous(table.top[0].says("could say who met, or list a two-mode network."), AS_GROUPS, two_mode)
    return True


def _check_first_row(table: TextTable, pair: Pair, links: Array) -> None:
    """Asks about a first row of words that occur nowhere else, or one that gives the numbers of nodes and edges."""
    first, *others = table.top[1]
    if table.titles or table.options.header != "auto" or not others:
        return
    new = sum(not (links[1:] == node).any() for node in set(links[0].tolist()))
    if most(is_whole(row.at(pair[0])) for row in others):
        counts = str(int(links.max()) + 1 - new), str(len(links) - 1)
        doubt = "the numbers of nodes and edges," if (first.fields[0], first.fields[-1]) == counts else ""
    else:
        has_value = any(is_number_or_date(field) for column, field in enumerate(first.fields) if column not in pair)
        is_like_others = re.sub(r"\d+", "", first.text) == re.sub(r"\d+", "", others[0].text)
        doubt = "a header" if new == 2 and not has_value and not is_like_others else ""
    if doubt:
        readings = Interpretation({"header": "yes"}, "as a header"), Interpretation({"header": "no"}, "as an edge")
        raise Ambiguous(first.says(f"could be {doubt} or an edge."), *readings)


def _with_directions(listing: Listing, table: TextTable, pair: Pair) -> tuple[Listing, list[int]]:
    """Gephi's column Type and KONECT's first line declare them. Other columns and comments need directed=true."""
    columns, asked = table.columns, bool(table.options.directed)
    for column in (column for column in range(len(columns)) if column not in pair):
        says = any(row.at(column).lower() in _DIRECTIONS for row in table.top[1])
        if says and (columns.words[column] == "type" or asked):
            directed = columns[column].map(lambda text: _DIRECTIONS.get(text.lower(), asked), bool)
            return replace(listing, directed=directed), [column]
    if table.konect == "asym":
        return replace(listing, directed=True), []
    words = set(re.findall("[a-z]+", " ".join(table.comments).lower()))
    hinted = bool(words & {"directed", "asym"})
    return replace(listing, directed=hinted, ordered=hinted or not words & {"undirected", "sym"}), []


def _groups_of_ends(table: TextTable, links: Array, names: Column, missing: list[int]) -> RawAttributes:
    """With group=4,5, those columns hold the groups of a link's two ends, as in lists of contacts."""
    asked, columns = table.options.group or "", table.columns
    if not (pair := asked_pair(asked, columns.words)):
        return {}  # it may be the title of a column in the table of people
    stated, groups = number_names([columns[column] for column in pair])
    given = np.array([bool(text) and text not in NEVER_NAMES for text in groups.texts])[stated]
    given &= ~np.isin(links, missing)
    if not given.any(axis=0).all():
        raise InputError(f"group={quoted(asked)} needs groups in both columns. Check their numbers or titles.")
    nodes, stated, of_node = links[given], stated[given], np.full(len(names.cells), -1)
    of_node[nodes] = stated
    for place in np.flatnonzero(of_node[nodes] != stated)[:1]:
        both = (quoted(groups.texts[group]) for group in (stated[place], of_node[nodes[place]]))
        raise InputError(
            f"{quoted(as_text(names.cells[nodes[place]]))} is in the groups {' and '.join(both)}. "
            f"Check the columns of group={quoted(asked)}, and their order."
        )
    return {asked: {node: groups.texts[group] for node, group in enumerate(of_node.tolist()) if group >= 0}}


def heading_notes(rows: list[Row]) -> list[str]:
    return [f"line {row.line}, {quoted(row.text)}, was read as a title or header." for row in rows]


def _notes(table: TextTable, pair: Pair, names: Column, two_mode: bool) -> list[str]:
    columns = table.columns
    notes = heading_notes([row for row in table.rows if row.line < table.top[1][0].line])
    if len(columns) > 2 or pair != (0, 1):
        notes.append(f"the nodes were taken from columns {' and '.join(map(columns.describe, pair))}.")
    if two_mode and table.options.format != "groups":
        notes.append("the file is bipartite, so the two columns are different nodes.")
    if broken := int(np.count_nonzero(names.count(b"\n"))):
        notes.append(f"a quoted name runs over several lines in {counted(broken, 'place')}.")
    texts = [text for text in names.texts if text not in NEVER_NAMES] if len(names.cells) < _MOST_NAMES_COMPARED else []
    if any(text.startswith(("#", "%")) for text in texts):
        notes.append("names may start with # or % here, so a comment needs a space after its sign.")
    return notes + _doubtful_names([text for text in texts if text and not text.isdigit()])


def _doubtful_names(names: list[str]) -> list[str]:
    """Two spellings of one name, or several answers in one field, as a form with tick boxes gives."""
    seen, known = dict[str, str](), set(names)
    for name in names:
        if (other := seen.setdefault(folded(name), name)) != name:
            return [f"{quoted(other)} and {quoted(name)} count as two nodes. Spell them alike if they are one."]
        if len(parts := re.split(r"\s*[,;|]\s*", name)) > 1 and known.issuperset(parts):
            return [f"{quoted(name)} counts as one node. If it means several, give each its own row."]
    return []
