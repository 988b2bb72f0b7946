"""Which rows of an edge list are links. In a list of all pairs, a column of 0 and 1 says so."""

from math import nan

import numpy as np

from engine.basics.arrays import Array, Flags, Floats
from engine.basics.text import counted, printable, quoted
from engine.experiment.parameters import letters
from engine.networks.graph import components
from engine.networks.layouts.node_columns import Pair, holds_times
from engine.networks.listing import ALL_RELATIONS, Listing, no_such_relation
from engine.networks.tables import titles
from engine.networks.tables.ambiguity import Ambiguous, Interpretation
from engine.networks.tables.table import TextTable
from engine.networks.tables.values import is_number, is_whole, most, tie_strength

_MOST_OFFERED = 8
Selection = tuple[Flags, list[int], list[str]]
"""The rows that are links, the columns that decided it, and notes."""


def linked_rows(table: TextTable, pair: Pair, listing: Listing, rows: Flags) -> Selection:
    """From among `rows`, which name two nodes."""
    columns, asked = table.columns, table.options.relation
    samples = {column: table.sample(column, table.top[1]) for column in range(len(columns)) if column not in pair}
    numeric = [column for column, fields in samples.items() if most(tie_strength(f) is not None for f in fields)]
    kinds = [column for column, fields in samples.items() if fields and column not in numeric]
    if asked and letters(asked) == ALL_RELATIONS and ALL_RELATIONS not in columns.words:
        return rows, [], []
    if asked and (column := titles.find_column(asked, columns.words)) in numeric:
        return _by_column(table, column, rows)
    notes, used = list[str](), list[int]()
    if asked:
        used = [column for column in kinds if letters(asked) in map(letters, columns[column].texts)][:1]
        if not used:
            values = sorted(text for column in kinds for text in columns[column].texts[:1000])
            raise no_such_relation(asked, [*(_option(table, column) for column in numeric), *values])
        rows = rows & columns[used[0]].map(lambda text: letters(text) == letters(asked), bool)
        notes = [f"only the {counted(int(rows.sum()), 'row')} of {quoted(asked)} were read."]
    numeric = [column for column in numeric if table.titles or column > min(pair)]
    flags = [column for column in numeric if _could_say_no(table, column, samples[column], rows)]
    binary = [column for column in flags if np.nanmax(np.abs(_strengths(table, column) - 0.5)) == 0.5]
    possible, listed, is_once, has_stars = _pairs(listing.links[rows], listing.nodes) if flags else (0, 0, True, False)
    if 2 * listed <= possible or titles.places(titles.WEIGHT, columns.words) or (has_stars and not binary):
        for column in [column for column in binary if not titles.WEIGHT.fullmatch(columns.words[column])][:1]:
            notes.append(
                f"column {columns.describe(column)} holds yes or no, but every row was read as a link. "
                f"To keep only those with a yes, give relation={printable(_option(table, column))}."
            )
        return rows, used, notes
    if len(binary) == 1 and listed == possible and is_once and not has_stars:
        rows, deciding, more = _by_column(table, binary[0], rows)
        return rows, used + deciding, notes + more
    if asked:
        return rows, used, notes
    choices = {_option(table, column): f"by column {columns.describe(column)}" for column in binary or flags}
    if kinds and not is_once and len(binary) == 1 and len(texts := columns[kinds[0]].texts) <= _MOST_OFFERED:
        choices = {text.replace(" ", "_"): f"with the links of {quoted(text)}" for text in texts}
    readings = [Interpretation({"relation": option}, meaning) for option, meaning in choices.items()]
    how_many = "every pair is" if listed == possible else "most pairs are"
    everything = Interpretation({"relation": ALL_RELATIONS}, "with a link for every row")
    raise Ambiguous(
        f"{how_many} listed, and a column could say which are linked.", *readings[:_MOST_OFFERED], everything
    )


def _strengths(table: TextTable, column: int) -> Floats:
    def strength(text: str) -> float:
        found = None if table.missing.covers(text) else tie_strength(text)
        return nan if found is None else found

    return table.columns[column].map(strength, float)


def _could_say_no(table: TextTable, column: int, sample: list[str], rows: Flags) -> bool:
    """Whether some rows have a 0 in this column and others do not, unless it holds times, row numbers or fractions."""
    if holds_times(table, column) or any(is_number(field) and not is_whole(field) for field in sample):
        return False
    if 2 * len(set(sample)) > len(sample) + 2:  # hardly any value repeats
        return False
    strengths = _strengths(table, column)[rows]
    return bool((strengths == 0).any() and np.nan_to_num(strengths).any())


def _pairs(links: Array, nodes: int) -> tuple[int, int, bool, bool]:
    """The numbers of possible and of listed pairs, whether each is listed just once (or each way), and any star.

    Possible pairs join someone in the first column to someone in the second, within one component. So people who did
    not answer, two kinds of node, and several school classes in one file still count as all pairs, as does any star.
    """
    firsts, seconds = links[links[:, 0] != links[:, 1]].T
    component = components(nodes, firsts, seconds)
    is_first, is_second = (np.bincount(ends, minlength=nodes) > 0 for ends in (firsts, seconds))
    sources, targets, both = (np.bincount(component, side) for side in (is_first, is_second, is_first & is_second))
    if (possible := int((sources * targets - both * (both + 1) / 2).sum())) > 2 * len(firsts):
        return possible, 0, True, False
    listed = len(np.unique(np.minimum(firsts, seconds).astype(np.int64) << 32 | np.maximum(firsts, seconds)))
    arcs, both_ways = len(np.unique(firsts.astype(np.int64) << 32 | seconds)), (sources * targets - both).sum()
    is_once = arcs == len(firsts) and arcs in (listed, both_ways)
    return possible, listed, is_once, bool((np.minimum(sources, targets) == 1).any())


def _option(table: TextTable, column: int) -> str:
    columns = table.columns
    return titles.as_option(
        columns.titles[column] if columns.words.count(columns.words[column]) == 1 else "", column + 1
    )


def _by_column(table: TextTable, column: int, rows: Flags) -> Selection:
    strengths, place = _strengths(table, column), f"column {table.columns.describe(column)}"
    table.missing.check_scale(strengths, f"in {place}, ")
    linked, unknown = rows & (np.nan_to_num(strengths) != 0), int(np.isnan(strengths[rows]).sum())
    note = f"{place} says which pairs are linked: {int(linked.sum()):,} of {counted(int(rows.sum()), 'row')}."
    return linked, [column], [f"{note} It is missing in {counted(unknown, 'row')}." if unknown else note]
