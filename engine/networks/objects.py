"""Networks that are passed from Python, and the built-in karate club."""

from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from engine.basics.errors import InputError
from engine.networks.listing import Listing
from engine.networks.network import Network, simplify
from engine.networks.readers.collector import LinkWeights
from engine.networks.readers.sparse import from_sparse
from engine.networks.source import ReadOptions


def is_network(thing: Any) -> bool:
    return hasattr(thing, "tocoo") or hasattr(thing, "is_multigraph")


def from_object(thing: Any, options: ReadOptions) -> Network:
    """From a networkx graph or a SciPy sparse matrix."""
    if hasattr(thing, "tocoo"):
        if len(thing.shape) != 2 or thing.shape[0] != thing.shape[1]:
            raise InputError(f"network: an adjacency matrix is square, but this one is {thing.shape}. Check it.")
        return simplify(from_sparse(thing), "sparse", options)
    return simplify(_listing(thing, options), "networkx", options)


def karate(options: ReadOptions) -> Network:
    """Zachary's club, with how often its members met, and the `club` that each joined after the split."""
    import networkx as nx

    club = nx.karate_club_graph()
    graph = nx.Graph(club.edges)
    graph.update(club.edges(data=options.weights), club.nodes(data=True))
    return from_object(graph, options)


def _listing(graph: Any, options: ReadOptions) -> Listing:
    names = list(graph)
    number = {name: index for index, name in enumerate(names)}
    ends = np.fromiter(map(number.__getitem__, chain.from_iterable(graph.edges())), np.uint32).reshape(-1, 2)
    raw: dict[str, dict[int, Any]] = {}
    for node, (_, values) in enumerate(graph.nodes(data=True)):
        for title, value in values.items():
            raw.setdefault(str(title), {})[node] = value
    listing = Listing(len(names), ends, names.__getitem__, directed=graph.is_directed(), raw_attributes=raw)
    if not options.weights:
        weighted = sum("weight" in data or "value" in data for *_, data in graph.edges(data=True))
        return replace(listing, annotated=weighted)
    weights = LinkWeights(options.weight_from)
    for *_, data in graph.edges(data=True):
        weights.add(data)
    return weights.applied_to(listing)
