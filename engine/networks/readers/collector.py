"""Builds a listing one node and one link at a time, for the formats that are parsed in Python."""

from array import array
from collections.abc import Mapping
from dataclasses import replace
from math import nan
from typing import Any

import numpy as np

from engine.basics.errors import InputError
from engine.basics.text import counted, quoted
from engine.experiment.parameters import letters
from engine.networks.listing import REPEATS, Listing, dropped_times_note
from engine.networks.tables.titles import TIME
from engine.networks.tables.values import parse_number


class LinkWeights:
    """Picks the weight from among the attributes of each link in turn."""

    def __init__(self, asked: str | None, default: float = nan) -> None:
        self._asked, self._default = asked, default
        self._wanted = (letters(asked),) if asked else ("weight", "value")
        self._ranks: dict[Any, int] = {}
        """For each title seen, its index in `_wanted`, or the length of `_wanted` if it is not there."""
        self._values, self._defaulted = array("d"), 0
        self._taken: dict[Any, None] = {}

    def add(self, attributes: Mapping[Any, Any]) -> None:
        best, chosen = len(self._wanted), None
        for title, value in attributes.items():
            if (rank := self._ranks.get(title)) is None:
                rank = self._ranks[title] = (*self._wanted, word := letters(str(title))).index(word)
            if rank < best and value is not None:
                best, chosen = rank, title
        if chosen is None:
            self._defaulted += 1
        else:
            self._taken[chosen] = None
        self._values.append(self._default if chosen is None else parse_number(attributes[chosen]))

    def times(self) -> list[str]:
        """A note, if one of the links' attributes says when they existed."""
        words = {title: letters(str(title)) for title in self._ranks if title not in self._taken}
        found = [title for title, word in words.items() if TIME.fullmatch(word) or word in ("start", "end")]
        return [dropped_times_note(f"the attribute {quoted(title)}") for title in found[:1]]

    def applied_to(self, listing: Listing) -> Listing:
        if self._taken:
            source = f"the attribute {' or '.join(map(quoted, self._taken))}"
            if self._defaulted and self._default == 1:
                source += f", with 1 for the {counted(self._defaulted, 'link')} without it"
            return replace(listing, weights=np.asarray(self._values), weight_source=source)
        titles = quoted(", ".join(map(str, self._ranks)), 100)
        if self._asked and self._wanted != (REPEATS,):
            remedy = f"Give one of {titles}, or {REPEATS}." if self._ranks else "They have none, so drop it."
            raise InputError(f"weight_from: no link has an attribute {quoted(self._asked)}. {remedy}")
        hint = f"weight_from can name one of the links' attributes: {titles}"
        return replace(listing, weight_source=hint if self._ranks and not self._asked else "")


class Collector:
    """Gathers nodes and links one by one. Declared nodes come first, and the others as links mention them."""

    def __init__(self, weight_from: str | None = None, default_weight: float = nan) -> None:
        self._numbers: dict[str, int] = {}
        self._declared: dict[int, None] = {}
        self._ends, self._directed = array("I"), array("b")
        self._weights = LinkWeights(weight_from, default_weight)
        self._attributes: dict[str, dict[int, str]] = {}
        self._annotated = 0

    def _number(self, name: str) -> int:
        return self._numbers.setdefault(name, len(self._numbers))

    def node(self, name: str, attributes: Mapping[str, str] | None = None) -> int:
        self._declared[node := self._number(name)] = None
        for title, value in (attributes or {}).items():
            self._attributes.setdefault(title, {})[node] = value
        return node

    def link(self, source: str, target: str, attributes: Mapping[str, Any], directed: bool = False) -> None:
        self._ends.extend((self._number(source), self._number(target)))
        self._weights.add(attributes)
        self._directed.append(directed)
        self._annotated += bool(attributes)

    def listing(self) -> Listing:
        names = list(self._numbers)
        order = [*self._declared, *(node for node in range(len(names)) if node not in self._declared)]
        place = np.argsort(order).astype(np.uint32)
        undeclared = len(names) - len(self._declared)
        raw = {
            title: dict(zip(place[list(values)].tolist(), values.values(), strict=True))
            for title, values in self._attributes.items()
        }
        links, directed = place[np.asarray(self._ends)].reshape(-1, 2), np.asarray(self._directed).astype(bool)
        listing = Listing(len(names), links, lambda node: names[order[node]], directed=directed, raw_attributes=raw)
        listing = replace(listing, annotated=self._annotated)
        listing = self._weights.applied_to(listing).noting(*self._weights.times())
        if undeclared and self._declared:
            return listing.noting(f"added {counted(undeclared, 'node')} that only the links mention.")
        return listing
