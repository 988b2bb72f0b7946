"""The people of a network: from a table, from the network's own attributes, or from both."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Integers
from engine.basics.errors import InputError, suggest
from engine.basics.text import counted, printable, quoted
from engine.experiment.parameters import letters
from engine.networks.people import NO_GROUP, NO_STATE, People
from engine.networks.roster import cells
from engine.networks.roster.matching import nodes_of_rows
from engine.networks.roster.objects import from_attributes
from engine.networks.roster.table import NAME_TITLES, TRAITS, Roster, listed
from engine.networks.size import check_people_size

_PERSONAL = set(TRAITS) - {"group"}
"""The traits that change a run, and so are never taken unasked."""
_TITLES = "state, committed, group, exposure_a or exposure_b"


@contextmanager
def blaming(source: object) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{printable(source)}: {error}") from None


@dataclass(frozen=True)
class Joined:
    people: People
    notes: list[str]


def from_table(roster: Roster, people: People, nodes: int, group: str | None) -> Joined:
    group_title = letters(group or "group")
    used = (_PERSONAL | {group_title}) & roster.columns.keys()
    if not used:
        raise InputError(
            f"it has the columns {listed(roster.titles)}, and none is {_TITLES}. "
            "Rename one, or name the column of groups with group=TITLE."
        )
    rows, notes = nodes_of_rows(roster, people, nodes)
    people, remarks = _filled(people, nodes, rows, roster, group_title)
    notes += [*roster.remarks, *remarks]
    if len(rows) < nodes:
        notes.append(
            f"it lists {len(rows):,} of {counted(nodes, 'node')}, and leaves {nodes - len(rows):,} to the defaults."
        )
    if unused := [title for title in roster.titles if letters(title) not in (*used, *NAME_TITLES)]:
        notes.append(f"columns that are not used: {listed(unused)}.")
    return Joined(people, notes)


def from_network(
    attributes: Mapping[str, Mapping[int, Any]], people: People, nodes: int, group: str | None, in_full: bool
) -> Joined:
    """The groups come from the attribute `group`, if that is not None. `in_full` takes the other traits too."""
    words = ({letters(group)} if group else set()) | (_PERSONAL if in_full else set())
    roster = from_attributes(attributes, people, nodes, words)
    if in_full and not roster.columns:
        known = f"It has {listed(attributes)}: try group=NAME." if attributes else "Give nodes=FILE instead."
        raise InputError(f"nodes=network finds no attribute {_TITLES}. {known}")
    if not roster.columns:
        return Joined(people, [])
    people, notes = _filled(people, nodes, np.arange(nodes), roster, "group")
    if in_full and (blank := sum(not any(row) for row in zip(*roster.columns.values(), strict=True))):
        notes.append(f"its attributes leave {blank:,} of {counted(nodes, 'node')} to the defaults.")
    return Joined(people, notes)


def no_such_group(group: str, titles: list[str]) -> InputError:
    known = f"Give one of {listed(titles)}." if titles else "Give nodes=FILE, or a network whose nodes have attributes."
    remedy = suggest(group, list(map(printable, titles)), known)
    return InputError(f"group: there is no column or attribute {quoted(group)}. {remedy}")


def _filled(people: People, nodes: int, rows: Integers, roster: Roster, group_title: str) -> tuple[People, list[str]]:
    def spread(values: Array, default: float) -> Array:
        of_nodes = np.full((*values.shape[:-1], nodes), default, values.dtype)
        of_nodes[..., rows] = values
        return of_nodes

    check_people_size(nodes)
    notes: list[str] = []
    if (states := cells.states(roster, len(rows))) is not None:
        people = replace(people, states=spread(states, NO_STATE))
    if (exposure := cells.exposure(roster, len(rows))) is not None:
        people = replace(people, exposure=spread(exposure, 1))
    if any(roster.columns.get(group_title, ())):
        of_row, names, notes = cells.groups(list(roster.columns[group_title]))
        people = replace(people, groups=spread(of_row, NO_GROUP), group_names=names)
        if blank := int((of_row == NO_GROUP).sum()):
            notes.append(f"the group is blank for {counted(blank, 'node')}.")
    return people, notes
