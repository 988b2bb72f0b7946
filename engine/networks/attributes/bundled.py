"""The table of nodes that comes with the edges in an archive or a workbook. It adds isolated nodes, and attributes."""

from dataclasses import replace

from engine.basics.text import counted, quoted
from engine.networks.attributes.files import from_source
from engine.networks.attributes.ids import NodeFinder
from engine.networks.attributes.matching import UNKNOWN
from engine.networks.listing import Listing
from engine.networks.node_attributes import NodeAttributes, NodeNames
from engine.networks.source import Source, errors_about
from engine.networks.tables.missing import Missing


def add(listing: Listing, source: Source) -> Listing:
    member, named = quoted(source.name), NodeAttributes(NodeNames(listing.nodes, listing.name_of))
    finder = NodeFinder(named, listing.nodes)
    with errors_about(member):
        table = from_source(source, (), finder.is_node, keep_all=True)
        ids = finder.find_ids(table, None, None)
        rows = finder.nodes_of_rows(table, ids, "add", Missing.parse(source.options.missing))
    nodes, raw = rows.nodes.tolist(), {title: dict(values) for title, values in listing.raw_attributes.items()}
    for column in (column for column in table.columns if column != ids.column):
        title = "label" if table.words[column] == "label" else table.titles[column] or f"column {column + 1}"
        if values := {n: v for n, v in zip(nodes, table.columns[column], strict=True) if v and n != UNKNOWN}:
            raw.setdefault(title, {}).update(values)
    notes = [f"{member}: {note}" for note in rows.notes]
    if absent := listing.nodes + len(rows.isolates) - sum(node != UNKNOWN for node in nodes):
        notes.append(f"the edges name {counted(absent, 'node')} that {member} lacks.")
    names = [*map(named.name_of, range(listing.nodes)), *rows.isolates]
    return replace(listing, nodes=len(names), name_of=names.__getitem__, raw_attributes=raw).noting(*notes)
