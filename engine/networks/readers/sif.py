"""Cytoscape's SIF: a node, a kind of link, and the nodes that it leads to."""

from dataclasses import replace

import numpy as np

from engine.networks.listing import Listing
from engine.networks.readers.collector import Collector
from engine.networks.source import Source
from engine.networks.tables.table import TextTable


def read(source: Source) -> Listing:
    found, kinds, kind_of_link = Collector(), dict[str, int](), []
    for row in TextTable(source, "\t" if "\t" in source.top else " ").all_rows():
        if len(fields := list(filter(None, row.fields))) == 2:
            raise row.fault("should hold a node, a kind of link and a node. Complete it.")
        for name in fields[:1] + fields[2:]:
            found.node(name)
        for name in fields[2:]:
            found.link(fields[0], name, {})
            kind_of_link.append(kinds.setdefault(fields[1], len(kinds)))
    listing = replace(found.listing(), ordered=True).noting("the second column was read as the kind of link.")
    return listing.of_relation(source.options.relation, list(kinds), np.array(kind_of_link))
