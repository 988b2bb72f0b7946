"""Tables: edge lists, and adjacency matrices that could be mistaken for them."""

import re
import unicodedata
from dataclasses import replace

import numpy as np

from engine.errors import InputError
from engine.networks.simplify import Network, simplify
from engine.networks.sniff import Head, Row, is_comment, split
from engine.networks.source import Source
from engine.networks.tokens import Table, read_table
from engine.text import counted, quoted

_MOST_NAMES_COMPARED = 100_000
_DIRECTED = re.compile(r"^[#%].*(?<![a-z])(directed|asym)\b", re.IGNORECASE | re.MULTILINE)


def read_edge_list(source: Source, head: Head, lines: list[str]) -> Network:
    layout, doubtful = head.layout()
    layout = replace(layout, two_sided=bool(re.match(r"%\s*bip\b", lines[0])))
    table = read_table(source, layout)
    if doubtful and len(table.links) > 1:
        _check_first_row(doubtful, table, layout.numbered)
    above = [row for row in head.rows if row.line < layout.first_line and not row.marked]
    remarks = [f"line {row.line}, {quoted(row.text)}, was read as a title or header." for row in above]
    if layout.hash_names:
        remarks.append("names may start with # or % here, so a comment needs a space after its sign.")
    if not layout.numbered and table.nodes < _MOST_NAMES_COMPARED:
        remarks += _near_twins(table)
    if layout.two_sided:
        remarks.append("the file is bipartite, so the two columns are different nodes.")
    directed = bool(_DIRECTED.search("\n".join(lines[: layout.first_line])))
    directed |= any("Directed" in row.fields[2:] for row in head.rows)
    details = {"directed": directed, "weights": table.wide_rows, "remarks": tuple(remarks)}
    return simplify(table.nodes, table.links, "edges", table.name, **details)  # type: ignore[arg-type]


def _near_twins(table: Table) -> list[str]:
    """Names that differ only in case or in a final full stop are different nodes, which may not be what was meant."""
    seen: dict[str, str] = {}
    for node in range(table.nodes):
        name = table.name(node).decode(errors="surrogateescape")
        if (twin := seen.setdefault(unicodedata.normalize("NFKC", name).casefold().rstrip("."), name)) != name:
            return [f"{quoted(twin)} and {quoted(name)} count as two nodes. Spell them alike if they are one."]
    return []


def _check_first_row(row: Row, table: Table, numbered: bool) -> None:
    """The first row's names are nodes 0 and 1. A header's names appear nowhere else, and a line of sizes adds up."""
    rest = table.links[1:]
    known = [bool((rest == node).any()) for node in table.links[0]]
    if not numbered and not any(known):
        raise row.header_doubt()
    sizes = str(table.nodes - known.count(False)), str(len(rest))
    if numbered and len(rest) > 5 and (row.fields[0], row.fields[-1]) == sizes:
        raise row.doubt("could be an edge, or the numbers of nodes and edges. Give header=yes or header=no.")


def read_matrix(source: Source, head: Head, first_line: int, named: bool) -> Network:
    links, names, weights, size = [], list[str](), 0, 0
    for number, line in source.lines():
        if number < first_line or is_comment(line) or not (fields := split(line, head.delimiter)):
            continue
        try:
            entries = np.array([field.replace(",", ".") or 0 for field in fields[named:]], dtype=float)
        except ValueError:
            raise InputError(
                f"line {number}: {quoted(line)} is no row of a matrix. Fix it, or give format=edges."
            ) from None
        present = np.flatnonzero(np.nan_to_num(entries))
        links.append(np.column_stack([np.full(len(present), len(names)), present]).astype(np.uint32))
        names.append(fields[0] if named else str(len(names) + 1))
        weights, size = weights + int((entries[present] != 1).sum()), max(size, len(entries))
    if size > len(names) or (size < len(names) and not named):
        raise InputError(
            f"line {first_line} starts what looks like an adjacency matrix, but it has "
            f"{counted(len(names), 'row')} and {counted(size, 'column')}. Make it square, or give format=edges."
        )
    remarks = ("it was read as an adjacency matrix.",)
    return simplify(
        len(names), np.concatenate(links), "matrix", names.__getitem__, weights=weights, mirrored=True, remarks=remarks
    )
