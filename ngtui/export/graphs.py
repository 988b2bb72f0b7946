"""A network with its results as GEXF or GraphML. It is written in chunks, so it may have millions of nodes."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from html import escape
from itertools import combinations, repeat
from pathlib import Path
from xml.parsers import expat

import numpy as np

from engine import __version__
from engine.basics.text import valid_unicode
from engine.models.agents.partition import distinct, partition_of
from engine.networks.graph import Graph
from ngtui.drawing.colours import ON_PAPER, steps
from ngtui.export.annotated import AnnotatedNetwork, Attribute

_CHUNK = 1 << 14
_TYPES = {"f": "double", "i": "long", "U": "string"}
_NO_RESULT = (128, 128, 128)
_MARKUP = {ord(sign): f"&#{ord(sign)};" for sign in "&<>\"'\t\n\r\x85\u2028"}
_FORBIDDEN = {code: 0x2400 + code for code in range(32) if code not in _MARKUP} | {0xFFFE: 0xFFFD, 0xFFFF: 0xFFFD}
"""XML cannot hold these in any form, so a control character becomes its picture, such as ␛."""


def _text(words: str) -> str:
    return valid_unicode(words).translate(_FORBIDDEN).translate(_MARKUP)


def _names(graph: Graph) -> list[str]:
    names = distinct(name.translate(_FORBIDDEN) for name in partition_of(graph, "node").labels.tolist())
    return [name.translate(_MARKUP) for name in names.tolist()]


def _graphml_ids(names: list[str]) -> list[str]:
    """The schema allows only the characters of XML names. If one name has others, all nodes are numbered instead."""
    with suppress(expat.ExpatError):
        expat.ParserCreate().Parse(f"<a{''.join(set().union(*names))}z/>", True)
        if all(names):
            return names
    return [f"n{node}" for node in range(len(names))]


def _graphml_keys(network: AnnotatedNetwork) -> Iterator[str]:
    """The schema allows no spaces or brackets here, so `n_a (t=10)` is `n_a.t_10`. Its description has the name."""
    keys = [("ngtui", "graph", "ngtui", "string"), ("label", "node", "label", "string")]
    keys += [(f"d{n}", "node", each.name, _TYPES[each.values.dtype.kind]) for n, each in enumerate(network.attributes)]
    keys += [(channel, "node", channel, "int") for channel in "rgb"]  # Gephi takes these for the colour
    keys += [] if network.graph.weights is None else [("weight", "edge", "weight", "double")]
    taken = set[str]()
    for key, owner, name, kind in keys:
        token = re.sub(r"[^A-Za-z0-9_.-]", "_", re.sub(r" \(|, ", ".", name.removesuffix(")")))
        token = f"{token}.{key}" if token in taken else token
        taken.add(token)
        end = "/>" if token == name else f"><desc>{_text(name)}</desc></key>"
        yield f'<key id="{key}" for="{owner}" attr.name="{token}" attr.type="{kind}"{end}\n'


def _tagged(attribute: Attribute, nodes: slice, before: str, after: str) -> list[str]:
    """The value of each node between two tags, or nothing where it has none."""
    values = attribute.values[attribute.rows[nodes]].tolist()
    if attribute.values.dtype.kind == "U":
        return [value and f"{before}{_text(value)}{after}" for value in values]
    return [f"{before}{value!r}{after}" if value == value else "" for value in values]


def _chunks(count: int) -> Iterator[slice]:
    return (slice(first, min(first + _CHUNK, count)) for first in range(0, count, _CHUNK))


def _links(graph: Graph) -> Iterator[tuple[int, int, float | None]]:
    """The source, target and weight of each. An undirected link is listed once."""
    if graph.is_complete:
        yield from ((source, target, None) for source, target in combinations(range(graph.nodes), 2))
        return
    for chunk in _chunks(len(graph.speakers)):
        sources, targets = graph.speakers[chunk], graph.neighbours[chunk]
        kept = (sources < targets) | graph.directed
        weights = repeat(None) if graph.weights is None else graph.weights[chunk][kept].tolist()
        yield from zip(sources[kept].tolist(), targets[kept].tolist(), weights, strict=False)


def _nodes(network: AnnotatedNetwork, before: str, after: str) -> Iterator[tuple[int, list[int], str]]:
    """Each node, its colour as on a map, and its attributes as XML. `before` has a {} for the attribute's number."""
    ramp, lead = np.array([*steps(True, ON_PAPER), _NO_RESULT]), network.lead
    shades = np.where(np.isnan(lead), len(ramp) - 1, np.rint((lead + 1) / 2 * (len(ramp) - 2))).astype(int)
    for nodes in _chunks(network.graph.nodes):
        columns = [_tagged(each, nodes, before.format(key), after) for key, each in enumerate(network.attributes)]
        attributes = map("".join, zip(*columns, strict=True))
        yield from zip(range(nodes.start, nodes.stop), ramp[shades[nodes]].tolist(), attributes, strict=True)


def _gexf(network: AnnotatedNetwork, about: str, direction: str) -> Iterator[str]:
    ids = _names(network.graph)
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" xmlns:viz="http://www.gexf.net/1.2draft/viz" version="1.2">\n'
    yield f"<meta><creator>ngtui {__version__}</creator><description>{about}</description></meta>\n"
    yield f'<graph mode="static" defaultedgetype="{direction}">\n<attributes class="node">\n'
    for key, each in enumerate(network.attributes):
        yield f'<attribute id="{key}" title="{_text(each.name)}" type="{_TYPES[each.values.dtype.kind]}"/>\n'
    yield "</attributes>\n<nodes>\n"
    for node, (red, green, blue), values in _nodes(network, '<attvalue for="{}" value="', '"/>'):
        colour = f'<viz:color r="{red}" g="{green}" b="{blue}"/>'
        yield f'<node id="{ids[node]}" label="{ids[node]}"><attvalues>{values}</attvalues>{colour}</node>\n'
    yield "</nodes>\n<edges>\n"
    for key, (source, target, weight) in enumerate(_links(network.graph)):
        end = "/>" if weight is None else f' weight="{weight!r}"/>'
        yield f'<edge id="{key}" source="{ids[source]}" target="{ids[target]}"{end}\n'
    yield "</edges>\n</graph>\n</gexf>\n"


def _graphml(network: AnnotatedNetwork, about: str, direction: str) -> Iterator[str]:
    ids = _graphml_ids(names := _names(network.graph))
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    yield from _graphml_keys(network)
    yield f'<graph edgedefault="{direction}">\n<data key="ngtui">{about}</data>\n'
    for node, (red, green, blue), values in _nodes(network, '<data key="d{}">', "</data>"):
        colour = f'<data key="r">{red}</data><data key="g">{green}</data><data key="b">{blue}</data>'
        yield f'<node id="{ids[node]}"><data key="label">{names[node]}</data>{values}{colour}</node>\n'
    for source, target, weight in _links(network.graph):
        end = "/>" if weight is None else f'><data key="weight">{weight!r}</data></edge>'
        yield f'<edge source="{ids[source]}" target="{ids[target]}"{end}\n'
    yield "</graph>\n</graphml>\n"


def write_network(network: AnnotatedNetwork, provenance: dict[str, object], path: Path, format: str) -> None:
    about = escape(json.dumps(provenance | {"notes": network.notes}), quote=False)
    direction = "directed" if network.graph.directed else "undirected"
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write('<?xml version="1.0" encoding="UTF-8"?>\n')
        file.writelines((_gexf if format == "gexf" else _graphml)(network, about, direction))
