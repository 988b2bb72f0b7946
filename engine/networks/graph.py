"""A graph without loops or repeated links, as the kernels read it."""

import hashlib
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.compiled.jit import kernel
from engine.networks.alias import alias_tables, name_neighbours
from engine.networks.node_attributes import NodeAttributes

_ROUNDING = 1e-12
"""Strengths that agree this closely are a tie, so that the order of a sum does not decide who is a hub."""


@dataclass(frozen=True, eq=False)
class Graph:
    """The neighbours of node i are neighbours[offsets[i]:offsets[i + 1]]. The complete graph stores none."""

    nodes: int
    offsets: Array
    neighbours: Array
    """Ends with one spare entry, which an isolated last node points to."""
    weights: Floats | None = None
    """Positive, and in the order of `neighbours`, without the spare one."""
    directed: bool = False
    """If so, a node's neighbours are those that it can speak to."""
    attributes: NodeAttributes = field(default_factory=NodeAttributes)

    @staticmethod
    def complete(nodes: int) -> "Graph":
        return Graph(nodes, np.empty(0, np.uint32), np.empty(0, np.uint32))

    @staticmethod
    def from_edges(nodes: int, edges: Array) -> "Graph":
        """From rows of two node numbers, with no loops and no edge twice."""
        offsets, neighbours = np.zeros(nodes + 2, np.uint32), np.zeros(2 * len(edges) + 1, np.uint32)
        _fill_adjacency(np.ascontiguousarray(edges, np.uint32), offsets, neighbours)
        return Graph(nodes, offsets[:-1], neighbours)

    @staticmethod
    def from_arcs(nodes: int, arcs: Array, weights: Floats | None, directed: bool) -> "Graph":
        """From rows of speaker and listener. An undirected graph has each link in both directions."""
        order = np.argsort(arcs[:, 0], kind="stable")
        offsets = np.append(0, np.bincount(arcs[:, 0], minlength=nodes).cumsum()).astype(np.uint32)
        neighbours = np.append(arcs[order, 1], 0).astype(np.uint32)
        return Graph(nodes, offsets, neighbours, None if weights is None else weights[order], directed)

    @property
    def is_complete(self) -> bool:
        return not len(self.offsets)

    @property
    def edges(self) -> int:
        if self.is_complete:
            return self.nodes * (self.nodes - 1) // 2
        return (len(self.neighbours) - 1) // (1 if self.directed else 2)

    @property
    def degrees(self) -> Integers:
        return np.diff(self.offsets).astype(np.int64)

    @property
    def connections(self) -> Integers:
        """The total degree of each node, counting links in and out."""
        if self.is_complete:
            return np.full(self.nodes, self.nodes - 1)
        return self.degrees + np.bincount(self.neighbours[:-1], minlength=self.nodes) if self.directed else self.degrees

    @property
    def strengths(self) -> Floats:
        """The total weight of each node's links, in and out."""
        assert self.weights is not None
        total = np.bincount(np.arange(self.nodes).repeat(self.degrees), self.weights, self.nodes)
        if self.directed:
            total += np.bincount(self.neighbours[:-1], self.weights, self.nodes)
        return np.asarray(total, float)

    @cached_property
    def hub_ranks(self) -> Integers:
        """A number for each node that is highest for hubs. It follows the degree or, with weights, the strength."""
        if self.weights is None:
            return self.connections
        distinct, places = np.unique(self.strengths, return_inverse=True)
        rises = np.diff(distinct) > _ROUNDING * distinct[1:]
        return np.append(0, rises.cumsum())[places]

    @cached_property
    def speakers(self) -> Array:
        """For each entry of `neighbours`, the node whose list it is in."""
        return np.arange(self.nodes, dtype=np.uint32).repeat(self.degrees)

    @cached_property
    def reversed(self) -> "Graph":
        """With every link turned round."""
        if not self.directed:
            return self
        return Graph.from_arcs(self.nodes, np.column_stack([self.neighbours[:-1], self.speakers]), self.weights, True)

    @cached_property
    def partner_tables(self) -> tuple[Array, Array]:
        """For drawing a neighbour by weight: the alias tables of all nodes, in full and in brief form."""
        assert self.weights is not None
        tables = alias_tables(self.offsets, self.weights)
        return tables, name_neighbours(self.offsets, tables, self.neighbours)

    @cached_property
    def link_table(self) -> Array:
        """For drawing a link by weight: one alias table over all entries of `neighbours`."""
        assert self.weights is not None
        return alias_tables(np.array([0, len(self.weights)], np.uint32), self.weights)

    def with_isolated(self, more: int) -> "Graph":
        """With further nodes after the present ones."""
        offsets = np.append(self.offsets, np.full(more, self.offsets[-1], self.offsets.dtype))
        return replace(self, nodes=self.nodes + more, offsets=offsets) if more else self

    def fingerprint(self) -> str:
        digest = hashlib.sha256(self.offsets.data)
        digest.update(self.neighbours.data)
        if self.weights is not None:
            digest.update(self.weights.data)
        if self.directed:
            digest.update(b"directed")
        return digest.hexdigest()

    def components(self) -> Array:
        """For each node, the lowest node that it is connected to, whichever way the links point."""
        speakers, listeners = np.arange(self.nodes, dtype=np.uint32).repeat(self.degrees), self.neighbours[:-1]
        once = slice(None) if self.directed else speakers < listeners
        return components(self.nodes, speakers[once], listeners[once])

    def largest_component(self) -> "Graph":
        roots = self.components()
        kept = roots == np.bincount(roots).argmax()
        if kept.all():
            return self
        numbers, degrees = (np.cumsum(kept) - 1).astype(np.uint32), self.degrees
        links = np.repeat(kept, degrees)
        neighbours = np.append(numbers[self.neighbours[:-1][links]], np.uint32(0))
        offsets = np.append(0, np.cumsum(degrees[kept])).astype(np.uint32)
        weights = None if self.weights is None else self.weights[links]
        attributes = self.attributes.take(np.flatnonzero(kept))
        return Graph(int(kept.sum()), offsets, neighbours, weights, self.directed, attributes)


@kernel
def _fill_adjacency(edges: Array, offsets: Array, neighbours: Array) -> None:
    """A counting sort. Counts start two places on, so that filling leaves each offset where it belongs."""
    one, two = np.uint32(1), np.uint32(2)
    for edge in range(len(edges)):
        offsets[edges[edge, 0] + two] += one
        offsets[edges[edge, 1] + two] += one
    for node in range(2, len(offsets)):
        offsets[node] += offsets[node - 1]
    for edge in range(len(edges)):
        for end in range(2):
            slot = edges[edge, end] + one
            neighbours[offsets[slot]] = edges[edge, 1 - end]
            offsets[slot] += one


def components(nodes: int, firsts: Array, seconds: Array) -> Array:
    """For each node, the lowest that these links connect it to. In each round, trees join their lowest neighbours."""
    roots = np.arange(nodes, dtype=np.uint32)
    while len(firsts):
        np.minimum.at(roots, np.maximum(firsts, seconds), np.minimum(firsts, seconds))
        while ((lower := roots[roots]) != roots).any():
            roots = lower
        firsts, seconds = roots[firsts], roots[seconds]
        apart = firsts != seconds
        firsts, seconds = firsts[apart], seconds[apart]
    return roots
