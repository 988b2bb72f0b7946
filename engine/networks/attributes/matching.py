"""Finds the nodes that a column of ids names, allowing for the ways in which programs respell them."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.basics.arrays import Integers
from engine.basics.text import quoted
from engine.networks.node_attributes import Names
from engine.networks.tables.values import plain_name, without_leading_zeros

UNKNOWN = -1


@dataclass(frozen=True)
class Match:
    nodes: Integers
    """For each row, or UNKNOWN."""
    respelt: list[int]
    """The rows whose ids differ from their nodes' names in more than the notation of a number."""

    @property
    def known(self) -> int:
        return int((self.nodes != UNKNOWN).sum())


def _loosely(name: str) -> str:
    """A name without its letter case, extra spaces and leading zeros."""
    return without_leading_zeros(" ".join(unicodedata.normalize("NFKC", plain_name(name)).casefold().split()))


class NameIndex:
    """Looks up nodes by name. Nodes without names go by their numbers from 0."""

    def __init__(self, names: Names | None, nodes: int) -> None:
        self.names, self.nodes = names, nodes

    @cached_property
    def _exact(self) -> dict[str, int]:
        return {} if self.names is None else {self.names[node]: node for node in range(self.nodes)}

    @cached_property
    def _loose(self) -> dict[str, int]:
        """Nodes by their loose spelling, where that is unique: with both 01 and 1 in the network, 001 is neither."""
        spellings = list(map(_loosely, self._exact))
        uses = Counter(spellings)
        return {name: node for node, name in enumerate(spellings) if uses[name] == 1}

    def _by_number(self, name: str) -> int:
        name = plain_name(name)
        return int(name) if name.isdecimal() and len(name) < 18 and int(name) < self.nodes else UNKNOWN

    def has(self, name: str) -> bool:
        return bool(name) and self.match([name]).known > 0

    def match(self, ids: Sequence[str]) -> Match:
        if self.names is None:
            return Match(np.fromiter(map(self._by_number, ids), np.int64, len(ids)), [])
        exact = self._exact
        found, respelt = np.fromiter((exact.get(name, UNKNOWN) for name in ids), np.int64, len(ids)), []
        for row in np.flatnonzero(found == UNKNOWN).tolist():
            plain = plain_name(ids[row])
            found[row] = node = exact[plain] if plain in exact else self._loose.get(_loosely(plain), UNKNOWN)
            if node != UNKNOWN and plain_name(self.names[node]) != plain:
                respelt.append(row)
        return Match(found, respelt)

    def without_collisions(self, match: Match) -> Match:
        """Undoes the loose match of bob with Bob if another row matches Bob too. For tables that may add nodes."""
        nodes, rows = match.nodes.copy(), np.array(match.respelt, np.int64)
        shared = np.bincount(nodes[nodes != UNKNOWN], minlength=self.nodes)[nodes[rows]] > 1
        nodes[rows[shared]] = UNKNOWN
        return Match(nodes, rows[~shared].tolist())

    def notes_on(self, match: Match, ids: Sequence[str]) -> list[str]:
        if not match.respelt or self.names is None:
            return []
        row, count = match.respelt[0], len(match.respelt)
        example = f"{quoted(ids[row])} was matched with the node {quoted(self.names[int(match.nodes[row])])}"
        return [example + (f", and {count - 1:,} more likewise." if count > 1 else ".")]
