"""Which names of an edge list are missing values: blanks, NA, a spreadsheet's errors, or a code for no answer."""

from collections.abc import Collection

import numpy as np

from engine.basics.arrays import Array, Flags
from engine.basics.text import counted
from engine.networks.layouts.node_columns import Pair
from engine.networks.tables.ambiguity import AS_GROUPS, AS_NEIGHBOURS, Ambiguous, Interpretation
from engine.networks.tables.columns import Column
from engine.networks.tables.missing import CODES, NA_MARKS, NEVER_NAMES, are_country_codes, as_written
from engine.networks.tables.table import Row, TextTable
from engine.networks.tables.values import is_whole, most


def find(table: TextTable, pair: Pair, links: Array, names: Column) -> tuple[list[int], Flags, list[str]]:
    """The nodes that stand for nobody, the rows that have none of them, and notes."""
    missing, notes = table.missing, []

    def first_row(nodes: Collection[int]) -> Row:
        return table.columns.row(int(_rows_with(links, nodes).argmax()))

    found = names.find({"", *NA_MARKS, *CODES, *missing.values})
    sure = {node: text for node, text in found.items() if text in NEVER_NAMES or text in missing.values}
    marks = {node: text for node, text in found.items() if text in NA_MARKS and node not in sure}
    is_numbered = all(most(map(is_whole, table.sample(column, table.top[1]))) for column in pair)
    others = np.flatnonzero(~np.strings.isdigit(names.cells.astype(bytes, copy=False))).tolist() if is_numbered else []
    words = [node for node in others if node not in found and not is_whole(names.cells[node].decode())]
    blanks = [node for node, text in found.items() if not text and node not in sure]
    if words and not table.options.columns and not (blanks and blanks[0] < words[0]):
        option = f"columns={pair[0] + 1},{pair[1] + 1}"
        raise first_row(words).fault(
            f"has a name where other rows have numbers. Remove it, or accept it with {option}."
        )
    if blanks:
        cause = first_row(blanks).says("does not name two nodes. If by mistake, complete it or start it with '# '.")
        readings = [Interpretation(missing.option(""), "as a person who named nobody")]
        readings += [] if table.titles else [AS_NEIGHBOURS, AS_GROUPS]
        aligned = Interpretation({"delimiter": "space"}, "with tabs that only align the columns")
        raise Ambiguous(cause, *readings, *([aligned] if table.delimiter == "\t" and not table.titles else []))
    if is_numbered and not (words and missing.literal):
        sure, marks = sure | marks, {}
        codes = (node for node, text in found.items() if text in CODES and node not in sure)
        marks = {node: found[node] for node in codes if _is_code_for_nobody(links, names, node)}
    if marks and not missing.literal:
        if set(marks.values()) != {"NA"} or _means_nobody(links, marks) or not are_country_codes(names.texts):
            raise missing.ambiguity(first_row(marks).says("is unclear: "), dict.fromkeys(marks.values()), "a name")
        notes.append("'NA' counts as a node, like the other codes of two letters. If not, give missing=NA.")
    incomplete = _rows_with(links, sure)
    if sure:
        rows, values = counted(int(incomplete.sum()), "row"), as_written(dict.fromkeys(sure.values()))
        notes.append(f"left out {rows} with a missing end ({values}), from line {first_row(sure).line} on.")
    return list(sure), ~incomplete, notes


def _rows_with(links: Array, nodes: Collection[int]) -> Flags:
    if not nodes:
        return np.zeros(len(links), bool)
    return np.isin(links[:, 0], list(nodes)) | np.isin(links[:, 1], list(nodes))


def _means_nobody(links: Array, nodes: Collection[int]) -> bool:
    """A name that stands for "nobody" never starts a link, and whoever names it names no one else."""
    if any((links[:, 0] == node).any() for node in nodes):
        return False
    rows = _rows_with(links, nodes)
    return not np.isin(links[~rows, 0], links[rows, 0]).any()


def _is_code_for_nobody(links: Array, names: Column, node: int) -> bool:
    """99 is a node like any other, unless it lies apart from all ids and several people named only it."""
    if not _means_nobody(links, [node]) or not 1 < (links[:, 1] == node).sum() < len(links):
        return False
    others = np.delete(names.numbers, node)
    return not np.nanmin(others) - 1 <= names.numbers[node] <= np.nanmax(others) + 1 or names.numbers[node] < 0
