"""Pajek. networkx's reader needs every vertex listed, and knows neither lists of neighbours nor arcs beside edges."""

import re
from array import array

import numpy as np

from engine.basics.errors import InputError
from engine.basics.text import quoted
from engine.networks.listing import Listing, dropped_times_note
from engine.networks.readers.numbered import check_nodes, integers
from engine.networks.size import check_network_size
from engine.networks.source import Source
from engine.networks.tables.table import Row, TextTable
from engine.networks.tables.values import is_number, parse_number

_INTERVALS = re.compile(r"\[\d[\d,*-]*\]")
_LINKS = ("*arcs", "*edges", "*matrix")


def _links(row: Row, section: str, matrix_row: int, first_column: int) -> tuple[int, list[int], list[float]]:
    """A vertex, those that it is linked to, and the weights."""
    words = row.fields
    if section == "*matrix":
        if not all(map(is_number, set(words))):
            raise row.fault("should hold numbers. Fix the file.")
        found = {column: weight for column, word in enumerate(words, first_column) if (weight := parse_number(word))}
        return matrix_row, list(found), list(found.values())
    if section.endswith("list"):
        first, *others = integers(row.line, words, 1, "vertex numbers")
        return first, others, [1.0] * len(others)
    first, second = integers(row.line, words[:2], 2, "vertex numbers")
    is_styled = len(words) > 3 and words[2].isalpha() and len(words[2]) < 3  # as in: 1 2 c Blue
    return first, [second], [parse_number(words[2]) if words[2:] and not is_styled else 1.0]


def read(source: Source) -> Listing:
    section, nodes, first_mode, matrix_row, relation = "", 0, 0, 0, 0
    labels, notes = dict[int, str](), dict[str, None]()
    firsts, seconds, weights, arcs, relation_of_link = array("I"), array("I"), array("d"), array("b"), array("I")
    relations: dict[str, str] = {}  # their names by their numbers, as in: *Arcs :2 "advice"
    for row in TextTable(source, " ").all_rows():
        if not (words := row.fields) or words[0][:1] in ("%", "#"):
            continue
        if words[-1][-1:] == "]" and _INTERVALS.fullmatch(words[-1]):
            notes[dropped_times_note()] = None
        if words[0].startswith("*"):
            if firsts and not words[0].lower().startswith(_LINKS):
                notes[f"only the first network was read, and nothing from line {row.line}, {quoted(row.text)}, on."] = (
                    None
                )
                break
            section, matrix_row, key = words[0].lower(), 0, row.at(1) if row.at(1)[:1] == ":" else ""
            if section.startswith(_LINKS):
                relations[key] = relations.get(key) or (row.at(2) if key else "")
                relation = list(relations).index(key)
            elif section == "*vertices":
                nodes = integers(row.line, words[1:2], 1, "the number of vertices")[0]
                first_mode = int(words[2][:18]) if row.at(2).isdecimal() else 0
                check_network_size(nodes, 0)
        elif section == "*vertices" and words[1:]:
            if words[0].isdecimal() and 1 <= int(words[0][:18]) <= nodes:
                labels[int(words[0][:18]) - 1] = words[1]
        elif section.startswith(_LINKS):  # in a two-mode matrix, the columns are numbered after the rows
            matrix_row += 1
            first, others, values = _links(row, section, matrix_row, first_mode + 1 if len(words) < nodes else 1)
            check_nodes(row.line, [first, *others], nodes)
            firsts.extend([first] * len(others))
            seconds.extend(others)
            weights.extend(values)
            arcs.extend([section.startswith("*arcs")] * len(others))
            relation_of_link.extend([relation] * len(others))
    if nodes < 1:
        raise InputError("it has no line such as '*Vertices 34'. Add one at the top, with the number of nodes.")
    listing = Listing(
        nodes,
        np.column_stack([firsts, seconds]) - 1,
        weights=np.asarray(weights),
        directed=np.asarray(arcs).astype(bool),
        raw_attributes={"label": labels},
        mirrored=section == "*matrix" and not first_mode,
        annotated=int((np.asarray(weights) != 1).sum()),
        notes=tuple(notes),
    )
    used = [place for place, key in enumerate(relations) if key or place in relation_of_link]
    names = [name for place, name in enumerate(relations.values()) if place in used]
    return listing.of_relation(source.options.relation, names, np.searchsorted(used, relation_of_link))
