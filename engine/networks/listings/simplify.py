"""From links as a file lists them to a simple graph, with an account of what was dropped."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.basics.errors import InputError
from engine.basics.text import counted, printable, quoted
from engine.experiment.parameters import letters
from engine.networks.graph import Graph
from engine.networks.listings.directed_weighted import checked_weights, directed_graph, one_way, with_weights
from engine.networks.listings.listing import REPEATS, Listing, RawAttributes
from engine.networks.node_attributes import NO_GROUP, NodeAttributes, NodeNames
from engine.networks.size import BYTES_PER_DIRECTED_LINK, BYTES_PER_EDGE, BYTES_PER_WEIGHTED_LINK, check_network_size
from engine.networks.source import ReadOptions

_HUBS = 5
FIRST_SHOWN = 5
_SERIAL_NUMBER = re.compile(r"[a-z]?\d+(\.0)?")
_LABELS = ("label", "Label", "name", "Name")


@dataclass(frozen=True)
class Network:
    """A graph, and what `ngtui network` reports about how it was read."""

    graph: Graph
    format: str
    dropped: dict[str, int] = field(default_factory=dict)
    hubs: list[dict[str, Any]] = field(default_factory=list)
    """The best connected nodes, with their degrees and, if there are weights, their strengths."""
    reader_notes: tuple[str, ...] = ()
    raw_attributes: RawAttributes = field(default_factory=dict)
    first_links: list[dict[str, Any]] = field(default_factory=list)
    first_names: list[str] = field(default_factory=list)
    """These and `first_links` let the user check how the top of the file was understood."""

    @property
    def notes(self) -> list[str]:
        count = Counter(self.dropped)
        losses = [
            f"the direction of {counted(count['directions'], 'link')}" * bool(count["directions"]),
            f"the weights or further columns of {counted(count['weights'], 'link')}" * bool(count["weights"]),
            counted(count["self_loops"], "self-loop") * bool(count["self_loops"]),
            counted(count["repeated"], "repeated edge") * bool(count["repeated"]),
        ]
        if count["reversed"]:
            losses[-1] += f" ({count['reversed']:,} of them in the opposite direction)"
        remedies = {
            "directed=true": count["directions"] or count["reversed"],
            "weights=true": count["weights"] or count["repeated"] > count["reversed"],
        }
        flags = " and ".join(flag for flag, helps in remedies.items() if helps)
        remedy = f" To keep them, give {flags}." * bool(flags)
        return [*self.reader_notes, *([f"dropped {', '.join(filter(None, losses))}.{remedy}"] if any(losses) else [])]

    def summary(self) -> dict[str, Any]:
        degrees, weights, attributes = self.graph.connections, self.graph.weights, self.graph.attributes
        groups, names = attributes.groups, attributes.group_names
        members = [] if groups is None else np.bincount(groups[groups != NO_GROUP], minlength=len(names)).tolist()
        sizes = np.unique(self.graph.components(), return_counts=True)[1]
        values, counts = np.unique(degrees, return_counts=True)
        return {
            "format": self.format,
            "nodes": self.graph.nodes,
            "edges": self.graph.edges,
            "degrees": _statistics(degrees),
            "degree_distribution": {"degree": values.tolist(), "nodes": counts.tolist()},
            "components": len(sizes),
            "largest_component": int(sizes.max()),
            "isolated": int((degrees == 0).sum()),
            "hubs": self.hubs,
            "dropped": self.dropped,
            "directed": self.graph.directed,
            "weights": None if weights is None else _statistics(weights),
            "groups": dict(zip(names, members, strict=True)),
            "first_links": self.first_links,
            "notes": self.notes,
        }


def _statistics(values: Array) -> dict[str, float]:
    return {"min": values.min().item(), "mean": float(values.mean()), "max": values.max().item()}


def simplify(listing: Listing, format: str, options: ReadOptions) -> Network:
    directed = listing.declares_directions if options.directed is None else options.directed
    unweighted = BYTES_PER_DIRECTED_LINK if directed else BYTES_PER_EDGE
    check_network_size(listing.nodes, len(listing.links), BYTES_PER_WEIGHTED_LINK if options.weights else unweighted)
    if options.weights:
        listing = _with_checked_weights(listing, format, options.weight_from)
    graph, dropped, listed_twice = _undirected(listing)
    if directed and (arcs := one_way(listing)).any():
        graph = directed_graph(listing, options.weights)
        mutual = ~arcs & (listing.links[:, 0] != listing.links[:, 1])
        repeated = len(arcs) - dropped["self_loops"] + int(mutual.sum()) - graph.edges
        dropped |= {"directions": 0, "reversed": 0, "repeated": repeated}
        listing = listing.noting(*_direction_notes(graph, int(mutual.sum()), asked=bool(options.directed)))
    elif options.directed:
        listing = listing.noting("it says that its links have no direction, so they lead both ways.")
    if options.weights:
        graph = graph if graph.directed else with_weights(graph, listing, listed_twice)
        listing = listing.noting(*_weight_notes(graph, dropped))
        dropped |= {"weights": 0, "repeated": 0, "reversed": 0}
    graph = replace(graph, attributes=_node_names(listing, keep_ids=format == "networkx"))
    hubs = _hubs(listing, graph)
    first_names = [_shown(listing, node) for node in range(min(graph.nodes, FIRST_SHOWN))]
    links = _first_links(listing, graph)
    return Network(graph, format, dropped, hubs, listing.notes, listing.raw_attributes, links, first_names)


def _hubs(listing: Listing, graph: Graph) -> list[dict[str, Any]]:
    nodes = np.argsort(-graph.hub_ranks, kind="stable")[:_HUBS]
    columns = {"name": [_shown(listing, node) for node in nodes.tolist()], "degree": graph.connections[nodes].tolist()}
    if graph.weights is not None:
        columns["strength"] = graph.strengths[nodes].tolist()
    return [dict(zip(columns, hub, strict=True)) for hub in zip(*columns.values(), strict=True)]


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


def _first_links(listing: Listing, graph: Graph) -> list[dict[str, Any]]:
    """In the order of the file, with the weights that the graph gives them."""
    found: dict[tuple[int, int], dict[str, Any]] = {}
    for source, target in listing.links[:10_000].tolist():
        if source != target and (source, target) not in found and (graph.directed or (target, source) not in found):
            slots = np.arange(graph.offsets[source], graph.offsets[source + 1])
            weight = None if graph.weights is None else graph.weights[slots[graph.neighbours[slots] == target]].item()
            names = {"source": _shown(listing, source), "target": _shown(listing, target)}
            found[source, target] = names | {"weight": weight}
            if len(found) == FIRST_SHOWN:
                break
    return list(found.values())


def _with_checked_weights(listing: Listing, format: str, asked: str | None) -> Listing:
    if asked and not listing.weight_source:
        if letters(asked) != REPEATS:
            raise InputError(f"weight_from={quoted(asked)} picks nothing in the format {format}. Drop it.")
        listing = replace(listing, weights=None)
    if listing.weights is None:
        hint = f" ({listing.weight_source})" * bool(listing.weight_source)
        listing = listing.noting(f"a link's weight is how often it is listed{hint}.")
    elif listing.weight_source:
        listing = listing.noting(f"the weights were taken from {listing.weight_source}.")
    return checked_weights(listing)


def _direction_notes(graph: Graph, mutual: int, asked: bool) -> list[str]:
    note = "a link lets its first node speak to its second."
    if sinks := int((graph.degrees == 0).sum()):
        note += f" {counted(sinks, 'node')} can speak to nobody."
    if sources := int((graph.connections == graph.degrees).sum()):
        note += f" {counted(sources, 'node')} can hear nobody."
    if not asked:
        note = f"it declares its links directed, so {note} For links that lead both ways, give directed=false."
    return [note, f"{counted(mutual, 'link')} without a direction became one each way."] if mutual else [note]


def _weight_notes(graph: Graph, dropped: Mapping[str, int]) -> list[str]:
    assert graph.weights is not None
    opposite = f" ({dropped['reversed']:,} of them in the opposite direction)" * bool(dropped["reversed"])
    added = f"added up {counted(dropped['repeated'], 'repeated edge')}{opposite}."
    alike = bool(graph.weights.min() == graph.weights.max())
    return [added] * bool(dropped["repeated"]) + ["all links have the same weight."] * alike


def _undirected(listing: Listing) -> tuple[Graph, dict[str, int], bool]:
    """The graph without weights, what it leaves out, and whether the file lists every edge from both ends."""
    nodes, links = listing.nodes, listing.links
    # One sortable key per link: lower end, higher end, direction.
    keys = np.minimum(*links.T).astype(np.uint64) << np.uint64(33)
    keys |= np.maximum(*links.T).astype(np.uint64) << np.uint64(1)
    keys |= links[:, 0] > links[:, 1]
    keys = keys[links[:, 0] != links[:, 1]]
    if not len(keys):
        raise InputError("it has no edge between two different nodes. Give one edge to a line, as in: 1 2")
    keys.sort()
    proper, arcs = len(keys), 1 + int(np.count_nonzero(keys[1:] != keys[:-1]))
    keys >>= np.uint64(1)
    keys = keys[np.append(True, keys[1:] != keys[:-1])]
    edges = np.empty((len(keys), 2), np.uint32)
    edges[:, 0], edges[:, 1] = keys >> np.uint64(32), keys
    del keys
    directed = arcs != 2 * len(edges) if listing.mirrored else listing.directed
    mirror_copies = len(edges) if listing.mirrored and not directed else 0
    dropped = {
        "directions": int(np.count_nonzero(np.broadcast_to(directed, len(links)))),
        "weights": listing.annotated,
        "self_loops": len(links) - proper,
        "repeated": proper - len(edges) - mirror_copies,
        "reversed": arcs - len(edges) - mirror_copies,
    }
    return Graph.from_edges(nodes, edges), dropped, bool(mirror_copies)


def _shown(listing: Listing, node: int) -> str:
    return printable(listing.label_of(node)[:79])
