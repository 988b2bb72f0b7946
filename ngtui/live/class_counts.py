"""The agents counted by state within each group, or else within each class of degree."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.basics.text import printable
from engine.game.sides import AB, COMMITTED, A, B
from engine.networks.graph import Graph

IN_A_BAND = (A | COMMITTED, A, AB, B, B | COMMITTED)
"""The states from left to right."""
_CODES = 8
_MOST_DEGREE_CLASSES = 12


@dataclass(frozen=True)
class Band:
    """The shares of the states within one class of agents, which is drawn as one bar."""

    name: str
    size: int | None
    """None for the mean field."""
    shares: Floats
    """In the order of IN_A_BAND."""

    @property
    def densities(self) -> tuple[float, float, float]:
        """n_A, n_AB and n_B, including the committed agents."""
        return float(self.shares[:2].sum()), float(self.shares[2]), float(self.shares[3:].sum())

    @property
    def present(self) -> list[int]:
        return [state for state, share in zip(IN_A_BAND, self.shares, strict=True) if share]


class ClassCounter:
    """Divides a network's agents by group if it has groups, and otherwise by ranges of degree. No class is empty."""

    def __init__(self, graph: Graph) -> None:
        self._names: list[str] = []
        if (groups := graph.attributes.groups) is not None:
            self.title, names = "group", (*graph.attributes.group_names, "no group")
            classes = groups.astype(np.int64) % len(names)  # NO_GROUP is -1, and so comes last
            present = np.bincount(classes) > 0
            self._names = [names[index] for index in np.flatnonzero(present)]
        else:
            self.title, self._degrees = "degree", np.flatnonzero(np.bincount(graph.connections))
            limits = _lower_limits(self._degrees)
            classes = np.searchsorted(limits, graph.connections, side="right") - 1
            present = np.bincount(classes) > 0
            self._starts = np.append(np.searchsorted(self._degrees, limits[present]), len(self._degrees))
        self.size = int(present.sum())
        self._first_code = ((present.cumsum() - 1) * _CODES)[classes]

    def count(self, states: Array) -> Integers:
        """The number of agents by class and state, with the states in the order of IN_A_BAND."""
        counts = np.bincount(self._first_code + states, minlength=self.size * _CODES)
        return counts.reshape(-1, _CODES)[:, IN_A_BAND]

    def bands(self, counts: Integers, most: int) -> list[Band]:
        """At most `most` bands. To get there, neighbouring degrees are joined, or else the smallest groups."""
        parts = self._joined_groups(counts, most) if self._names else self._joined_degrees(counts, most)
        return [Band(name, int(row.sum()), row / row.sum()) for name, row in parts]

    def _joined_groups(self, counts: Integers, most: int) -> list[tuple[str, Integers]]:
        largest = np.argsort(-counts.sum(axis=1), kind="stable")
        kept, rest = np.split(largest, [self.size if self.size <= most else most - 1])
        parts = [(printable(self._names[index]), counts[index]) for index in sorted(kept)]
        return [*parts, (f"{len(rest):,} others", counts[rest].sum(axis=0))] if len(rest) else parts

    def _joined_degrees(self, counts: Integers, most: int) -> list[tuple[str, Integers]]:
        parts, bands = [], min(most, self.size)
        for first, beyond in pairwise(np.arange(bands + 1) * self.size // bands):
            low, high = self._degrees[self._starts[first]], self._degrees[self._starts[beyond] - 1]
            parts.append((f"{low}" if low == high else f"{low}–{high}", counts[first:beyond].sum(axis=0)))
        return parts[::-1]  # hubs on top


def _lower_limits(degrees: Integers) -> Integers:
    """The lowest degree of each class, given the degrees that occur. Many degrees get logarithmic bins."""
    if len(degrees) <= _MOST_DEGREE_CLASSES:
        return degrees
    limits = np.geomspace(degrees[0] + 1, degrees[-1] + 1, _MOST_DEGREE_CLASSES, endpoint=False)
    return np.unique(np.rint(limits).astype(np.int64) - 1)


def count_states(states: Array) -> Integers:
    """As `ClassCounter.count`, for one class that holds everyone."""
    return np.array([[np.count_nonzero(states == state) for state in IN_A_BAND]])
