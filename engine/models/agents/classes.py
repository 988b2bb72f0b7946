"""Counting within classes of agents, as by group or by degree."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Floats, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import Part, bind, call


class Partition:
    """The agents sorted into classes. Classes are numbered from 0, and none is empty."""

    def __init__(self, of_agent: Integers) -> None:
        self.sizes, self.in_order = np.bincount(of_agent), np.argsort(of_agent, kind="stable")
        self.starts = self.sizes.cumsum() - self.sizes
        """Where each class begins among the agents `in_order`."""


class Everyone(Partition):
    """One class, in which each state of a general game is counted. It needs no list of its members."""

    def __init__(self, agents: int) -> None:
        self.sizes = np.array([agents])


class ClassSums(NamedTuple):
    """Weighted sums of the agents in each class who know each name."""

    add: Part
    """(size, weight, class) adds the present counts in that class."""
    read: Callable[[Integers], Floats]
    """Gives the sums of some lanes: (class, name, lane)."""


def class_counter(sums: ClassSums, partition: Partition, weights: Integers) -> Part:
    """Each call of this part counts all classes, with the next of the weights."""
    return bind(_count_classes, sums.add, partition.sizes, weights, np.zeros(1, np.int64))


@inlined
def _count_classes(add: Part, sizes: Integers, weights: Integers, calls: Integers) -> None:
    for index in range(len(sizes)):
        call(add, sizes[index], weights[calls[0]], index)
    calls[0] += 1
