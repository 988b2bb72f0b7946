"""Tables of people that are already in memory: dictionaries, DataFrames, and the attributes of a network."""

from collections.abc import Iterable, Mapping
from typing import Any

from engine.basics.errors import InputError
from engine.basics.text import quoted
from engine.experiment.parameters import letters
from engine.networks.attributes.table import ID_TITLES, TRAITS, AttributeTable, cell_text, known_titles
from engine.networks.listing import RawAttributes
from engine.networks.node_attributes import NodeAttributes

_SHAPES = 'Give it as {"ann": {"state": "A"}}, as {"state": {"ann": "A"}}, or as {"node": ["ann"], "state": ["A"]}.'


def _is_frame(thing: Any) -> bool:
    return hasattr(thing, "columns") and hasattr(thing, "index")


def _are_records(thing: Any) -> bool:
    """A list of rows, which is one table and not an axis of several."""
    rows = thing if isinstance(thing, list | tuple) else ()
    return bool(rows) and all(isinstance(row, Mapping) and not any(map(_is_column, row.values())) for row in rows)


def _is_column(thing: Any) -> bool:
    return isinstance(thing, Iterable) and not isinstance(thing, str | bytes)


def is_table(thing: Any) -> bool:
    return isinstance(thing, Mapping) or _is_frame(thing) or _are_records(thing)


def from_object(thing: Any, group: str | None) -> AttributeTable:
    if _is_frame(thing):
        columns = list(thing.items())
        words = {letters(str(title)) for title, _ in columns}
        if "node" not in words:
            counts_rows = type(thing.index).__name__ == "RangeIndex" and thing.index.name is None
            title = "node" if letters(str(thing.index.name)) == "node" else "" if counts_rows else "nodes"
            columns.insert(0, (title, thing.index))
        return _from_columns(columns)
    if _are_records(thing):
        return _from_columns(_columns_of(thing))
    for key, values in thing.items():
        if not _is_column(values):
            raise InputError(f"{quoted(key)} has the single value {quoted(values)}. {_SHAPES}")
    if _is_by_node(thing, group):
        return _from_columns([("node", thing), *(c for c in _columns_of(thing.values()) if c[0] != "node")])
    if any(letters(str(title)) == "node" for title in thing) or not all(hasattr(c, "items") for c in thing.values()):
        if any(isinstance(column, Mapping) for column in thing.values()):
            if not all(isinstance(column, Mapping) for column in thing.values()):
                raise InputError(f"some columns are lists, and some are dictionaries. {_SHAPES}")
            rows = list({row: None for column in thing.values() for row in column})  # as DataFrame.to_dict gives
            return _from_columns([(title, map(column.get, rows)) for title, column in thing.items()])
        return _from_columns(list(thing.items()))
    nodes = list({node: None for column in thing.values() for node, _ in column.items()})
    return _from_columns([("node", nodes), *((title, map(each.get, nodes)) for title, each in thing.items())])


def _is_by_node(thing: Mapping[Any, Any], group: str | None) -> bool:
    """Whether the outer keys of nested dictionaries are nodes, rather than the titles of columns."""
    if not all(isinstance(values, Mapping) for values in thing.values()):
        return False
    meaningful = known_titles(group) - set(ID_TITLES)
    inner = {key for values in thing.values() for key in values if isinstance(key, str)}
    outer = (key for key in thing if isinstance(key, str))
    return not meaningful.isdisjoint(map(letters, inner)) or meaningful.isdisjoint(map(letters, outer))


def _columns_of(rows: Iterable[Mapping[Any, Any]]) -> list[tuple[Any, Iterable[Any]]]:
    rows = list(rows)
    return [(title, [row.get(title) for row in rows]) for title in {title: None for row in rows for title in row}]


def _from_columns(given: list[tuple[Any, Iterable[Any]]]) -> AttributeTable:
    titles = [str(title) for title, _ in given]
    columns = {place: list(map(cell_text, values)) for place, (_, values) in enumerate(given)}
    if len(lengths := set(map(len, columns.values()))) > 1:
        raise InputError(f"its columns have from {min(lengths):,} to {max(lengths):,} entries. Make them equally long.")
    words = list(map(letters, titles))
    names = next((columns[words.index(title)] for title in ID_TITLES if title in words), None)

    def place(row: int) -> str:
        return f"row {row + 1}" + (f" ({quoted(names[row], 30)})" if names else "")

    return AttributeTable(titles, columns, place, in_memory=True)


def from_raw_attributes(raw: RawAttributes, named: NodeAttributes, nodes: int, words: set[str]) -> AttributeTable:
    """A table of the raw attributes whose titles are in `words`. One that is not a trait is retitled `group`."""
    columns: dict[str, list[str]] = {}
    for title, values in raw.items():
        if (word := letters(title)) in words:
            column = columns.setdefault(word if word in TRAITS else "group", [""] * nodes)
            for node, value in values.items():
                column[node] = cell_text(value)
    by_place = dict(enumerate(columns.values()))
    return AttributeTable(list(columns), by_place, lambda node: f"node {quoted(named.name_of(node))}")
