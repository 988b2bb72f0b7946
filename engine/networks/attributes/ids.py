"""Which column of a table of people holds the ids, and so which node each row is about."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np

from engine.basics.arrays import Integers
from engine.basics.errors import InputError, suggest
from engine.basics.text import counted, listed, printable, quoted
from engine.experiment.parameters import letters
from engine.networks.attributes.matching import UNKNOWN, Match, NameIndex
from engine.networks.attributes.table import ID_TITLES, TRAITS, AttributeTable
from engine.networks.node_attributes import NodeAttributes
from engine.networks.tables import titles
from engine.networks.tables.missing import PROGRAM_MARKS, Missing
from engine.networks.tables.values import are_row_numbers, is_whole, plain_name

BY_ROW = "row"
"""The value of `id_column` under which row k is about node k."""
_BY_ROW_ADVICE = f" If the table has no ids, and row k is about node k, give id_column={BY_ROW}."
_MOST_SUGGESTED = 5000  # in a network of more nodes, no similar name is looked for


@dataclass(frozen=True)
class IdColumn:
    column: int | None
    """None if the rows stand for the nodes by their order."""
    texts: Sequence[str]
    match: Match
    index: NameIndex
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class RowNodes:
    nodes: Integers
    """The node of each row, or UNKNOWN for a row that is left out."""
    isolates: list[str]
    """The names of nodes to be added after those of the network."""
    notes: list[str]


class NodeFinder:
    """Matches rows with nodes. Where nodes have both an id and a label, a table may use either for all its rows."""

    def __init__(self, attributes: NodeAttributes, nodes: int) -> None:
        self._attributes, self._nodes = attributes, nodes
        kinds = [attributes.names] if attributes.other_names is None else [attributes.names, attributes.other_names]
        self._indexes = [NameIndex(names, nodes) for names in kinds]

    def is_node(self, name: str) -> bool:
        return any(index.has(name) for index in self._indexes)

    def find_ids(self, table: AttributeTable, asked: str | None, group: int | None) -> IdColumn:
        """The column with a usual title, if most of it names nodes. Otherwise one without repeats that does."""
        if asked:
            return self._asked(table, asked)
        usual = [column for title in ID_TITLES for column in table.titled(title)[:1]]
        titled = [table.single(found)] if (found := table.titled("node")) else [c for c in usual if table.words[c]]
        if (best := self._best(table, titled)) and self._fits(best):
            return best
        others = [c for c in table.columns if c not in titled and c != group and table.words[c] not in TRAITS]
        candidates = [each for column in others if (each := self._best(table, [column])) and self._fits(each)]
        candidates = [each for each in candidates if len(set(each.texts) - {""}) == sum(map(bool, each.texts))]
        if table.in_memory and not usual and table.rows == self._nodes:
            candidates.append(self._in_order(table))
        # Row numbers match the ids 1, 2, 3 of any network, and must not hide that other ids are there, or are wrong.
        counters = [each for each in candidates if not best or each.column in table.titled("index")]
        candidates = [each for each in candidates if not are_row_numbers(each.texts)] or counters
        if not candidates:
            if best:
                return best
            raise self._no_ids(table)
        as_ids = [
            each for each in candidates if each.column is not None and titles.ID.fullmatch(table.words[each.column])
        ]
        first, *rest = as_ids or candidates
        if conflicting := [each for each in rest if not np.array_equal(each.match.nodes, first.match.nodes)]:
            shown = [each.column for each in (first, *conflicting[:3])]
            options = (f"id_column={BY_ROW if c is None else printable(table.option(c))}" for c in shown)
            raise InputError(f"several columns could hold the ids. Give {' or '.join(options)}.")
        if first.column is None or (not table.words[first.column] and any(table.words)):
            return first
        note = f"the ids were taken from {table.describe(first.column)}, as its values match the network's names."
        return replace(first, notes=(note,))

    def _fits(self, ids: IdColumn) -> bool:
        return 2 * ids.match.known >= min(len(ids.texts), self._nodes)

    def _best(self, table: AttributeTable, columns: list[int]) -> IdColumn | None:
        texts = table.columns
        tried = [IdColumn(c, texts[c], index.match(texts[c]), index) for index in self._indexes for c in columns]
        return min(tried, key=lambda ids: (-ids.match.known, len(ids.match.respelt)), default=None)

    def _no_ids(self, table: AttributeTable) -> InputError:
        is_possible = table.rows >= self._nodes or self._numbering() is not None
        return InputError(
            f"none of its columns matches the network, {self._examples()}. Add a column node with those names."
            + (_BY_ROW_ADVICE if is_possible else "")
        )

    def _asked(self, table: AttributeTable, asked: str) -> IdColumn:
        if letters(asked) == BY_ROW and not table.titled(BY_ROW):
            return self._by_row(table)
        if (column := table.find(asked)) is None:
            known = [printable(title) for title in table.titles if title]
            remedy = suggest(asked, known, f"Give {f'one of {listed(known)}, ' if known else ''}a number, or {BY_ROW}.")
            raise InputError(f"id_column: there is no column {quoted(asked)}. {remedy}")
        return self._best(table, [column]) or self._by_row(table)

    def _numbering(self) -> tuple[NameIndex, list[int]] | None:
        """If all the nodes' names are whole numbers: the index of those names, and the numbers in order."""
        for index in self._indexes:
            if index.names is None:
                return index, [0]
            names = [index.names[node] for node in range(self._nodes)]
            if all(map(is_whole, names)):
                return index, sorted(int(plain_name(name)) for name in names)
        return None

    def _by_row(self, table: AttributeTable) -> IdColumn:
        """For id_column=row. If the nodes' names are numbers, rows follow those, not the order in the network file."""
        if not (numbering := self._numbering()):
            ids = self._in_order(table)
        else:
            index, numbers = numbering
            first = int(numbers[0] != 0)
            is_serial = table.rows != self._nodes or index.names is None or numbers[-1] < first + table.rows
            texts = list(map(str, range(first, first + table.rows) if is_serial else numbers))
            ids = IdColumn(None, texts, index.match(texts), index)
        if table.rows < self._nodes or (table.rows > self._nodes and not numbering):
            raise InputError(
                f"it has {counted(table.rows, 'row')} for {counted(self._nodes, 'node')}, so its rows cannot stand "
                "for the nodes in order. Add a column node."
            )
        note = f"its rows were taken for the nodes {listed(ids.texts[:3])} and so on."
        return replace(ids, notes=(note,))

    def _in_order(self, table: AttributeTable) -> IdColumn:
        rows = min(table.rows, self._nodes)
        names = list(map(self._attributes.name_of, range(rows)))
        return IdColumn(None, names, Match(np.arange(rows), []), self._indexes[0])

    def _examples(self) -> str:
        if self._attributes.names is None:
            return f"whose nodes are numbered from 0 to {self._nodes - 1}"
        return f"whose nodes have names such as {listed(map(self._attributes.name_of, range(min(self._nodes, 3))))}"

    def nodes_of_rows(self, table: AttributeTable, ids: IdColumn, isolates: str, missing: Missing) -> RowNodes:
        match = ids.index.without_collisions(ids.match) if isolates == "add" else ids.match
        nodes, notes = match.nodes.copy(), [*ids.notes, *ids.index.notes_on(match, ids.texts)]
        unknown = np.flatnonzero(nodes == UNKNOWN).tolist()
        nameless = {row for row in unknown if not ids.texts[row] or is_missing_id(ids.texts[row], missing)}
        if isolates == "ask" and (blank := [row for row in unknown if not ids.texts[row]]):
            raise InputError(f"{table.place(blank[0])} names no node. Add the name, or remove the row.")
        if nameless:
            first = table.place(min(nameless))
            notes.append(f"left out {counted(len(nameless), 'row')} whose id is missing, from {first} on.")
        unmatched = [row for row in unknown if row not in nameless]
        if unmatched and (isolates == "ask" or (isolates == "add" and self._attributes.names is None)):
            raise self._not_in_network(table, ids, unmatched)
        added: dict[str, int] = {}
        for row in unmatched if isolates == "add" else ():
            nodes[row] = self._nodes + added.setdefault(plain_name(ids.texts[row]), len(added))
        if unmatched:
            people = "1 person" if len(unmatched) == 1 else f"{len(unmatched):,} people"
            names = listed((ids.texts[row] for row in unmatched), 3)
            notes.append(f"{'added' if added else 'left out'} {people} without links: {names}.")
        _check_no_repeats(table, ids.texts, nodes)
        return RowNodes(nodes, list(added), notes)

    def _not_in_network(self, table: AttributeTable, ids: IdColumn, rows: list[int]) -> InputError:
        name, others = ids.texts[rows[0]], ""
        if rows[1:]:
            others = f", nor are those of {counted(len(rows) - 1, 'more row')}"
        fault = f"{table.place(rows[0])}: {quoted(name)} is not in the network{others}."
        if self._attributes.names is None:
            return InputError(f"{fault} Its nodes are numbered from 0 to {self._nodes - 1}. Correct or remove the row.")
        known = map(self._attributes.name_of, range(self._nodes if self._nodes <= _MOST_SUGGESTED else 0))
        spellings = {each.lower(): each for each in map(printable, known) if not each.isdecimal()}
        hint = f"Check it against the network, {self._examples()}."
        if close := get_close_matches(name.lower()[:200], spellings, n=1, cutoff=0.7):
            hint = f"Did you mean {quoted(spellings[close[0]])}?"
        untitled = ids.column is not None and (bool(ids.notes) or not table.words[ids.column])
        return InputError(
            f"{fault} {hint} If these are people without links, give isolates=add to add them as isolated nodes: "
            f"{counted(self._nodes + len(rows), 'node')}; or isolates=skip to leave them out."
            + (_BY_ROW_ADVICE if untitled and table.rows >= self._nodes else "")
        )


def is_missing_id(text: str, missing: Missing) -> bool:
    """Whether an id that matches no node is a missing value, rather than a node without links."""
    return missing.declares(text) or (text in PROGRAM_MARKS and not missing.literal)


def _check_no_repeats(table: AttributeTable, ids: Sequence[str], nodes: Integers) -> None:
    order = np.argsort(nodes, kind="stable")
    if len(again := order[1:][(np.diff(nodes[order]) == 0) & (nodes[order[1:]] != UNKNOWN)]):
        row = int(again.min())
        first = table.place(int((nodes == nodes[row]).argmax()))
        raise InputError(f"{table.place(row)}: {quoted(ids[row])} is already in {first}. Keep one of the two.")
