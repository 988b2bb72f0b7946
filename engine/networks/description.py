"""What `ngtui network` reports: the counts and degrees of a network, and how the top of its file was understood."""

from collections.abc import Callable
from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.basics.errors import InputError
from engine.basics.text import printable
from engine.compiled.randomness import Seed
from engine.experiment import Setup
from engine.networks.attributes.joining import FIRST_SHOWN
from engine.networks.generators import generate
from engine.networks.graph import Graph
from engine.networks.inputs import Inputs, Recipe
from engine.networks.network import Network
from engine.networks.node_attributes import NO_GROUP
from engine.networks.size import check_network_size, generated_edges


def describe(setup: Setup, announce: Callable[[str], None]) -> dict[str, Any]:
    """The network as the agents get it; for a random one, the first replica's."""
    if setup.network == "complete":
        raise InputError(
            "the complete graph stores no edges: everyone is everyone's neighbour. Choose another network."
        )
    prepared = Inputs().prepare(Recipe.of(setup), announce)
    attributes, network = prepared.node_attributes, prepared.network
    names = {node: printable(attributes.name_of(node)[:79]) for node in prepared.first_in_table}
    if network is None:
        check_network_size(setup.n, generated_edges(setup))
        graph = generate(setup, Seed(setup.seed), attributes)
        read: dict[str, Any] = {"format": setup.network, "hubs": [], "dropped": {}, "first_links": []}
    else:
        graph, read = prepared.graph or network.graph, _as_read(network)
        names = names or {node: _shown(network, node) for node in range(min(network.graph.nodes, FIRST_SHOWN))}
    people = [{"name": name} | attributes.traits_of(node) for node, name in names.items()]
    notes = [note.text for note in prepared.notes] + list(map(str, prepared.table_notes))
    if network and graph.nodes < network.graph.nodes:
        read["hubs"] = []
    return read | _counts(graph) | {"first_people": people, "notes": notes}


def _counts(graph: Graph) -> dict[str, Any]:
    degrees, groups, names = graph.connections, graph.attributes.groups, graph.attributes.group_names
    members = [] if groups is None else np.bincount(groups[groups != NO_GROUP], minlength=len(names)).tolist()
    sizes = np.unique(graph.components(), return_counts=True)[1]
    values, counts = np.unique(degrees, return_counts=True)
    return {
        "nodes": graph.nodes,
        "edges": graph.edges,
        "degrees": _statistics(degrees),
        "degree_distribution": {"degree": values.tolist(), "nodes": counts.tolist()},
        "components": len(sizes),
        "largest_component": int(sizes.max()),
        "isolated": int((degrees == 0).sum()),
        "directed": graph.directed,
        "weights": None if graph.weights is None else _statistics(graph.weights),
        "groups": dict(zip(names, members, strict=True)),
    }


def _statistics(values: Array) -> dict[str, float]:
    return {"min": values.min().item(), "mean": float(values.mean()), "max": values.max().item()}


def _as_read(network: Network) -> dict[str, Any]:
    graph = network.graph
    nodes = np.argsort(-graph.hub_ranks, kind="stable")[:FIRST_SHOWN]
    columns = {"name": [_shown(network, node) for node in nodes.tolist()], "degree": graph.connections[nodes].tolist()}
    if graph.weights is not None:
        columns["strength"] = graph.strengths[nodes].tolist()
    hubs = [dict(zip(columns, hub, strict=True)) for hub in zip(*columns.values(), strict=True)]
    return {"format": network.format, "hubs": hubs, "dropped": network.dropped, "first_links": _first_links(network)}


def _first_links(network: Network) -> list[dict[str, Any]]:
    """In the order of the file, with the weights that the graph gives them."""
    graph, found = network.graph, dict[tuple[int, int], dict[str, Any]]()
    for source, target in network.listing.links[:10_000].tolist():
        if source != target and (source, target) not in found and (graph.directed or (target, source) not in found):
            slots = np.arange(graph.offsets[source], graph.offsets[source + 1])
            weight = None if graph.weights is None else graph.weights[slots[graph.neighbours[slots] == target]].item()
            names = {"source": _shown(network, source), "target": _shown(network, target)}
            found[source, target] = names | {"weight": weight}
            if len(found) == FIRST_SHOWN:
                break
    return list(found.values())


def _shown(network: Network, node: int) -> str:
    return printable(network.listing.label_of(node)[:79])
