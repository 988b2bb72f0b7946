"""The table of nodes that comes with the edges in an archive or a workbook. It adds isolated nodes, and attributes."""

from dataclasses import replace

from engine.basics.errors import InputError
from engine.basics.text import counted, quoted
from engine.networks.attributes.files import from_source
from engine.networks.attributes.ids import is_missing_id
from engine.networks.attributes.matching import UNKNOWN, NameIndex
from engine.networks.attributes.table import ID_TITLES
from engine.networks.listing import Listing
from engine.networks.node_attributes import NodeNames
from engine.networks.source import Source, errors_about
from engine.networks.tables.missing import Missing
from engine.networks.tables.values import plain_name

_KEYS = {*ID_TITLES, "index", "key"} - {""}


def add(listing: Listing, source: Source) -> Listing:
    member, names = quoted(source.name), NodeNames(listing.nodes, listing.name_of)
    index, missing = NameIndex(names, listing.nodes), Missing.parse(source.options.missing)
    with errors_about(member):
        table = from_source(source, (), index.has, keep_all=True)
    matches = {column: index.without_collisions(index.match(ids)) for column, ids in table.columns.items()}
    known = {column: len(set(match.nodes.tolist()) - {UNKNOWN}) for column, match in matches.items()}
    key = max(known, key=lambda column: (known[column], -len(matches[column].respelt), table.words[column] in _KEYS))
    if known[key] < len(set(map(listing.name_of, range(listing.nodes)))) / 2:
        raise InputError(f"no column of {member} names the nodes of the edges. Use the same names, or take it out.")
    nodes, added = matches[key].nodes.tolist(), dict[str, int]()
    for row, name in enumerate(table.columns[key]):
        if nodes[row] == UNKNOWN and name and not is_missing_id(name, missing):
            nodes[row] = listing.nodes + added.setdefault(plain_name(name), len(added))
    raw = {title: dict(values) for title, values in listing.raw_attributes.items()}
    for column in table.columns.keys() - {key}:
        title = "label" if table.words[column] == "label" else table.titles[column] or f"column {column + 1}"
        if values := {n: v for n, v in zip(nodes, table.columns[column], strict=True) if v and n != UNKNOWN}:
            raw.setdefault(title, {}).update(values)
    notes = [f"{member} adds {counted(len(added), 'node')} without links, from {table.describe(key)}."]
    notes += index.notes_on(matches[key], table.columns[key])
    if absent := listing.nodes - known[key]:
        notes.append(f"the edges name {counted(absent, 'node')} that {member} lacks.")
    all_names = [*(names[node] for node in range(listing.nodes)), *added]
    return replace(listing, nodes=len(all_names), name_of=all_names.__getitem__, raw_attributes=raw).noting(*notes)
