"""What every reader returns: a network as its file lists it, before anything is dropped."""

from array import array
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from math import nan

import numpy as np

from engine.basics.arrays import Array
from engine.basics.text import counted


@dataclass(frozen=True)
class Listing:
    nodes: int
    links: Array
    """Two node numbers to a row, from and to, with loops and repeats."""
    name_of: Callable[[int], object] = lambda node: node + 1
    """What the file calls a node."""
    weights: Array | None = None
    """One for each link, and NaN where the file gives none."""
    directed: bool | Array = False
    """For all links, or for each."""
    mirrored: bool = False
    """An undirected edge is listed from both ends, as in a matrix."""
    annotated: int = 0
    """How many links have a weight or further columns."""
    attributes: Mapping[str, Mapping[int, str]] = field(default_factory=dict)
    """By title, then by node. `label` is a name to show."""
    remarks: tuple[str, ...] = ()

    def noting(self, *remarks: str) -> "Listing":
        return replace(self, remarks=(*self.remarks, *remarks))

    def without_zeros(self) -> "Listing":
        """For formats in which a weight of zero says that there is no link."""
        if self.weights is None or (kept := self.weights != 0).all():
            return self
        zeros = len(kept) - int(kept.sum())
        directed = self.directed if isinstance(self.directed, bool) else self.directed[kept]
        fewer = replace(self, links=self.links[kept], weights=self.weights[kept], directed=directed)
        return replace(fewer, annotated=max(self.annotated - zeros, 0)).noting(
            f"left out {counted(zeros, 'link')} of weight 0."
        )


def from_entries(shape: tuple[int, int], rows: Array, columns: Array, values: Array, two_mode: bool = False) -> Listing:
    """From the entries of a matrix. In a two-mode matrix the columns are further nodes, numbered after the rows."""
    two_mode |= shape[0] != shape[1]
    links = np.column_stack([rows, columns]).astype(np.uint32)
    links[:, 1] += np.uint32(shape[0] * two_mode)
    weights = np.abs(values) if np.iscomplexobj(values) else values.astype(float)
    listing = Listing(shape[0] + shape[1] * two_mode, links, weights=weights, mirrored=not two_mode)
    listing = replace(listing, annotated=int((values != 1).sum())).without_zeros()
    return listing.noting(two_modes(*shape)) if two_mode else listing


def two_modes(rows: int, columns: int) -> str:
    return f"it was read as a two-mode matrix: its {rows:,} rows and {columns:,} columns are different nodes."


def weight_of(value: object) -> float:
    try:
        return float(str(value).replace(",", "."))
    except ValueError:
        return nan


class Collector:
    """Gathers nodes and links one by one. Declared nodes come first, and the others as links mention them."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}
        self._declared: dict[int, None] = {}
        self._ends, self._weights, self._directed = array("I"), array("d"), array("b")
        self._attributes: dict[str, dict[int, str]] = {}
        self.annotated = 0

    def __len__(self) -> int:
        return len(self._weights)

    def _number(self, name: str) -> int:
        return self._numbers.setdefault(name, len(self._numbers))

    def node(self, name: str, attributes: Mapping[str, str] | None = None) -> None:
        self._declared[node := self._number(name)] = None
        for title, value in (attributes or {}).items():
            self._attributes.setdefault(title, {})[node] = value

    def link(
        self, source: str, target: str, weight: object = None, directed: bool = False, further: bool = False
    ) -> None:
        self._ends.extend((self._number(source), self._number(target)))
        self._weights.append(nan if weight is None else weight_of(weight))
        self._directed.append(directed)
        self.annotated += further or weight is not None

    def declare_ends(self, first_link: int) -> None:
        self._declared.update(dict.fromkeys(self._ends[2 * first_link :]))

    def listing(self) -> Listing:
        names = list(self._numbers)
        order = [*self._declared, *(node for node in range(len(names)) if node not in self._declared)]
        place = np.argsort(order).astype(np.uint32)
        weights, undeclared = np.asarray(self._weights), len(names) - len(self._declared)
        listing = Listing(
            len(names),
            place[np.asarray(self._ends)].reshape(-1, 2),
            lambda node: names[order[node]],
            weights=None if np.isnan(weights).all() else weights,
            directed=np.asarray(self._directed).astype(bool),
            annotated=self.annotated,
            attributes={
                title: dict(zip(place[list(values)].tolist(), values.values(), strict=True))
                for title, values in self._attributes.items()
            },
        )
        if undeclared and self._declared:
            return listing.noting(f"added {counted(undeclared, 'node')} that only the links mention.")
        return listing
