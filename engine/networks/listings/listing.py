"""What every reader returns: a network as its file lists it, before anything is dropped."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Flags
from engine.basics.errors import InputError, suggest
from engine.basics.text import counted, listed, printable, quoted
from engine.experiment.parameters import letters
from engine.networks.node_attributes import as_text
from engine.networks.tables.titles import as_option

REPEATS = "repeats"
"""The value of `weight_from` under which each mention of a link counts as 1."""
ALL_RELATIONS = "all"
"""The value of `relation` under which every row or matrix gives links."""
MAX_WEIGHT = 1e290
"""Below this, no sum of weights overflows."""
WEIGHT_REMEDY = "Give each link a finite weight of 0 or more, or drop weights=true."
RawAttributes = Mapping[str, Mapping[int, Any]]
"""The attributes of the nodes as a file gives them, by title and then by node. `label` is a name to show."""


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
    """One flag for all links, or an array with one for each."""
    mirrored: bool = False
    """An undirected edge is listed from both ends, as in a matrix."""
    annotated: int = 0
    """How many links have a weight or further columns."""
    raw_attributes: RawAttributes = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    ordered: bool = False
    """The format does not declare whether links have a direction, so the order of their ends may be taken for one."""
    weight_source: str = ""
    """Where the weights were found, if the format leaves a choice."""
    has_relations: bool = False
    """Whether the reader has applied the parameter `relation`."""
    unused_columns: frozenset[int] = frozenset()
    """The columns of a table on which the network certainly does not depend."""

    @property
    def declares_directions(self) -> bool:
        """A comment may call an `ordered` list directed, but that is no declaration."""
        return not self.ordered and bool(np.any(self.directed))

    def label_of(self, node: int) -> str:
        return as_text(self.raw_attributes.get("label", {}).get(node) or self.name_of(node))

    def noting(self, *notes: str) -> "Listing":
        return replace(self, notes=(*self.notes, *notes))

    def only(self, kept: Flags) -> "Listing":
        """With some of the links, and all the nodes."""
        if kept.all():
            return self
        directed = self.directed if isinstance(self.directed, bool) else self.directed[kept]
        weights = None if self.weights is None else self.weights[kept]
        annotated = max(self.annotated - int((~kept).sum()), 0)
        return replace(self, links=self.links[kept], weights=weights, directed=directed, annotated=annotated)

    def without_zeros(self) -> "Listing":
        """For formats in which a weight of zero says that there is no link."""
        if self.weights is None or (kept := self.weights != 0).all():
            return self
        return self.only(kept).noting(f"left out {counted(int((~kept).sum()), 'link')} of weight 0.")

    def without_nodes(self, dropped: list[int]) -> "Listing":
        """Drops nodes that no link mentions. The others keep their order."""
        if not dropped:
            return self
        kept = np.ones(self.nodes, bool)
        kept[dropped] = False
        old, new, name_of = np.flatnonzero(kept), (np.cumsum(kept) - 1).astype(np.uint32), self.name_of
        raw = {
            title: {int(new[node]): value for node, value in values.items() if kept[node]}
            for title, values in self.raw_attributes.items()
        }
        links = new[self.links]
        return replace(self, nodes=len(old), links=links, name_of=lambda node: name_of(old[node]), raw_attributes=raw)

    def of_relation(self, asked: str | None, names: Sequence[str], of_link: Array) -> "Listing":
        """Keeps the links of the relation asked for. `of_link` has each link's index in `names`, which may be blank."""
        listing = replace(self, has_relations=True)
        if asked and (letters(asked) != ALL_RELATIONS or ALL_RELATIONS in map(letters, names)):
            chosen = find_relation(asked, names)
            note = f"only relation {quoted(names[chosen] or chosen + 1)} was read, of {len(names):,}."
            return listing.only(of_link == chosen).noting(*[note] * (len(names) > 1))
        if len(names) < 2:
            return listing
        example = printable(relation_option(names[0], 1)["relation"])
        return listing.noting(
            f"the links of its {len(names):,} relations were put together"
            + f": {listed(names)}" * all(names)
            + f". To read one of them, give relation={example} or the like."
        )


def relation_option(name: str, number: int | None = None) -> dict[str, str]:
    """The parameter that picks a relation: by its name, or by its number if it has one and the name is awkward."""
    return {"relation": name.replace(" ", "_") if number is None else as_option(name, number)}


def find_relation(asked: str, names: Sequence[str]) -> int:
    """By its name, or by its number counted from 1."""
    for spellings in (list(map(letters, names)), [str(number + 1) for number in range(len(names))]):
        if letters(asked) in spellings:
            return spellings.index(letters(asked))
    raise no_such_relation(asked, [name or str(number) for number, name in enumerate(names, 1)])


def no_such_relation(asked: str, known: Iterable[str]) -> InputError:
    names = [printable(name) for name in known if name]
    remedy = f"Give one of {listed(names)}." if names else "It has only one, so drop the option."
    return InputError(f"relation: it has none called {quoted(asked)}. {suggest(asked, names[:1000], remedy)}")


def dropped_times_note(where: str = "") -> str:
    place = f", in {where}," * bool(where)
    return f"its times{place} were dropped: the order of contacts plays no part, and every link is there throughout."


def from_entries(shape: tuple[int, int], rows: Array, columns: Array, values: Array, two_mode: bool = False) -> Listing:
    """From the entries of a matrix. In a two-mode matrix the columns are further nodes, numbered after the rows."""
    two_mode |= shape[0] != shape[1]
    links = np.column_stack([rows, columns]).astype(np.uint32)
    links[:, 1] += np.uint32(shape[0] * two_mode)
    weights = np.abs(values) if np.iscomplexobj(values) else values.astype(float)
    listing = Listing(shape[0] + shape[1] * two_mode, links, weights=weights, mirrored=not two_mode)
    listing = replace(listing, annotated=int((values != 1).sum())).without_zeros()
    return listing.noting(two_mode_note(*shape)) if two_mode else listing


def is_symmetric(sources: Array, targets: Array) -> bool:
    """Whether every link is listed as often in the opposite direction."""
    first, second = sources.astype(np.int64), targets.astype(np.int64)
    return np.array_equal(np.sort(first << 32 | second), np.sort(second << 32 | first))


def two_mode_note(rows: int, columns: int) -> str:
    return f"it was read as a two-mode matrix: its {rows:,} rows and {columns:,} columns are different nodes."
