"""Counting within classes of agents, as by group or by degree."""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Floats, Integers
from engine.compiled.jit import with_methods


class Partition:
    """The agents sorted into classes. Classes are numbered from 0, and none is empty."""

    def __init__(self, of_agent: Integers) -> None:
        self.sizes, self.in_order = np.bincount(of_agent), np.argsort(of_agent, kind="stable")
        self.edges = np.append(0, self.sizes.cumsum())
        """Where each class begins among the agents `in_order`, and where the last one ends."""


@with_methods
class ClassSums(NamedTuple):
    """Weighted sums, over observations, of the agents in each class who know each name."""

    in_order: Integers
    edges: Integers
    """As in `Partition`."""
    weights: Integers
    """By observation."""
    observed: Integers
    """One number: the observations so far."""
    sums: Floats
    """By class, in an order that suits the kernel."""

    def next_weight(self) -> int:
        self.observed[0] += 1
        return int(self.weights[self.observed[0] - 1])


def class_sums(partition: Partition, weights: Integers, sums: Floats) -> ClassSums:
    return ClassSums(partition.in_order, partition.edges, weights, np.zeros(1, np.int64), sums)
