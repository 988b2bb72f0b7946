"""Nomination tables: a respondent to a row, and the people whom they named under titles such as friend1, friend2."""

import re
from dataclasses import replace

import numpy as np

from engine.basics.errors import InputError
from engine.basics.text import listed, quoted
from engine.experiment.parameters import letters
from engine.networks.layouts import lists
from engine.networks.listing import ALL_RELATIONS, Listing, find_relation
from engine.networks.tables import titles
from engine.networks.tables.ambiguity import AS_GROUPS, AS_NOMINATIONS, Ambiguous, Interpretation, as_edges
from engine.networks.tables.columns import number_names
from engine.networks.tables.missing import is_no_answer_code
from engine.networks.tables.table import TextTable
from engine.networks.tables.values import is_number, is_whole, most

_ABOUT_PEOPLE = re.compile(r"friend|freund|choice|nom|alter|contact|neighbou?r|partner|peer|advi[cs]|colleague")


def relations(table: TextTable) -> dict[str, list[int]]:
    """The sets of numbered columns that could name people, judged from the top of the table."""
    series, rows = titles.series(table.titles), table.top[1]
    numbered = {column for columns in series.values() for column in columns}
    others = (table.sample(column, rows) for column in range(len(table.titles)) if column not in numbered)
    if not any(2 * len(set(ids)) > len(rows) for ids in others):  # no column could hold the respondents
        return {}
    return {stem: columns for stem, columns in series.items() if _could_name_people(table, stem, columns)}


def _could_name_people(table: TextTable, stem: str, columns: list[int]) -> bool:
    answers = [[row.at(column) for column in columns] for row in table.top[1]]
    named = [[f for f in row if not (table.missing.covers(f) or is_no_answer_code(f) or f == "0")] for row in answers]
    everyone = {name for row in named for name in row}
    if everyone <= {"1"} or any(is_number(name) and not is_whole(name) for name in everyone):
        return False
    is_pair = len(columns) == 2 and not any(table.missing.covers(field) for row in answers for field in row)
    if _ABOUT_PEOPLE.search(stem):
        return not (is_pair and titles.places(titles.TIME, titles.words(table.titles)))
    return not is_pair and all(len(set(row)) == len(row) for row in named)  # scores would repeat


def read(table: TextTable) -> Listing:
    if not table.titles:
        raise InputError(
            "it has no row of titles such as id,friend1,friend2. Add one, or give header=yes or format=neighbours."
        )
    columns, found, is_asked = table.columns, relations(table), table.options.format == "nominations"
    columns.check_width("Add a title, or put the name in quotation marks.")
    numbered = [column for each in found.values() for column in each]
    names = [{text for text in columns[c].texts if not table.missing.covers(text)} for c in range(len(columns))]
    named = set[str]().union(*(names[column] for column in numbered or range(1, len(columns))))
    candidates = [column for column in range(len(columns)) if column not in numbered] if found else [0]
    respondent = max(candidates, key=lambda column: (len(names[column] & named), bool(columns.titles[column])))

    def are_respondents(chosen: list[int]) -> bool:
        return most(name in names[respondent] for name in set[str]().union(*(names[column] for column in chosen)))

    sure = {stem: each for stem, each in found.items() if _ABOUT_PEOPLE.search(stem) or are_respondents(each)}
    is_pair = len(numbered) == 2 and all(columns[column].is_filled.all() for column in numbered)
    if not is_asked and (not sure or is_pair):
        cause = table.top[1][0].says("could be a respondent and the people named, or a link with further columns.")
        raise Ambiguous(cause, AS_NOMINATIONS, AS_GROUPS, as_edges(*numbered[:2]))
    later = list(range(1, len(columns)))
    found = sure or found or {"": [column for column in later if are_respondents([column])] or later}
    used = [respondent, *_chosen(table, found)]
    fields, texts = number_names([columns[column] for column in used])
    listing, heads = lists.from_stars(
        table, lists.Lists(columns.lines().repeat(len(used)), texts.texts, fields.ravel())
    )
    others = set(range(len(columns))) - {respondent, *(column for each in found.values() for column in each)}
    raw = {}
    for column in (column for column in sorted(others) if columns.titles[column]):
        rows = np.flatnonzero(columns[column].is_filled & (heads >= 0))
        raw[columns.titles[column]] = dict(
            zip(heads[rows].tolist(), columns[column].map(str, object)[rows], strict=True)
        )
    note = (
        f"each row was read as a respondent ({quoted(columns.titles[respondent] or f'column {respondent + 1}', 20)}) "
        f"and the people named in {listed((columns.titles[column] for column in used[1:]), 3)}."
    )
    return replace(listing, notes=(note, *listing.notes), raw_attributes=raw, has_relations=True)


def _chosen(table: TextTable, found: dict[str, list[int]]) -> list[int]:
    asked, names = table.options.relation, list(found)
    if asked and letters(asked) != ALL_RELATIONS:
        return found[names[find_relation(asked, names)]]
    if asked or len(found) == 1:
        return [column for columns in found.values() for column in columns]
    options = ({"relation": titles.as_option(name, number)} for number, name in enumerate(names, 1))
    each = [Interpretation(option, f"by {quoted(name)}") for option, name in zip(options, names, strict=True)]
    together = Interpretation({"relation": ALL_RELATIONS}, "with all of them together")
    raise Ambiguous(f"it has nominations for {len(found)} relations.", *each[:8], together)
