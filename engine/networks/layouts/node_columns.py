"""Which two columns of an edge list hold the nodes: as asked, by their titles, or by the names that they share."""

from collections import Counter
from contextlib import suppress
from itertools import combinations

import numpy as np

from engine.basics.errors import InputError
from engine.basics.text import quoted
from engine.networks.tables import titles
from engine.networks.tables.ambiguity import AS_GROUPS, AS_NEIGHBOURS, AS_NOMINATIONS, Ambiguous, as_edges
from engine.networks.tables.columns import Column, number_names
from engine.networks.tables.missing import CODES, NA_MARKS
from engine.networks.tables.table import TextTable
from engine.networks.tables.values import (
    YES_OR_NO,
    are_row_numbers,
    is_datetime,
    is_number,
    is_whole,
    most,
    parse_number,
)

Pair = tuple[int, int]
_MOST_COMPARED, _ROWS_TRIED_FIRST = 8, 100_000
_DATES = [(1899, 2100), (19000100, 21001232), *((3e8 * unit, 4e9 * unit) for unit in (1, 1e3, 1e6, 1e9))]
"""Ranges of years, of days such as 20240131, and of seconds since 1970 or their fractions."""


def asked_pair(asked: str, words: list[str]) -> Pair | None:
    parts = asked.split(",")
    found = [column for part in parts if (column := titles.find_column(part, words)) is not None]
    return (found[0], found[1]) if len(parts) == len(set(found)) == 2 else None


def node_columns(table: TextTable) -> Pair:
    words, top = table.columns.words, table.top[0] or table.top[1][0]
    if asked := table.options.columns:
        if pair := asked_pair(asked, words):
            return pair
        raise InputError(
            f"columns={quoted(asked)} does not pick two of {quoted(top.text)}. "
            "Give two of its titles, or two numbers counted from 1, with a comma between them."
        )
    if pair := titles.source_and_target(words) or titles.twins(words) or titles.two_kinds(words):
        return pair
    if len(words) == 2 and titles.places(titles.WEIGHT, words):
        raise top.fault("has weights where a node is expected. Add the missing column of nodes.")
    if len(words) == 2 or table.konect:
        return 0, 1
    candidates = [column for column in range(len(words)) if _may_hold_nodes(table, column)][:_MOST_COMPARED]
    if len(candidates) < 2:
        raise top.fault("does not have two columns of nodes. Give columns=1,2, or format=incidence for a matrix.")
    tops = {column: table.columns[column].cells[:_ROWS_TRIED_FIRST] for column in candidates[2:]}
    candidates[2:] = [column for column, cells in tops.items() if (cells != cells[0]).any()]
    pair = _by_content(table, candidates) if candidates[2:] else (candidates[0], candidates[1])
    if table.delimiter == " " and pair == (0, 1) and not table.titles[2:]:
        _check_spaces(table)
    return pair


def _may_hold_nodes(table: TextTable, column: int) -> bool:
    """Not if its title says otherwise, or if it holds dates, fractions or nothing."""
    word, fields = table.columns.words[column], table.sample(column, table.top[1])
    if column < len(table.titles) and (titles.NOT_A_NODE.fullmatch(word) or (column == 0 and not word)):
        return False
    if word and titles.ROW_NUMBER.fullmatch(word) and column == 0 and are_row_numbers(fields):
        return len(table.titles) < 3
    is_measured = most(is_datetime(f) or f[0] == "{" or (is_number(f) and not is_whole(f)) for f in set(fields))
    return bool(fields or table.columns[column].is_filled.any()) and not is_measured


def holds_times(table: TextTable, column: int) -> bool:
    """By its title, or because it holds dates."""
    fields, word = table.sample(column, table.top[1]), table.columns.words[column]
    if titles.TIME.fullmatch(word) or word in ("start", "end") or most(map(is_datetime, fields)):
        return True
    numbers = list(map(parse_number, fields))
    return bool(numbers) and any(all(first < number < last for number in numbers) for first, last in _DATES)


def rises(table: TextTable, column: int) -> bool:
    """Whether it holds numbers that grow and never fall, as times do."""
    numbers = Column(table.columns[column].cells[:_ROWS_TRIED_FIRST]).numbers
    return bool(numbers[-1] > numbers[0] and (numbers[1:] >= numbers[:-1]).all())


class _SharedNames:
    """Which names the columns have in common."""

    def __init__(self, table: TextTable, candidates: list[int], rows: int | None) -> None:
        nodes, names = number_names([Column(table.columns[column].cells[:rows]) for column in candidates])
        self._nodes, self._is_name = dict(zip(candidates, nodes.T, strict=True)), np.ones(len(names.cells), bool)
        self._is_name[list(names.find({"", *NA_MARKS, *CODES, *table.missing.values}))] = False
        self._zero = list(names.find(["0"]))
        self._has = {column: np.zeros_like(self._is_name) for column in candidates}
        for column, has in self._has.items():
            has[self._nodes[column]] = True
            has &= self._is_name

    def count(self, column: int) -> int:
        return int(self._has[column].sum())

    def overlap(self, pair: Pair) -> float:
        first, second = map(self._has.__getitem__, pair)
        return int((first & second).sum()) / max(int((first | second).sum()), 1)

    def mostly_in(self, column: int, *others: int) -> bool:
        shared = self._has[column] & np.logical_or.reduce([self._has[other] for other in others])
        return 2 * int(shared.sum()) > self.count(column)

    def has_loops(self, pair: Pair) -> bool:
        """Rows that end in fillers have none."""
        first, second = map(self._nodes.__getitem__, pair)
        return bool((self._is_name[first[first == second]] & ~np.isin(first[first == second], self._zero)).any())

    def are_alike(self, pair: Pair) -> bool:
        return self.mostly_in(*pair) and self.mostly_in(*pair[::-1])

    def are_linked(self, pair: Pair) -> bool:
        """Most names of each are in the other, but never in the same row."""
        return self.are_alike(pair) and not self.has_loops(pair)

    def meet_again(self, pair: Pair) -> bool:
        keys = self._nodes[pair[0]].astype(np.int64) << 32 | self._nodes[pair[1]]
        return len(np.unique(keys)) < len(keys)


def _by_content(table: TextTable, candidates: list[int]) -> Pair:
    """The top of a long file is enough if it shows contacts, or a third column with under half as many values."""
    with suppress(Ambiguous):
        pair = _by_shared_names(table, candidates, names := _SharedNames(table, candidates, _ROWS_TRIED_FIRST))
        if list(pair) != candidates[:2] or 2 * names.count(candidates[2]) < min(map(names.count, pair)):
            return pair
    return _by_shared_names(table, candidates, _SharedNames(table, candidates, None))


def _by_shared_names(table: TextTable, candidates: list[int], names: _SharedNames) -> Pair:
    """The first two, unless another pair is more like nodes, or there is another reason for doubt."""
    (first, second, third), rows = candidates[:3], table.top[1]
    usual, following, pairs = (first, second), (second, third), list(combinations(candidates, 2))
    pairs = [pair for pair in pairs if pair[0] in usual or not all(rises(table, column) for column in pair)]
    pairs.sort(key=lambda pair: (names.are_linked(pair), names.overlap(pair)), reverse=True)
    rivals = [pair for pair in pairs if pair != usual and names.overlap(pair)]
    best, skipped = pairs[0], [column for column in usual if column not in pairs[0]]
    if len(skipped) == 1 and names.are_alike(best) and not names.mostly_in(skipped[0], *best):
        is_time_or_label = rises(table, skipped[0]) or names.count(skipped[0]) == 1
        if holds_times(table, skipped[0]) or (is_time_or_label and not names.has_loops(best)):
            return best
    ends_in_weight = table.options.weights and len(table.columns) == 3 and _holds_numbers(table, third)
    if ends_in_weight and not (rivals and rivals[0] == following and names.meet_again(following)):
        return usual
    is_index = are_row_numbers([row.at(first) for row in rows]) and _repeats(table, second) and following in rivals
    is_spell = bool(candidates[3:]) and _is_spell(table, usual, names.overlap((third, candidates[3])) > 0)
    is_list = not is_spell and _holds_further_nodes(table, names, candidates)
    if best == usual and not (is_index or is_spell or is_list):
        return usual
    likeliest = [following] if is_index else [(third, candidates[3])] if is_spell else []
    readings = [as_edges(*pair) for pair in dict.fromkeys([*likeliest, *rivals[:2], usual])]
    as_lists = [*([] if _repeats(table, first) else [AS_NOMINATIONS if table.titles else AS_NEIGHBOURS]), AS_GROUPS]
    if is_list or is_index:
        readings = [*as_lists, *readings] if is_list and names.mostly_in(first, *following) else [*readings, *as_lists]
    raise Ambiguous(rows[0].says("does not show which columns hold the nodes."), *readings)


def _repeats(table: TextTable, column: int) -> bool:
    firsts, rows = table.columns[column].distinct
    return len(firsts) < len(rows)


def _holds_numbers(table: TextTable, column: int) -> bool:
    return most(map(is_number, table.sample(column, table.top[1])))


def _is_spell(table: TextTable, pair: Pair, is_followed_by_names: bool) -> bool:
    """Whether these could be the times at which a contact starts and ends."""
    is_titled = [table.columns.words[column] for column in pair] == ["start", "end"] and _holds_numbers(table, pair[0])
    return is_titled or (is_followed_by_names and all(rises(table, column) for column in pair))


def _holds_further_nodes(table: TextTable, names: _SharedNames, candidates: list[int]) -> bool:
    """Whether the third column could hold nodes too, as in groups of three. Weights would often equal a node."""
    first, second, third, *others = candidates
    pairs = list(combinations((first, second, third), 2))
    if sum(map(bool, map(names.overlap, pairs))) < 2 or any(map(names.has_loops, pairs)):
        return False
    commonest = Counter(row.at(third) for row in table.top[1]).most_common(1)[0][0]
    has_fillers = commonest in ("0", *CODES) and any(row.at(second) == commonest for row in table.top[1])
    could_be_weights = _holds_numbers(table, third) and table.columns[third].is_filled.all() and not has_fillers
    is_as_varied = not rises(table, third) and 2 * names.count(third) > min(names.count(first), names.count(second))
    return names.mostly_in(third, first, second, *others) and (is_as_varied or not could_be_weights)


def _check_spaces(table: TextTable) -> None:
    for row in table.top[1]:
        third = row.at(2)
        is_value = table.missing.covers(third) or third[0] in "{#%" or (third[1:] and third.casefold() in YES_OR_NO)
        if not (is_value or is_number(third) or is_datetime(third) or all(map(is_whole, row.padded(2)[:2]))):
            cause = "could hold further columns, or names with spaces, which need quotation marks or commas."
            raise Ambiguous(row.says(cause), as_edges(0, 1), AS_GROUPS)
