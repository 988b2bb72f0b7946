"""Rows of any length that name people: a node and its neighbours, or the members of a group."""

import re
from array import array
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Array, Flags
from engine.basics.errors import InputError
from engine.basics.text import counted, listed
from engine.networks.layouts import edges
from engine.networks.layouts.node_columns import node_columns
from engine.networks.listing import Listing, from_groups, is_symmetric
from engine.networks.size import check_memory
from engine.networks.tables import titles
from engine.networks.tables.ambiguity import AS_GROUPS, AS_NEIGHBOURS, Ambiguous, as_edges
from engine.networks.tables.missing import NEVER_NAMES, are_country_codes, as_written, is_no_answer_code
from engine.networks.tables.table import TextTable
from engine.networks.tables.values import is_whole, most, plain_name, without_leading_zeros

_BYTES_PER_FIELD = 80


@dataclass(frozen=True)
class Lists:
    """All fields in one sequence, row after row."""

    rows: Array
    texts: list[str]
    fields: Array
    """For each field, its index in `texts`, which are in the order in which they first appear."""

    @property
    def is_first(self) -> Flags:
        return np.append(True, self.rows[1:] != self.rows[:-1])

    def repeated_in_a_row(self) -> set[str]:
        keys = np.sort(self.rows.astype(np.int64) << 32 | self.fields)
        return {self.texts[field] for field in np.unique(keys[1:][keys[1:] == keys[:-1]] & 0xFFFFFFFF).tolist()}


def are_marked_as_neighbours(table: TextTable) -> bool:
    """By the name of the file, by networkx's comments, or by a colon after each node."""
    is_from_networkx = any(re.match(r"# GMT .* \d{4}$", comment) for comment in table.comments)
    return table.dialect.has_colons or is_from_networkx or ".adjlist" in table.source.suffixes


def are_ragged(table: TextTable) -> bool:
    """Whether rows without titles differ in length, and go on with what could be further nodes."""
    rows = [[field for field in row.fields if not table.missing.covers(field)] for row in table.top[1]]
    lengths = set(map(len, rows))
    if table.titles or len(lengths) < 2 or (table.options.weights and max(lengths) < 4):
        return False
    ends, further = {field for row in rows for field in row[:2]}, {field for row in rows for field in row[2:]}
    return bool(further) and (most(map(is_whole, further)) if most(map(is_whole, ends)) else bool(ends & further))


def _read(table: TextTable, left_out: Collection[int] = ()) -> tuple[Lists, list[str]]:
    header, body = table.top
    is_numbered = most(is_whole(row.at(0)) for row in body)
    skipped = [row for row in table.rows if body and row.line < body[0].line]
    skipped = [row for row in skipped if header or (is_numbered and not is_whole(row.at(0)))]
    numbers, fields, lines, lengths = dict[str, int](), array("I"), array("I"), array("I")
    for row in table.all_rows():
        if row.fields and not (skipped and row.line <= skipped[-1].line):
            named = row.padded(row.width) if row.fields[0] else list(filter(None, row.fields))
            named = [field for column, field in enumerate(row.fields) if column not in left_out] if left_out else named
            fields.extend([numbers.setdefault(field, len(numbers)) for field in named])
            lines.append(row.line)
            lengths.append(len(named))
            check_memory(0 if len(lines) % 100_000 else len(fields) * _BYTES_PER_FIELD, "even the first part of it")
    lists = Lists(np.repeat(lines, lengths), list(numbers), np.asarray(fields))
    for text in (text for text in numbers if "\n" in text):
        line = lists.rows[lists.fields == numbers[text]][0]
        raise InputError(f"line {line} opens a quotation mark that does not close on that line. Close it.")
    return lists, edges.heading_notes(skipped)


def read_neighbours(table: TextTable) -> Listing:
    """Unless the file or the user says that these are neighbours, every name must start exactly one row."""
    widest = max(table.rows, key=lambda row: len(row.fields))
    doubt = Ambiguous(
        widest.says("does not show how the rows are to be read."), AS_NEIGHBOURS, AS_GROUPS, as_edges(0, 1)
    )
    is_certain = table.options.format == "neighbours" or are_marked_as_neighbours(table)
    if not is_certain and len({row.at(0) for row in table.rows}) < len(table.rows):
        raise doubt
    lists, notes = _read(table)
    heads = [lists.texts[field] for field in lists.fields[lists.is_first].tolist()]
    names = {text for text in lists.texts if not table.missing.covers(text)}
    if not is_certain and (sorted(heads) != sorted(names) or names & lists.repeated_in_a_row()):
        raise doubt
    listing = from_stars(table, lists)[0]
    mirrored = is_symmetric(*listing.links.T)  # some programs list an edge at both of its ends, which is no repetition
    notes = ["each line was read as a node and its neighbours.", *notes, *listing.notes]
    return replace(listing, notes=tuple(notes), mirrored=mirrored)


def read_groups(table: TextTable) -> Listing:
    words = titles.words(table.titles)
    has_two_kinds = titles.places(titles.MEETING, words) and titles.two_kinds(words) and not titles.series(table.titles)
    if table.options.columns or has_two_kinds:
        return _from_memberships(table)
    others = sorted(
        {c for kind in (titles.MEETING, titles.ROW_NUMBER, titles.NOT_A_NODE) for c in titles.places(kind, words)}
    )
    lists, notes = _read(table, others)
    if others:
        notes.append(f"left out columns that hold no members: {listed(table.titles[column] for column in others)}.")
    nodes, names, more = _people(table, lists, set())
    rows = np.unique(lists.rows, return_inverse=True)[1]
    listing = from_groups(len(names), rows[nodes >= 0], nodes[nodes >= 0])
    return replace(listing, name_of=names.__getitem__).noting(*notes, *more)


def _from_memberships(table: TextTable) -> Listing:
    """Each row has a group and one of its members. `columns` names them in that order."""
    pairs = edges.read(table)
    words = table.columns.words
    is_member_first = not table.options.columns and titles.places(titles.MEETING, words)[0] > node_columns(table)[0]
    groups, members = pairs.links.T[::-1] if is_member_first else pairs.links.T
    people, nodes = np.unique(members, return_inverse=True)
    listing = from_groups(len(people), np.unique(groups, return_inverse=True)[1], nodes)
    return replace(listing, name_of=lambda node: pairs.name_of(people[node]), notes=(*pairs.notes, *listing.notes))


def from_stars(table: TextTable, lists: Lists) -> tuple[Listing, Array]:
    """The first field of each row is linked to the others. Also gives the node of each row, or -1."""
    is_first = lists.is_first
    respondents = {plain_name(lists.texts[field]) for field in np.unique(lists.fields[is_first]).tolist()}
    nodes, names, notes = _people(table, lists, respondents)
    heads = nodes[is_first]
    links = np.column_stack([heads[is_first.cumsum() - 1], nodes])[~is_first & (nodes >= 0)]
    if (links[:, 0] < 0).any():
        line = lists.rows[~is_first & (nodes >= 0)][links[:, 0].argmin()]
        raise InputError(f"line {line} names people, but no respondent. Add the respondent, or remove the row.")
    rows_of = np.bincount(heads[heads >= 0], minlength=len(names))
    if others := int((rows_of == 0).sum()):
        notes.append(f"its nodes include {counted(others, 'name')} without a row of their own.")
    if again := [names[node] for node in np.flatnonzero(rows_of > 1).tolist()]:
        notes.append(f"several rows of one respondent were put together: {listed(again, 3)}.")
    return Listing(len(names), links.astype(np.uint32), names.__getitem__, ordered=True, notes=tuple(notes)), heads


def _people(table: TextTable, lists: Lists, respondents: set[str]) -> tuple[Array, list[str], list[str]]:
    """The node of each field or -1, the names of the nodes, and notes."""
    missing, texts = table.missing, lists.texts
    is_numbered = most(map(is_whole, respondents or texts))

    def is_nobody(text: str) -> bool:
        """NA is a name only among words, if it has a row of its own or the others are codes of two letters too."""
        if not text or text in NEVER_NAMES or missing.declares(text) or is_numbered:
            return True
        return not (missing.literal or text in respondents or (text == "NA" and are_country_codes(texts)))

    marks = [text for text in texts if missing.covers(text) and is_nobody(text)]
    texts = [text for text in texts if text not in marks]
    if not missing.literal:
        is_padded, twice = len(set(np.unique(lists.rows, return_counts=True)[1])) == 1, lists.repeated_in_a_row()
        codes = [text for text in texts if is_no_answer_code(text) or text in ("0", "-1")]
        codes = [code for code in codes if code in twice or (respondents and code not in respondents)]
        if codes and is_padded:
            raise missing.ambiguity("among the people named, ", codes, "a person")
        if is_numbered and (words := [text for text in texts if not is_whole(text)]):
            line = lists.rows[lists.fields == lists.texts.index(words[0])][0]
            raise missing.ambiguity(f"line {line}: the ids are numbers, so ", words[:6], "a person")
    # A spreadsheet keeps the zeros of 007 in a column of text, but not in one of numbers.
    padded = {without_leading_zeros(name): name for name in respondents if name[:1] == "0"}
    spelt = {text: name if (name := plain_name(text)) in respondents else padded.get(name, name) for text in texts}
    numbers = {name: node for node, name in enumerate(dict.fromkeys(spelt.values()))}
    nodes = np.array([numbers[spelt[text]] if text in spelt else -1 for text in lists.texts])[lists.fields]
    written = [mark for mark in marks if mark]
    count = int(np.isin(lists.fields, list(map(lists.texts.index, written))).sum())
    notes = [f"left out {counted(count, 'missing value')} ({as_written(written)})."] if count else []
    return nodes, list(numbers), notes
