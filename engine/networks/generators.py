"""The built-in networks. They are compiled because every replica needs a new one, and networkx holds the GIL."""

import math
from dataclasses import replace

import numpy as np

from engine.basics.arrays import Array, Floats
from engine.compiled.jit import inlined, kernel
from engine.compiled.randomness import Purpose, Seed, below, uniform
from engine.experiment import Setup
from engine.networks.graph import Graph
from engine.networks.node_attributes import NodeAttributes
from engine.networks.size import lattice_side, link_chances

_GAPS_AT_ONCE = 1 << 13


def generate(setup: Setup, seed: Seed, attributes: NodeAttributes | None = None) -> Graph:
    """`attributes` come from a table of people. If it gives no groups, the network keeps its own."""
    graph = _whole_graph(setup, seed)
    if attributes is not None:
        grouped = graph.attributes if attributes.groups is None else attributes
        graph = replace(graph, attributes=replace(attributes, groups=grouped.groups, group_names=grouped.group_names))
    may_fall_apart = setup.network in ("er", "ws", "sbm")
    return graph.largest_component() if setup["largest_component"] and may_fall_apart else graph


def _whole_graph(setup: Setup, seed: Seed) -> Graph:
    network, nodes = setup.network, setup.n
    if network == "complete":
        return Graph.complete(nodes)
    if network == "lattice":
        return lattice(lattice_side(nodes))
    if network == "ba":
        return barabasi_albert(nodes, int(setup.degree) // 2, seed)
    if network == "er":
        return erdos_renyi(nodes, setup.degree, seed)
    if network == "sbm":
        return communities(nodes, setup["groups"], setup.degree, setup["mixing"], seed)
    return watts_strogatz(nodes, int(setup.degree) // 2, setup["rewire"], seed)


def lattice(side: int) -> Graph:
    """Periodic in both directions, numbered row by row."""
    grid = np.arange(side * side, dtype=np.uint32).reshape(side, side)
    around = [np.roll(grid, shift, axis) for axis in (0, 1) for shift in (1, -1)[: side - 1]]
    offsets = np.arange(side * side + 1, dtype=np.uint32) * np.uint32(len(around))
    return Graph(side * side, offsets, np.append(np.stack(around, axis=-1), np.uint32(0)))


def erdos_renyi(nodes: int, degree: float, seed: Seed) -> Graph:
    """G(n, p), which is the stochastic block model with one group."""
    return _block_model(nodes, 1, degree, (degree / (nodes - 1), 0.0), seed)


def communities(nodes: int, groups: int, degree: float, mixing: float, seed: Seed) -> Graph:
    """The stochastic block model. Its groups are runs of consecutive nodes, called 1, 2 and so on."""
    graph = _block_model(nodes, groups, degree, link_chances(nodes, groups, degree, mixing), seed)
    of_node, names = (np.arange(nodes) * groups // nodes).astype(np.int32), map(str, range(1, groups + 1))
    return replace(graph, attributes=NodeAttributes(groups=of_node, group_names=tuple(names)))


def _block_model(nodes: int, groups: int, degree: float, chances: tuple[float, float], seed: Seed) -> Graph:
    """Jumps from edge to edge over geometric gaps, first through the pairs within groups and then those between."""
    expected, random = nodes * degree / 2, seed.generator(Purpose.GRAPH)
    edges, count = np.empty((int(expected + 12 * math.sqrt(expected)) + 64, 2), np.uint32), 0
    for within, chance in zip((True, False), chances, strict=True):
        scale = -1 / math.log1p(-chance) if 0 < chance < 1 else 0.0
        row, column = 0, -1
        while row < nodes and chance > 0:
            gaps = random.standard_exponential(min(len(edges), _GAPS_AT_ONCE))
            row, column, count = _place_edges(gaps, scale, nodes, groups, within, row, column, count, edges)
    return Graph.from_edges(nodes, edges[:count])


@inlined
def _earlier_partners(node: int, nodes: int, groups: int, within: bool) -> tuple[int, int]:
    """The nodes before this one, in its own group or else in the others: the first of them, and how many there are."""
    first_of_group = (node * groups // nodes * nodes + groups - 1) // groups if groups > 1 else 0
    return (first_of_group, node - first_of_group) if within else (0, first_of_group)


@kernel
def _place_edges(
    gaps: Floats, scale: float, nodes: int, groups: int, within: bool, row: int, column: int, count: int, edges: Array
) -> tuple[int, int, int]:
    first, partners = _earlier_partners(row, nodes, groups, within)
    for gap in gaps:
        column += 1 + int(min(gap * scale, 4e18))
        while column >= partners and row < nodes:
            column, row = column - partners, row + 1
            first, partners = _earlier_partners(row, nodes, groups, within)
        if row >= nodes or count == len(edges):  # `edges` has twelve standard deviations of spare room
            return nodes, 0, count
        edges[count, 0], edges[count, 1] = row, first + column
        count += 1
    return row, column, count


def barabasi_albert(nodes: int, links: int, seed: Seed) -> Graph:
    """Grown from a star of `links` + 1 nodes."""
    edges = np.empty((links * (nodes - links), 2), np.uint32)
    _attach(edges.reshape(-1), links, np.zeros(nodes, np.uint32), seed.pool(Purpose.GRAPH))
    return Graph.from_edges(nodes, edges)


@kernel
def _attach(ends: Array, links: int, last_chosen_by: Array, pool: Array) -> None:
    for leaf in range(links):
        ends[2 * leaf], ends[2 * leaf + 1] = 0, leaf + 1
    filled = 2 * links
    for node in range(links + 1, len(last_chosen_by)):
        earlier = filled
        while filled < earlier + 2 * links:
            target = ends[below(pool, earlier)]  # each node occurs in `ends` as often as its degree
            if last_chosen_by[target] != node:
                last_chosen_by[target] = node
                ends[filled], ends[filled + 1] = node, target
                filled += 2


def watts_strogatz(nodes: int, reach: int, rewire: float, seed: Seed) -> Graph:
    """A ring with `reach` links to each side, whose far ends move with probability `rewire`."""
    edges = np.empty((nodes, reach, 2), np.uint32)
    edges[:, :, 0] = np.arange(nodes)[:, None]
    edges[:, :, 1] = (edges[:, :, 0] + np.arange(1, reach + 1, dtype=np.uint32)) % nodes
    _rewire(edges, np.full(nodes, 2 * reach), rewire, seed.pool(Purpose.GRAPH))
    return Graph.from_edges(nodes, edges.reshape(-1, 2))


@inlined
def _linked(edges: Array, first: int, second: int) -> bool:
    found = False
    for link in range(edges.shape[1]):
        found |= edges[first, link, 1] == second or edges[second, link, 1] == first
    return found


@kernel
def _rewire(edges: Array, degrees: Array, chance: float, pool: Array) -> None:
    nodes = len(edges)
    for link in range(edges.shape[1]):
        for node in range(nodes):
            if uniform(pool) < chance and degrees[node] < nodes - 1:
                target = node
                while target == node or _linked(edges, node, target):
                    target = below(pool, nodes)
                degrees[edges[node, link, 1]] -= 1
                degrees[target] += 1
                edges[node, link, 1] = target
