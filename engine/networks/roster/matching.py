"""Which node each row of a table of people is about."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from difflib import get_close_matches

import numpy as np

from engine.basics.arrays import Integers
from engine.basics.errors import InputError
from engine.basics.text import counted, printable, quoted
from engine.networks.people import Names, People
from engine.networks.roster.table import Roster
from engine.networks.tables.sniff import plain_name

_UNKNOWN = -1
_MOST_SUGGESTED = 5000


def nodes_of_rows(roster: Roster, people: People, nodes: int) -> tuple[Integers, list[str]]:
    """With remarks. The column, and the kind of name, under which most rows are known hold for all rows."""
    if not roster.name_columns:
        if (rows := max(map(len, roster.columns.values()))) != nodes:
            raise InputError(f"it has {counted(rows, 'row')} for {counted(nodes, 'node')}. Add a column node.")
        return np.arange(nodes), []
    attempts: list[tuple[int, int, int, Sequence[str], Integers]] = []
    for names in [people.names] + [people.other_names] * (people.other_names is not None):
        for title in roster.name_columns:
            column = roster.columns[title]
            found, loose = _by_number(column, nodes) if names is None else _by_name(column, names, nodes)
            attempts.append((int((found == _UNKNOWN).sum()), loose, len(attempts), column, found))
    unknown, loose, _, column, found = min(attempts)
    if unknown:
        raise _stranger(roster, column, int(found.argmin()), unknown, people, nodes)
    order = np.argsort(found, kind="stable")
    if len(again := order[1:][np.diff(found[order]) == 0]):
        row = int(again.min())
        first = roster.place(int((found == found[row]).argmax()))
        raise InputError(f"{roster.place(row)}: {quoted(column[row])} is already in {first}. Keep one of the two.")
    return found, [f"{counted(loose, 'name')} matched the network's only in another letter case."] * bool(loose)


def _by_number(column: Sequence[str], nodes: int) -> tuple[Integers, int]:
    numbers = (int(name) if name.isdecimal() and len(name) < 18 else _UNKNOWN for name in map(plain_name, column))
    found = np.fromiter(numbers, np.int64, len(column))
    return np.where(found < nodes, found, _UNKNOWN), 0


def _loosely(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", plain_name(name)).casefold().split())


def _by_name(column: Sequence[str], names: Names, nodes: int) -> tuple[Integers, int]:
    """Also how many were found only by ignoring case, which is done where it leaves no doubt."""
    numbers = {names[node]: node for node in range(nodes)}
    found = np.fromiter((numbers.get(name, _UNKNOWN) for name in column), np.int64, len(column))
    if not (missed := np.flatnonzero(found == _UNKNOWN).tolist()):
        return found, 0
    spellings = list(map(_loosely, numbers))
    uses = Counter(spellings)
    alike = {name: node for node, name in enumerate(spellings) if uses[name] == 1}
    recased = 0
    for row in missed:
        found[row] = node = alike.get(_loosely(column[row]), _UNKNOWN)
        recased += node != _UNKNOWN and plain_name(names[node]) != plain_name(column[row])
    return found, recased


def _stranger(roster: Roster, column: Sequence[str], row: int, count: int, people: People, nodes: int) -> InputError:
    if not column[row]:
        return InputError(f"{roster.place(row)} names no node. Add the name, or remove the row.")
    if people.names is None:
        remedy = f"Its nodes are numbered from 0 to {nodes - 1}."
    else:
        known = [printable(people.name_of(node)) for node in range(nodes if nodes <= _MOST_SUGGESTED else 3)]
        usual = f"Its nodes have names such as {', '.join(map(quoted, known[:3]))}. Correct or remove the row."
        spellings = {name.lower(): name for name in known if nodes <= _MOST_SUGGESTED and not name.isdecimal()}
        close = get_close_matches(column[row].lower()[:200], spellings, n=1, cutoff=0.7)
        remedy = f"Did you mean {quoted(spellings[close[0]])}?" if close else usual
    others = f", nor are those of {counted(count - 1, 'more row')}" * (count > 1)
    return InputError(f"{roster.place(row)}: {quoted(column[row])} is not in the network{others}. {remedy}")
