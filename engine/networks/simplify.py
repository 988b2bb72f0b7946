"""From links as a file lists them to a simple undirected graph, with an account of what was dropped."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from engine.basics.errors import InputError
from engine.basics.text import counted, printable
from engine.networks.graph import Graph
from engine.networks.listing import Listing
from engine.networks.names import as_text, shown_and_other
from engine.networks.people import People
from engine.networks.size import check_network_size

_HUBS, _TITLES = 5, 6


@dataclass(frozen=True)
class Network:
    graph: Graph
    format: str
    dropped: dict[str, int] = field(default_factory=dict)
    hubs: list[tuple[str, int]] = field(default_factory=list)
    """The best connected nodes, with their degrees."""
    remarks: tuple[str, ...] = ()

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
        return [*self.remarks, *([f"dropped {', '.join(filter(None, losses))}."] if any(losses) else [])]

    def summary(self) -> dict[str, Any]:
        degrees = self.graph.degrees
        sizes = np.unique(self.graph.components(), return_counts=True)[1]
        values, counts = np.unique(degrees, return_counts=True)
        return {
            "format": self.format,
            "nodes": self.graph.nodes,
            "edges": self.graph.edges,
            "degrees": {"min": int(values[0]), "mean": float(degrees.mean()), "max": int(values[-1])},
            "degree_distribution": {"degree": values.tolist(), "nodes": counts.tolist()},
            "components": len(sizes),
            "largest_component": int(sizes.max()),
            "isolated": int((degrees == 0).sum()),
            "hubs": [{"name": name, "degree": degree} for name, degree in self.hubs],
            "dropped": self.dropped,
            "notes": self.notes,
        }


def simplify(listing: Listing, format: str) -> Network:
    nodes, links = listing.nodes, listing.links
    check_network_size(nodes, len(links))
    # One sortable key per link: lower end, higher end, direction.
    keys = links.min(axis=1).astype(np.uint64) << np.uint64(33)
    keys |= links.max(axis=1).astype(np.uint64) << np.uint64(1)
    keys |= links[:, 0] > links[:, 1]
    keys = keys[links[:, 0] != links[:, 1]]
    if not len(keys):
        raise InputError("it has no edge between two different nodes. Give one edge to a line, as in: 1 2")
    keys.sort()
    proper, one_way = len(keys), 1 + int(np.count_nonzero(keys[1:] != keys[:-1]))
    keys >>= np.uint64(1)
    keys = keys[np.append(True, keys[1:] != keys[:-1])]
    edges = np.empty((len(keys), 2), np.uint32)
    edges[:, 0], edges[:, 1] = keys >> np.uint64(32), keys
    del keys
    names, other_names = shown_and_other(nodes, listing.name_of, listing.attributes, keep_ids=format == "networkx")
    graph = replace(Graph.from_edges(nodes, edges), people=People(names, other_names=other_names))
    directed = one_way != 2 * len(edges) if listing.mirrored else listing.directed
    twins = len(edges) if listing.mirrored and not directed else 0
    dropped = {
        "directions": int(np.count_nonzero(np.broadcast_to(directed, len(links)))),
        "weights": listing.annotated,
        "self_loops": len(links) - proper,
        "repeated": proper - len(edges) - twins,
        "reversed": one_way - len(edges) - twins,
    }
    degrees, labels = graph.degrees, listing.attributes.get("label", {})
    hubs = [
        (_shown(labels.get(node) or listing.name_of(node)), int(degrees[node]))
        for node in np.argsort(-degrees, kind="stable")[:_HUBS].tolist()
    ]
    if unused := [_shown(title) for title in listing.attributes if title != "label"]:
        more = f" and {len(unused) - _TITLES} more" * (len(unused) > _TITLES)
        listing = listing.noting(f"the nodes' attributes are not used: {', '.join(unused[:_TITLES])}{more}.")
    return Network(graph, format, dropped, hubs, listing.remarks)


def _shown(name: object) -> str:
    return printable(as_text(name)[:79])
