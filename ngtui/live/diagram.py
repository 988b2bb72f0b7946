"""Where the nodes of a small network go on the page: their distances follow the lengths of the shortest paths.

This is stress majorization, started from classical scaling. It takes N³ steps, so it is for hundreds of nodes.
"""

from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.basics.control import Control
from engine.basics.text import printable
from engine.networks.graph import Graph
from engine.networks.node_attributes import NO_GROUP

MOST_NODES = 500
_ROUNDS = 120
_BETWEEN_GROUPS = 1.0
"""Added to the distance of two nodes from different groups, in mean distances. It keeps each group together."""
_MOST_REMEMBERED = 16


@dataclass(frozen=True, eq=False)
class Diagram:
    places: Floats
    """(node, 2), from 0 to 1 across and down. The longer side of the network lies across."""
    links: Integers
    """Rows of two nodes, each pair once. Where not all can be drawn, the first matter most: those that hold the
    network together, then the heaviest, or else a fair sample."""
    hubs_first: Integers
    names: tuple[str, ...]
    """Printable. Empty for a generated network, whose numbers mean nothing."""
    groups: dict[str, Integers]
    """The members of each, by its printable name."""


_remembered: dict[object, Diagram] = {}
"""Layouts are cached, because every edit starts a new run, mostly on the same network."""


def diagram_of(graph: Graph, named: bool, control: Control) -> Diagram:
    attributes = graph.attributes
    names = tuple(printable(attributes.name_of(node)) for node in range(graph.nodes)) if named else ()
    groups = np.full(graph.nodes, NO_GROUP) if attributes.groups is None else attributes.groups
    key = graph.fingerprint(), names, groups.tobytes(), attributes.group_names
    if (diagram := _remembered.get(key)) is None:
        links = _links(graph)
        members = {_title(name): np.flatnonzero(groups == index) for index, name in enumerate(attributes.group_names)}
        diagram = Diagram(
            _normalised(_stress_layout(_distances(links, groups, control), control)),
            links,
            np.argsort(-graph.connections, kind="stable"),
            names,
            {name: nodes for name, nodes in members.items() if len(nodes)},
        )
        if len(_remembered) >= _MOST_REMEMBERED:
            _remembered.clear()
        _remembered[key] = diagram
    return diagram


def _title(group: str) -> str:
    """A bare number would be taken for a node's."""
    return f"group {group}" if group.isdigit() else printable(group)


def _links(graph: Graph) -> Integers:
    strength = np.zeros((graph.nodes, graph.nodes))
    strength[graph.speakers, graph.neighbours[:-1]] = 1 if graph.weights is None else graph.weights
    strength = np.triu(strength + strength.T)
    links = np.random.default_rng(0).permutation(np.argwhere(strength))
    links = links[np.argsort(-strength[links[:, 0], links[:, 1]], kind="stable")]
    return links[np.argsort(~_spanning(links, graph.nodes), kind="stable")]


def _spanning(links: Integers, nodes: int) -> Flags:
    """Which links form a spanning forest, by Kruskal's algorithm in the order given."""
    parts, joins = list(range(nodes)), np.zeros(len(links), bool)
    for index, (one, other) in enumerate(links.tolist()):
        if (kept := parts[one]) != (ended := parts[other]):
            parts, joins[index] = [kept if part == ended else part for part in parts], True
    return joins


def _distances(links: Integers, groups: Array, control: Control) -> Array:
    """Shortest paths, by the Floyd–Warshall algorithm. Unconnected nodes are a little further apart than most."""
    distances = np.full((len(groups), len(groups)), np.inf, np.float32)
    distances[links[:, 0], links[:, 1]] = distances[links[:, 1], links[:, 0]] = 1
    np.fill_diagonal(distances, 0)
    for through in range(len(groups)):
        control.checkpoint()
        np.minimum(distances, distances[:, through, None] + distances[through], out=distances)
    joined = np.isfinite(distances)
    distances[~joined] = np.percentile(distances[joined], 90) + 1
    distances += _BETWEEN_GROUPS * distances.mean() * (groups[:, None] != groups)
    return distances


def _stress_layout(distances: Array, control: Control) -> Array:
    """The positions that stress majorization finds, as complex numbers."""
    squares = distances.astype(float) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    eigenvalues, vectors = np.linalg.eigh(-centred / 2)
    across, down = (vectors[:, index] * np.sqrt(abs(eigenvalues[index])) for index in (-1, -min(2, len(eigenvalues))))
    # Nodes with the same neighbours start on one spot, and need a push to part.
    push = np.random.default_rng(0).normal(0, 0.05, (2, len(distances)))
    points = (np.array([_signed(across), _signed(down)]) + push).astype(np.float32)
    weights = np.divide(1, squares, out=np.zeros_like(squares), where=squares > 0).astype(np.float32)
    weights /= weights.sum(axis=1, keepdims=True) + 1e-30
    for _ in range(_ROUNDS):
        control.checkpoint()
        # Each node goes to the weighted mean of the places at which the others would like to have it.
        apart = points[:, :, None] - points[:, None, :]
        stretch = weights * distances / np.sqrt(apart[0] ** 2 + apart[1] ** 2 + 1e-12)
        wanted = np.einsum("ij,dj->di", weights, points) + np.einsum("ij,dij->di", stretch, apart)
        points += 0.9 * (wanted - points)  # a whole step would swing back and forth
    return np.asarray(points[0] + 1j * points[1])


def _signed(values: Floats) -> Floats:
    """Fixes the sign of a vector, as that of an eigenvector depends on the linear algebra library."""
    return values if values @ np.arange(len(values)) >= 0 else -values


def _normalised(points: Array) -> Floats:
    """Turns the principal axis horizontal, and scales the points into the unit square."""
    points = points - points.mean()
    points = points * np.exp(-0.5j * np.angle((points**2).sum()))
    places = np.column_stack([_signed(points.real), _signed(points.imag)]).astype(float)
    places = (places - places.min(axis=0)) / np.maximum(np.ptp(places, axis=0), 1e-9)
    # Moving each node a little towards its rank opens up a crowded middle, and draws far outliers in.
    ranks = places.argsort(axis=0, kind="stable").argsort(axis=0) / max(len(places) - 1, 1)
    return np.asarray(0.65 * places + 0.35 * ranks)
