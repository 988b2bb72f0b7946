"""From links as a file lists them to a simple graph, with an account of what was dropped."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.basics.errors import InputError
from engine.basics.text import counted, joined, quoted
from engine.experiment.parameters import letters
from engine.networks.graph import Graph
from engine.networks.listing import MAX_WEIGHT, REPEATS, WEIGHT_REMEDY, Listing
from engine.networks.node_attributes import NodeAttributes, NodeNames
from engine.networks.size import BYTES_PER_LISTED_LINK, BYTES_PER_WEIGHTED_LINK, check_network_size
from engine.networks.source import ReadOptions

_SERIAL_NUMBER = re.compile(r"[a-z]?\d+(\.0)?")
_LABELS = ("label", "Label", "name", "Name")


@dataclass(frozen=True)
class Network:
    graph: Graph
    format: str
    listing: Listing
    """What it was made from, with any groups and times. Its nodes are numbered as in the whole graph."""
    dropped: dict[str, int] = field(default_factory=dict)

    @property
    def notes(self) -> list[str]:
        count = Counter(self.dropped)
        losses = {
            "directions": f"the direction of {counted(count['directions'], 'link')}",
            "weights": f"the weights or further columns of {counted(count['weights'], 'link')}",
            "self_loops": counted(count["self_loops"], "self-loop"),
            "repeated": _repeats(count["repeated"], count["reversed"]),
        }
        if not (lost := [text for kind, text in losses.items() if count[kind]]):
            return list(self.listing.notes)
        remedies = {
            "directed=true": (count["directions"] or count["reversed"]) and not self.listing.groups,
            "weights=true": count["weights"] or count["repeated"] > count["reversed"],
        }
        options = [option for option, helps in remedies.items() if helps]
        remedy = f" To keep them, give {joined(options, 'and')}." if options else ""
        return [*self.listing.notes, f"dropped {', '.join(lost)}.{remedy}"]


def _repeats(repeated: int, opposite: int) -> str:
    text = counted(repeated, "repeated edge")
    return f"{text} ({opposite:,} of them in the opposite direction)" if opposite else text


def simplify(listing: Listing, format: str, options: ReadOptions) -> Network:
    """Self-loops go. Repeated links become one, and their weights add up."""
    per_link = BYTES_PER_WEIGHTED_LINK if options.weights else BYTES_PER_LISTED_LINK
    check_network_size(listing.nodes, len(listing.links), per_link)
    listing = _with_checked_weights(listing, format, options.weight_from) if options.weights else listing
    ends, proper = listing.links.T, listing.links[:, 0] != listing.links[:, 1]
    if not (links := int(proper.sum())):
        raise InputError("it has no edge between two different nodes. Give one edge to a line, as in: 1 2")
    one_way = np.broadcast_to(listing.ordered or listing.mirrored or listing.directed, len(proper))
    directed = bool((listing.declares_directions if options.directed is None else options.directed) and one_way.any())
    values = listing.weights * proper if options.weights and listing.weights is not None else proper
    arcs = _matrix(listing.nodes, ends, values)
    dropped = {"directions": 0, "weights": listing.annotated, "self_loops": len(proper) - links, "reversed": 0}
    if directed:
        matrix = arcs + _matrix(listing.nodes, ends[::-1, ~one_way], values[~one_way])
        mutual = int((proper & ~one_way).sum())
        dropped["repeated"] = links + mutual - matrix.nnz
    else:
        matrix = arcs + arcs.T
        edges, is_listed_twice = matrix.nnz // 2, listing.mirrored and matrix.nnz == arcs.nnz
        copies = edges if is_listed_twice else 0
        matrix = matrix / 2 if is_listed_twice and options.weights else matrix
        directions = np.broadcast_to(not is_listed_twice if listing.mirrored else listing.directed, len(proper))
        dropped |= {"directions": int(directions.sum()), "repeated": links - edges - copies}
        dropped["reversed"] = 0 if listing.groups else arcs.nnz - edges - copies
    del arcs
    neighbours = np.append(matrix.indices.astype(np.int32, copy=False).view(np.uint32), np.uint32(0))
    weights, names = matrix.data if options.weights else None, _node_names(listing, keep_ids=format == "networkx")
    graph = Graph(listing.nodes, matrix.indptr.astype(np.uint32), neighbours, weights, directed, names)
    if directed:
        listing = listing.noting(*_direction_notes(graph, mutual, asked=bool(options.directed)))
    elif options.directed:
        listing = listing.noting("it says that its links have no direction, so they lead both ways.")
    if weights is not None:
        if dropped["repeated"]:
            listing = listing.noting(f"added up {_repeats(dropped['repeated'], dropped['reversed'])}.")
        if weights.min() == weights.max():
            listing = listing.noting("all links have the same weight.")
        dropped |= {"weights": 0, "repeated": 0, "reversed": 0}
    return Network(graph, format, listing, dropped)


def _matrix(nodes: int, ends: Array, values: Array) -> Any:
    """With sorted rows, and without the entries that are 0 or False."""
    from scipy.sparse import coo_array

    matrix = coo_array((values, tuple(ends.view(np.int32))), shape=(nodes, nodes)).tocsr()
    matrix.eliminate_zeros()
    return matrix


def _node_names(listing: Listing, keep_ids: bool) -> NodeAttributes:
    """Results show the nodes' ids, unless those are mere serial numbers and each node has a label of its own."""
    nodes, id_of, raw = listing.nodes, listing.name_of, listing.raw_attributes
    ids = NodeNames(nodes, id_of)
    if (labels := next(filter(None, map(raw.get, _LABELS)), None)) is None:
        return NodeAttributes(ids)
    labelled = NodeNames(nodes, lambda node: labels.get(node) or id_of(node))
    unique = not keep_ids and len(set(map(str, labels.values())) - {""}) == nodes
    if unique and all(_SERIAL_NUMBER.fullmatch(ids[node]) for node in range(nodes)):
        return NodeAttributes(labelled, other_names=ids)
    return NodeAttributes(ids, other_names=labelled)


def _with_checked_weights(listing: Listing, format: str, asked: str | None) -> Listing:
    """With a positive weight for each link. In a file without any, each mention counts as 1."""
    if asked and not listing.weight_source:
        if letters(asked) != REPEATS:
            raise InputError(f"weight_from={quoted(asked)} picks nothing in the format {format}. Drop it.")
        listing = replace(listing, weights=None)
    if (weights := listing.weights) is None:
        hint = f" ({listing.weight_source})" if listing.weight_source else ""
        listing = listing.noting(f"a link's weight is how often it is listed{hint}.")
        return replace(listing, weights=np.ones(len(listing.links)))
    if not (valid := (weights >= 0) & (weights < MAX_WEIGHT)).all():
        link, others = int(valid.argmin()), len(valid) - int(valid.sum()) - 1
        ends = (quoted(listing.label_of(node)) for node in listing.links[link].tolist())
        fault = "has no weight that is a number" if np.isnan(weights[link]) else f"has the weight {weights[link]:g}"
        likewise = f", and {others:,} more cannot be used either" if others else ""
        raise InputError(f"the link from {' to '.join(ends)} {fault}{likewise}. {WEIGHT_REMEDY}")
    if listing.weight_source:
        listing = listing.noting(f"the weights were taken from {listing.weight_source}.")
    return listing.without_zeros()


def _direction_notes(graph: Graph, mutual: int, asked: bool) -> list[str]:
    note = "a link lets its first node speak to its second."
    if sinks := int((graph.degrees == 0).sum()):
        note += f" {counted(sinks, 'node')} can speak to nobody."
    if sources := int((graph.connections == graph.degrees).sum()):
        note += f" {counted(sources, 'node')} can hear nobody."
    if not asked:
        note = f"it declares its links directed, so {note} For links that lead both ways, give directed=false."
    return [note, f"{counted(mutual, 'link')} without a direction became one each way."] if mutual else [note]
