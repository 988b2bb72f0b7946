"""Commitment and audiences in the bit-sliced kernel. Each method clears the lanes in which an agent cannot be moved."""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Integers
from engine.compiled.jit import with_methods
from engine.compiled.simd import Vector, load
from engine.models.agents.sliced import lanes


@with_methods
class NobodyCommitted(NamedTuple):
    unused: int = 0

    def uncommitted(self, agent: int, row: Vector) -> Vector:
        return row


@with_methods
class Committed(NamedTuple):
    rows: Array
    """By agent: the lanes in which it is committed, in both halves."""

    def uncommitted(self, agent: int, row: Vector) -> Vector:
        return row & ~load(self.rows, agent)


@with_methods
class EveryoneListens(NamedTuple):
    unused: int = 0

    def within_reach(self, source: int, agent: int, row: Vector) -> Vector:
        """`source` is 0 for another agent, 1 for field A and 2 for field B."""
        return row


@with_methods
class SharedAudiences(NamedTuple):
    """They are nested, so a field reaches each agent in one of a few sets of lanes."""

    sets: Array
    """Rows. The first is full."""
    set_of: Array
    """(source, agent)."""

    def within_reach(self, source: int, agent: int, row: Vector) -> Vector:
        return row & load(self.sets, self.set_of[source, agent])


@with_methods
class OwnAudiences(NamedTuple):
    rows: Array
    """First by field and then by agent: the lanes in which the field reaches it."""
    agents: int

    def within_reach(self, source: int, agent: int, row: Vector) -> Vector:
        if source == 0:
            return row
        return row & load(self.rows, (np.int64(source) - 1) * self.agents + np.int64(agent))


def shared_audiences(ranks: Integers, sizes: Integers) -> SharedAudiences:
    """`ranks` and `sizes` come from `initial_condition.audiences`."""
    sets, set_of = [np.ones(sizes.shape[1], dtype=bool)], np.zeros((3, ranks.shape[1]), np.uint16)
    for field in range(2):
        distinct = np.unique(sizes[field])
        set_of[1 + field] = len(sets) + np.searchsorted(distinct, ranks[field], side="right")
        sets += [sizes[field] >= size for size in (*distinct, distinct[-1] + 1)]
    return SharedAudiences(lanes.pack(np.array(sets)), set_of)
