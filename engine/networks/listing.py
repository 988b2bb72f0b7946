"""What every reader returns: a network as its file lists it, before anything is dropped."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.basics.errors import InputError, suggest
from engine.basics.text import counted, listed, printable, quoted
from engine.experiment.parameters import letters
from engine.networks.node_attributes import as_text
from engine.networks.size import BYTES_PER_WEIGHTED_LINK, check_network_size
from engine.networks.tables.titles import as_option, find_column, words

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
class Groups:
    """The members of group g are members[offsets[g]:offsets[g + 1]]. Groups of one, and repeated groups, are kept."""

    offsets: Integers
    members: Array
    weights: Floats | None = None


@dataclass(frozen=True)
class Listing:
    nodes: int
    links: Array
    """Two node numbers to a row, from and to, with loops and repeats, in the order of the file."""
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
    times: Callable[[], Floats] | None = None
    """Works out when each link was a contact, with NaN where that is unknown. Only their order has a meaning."""
    groups: Groups | None = None
    """If the file lists groups. The links then join all the members of each."""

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
        times = self.times
        kept_times = times and (lambda: times()[kept])
        links = self.links[kept]
        return replace(self, links=links, weights=weights, directed=directed, annotated=annotated, times=kept_times)

    def contacts(self) -> Array:
        """The links in the order of their times. Equal times, or none, keep the order of the file."""
        if self.times is None:
            return self.links
        if np.isnan(times := self.times()).any():
            raise InputError("some of its times are missing or unclear. Write them as numbers, or as 2024-12-31 23:59.")
        return self.links[np.argsort(times, kind="stable")]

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
            return listing.only(of_link == chosen).noting(note) if names[1:] else listing
        if len(names) < 2:
            return listing
        which = f": {listed(names)}" if all(names) else ""
        return listing.noting(
            f"the links of its {len(names):,} relations were put together{which}. "
            f"To read one of them, give relation={printable(as_option(names[0], 1))} or the like."
        )


def find_relation(asked: str, names: Sequence[str]) -> int:
    if (found := find_column(asked, words(list(names)))) is None:
        raise no_such_relation(asked, [name or str(number) for number, name in enumerate(names, 1)])
    return found


def no_such_relation(asked: str, known: Iterable[str]) -> InputError:
    names = [printable(name) for name in known if name]
    remedy = f"Give one of {listed(names)}." if names else "It has only one, so drop the option."
    return InputError(f"relation: it has none called {quoted(asked)}. {suggest(asked, names[:1000], remedy)}")


def dropped_times_note(where: str = "") -> str:
    place = f", in {where}," if where else ""
    return f"its times{place} are not used: the order of contacts plays no part, and every link is there throughout."


def from_entries(shape: tuple[int, int], rows: Array, columns: Array, values: Array, two_mode: bool = False) -> Listing:
    """From the entries of a matrix. In a two-mode matrix the columns are further nodes, numbered after the rows."""
    two_mode |= shape[0] != shape[1]
    links = np.column_stack([rows, columns]).astype(np.uint32)
    links[:, 1] += np.uint32(shape[0] * two_mode)
    weights = np.abs(values) if np.iscomplexobj(values) else values.astype(float)
    listing = Listing(shape[0] + shape[1] * two_mode, links, weights=weights, mirrored=not two_mode)
    listing = replace(listing, annotated=int((values != 1).sum())).without_zeros()
    return listing.noting(two_mode_note(*shape)) if two_mode else listing


def from_groups(nodes: int, group_of: Array, members: Array, weights: Floats | None = None) -> Listing:
    """From pairs of a group and one of its members. A member who is listed twice counts once."""
    firsts = np.unique(group_of.astype(np.int64) * nodes + members, return_index=True)[1]
    order = firsts[np.lexsort((firsts, group_of[firsts]))]
    sizes = np.bincount(group_of[order], minlength=0 if weights is None else len(weights))
    groups = Groups(np.append(0, sizes.cumsum()), members[order].astype(np.uint32), weights)
    pairs = sizes * (sizes - 1) // 2
    check_network_size(nodes, pairs.sum(), BYTES_PER_WEIGHTED_LINK)
    places = np.arange(len(order))
    later = groups.offsets[1:].repeat(sizes) - places - 1  # each member is linked to those who follow
    steps = np.arange(pairs.sum()) - (later.cumsum() - later).repeat(later)
    links = groups.members[np.column_stack([places.repeat(later), places.repeat(later) + steps + 1])]
    listing = Listing(nodes, links, weights=None if weights is None else weights.repeat(pairs), groups=groups)
    return listing.noting(f"it lists {counted(len(sizes), 'group')}, and all the members of a group were linked.")


def is_symmetric(sources: Array, targets: Array) -> bool:
    """Whether every link is listed as often in the opposite direction."""
    first, second = sources.astype(np.int64), targets.astype(np.int64)
    return np.array_equal(np.sort(first << 32 | second), np.sort(second << 32 | first))


def two_mode_note(rows: int, columns: int) -> str:
    return f"it was read as a two-mode matrix: its {rows:,} rows and {columns:,} columns are different nodes."
