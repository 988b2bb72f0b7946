"""Which column of an edge list holds the weights, and which the times. Times must not pass for weights."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from engine.basics.arrays import Array, Flags, Floats
from engine.basics.errors import InputError
from engine.basics.text import counted, quoted
from engine.networks.layouts.node_columns import Pair, holds_times, rises
from engine.networks.listing import MAX_WEIGHT, REPEATS, WEIGHT_REMEDY, Listing, dropped_times_note
from engine.networks.tables import titles
from engine.networks.tables.columns import Column
from engine.networks.tables.table import TextTable
from engine.networks.tables.values import are_row_numbers, is_number, most, parse_number

_NO_AMOUNT = re.compile(
    rf"{titles.ROW_NUMBER.pattern}|layer|.*id|key|label|type|kind|.*(?:class|group|role|status)[12ij]?"
)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[,.]\d{3}")


def added(listing: Listing, table: TextTable, pair: Pair, kept: Flags) -> Listing:
    """With the weights and the times, and only the rows that are `kept`."""
    columns, is_weighted = table.columns, table.options.weights
    others = [column for column in range(len(columns)) if column not in pair]
    if is_weighted:
        weight = _weight_column(table, others, pair, listing.links)
    else:  # a 0 under this title is no link
        weight = next((column for column in others if titles.WEIGHT.fullmatch(columns.words[column])), None)
    if (time := _time_column(table, [column for column in others if column != weight], pair)) is not None:
        times = partial(_times, columns[time].cells)
        listing = replace(listing, times=times).noting(dropped_times_note(f"column {columns.describe(time)}"))
    if weight is None:
        can_choose = others and table.options.weight_from != REPEATS
        return replace(listing, weight_source="weight_from can name a column" if can_choose else "").only(kept)
    weights, source = columns[weight].numbers, f"column {columns.describe(weight)}"
    if _has_dictionaries(table, weight):
        title = table.options.weight_from or "weight"
        entry, source = re.compile(rf"'{re.escape(title)}': (?:np\.\w+\()?([^,}})]+)"), f"the attribute {quoted(title)}"
        weights = columns[weight].map(lambda text: parse_number(found[1] if (found := entry.search(text)) else ""))
    if is_weighted:
        _check_separators(table, weight)
        if table.missing.values and (unknown := kept & columns[weight].map(table.missing.declares, bool)).any():
            listing = listing.noting(f"left out {counted(int(unknown.sum()), 'link')} whose weight is missing.")
            kept = kept & ~unknown
        for row in np.flatnonzero(kept & ~((weights >= 0) & (weights < MAX_WEIGHT)))[:1].tolist():
            fault = f"has a weight in column {weight + 1} that is missing, negative or no finite number."
            raise columns.row(row).fault(f"{fault} {WEIGHT_REMEDY}")
    return replace(listing, weights=weights, weight_source=source).only(kept)


def _has_dictionaries(table: TextTable, column: int) -> bool:
    return most(field.startswith("{'") for field in table.sample(column, table.top[1]))


def _weight_column(table: TextTable, others: list[int], pair: Pair, links: Array) -> int | None:
    """None if each row counts as 1."""
    asked, words, rows = table.options.weight_from, table.columns.words, table.top[1]
    if asked and titles.words([asked]) == [REPEATS] and REPEATS not in words:
        return None
    if asked and (column := titles.find_column(asked, words)) in others:
        return column
    for column in (column for column in others if _has_dictionaries(table, column)):
        if any(f"'{asked or 'weight'}':" in row.at(column) for row in rows):
            return column
    if asked:
        known = f"one of the titles {quoted(', '.join(table.titles), 100)}, " if table.titles else ""
        raise InputError(
            f"weight_from={quoted(asked)} picks no column beside those of the nodes. Give {known}a number counted "
            f"from 1, or {REPEATS}."
        )
    titled = [column for kind in (titles.WEIGHT, titles.AMOUNT) for column in titles.places(kind, words)]
    if found := [column for column in titled if column in others] or (others if table.konect else []):
        return found[0]
    if table.titles:
        others = [column for column in others if not _NO_AMOUNT.fullmatch(words[column])]
    else:  # what stands in front of the nodes is a time or the row's number
        others = [column for column in others if column > max(pair)]
    found = [column for column in others if most(map(is_number, table.sample(column, rows)))]
    if not (found := [column for column in found if not holds_times(table, column)]):
        return None
    # A few different links may be in the order of their weights by chance.
    could_be_timed = len(links) > 10 or len(set(map(frozenset, links.tolist()))) < len(links)
    steady = [column for column in found if not (could_be_timed and rises(table, column))]
    if len(steady) == 1:
        return steady[0]
    cause = "has several columns that could be weights" if steady else "ends in a number that rises like a time"
    options = ", ".join(f"weight_from={column + 1}" for column in (steady or found)[:4])
    raise rows[0].fault(f"{cause}. Give {options}, or weight_from={REPEATS} to count the rows of each link.")


def _time_column(table: TextTable, others: list[int], pair: Pair) -> int | None:
    """Of several, the start of a spell, or else the finest. An untitled column in front of the nodes is a time."""
    found = [column for column in others if holds_times(table, column)]
    if not found and not table.titles:
        front = (column for column in others if column < min(pair))
        found = [column for column in front if not are_row_numbers(table.sample(column, table.top[1]))]
    if table.konect and not found and 3 in others:
        found = [3]
    finest = max(found, key=lambda column: len(set(table.sample(column, table.top[1]))), default=None)
    starts = [column for column in found if table.columns.words[column] in ("start", "onset", "begin")]
    return starts[0] if starts else finest


def _times(cells: Array) -> Floats:
    """Numbers, or else dates as in ISO 8601. Other dates are unknown, as day and month could be either way round."""
    import pandas as pd

    if not np.isnan(numbers := (column := Column(cells)).numbers).all():
        return numbers
    dates = pd.to_datetime(column.texts, format="ISO8601", errors="coerce", utc=True)
    ranks: Floats = pd.Series(dates).rank().to_numpy()[column.distinct[1]]
    return ranks


def _check_separators(table: TextTable, column: int) -> None:
    if table.delimiter == ",":
        table.columns.check_width("If a weight has a decimal comma, write a point.")
    fields = table.sample(column, table.top[1])
    for sign in ",." if table.delimiter == ";" or any("," in field for field in fields) else "":
        with_sign = [field for field in fields if sign in field]
        # If every weight has the sign, both readings give the same proportions.
        if with_sign and len(with_sign) < len(fields) and all(map(_THOUSANDS.fullmatch, with_sign)):
            raise next(row for row in table.top[1] if with_sign[0] in row.fields).fault(
                f"has a weight that could be {with_sign[0].replace(sign, '')} or {with_sign[0].replace(sign, '.')}. "
                "Write thousands without a separator, or give the fraction a fourth decimal."
            )
