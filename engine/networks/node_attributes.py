"""The names, initial states, groups and exposures of the nodes of a network."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.basics.text import valid_unicode
from engine.game.sides import AB, COMMITTED, A, B

NO_STATE = 0
NO_GROUP = -1
UNGROUPED = "(no group)"
"""What results call the nodes with NO_GROUP."""


def as_text(name: object) -> str:
    return name.decode(errors="replace") if isinstance(name, bytes) else valid_unicode(str(name))


class Names(Protocol):
    def __getitem__(self, node: int, /) -> str: ...


class NodeNames:
    """Unique names. They are built on first use, because a million names take longer to build than the network."""

    def __init__(self, nodes: int, name_of: Callable[[int], object]) -> None:
        self._nodes, self._name_of = nodes, name_of

    def __getitem__(self, node: int) -> str:
        return self._texts[node]

    @cached_property
    def _texts(self) -> list[str]:
        return _made_unique(map(as_text, map(self._name_of, range(self._nodes))))

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickles as a plain list, because a reader's `name_of` function cannot be sent to a worker."""
        return list, (self._texts,)


def _made_unique(names: Iterable[str]) -> list[str]:
    """In a two-mode list, user 7 and film 7 become `7` and `7 (2)`."""
    texts = list(names)
    if len(taken := set(texts)) == len(texts):
        return texts
    copies: dict[str, int] = {}
    for node, text in enumerate(texts):
        copies[text] = copies.get(text, 0) + 1
        if copies[text] > 1:
            while f"{text} ({copies[text]})" in taken:
                copies[text] += 1
            texts[node] = f"{text} ({copies[text]})"
    return texts


@dataclass(frozen=True, eq=False)
class _SubgraphNames:
    """Looks up the name that each node has in the whole graph, so that no list of names has to be built."""

    whole: "NodeAttributes"
    nodes: Integers

    def __getitem__(self, node: int) -> str:
        return self.whole.name_of(int(self.nodes[node]))


@dataclass(frozen=True, eq=False)
class NodeAttributes:
    """Each array has an entry for each node, and is None where nothing is known."""

    names: Names | None = None
    """Without them, nodes go by their numbers from 0."""
    states: Array | None = None
    """Initial states, coded as in `game/sides.py`, or NO_STATE."""
    groups: Array | None = None
    """An index into `group_names`, or NO_GROUP."""
    group_names: tuple[str, ...] = ()
    exposure: Floats | None = None
    """(field, node), from 0 to 1: it multiplies both effectivenesses of that field."""
    other_names: Names | None = None
    """Further names that a table of people may use: the ids if `names` are labels, and the labels if they are ids."""

    def name_of(self, node: int) -> str:
        return str(node) if self.names is None else self.names[node]

    def traits_of(self, node: int) -> dict[str, Any]:
        """The node as a row of a table of people. None means that the default applies."""
        state = NO_STATE if self.states is None else int(self.states[node])
        group = NO_GROUP if self.groups is None else int(self.groups[node])
        exposure = [1.0, 1.0] if self.exposure is None else self.exposure[:, node].tolist()
        return {
            "group": None if group == NO_GROUP else self.group_names[group],
            "state": {A: "A", B: "B", AB: "AB"}.get(state & AB),
            "committed": bool(state & COMMITTED),
            "exposure_a": exposure[0],
            "exposure_b": exposure[1],
        }

    def with_more(self, added: list[str], nodes: int) -> "NodeAttributes":
        """With further nodes after the present ones, of which only the names are known."""
        if not added:
            return self

        def longer(known: Array | None, default: float) -> Array | None:
            if known is None:
                return None
            return np.concatenate([known, np.full((*known.shape[:-1], len(added)), default, known.dtype)], axis=-1)

        names = NodeNames(nodes + len(added), [*map(self.name_of, range(nodes)), *added].__getitem__)
        states, groups = longer(self.states, NO_STATE), longer(self.groups, NO_GROUP)
        return NodeAttributes(names, states, groups, self.group_names, longer(self.exposure, 1))

    def take(self, nodes: Integers) -> "NodeAttributes":
        """The attributes of a subgraph. Its nodes keep their names."""
        states, groups, exposure = (
            None if known is None else np.ascontiguousarray(known[..., nodes])
            for known in (self.states, self.groups, self.exposure)
        )
        names = _SubgraphNames(NodeAttributes(self.names), nodes)
        return NodeAttributes(names, states, groups, self.group_names, exposure)
