"""A simple undirected graph, as the kernels read it."""

import hashlib
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Integers
from engine.compiled.jit import inlined, kernel


@dataclass(frozen=True, eq=False)
class Graph:
    """The neighbours of node i are neighbours[offsets[i]:offsets[i + 1]]. The complete graph stores none."""

    nodes: int
    offsets: Array
    neighbours: Array
    """Ends with one spare entry, which an isolated last node points to."""

    @staticmethod
    def complete(nodes: int) -> "Graph":
        return Graph(nodes, np.empty(0, np.uint32), np.empty(0, np.uint32))

    @staticmethod
    def from_edges(nodes: int, edges: Array) -> "Graph":
        """From rows of two node numbers, with no loops and no edge twice."""
        offsets, neighbours = np.zeros(nodes + 2, np.uint32), np.zeros(2 * len(edges) + 1, np.uint32)
        _link(np.ascontiguousarray(edges, np.uint32), offsets, neighbours)
        return Graph(nodes, offsets[:-1], neighbours)

    @property
    def is_complete(self) -> bool:
        return not len(self.offsets)

    @property
    def edges(self) -> int:
        return self.nodes * (self.nodes - 1) // 2 if self.is_complete else len(self.neighbours) // 2

    @property
    def degrees(self) -> Integers:
        return np.diff(self.offsets).astype(np.int64)

    def fingerprint(self) -> str:
        digest = hashlib.sha256(self.offsets.data)
        digest.update(self.neighbours.data)
        return digest.hexdigest()

    def components(self) -> Array:
        """For each node, the lowest node that it is connected to."""
        roots = np.arange(self.nodes, dtype=np.uint32)
        _join(self.offsets, self.neighbours, roots)
        return roots

    def largest_component(self) -> "Graph":
        roots = self.components()
        kept = roots == np.bincount(roots).argmax()
        if kept.all():
            return self
        numbers, degrees = (np.cumsum(kept) - 1).astype(np.uint32), self.degrees
        neighbours = np.append(numbers[self.neighbours[:-1][np.repeat(kept, degrees)]], np.uint32(0))
        return Graph(int(kept.sum()), np.append(0, np.cumsum(degrees[kept])).astype(np.uint32), neighbours)


@kernel
def _link(edges: Array, offsets: Array, neighbours: Array) -> None:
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


@inlined
def _root(roots: Array, node: np.uint32) -> np.uint32:
    while roots[node] != node:
        roots[node] = roots[roots[node]]
        node = roots[node]
    return node


@kernel
def _join(offsets: Array, neighbours: Array, roots: Array) -> None:
    for node in range(len(roots)):
        for slot in range(offsets[node], offsets[node + 1]):
            if neighbours[slot] < node:
                first, second = _root(roots, np.uint32(node)), _root(roots, neighbours[slot])
                roots[max(first, second)] = min(first, second)
    for node in range(len(roots)):
        roots[node] = roots[roots[node]]
