"""What is known about the individual nodes of a network."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from engine.basics.arrays import Array, Floats, Integers

NO_STATE = 0
NO_GROUP = -1


class Names(Protocol):
    def __getitem__(self, node: int, /) -> str: ...


@dataclass(frozen=True, eq=False)
class _NamesOfSome:
    """Looked up on demand, as a million names take longer to make than the network."""

    whole: "People"
    nodes: Integers

    def __getitem__(self, node: int) -> str:
        return self.whole.name_of(int(self.nodes[node]))


@dataclass(frozen=True, eq=False)
class People:
    """Each array has an entry for each node, and is None where nothing is known."""

    names: Names | None = None
    """Without them, nodes go by their numbers from 0."""
    states: Array | None = None
    """At the start, as in `game/rule.py`, or NO_STATE."""
    groups: Array | None = None
    """A place in `group_names`, or NO_GROUP."""
    group_names: tuple[str, ...] = ()
    exposure: Floats | None = None
    """(field, node), from 0 to 1: it multiplies both effectivenesses of that field."""
    other_names: Names | None = None
    """By which a table may also call the nodes: their ids if `names` are labels, and the other way round."""

    def name_of(self, node: int) -> str:
        return str(node) if self.names is None else self.names[node]

    def take(self, nodes: Integers) -> "People":
        """Those of some nodes, which keep their names."""
        states, groups, exposure = (
            None if known is None else np.ascontiguousarray(known[..., nodes])
            for known in (self.states, self.groups, self.exposure)
        )
        return People(_NamesOfSome(People(self.names), nodes), states, groups, self.group_names, exposure)
