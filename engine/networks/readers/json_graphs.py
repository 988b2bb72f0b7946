"""JSON: nodes and links as networkx, D3, Cytoscape and sigma.js write them, hypergraphs, or rows of a table."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from engine.basics.errors import InputError
from engine.networks.layouts.choice import read_table
from engine.networks.listing import Listing, from_groups
from engine.networks.readers.collector import Collector
from engine.networks.size import MAX_JSON_BYTES, check_file_size, check_memory
from engine.networks.source import Source
from engine.networks.tables.ambiguity import AS_GROUPS, AS_NEIGHBOURS, Ambiguous
from engine.networks.tables.table import TextTable
from engine.networks.tables.values import parse_number
from engine.networks.workbook import as_csv

_SHAPE = 'Write it as {"nodes": [{"id": 1}, {"id": 2}], "links": [{"source": 1, "target": 2}]}.'
_ENDS = (("source", "target"), ("from", "to"))


def _text(value: Any) -> str:
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def _flat(item: dict[str, Any]) -> dict[str, Any]:
    """Cytoscape and sigma.js keep values one level down."""
    for key in ("data", "attributes"):
        if isinstance(item.get(key), dict):
            item = item[key] | {title: value for title, value in item.items() if title != key}
    return dict(item)


def _link(item: Any, number: int) -> tuple[Any, Any, dict[str, Any]]:
    if isinstance(item, list) and 1 < len(item) < 4:
        return item[0], item[1], {"weight": item[2]} if item[2:] else {}
    values = _flat(item) if isinstance(item, dict) else {}
    for keys in _ENDS:
        first, second = (values.pop(key, None) for key in keys)
        if first is not None and second is not None:
            first, second = (end.get("id", end) if isinstance(end, dict) else end for end in (first, second))
            return first, second, {key: value for key, value in values.items() if key not in ("id", "key")}
    raise InputError(f"link {number} has no source and target. {_SHAPE}")


def _parsed(source: Source) -> Any:
    """JSON is parsed in one piece, which takes ten to a hundred times its size in memory."""
    check_file_size(source.size(up_to=MAX_JSON_BYTES), MAX_JSON_BYTES, "JSON")
    pieces, needed = [], 0
    for piece in source.pieces():
        needed += 3 * len(piece) + 60 * piece.count(b",") + 200 * piece.count(b"[") + 400 * piece.count(b"{")
        check_memory(needed, "even the first part of this JSON")
        pieces.append(piece)
    try:
        return json.loads(b"".join(pieces))
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is not valid JSON: {error}. Export it again.") from None


def _are_rows(items: Any) -> bool:
    """Lists that start with a name, and so hold no further lists."""
    return bool(items) and all(
        isinstance(row, list) and not any(isinstance(n, list | dict) for n in row[:2]) for row in items
    )


def read(source: Source) -> Listing:
    top, format = _parsed(source), source.options.format
    if isinstance(top, dict) and isinstance(top.get("incidences"), list):
        return _hypergraph(top)
    if isinstance(top, dict) and isinstance(top.get("edge-dict"), dict):  # as XGI wrote them before there was HIF
        top, source = list(top["edge-dict"].values()), source.given(format="groups")
    elif isinstance(top, dict) and not {"links", "edges"} & top.keys() and _are_rows(top.values()):
        if format not in ("groups", "neighbours"):
            raise Ambiguous("its lists could be groups, or the neighbours of their keys.", AS_GROUPS, AS_NEIGHBOURS)
        top = [row if format == "groups" else [key, *row] for key, row in top.items()]
    elif isinstance(top, dict) and not {"nodes", "directed"} & top.keys():
        top = rows if isinstance(rows := top.get("links") or top.get("edges"), list) and _are_rows(rows) else top
    if isinstance(top, list) and _are_rows(top):
        return read_table(TextTable(as_csv(source, top), has_comments=False))[0]
    return _nodes_and_links(top, source)


def _hypergraph(top: dict[str, Any]) -> Listing:
    """The Hypergraph Interchange Format: each incidence puts a node in an edge, which is a group."""
    found, groups, weights = Collector(), dict[str, int](), dict[str, float]()
    try:
        for node in top.get("nodes", []):
            values = {title: _text(value) for title, value in (node.get("attrs") or {}).items() if value is not None}
            found.node(_text(node["node"]), values)
        for edge in (edge for edge in top.get("edges", []) if "weight" in (edge.get("attrs") or {}) | edge):
            weights[_text(edge["edge"])] = parse_number(((edge.get("attrs") or {}) | edge)["weight"])
        group_of = [groups.setdefault(_text(each["edge"]), len(groups)) for each in top["incidences"]]
        members = [found.node(_text(each["node"])) for each in top["incidences"]]
    except (KeyError, TypeError, AttributeError):
        raise InputError('it is not valid HIF. Write each incidence as {"edge": "meeting 1", "node": "Ann"}.') from None
    nodes, of_groups = found.listing(), np.array([weights.get(name, 1.0) for name in groups])
    is_weighted = bool((of_groups != 1).any())
    listing = from_groups(
        nodes.nodes, np.array(group_of, int), np.array(members, int), of_groups if is_weighted else None
    )
    annotated = len(listing.links) if is_weighted else 0
    listing = replace(listing, name_of=nodes.name_of, raw_attributes=nodes.raw_attributes, annotated=annotated)
    is_directed = top.get("network-type") == "directed"
    return listing.noting("the heads and tails of its groups were not told apart.") if is_directed else listing


def _nodes_and_links(top: Any, source: Source) -> Listing:
    top = top if isinstance(top, dict) else {"links": top}
    for key in ("elements", "graph"):
        if "nodes" not in top and isinstance(top.get(key), dict):
            top = top | top[key]
    nodes, listed = top.get("nodes", []), top.get("links") or top.get("edges")
    if isinstance(nodes, dict):
        nodes = [(values if isinstance(values, dict) else {}) | {"id": name} for name, values in nodes.items()]
    if not isinstance(listed, list) or not isinstance(nodes, list):
        raise InputError(f"this JSON has no list called links or edges. {_SHAPE}")
    links = [_link(item, number) for number, item in enumerate(listed, 1)]
    attributes = [_flat(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    key = next((key for key in ("id", "key", "name", "label") if all(key in each for each in attributes)), "")
    names = [_text(node_data.pop(key, place)) for place, node_data in enumerate(attributes)]
    ends = [end for link in links for end in link[:2]]
    by_index = all(type(end) is int and 0 <= end < len(names) for end in ends)
    by_index &= not set(map(_text, ends)) <= set(names)  # as in older D3
    found = Collector(source.options.weight_from)
    for place, (name, node_data) in enumerate(zip(names, attributes, strict=True)):
        values = {title: _text(value) for title, value in node_data.items() if value is not None}
        found.node(*((str(place), {"label": name} | values) if by_index else (name, values)))
    for first, second, values in links:
        found.link(_text(first), _text(second), values)
    listing = replace(found.listing(), directed=top.get("directed") is True, ordered="directed" not in top)
    if top.get("links") and top.get("edges"):
        listing = listing.noting("it has both links and edges; only the links were read.")
    return listing.noting("its links name nodes by their place in the list, from 0.") if by_index else listing
