"""Which two columns of a table hold the nodes: as asked, by their titles, or by what is in them."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise

from engine.basics.errors import InputError
from engine.basics.text import quoted
from engine.networks.tables import titles
from engine.networks.tables.sniff import Head, Row, is_moment, is_number, is_whole, plain_name

Pair = tuple[int, int]
_MOST_COLUMNS = 8


@dataclass(frozen=True)
class Choice:
    columns: Pair
    titles: list[str]
    """One for each column, as the file spells them; empty if it has none."""
    two_kinds: bool = False


def choose(head: Head) -> Choice:
    top = head.header or next((row for row in head.rows if len(row.fields) == head.width), head.rows[0])
    fields, words = top.fields, titles.words(top.fields)
    if not head.header and titles.name_nodes(titles.words(head.commented_titles)):
        fields, words = head.commented_titles, titles.words(head.commented_titles)
    elif head.header and head.width == len(fields) + 1 and _counts_rows(head, top):  # as R writes them
        fields, words = ["", *fields], ["", *words]
    known = any(len(word) > 1 and titles.NO_NODE.fullmatch(word) for word in words)
    known &= all(row.fields[:2] != fields[:2] for row in head.rows if row.line > top.line)
    over_numbers = not any(map(is_number, fields)) and any(map(is_number, head.rows[-1].fields))
    titled = titles.name_nodes(words) and (bool(head.header) or fields is head.commented_titles)
    titled |= head.options.header == "yes" or (head.options.header != "no" and (known or over_numbers))
    if head.options.columns:
        columns = asked_pair(head.options.columns, words, top)
    elif titled and (named := titles.node_columns(words)):
        columns = named
    elif head.width < 3 or head.konect:
        columns = (0, 1)
    else:
        indexed = not words[0] or bool(titles.ROW_NUMBER.fullmatch(words[0]) and _counts_rows(head, top))
        ruled_out = {place for place, word in enumerate(words) if titled and titles.NO_NODE.fullmatch(word)}
        columns = _by_content(head, top, ruled_out | ({0} if indexed else set()), skip=titled and not head.header)
    kinds = titled and titles.two_kinds(words) == tuple(sorted(columns))
    return Choice(columns, fields if titled else [], kinds)


def asked_pair(columns: str, words: list[str], top: Row) -> Pair:
    asked = titles.words(columns.split(","))
    found = [int(w) - 1 if re.fullmatch("[0-9]{1,6}", w) else words.index(w) if w in words else -1 for w in asked]
    if len(found) != 2 or min(found) < 0 or found[0] == found[1]:
        raise InputError(
            f"columns={quoted(columns)} does not pick two of {quoted(top.text)}. "
            "Give two of its titles, or two numbers counted from 1, with a comma between them."
        )
    return found[0], found[1]


def _counts_rows(head: Head, top: Row) -> bool:
    firsts = [row.fields[0] for row in head.rows if row.line > top.line]
    return any(firsts == [str(number + start) for number in range(len(firsts))] for start in (0, 1))


class _Column:
    def __init__(self, fields: list[str]) -> None:
        self.names = [plain_name(field) for field in fields]
        self.tally = Counter(self.names)
        self.whole = all(map(is_whole, self.tally))
        self.numbers = [int(name) for name in self.names] if self.whole else []
        self.steps = {after - before for before, after in pairwise(self.numbers)}
        self.ordered = len(self.tally) == 1 or (self.whole and (min(self.steps) >= 0 or max(self.steps) <= 0))
        self.counts = self.steps == {1} and len(fields) > 4
        self.low, self.high = min(self.numbers, default=0), max(self.numbers, default=0)
        self.unix_time = any(3e8 * unit < self.low and self.high < 4e9 * unit for unit in (1, 1e3, 1e6, 1e9))
        self.like_scores = self.whole and self.high <= 10

    @cached_property
    def moments(self) -> bool:
        return all(map(is_moment, self.tally))

    @cached_property
    def fractions(self) -> bool:
        return all(map(is_number, self.tally)) and sum(map(is_whole, self.tally)) < 0.6 * len(self.tally)


class _Likeness:
    """Two columns of nodes draw on one set of names, yet a row seldom has the same in both. Scores match by chance."""

    def __init__(self, first: _Column, second: _Column) -> None:
        common = first.tally.keys() & second.tally.keys()
        self.overlap = len(common) / (len(first.tally) + len(second.tally) - len(common))
        by_chance = sum(first.tally[name] * second.tally[name] for name in common) / len(first.names)
        matches = sum(one == other for one, other in zip(first.names, second.names, strict=True))
        self.by_chance = matches > by_chance / 3
        self.never = not matches
        self.avoid = by_chance >= 6 and matches <= by_chance / 10
        fewest, most = sorted((len(first.tally), len(second.tally)))
        self.many = fewest > 30
        shared = min(first.high, second.high) - max(first.low, second.low)
        spanned = max(first.high, second.high) - min(first.low, second.low)
        self.same_range = self.many and fewest > most / 2 and shared > 0.8 * spanned
        """The only sign that a sample of a very large network gives."""


def _by_content(head: Head, top: Row, ruled_out: set[int], skip: bool) -> Pair:
    width = min(head.width, _MOST_COLUMNS)
    rows = [row for row in head.sample if len(row) >= width]
    rows = rows[skip or (len(rows) > 1 and any(is_number(b) > is_number(a) for a, b in zip(*rows[:2], strict=False))) :]
    places = [place for place in range(width) if place not in ruled_out]
    if len(places) < 2:
        raise top.doubt("does not title two columns of nodes. Add the missing one, or give columns=1,2.")
    if len(rows) < 2:
        return places[0], places[1]
    table = {place: _Column([row[place] for row in rows]) for place in places}
    while len(places) > 2 and (table[places[0]].moments or table[places[0]].fractions > table[places[1]].fractions):
        del places[0]
    usual = places[0], places[1]
    rival, sure = _rival(table, places, spaced=head.delimiter == " ") if len(places) > 2 else (usual, True)
    # The other reading is a list of contacts, which has weights only if some pair meets again.
    meet_again = len({(row[rival[0]], row[rival[1]]) for row in rows}) < len(rows)
    if not sure and head.options.weights and len(places) == 3 and not meet_again:
        return usual
    if not sure:
        one, other = (f"columns={first + 1},{second + 1}" for first, second in (rival, usual))
        lists = " If each line is a node and its neighbours, give format=neighbours." * table[usual[0]].counts
        raise top.doubt(f"does not show which two columns hold the nodes. Give {one} or {other}.{lists}")
    return rival


def _rival(table: dict[int, _Column], places: list[int], spaced: bool) -> tuple[Pair, bool]:
    """The pair with the best claim against the first two columns, and whether that claim is beyond doubt."""
    usual, first, second = (places[0], places[1]), table[places[0]], table[places[1]]
    held = _Likeness(first, second)
    pairs = [pair for pair in combinations(places, 2) if pair != usual]
    pairs = [pair for pair in pairs if pair[0] in usual or (first.ordered and second.ordered and not held.overlap)]
    claims = {pair: _Likeness(table[pair[0]], table[pair[1]]) for pair in pairs}
    for pair, claim in sorted(claims.items(), key=lambda item: (not item[1].avoid, -item[1].overlap)):
        passed = [table[place] for place in usual if place not in pair]
        if held.avoid or claim.overlap < (0.15 if claim.avoid or claim.many else 0.35):
            continue
        if claim.overlap < 2 * held.overlap and not (held.by_chance and claim.avoid):
            continue
        words = not any(map(is_number, passed[0].tally)) and not passed[0].moments
        if spaced and words and (len(places) > 3 or len(passed[0].tally) > 3):
            return usual, True  # perhaps names with spaces, which the layout asks about
        clock = all(column.ordered or column.unix_time for column in passed)
        scores = table[pair[1]].like_scores
        if (claim.by_chance and not (clock and claim.many)) or (scores and not clock and not claim.avoid):
            continue
        if claim.avoid:
            return pair, clock or held.overlap < 0.1
        plain = all(column.unix_time or column.moments for column in passed) or not table[pair[1]].whole
        return pair, plain or (clock and not scores and not claim.by_chance and held.overlap < 0.1)
    return _faint_rival(table, (places[0], places[1], places[2]))


def _faint_rival(table: dict[int, _Column], places: tuple[int, int, int]) -> tuple[Pair, bool]:
    """Tiny networks, and samples of huge ones, share too few names to tell. Weaker signs mostly lead to a question."""
    usual, following = places[:2], places[1:]
    first, second, third = (table[place] for place in places)
    held, next_two = _Likeness(first, second), _Likeness(second, third)
    if first.ordered and next_two.never and next_two.overlap >= 0.35:  # times so small that they pass for nodes
        closer = next_two.overlap > held.overlap
        if (closer and first.counts) or (not third.like_scores and (closer or held.by_chance or second.ordered)):
            return following, False
    if held.avoid or held.overlap > 0.6 or second.whole != third.whole or third.fractions or third.moments:
        return usual, True
    if second.unix_time and not first.unix_time and _Likeness(first, third).same_range:
        return (places[0], places[2]), second.ordered
    if first.whole and not second.whole and next_two.many and next_two.overlap:
        return following, first.ordered
    if first.unix_time and not second.unix_time and (first.ordered or next_two.same_range):
        return following, next_two.same_range or (not third.whole and bool(next_two.overlap))
    varied = len(third.tally) > max(10, len(second.tally) / 2) and not third.ordered and not third.unix_time
    if (first.counts and varied) or (
        (first.ordered or first.like_scores) and next_two.same_range and not held.same_range
    ):
        return following, False
    return usual, True
