"""What every reader returns: a network as its file lists it, before anything is dropped."""

from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import nan
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Flags
from engine.basics.errors import InputError, suggest
from engine.basics.text import counted, listed, printable, quoted
from engine.experiment.parameters import letters
from engine.networks.tables.titles import TIME, as_option

REPEATS = "repeats"
"""The value of `weight_from` under which each mention of a link counts as 1."""
ALL_RELATIONS = "all"
"""The value of `relation` under which every row or matrix gives links."""
HEAVIEST = 1e290
"""Below this, no sum of weights overflows."""
WEIGHT_REMEDY = "Give each link a finite weight of 0 or more, or drop weights=true."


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
    attributes: Mapping[str, Mapping[int, Any]] = field(default_factory=dict)
    """By title, then by node. `label` is a name to show."""
    remarks: tuple[str, ...] = ()
    ordered: bool = False
    """The file does not say whether its links have a direction, so the order of their ends may be taken for one."""
    weight_source: str = ""
    """Where the weights were found, if the format leaves a choice."""
    has_relations: bool = False
    """Whether the reader has heeded the parameter `relation`."""
    unused_columns: frozenset[int] = frozenset()
    """Of a table: those on which the network surely does not depend."""

    def noting(self, *remarks: str) -> "Listing":
        return replace(self, remarks=(*self.remarks, *remarks))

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
        """For nodes that no link mentions. The others keep their order."""
        if not dropped:
            return self
        kept = np.ones(self.nodes, bool)
        kept[dropped] = False
        old, new, name_of = np.flatnonzero(kept), (np.cumsum(kept) - 1).astype(np.uint32), self.name_of
        attributes = {
            title: {int(new[node]): value for node, value in values.items() if kept[node]}
            for title, values in self.attributes.items()
        }
        return replace(
            self, nodes=len(old), links=new[self.links], name_of=lambda node: name_of(old[node]), attributes=attributes
        )

    def of_relation(self, asked: str | None, names: Sequence[str], of_link: Array) -> "Listing":
        """For a file with several relations. `of_link` has each link's place in `names`, which may be blank."""
        listing = replace(self, has_relations=True)
        if asked and (letters(asked) != ALL_RELATIONS or ALL_RELATIONS in map(letters, names)):
            chosen = find_relation(asked, names)
            remark = f"only relation {quoted(names[chosen] or chosen + 1)} was read, of {len(names):,}."
            return listing.only(of_link == chosen).noting(*[remark] * (len(names) > 1))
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


def times_dropped(where: str = "") -> str:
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
    return listing.noting(two_modes(*shape)) if two_mode else listing


def is_symmetric(sources: Array, targets: Array) -> bool:
    """Whether every link is listed as often in the opposite direction."""
    first, second = sources.astype(np.int64), targets.astype(np.int64)
    return np.array_equal(np.sort(first << 32 | second), np.sort(second << 32 | first))


def two_modes(rows: int, columns: int) -> str:
    return f"it was read as a two-mode matrix: its {rows:,} rows and {columns:,} columns are different nodes."


def weight_of(value: object) -> float:
    try:
        return float(value) if isinstance(value, bool) else float(str(value).replace(",", "."))
    except ValueError:
        return nan


class LinkWeights:
    """Picks the weight from among the attributes of each link in turn."""

    def __init__(self, asked: str | None, default: float = nan) -> None:
        self._asked, self._default = asked, default
        self._wanted = (letters(asked),) if asked else ("weight", "value")
        self._ranks: dict[Any, int] = {}
        """For each title seen, its place among those wanted, or else their number."""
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
        self._values.append(self._default if chosen is None else weight_of(attributes[chosen]))

    def times(self) -> list[str]:
        """A remark, if one of the links' attributes says when they existed."""
        found = [title for title in self._ranks if TIME.fullmatch(letters(str(title))) and title not in self._taken]
        return [times_dropped(f"the attribute {quoted(title)}") for title in found[:1]]

    def given_to(self, listing: Listing) -> Listing:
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
        return replace(listing, weight_source=hint * bool(self._ranks and not self._asked))


class Collector:
    """Gathers nodes and links one by one. Declared nodes come first, and the others as links mention them."""

    def __init__(self, weight_from: str | None = None, default_weight: float = nan) -> None:
        self._numbers: dict[str, int] = {}
        self._declared: dict[int, None] = {}
        self._ends, self._directed = array("I"), array("b")
        self._weights = LinkWeights(weight_from, default_weight)
        self._attributes: dict[str, dict[int, str]] = {}
        self.annotated = 0

    def __len__(self) -> int:
        return len(self._directed)

    def _number(self, name: str) -> int:
        return self._numbers.setdefault(name, len(self._numbers))

    def node(self, name: str, attributes: Mapping[str, str] | None = None) -> None:
        self._declared[node := self._number(name)] = None
        for title, value in (attributes or {}).items():
            self._attributes.setdefault(title, {})[node] = value

    def link(self, source: str, target: str, attributes: Mapping[str, Any], directed: bool = False) -> None:
        self._ends.extend((self._number(source), self._number(target)))
        self._weights.add(attributes)
        self._directed.append(directed)
        self.annotated += bool(attributes)

    def star(self, centre: str, others: Iterable[str]) -> None:
        """Declares the others as nodes, and links the centre to each."""
        source = self._number(centre)
        for target in map(self._number, others):
            self._declared[target] = None
            self._ends.extend((source, target))
            self._weights.add({})
            self._directed.append(False)

    def declare_ends(self, first_link: int) -> None:
        self._declared.update(dict.fromkeys(self._ends[2 * first_link :]))

    def listing(self) -> Listing:
        names = list(self._numbers)
        order = [*self._declared, *(node for node in range(len(names)) if node not in self._declared)]
        place = np.argsort(order).astype(np.uint32)
        undeclared = len(names) - len(self._declared)
        listing = Listing(
            len(names),
            place[np.asarray(self._ends)].reshape(-1, 2),
            lambda node: names[order[node]],
            directed=np.asarray(self._directed).astype(bool),
            annotated=self.annotated,
            attributes={
                title: dict(zip(place[list(values)].tolist(), values.values(), strict=True))
                for title, values in self._attributes.items()
            },
        )
        listing = self._weights.given_to(listing).noting(*self._weights.times())
        if undeclared and self._declared:
            return listing.noting(f"added {counted(undeclared, 'node')} that only the links mention.")
        return listing
