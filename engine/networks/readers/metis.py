"""METIS: the numbers of nodes and edges, and then a line of neighbours for each node. No Python library reads it."""

from array import array
from contextlib import suppress

import numpy as np

from engine.basics.errors import InputError
from engine.networks.listing import Listing, is_symmetric
from engine.networks.readers.numbered import check_nodes, integers
from engine.networks.size import check_network_size
from engine.networks.source import Source
from engine.networks.tables.table import TextTable
from engine.networks.tables.values import parse_number

_REMEDY = "Fix the file, or give format=edges if it is an edge list."


def read(source: Source) -> Listing:
    lines = ((number, line.split()) for number, line in source.lines() if line.lstrip()[:1] not in ("%", "#"))
    top, words = next(((number, words) for number, words in lines if words), (1, []))
    nodes, edges, *options = integers(top, words, 2, "the numbers of nodes and edges")
    check_network_size(nodes, 0)
    sized, node_weights, weighted = (digit == "1" for digit in f"{options[0] if options else 0:03}"[-3:])
    skipped = sized + node_weights * (options[1] if options[1:] else 1)
    neighbours, degrees, weights = array("I"), array("I"), array("d")
    for number, words in lines:
        if len(degrees) >= nodes and words:
            raise InputError(f"line {number}: line {top} promises only {nodes:,} nodes. {_REMEDY}")
        check_nodes(number, ends := integers(number, words[skipped :: 1 + weighted], 0, "a node's neighbours"), nodes)
        neighbours.extend(ends)
        degrees.append(len(ends))
        weights.extend(map(parse_number, [*words, ""][skipped + 1 :: 2] if weighted else ()))
    links = np.column_stack([np.arange(len(degrees), dtype=np.uint32).repeat(degrees), np.asarray(neighbours) - 1])
    if 2 * edges not in (len(links), len(links) + int((links[:, 0] == links[:, 1]).sum())):
        raise InputError(f"line {top} promises {edges:,} edges, but {len(links) / 2:,g} follow. {_REMEDY}")
    found = np.asarray(weights) if weighted else None
    listing = Listing(nodes, links, weights=found, mirrored=True, annotated=edges if weighted else 0)
    return listing.noting("the nodes' sizes and weights are not used.") if skipped else listing


def read_if_it_fits(table: TextTable) -> Listing | None:
    """Without a suffix such as .graph, a file is METIS if its counts are right and its links are symmetric."""
    if not (table.rows[1:] and table.delimiter == " " and 2 <= table.rows[0].width <= 4) or table.options.columns:
        return None
    first, *rows = table.rows
    nodes, edges = map(parse_number, first.fields[:2])
    if len({row.width for row in rows}) > 1 or nodes * rows[0].width == 2 * edges:
        with suppress(InputError):
            listing = read(table.source)
            return listing if len(listing.links) and is_symmetric(*listing.links.T) else None
    return None
