"""How a table is laid out. The first rule that applies decides, and the reader of that layout may still ask."""

from collections.abc import Callable

from engine.basics.errors import InputError
from engine.networks.layouts import edges, lists, matrix, nominations
from engine.networks.listing import Listing
from engine.networks.tables import titles
from engine.networks.tables.ambiguity import AS_INCIDENCE, AS_MATRIX, Ambiguous, as_edges
from engine.networks.tables.table import TextTable

LAYOUTS: dict[str, Callable[[TextTable], Listing]] = {
    "edges": edges.read,
    "twomode": edges.read,
    "matrix": matrix.read,
    "incidence": matrix.read,
    "nominations": nominations.read,
    "neighbours": lists.read_neighbours,
    "groups": lists.read_groups,
}


def read_table(table: TextTable) -> tuple[Listing, str]:
    if not table.rows:
        raise InputError("it has no edges. Give one edge to a line, as in: 1 2")
    layout = table.options.format if table.options.format in LAYOUTS else _layout(table)
    return LAYOUTS[layout](table), layout


def _layout(table: TextTable) -> str:
    if table.options.columns or table.konect:
        return "edges"
    if lists.are_marked_as_neighbours(table):
        return "neighbours"
    if matrix.is_named_on_both_sides(table):
        return "matrix"
    if titles.source_and_target(titles.words(table.titles)):
        return "edges"
    sample = matrix.MatrixSample(table)
    if sample.is_adjacency:
        return "matrix"
    if nominations.relations(table):
        return "nominations"
    if sample.is_matrix:
        return "matrix"
    if lists.are_ragged(table):
        return "neighbours"
    if sample.may_be_matrix:
        cause = table.rows[0].says("could start a matrix, or an edge list with further columns.")
        raise Ambiguous(cause, AS_INCIDENCE, AS_MATRIX, as_edges(0, 1))
    return "edges"
