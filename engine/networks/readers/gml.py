"""GML: keys, each with a value or a list in brackets.

networkx refuses files with NaN, repeated labels or repeated links. Here values stay text, so none can be wrong.
"""

import html
import re
from collections.abc import Iterator
from dataclasses import replace

from engine.basics.errors import InputError
from engine.networks.listing import Listing
from engine.networks.readers.collector import Collector
from engine.networks.source import Source

_TOKEN = re.compile(r'"[^"]*(?:"|\Z)|#[^\n]*|[\[\]]|[^\s\[\]"]+')


def _invalid(cause: str) -> InputError:
    return InputError(f"it is not valid GML: {cause}. Export it again.")


def _tokens(source: Source) -> Iterator[str]:
    for found in _TOKEN.finditer(source.read().decode()):
        if (token := found[0])[0] == '"' and token.count('"') == 1:
            raise _invalid("a quotation mark does not close")
        if token[0] != "#":
            yield token


def _node(values: dict[str, str], key: str) -> str:
    if key not in values:
        raise _invalid(f"a node or edge has no {key}")
    name = values.pop(key)
    return str(int(name)) if re.fullmatch(r"[-+0]\d{1,18}", name) else name


def read(source: Source) -> Listing:
    found, key, graphs, directed = Collector(source.options.weight_from), "", 0, False
    path: list[str] = []
    values: dict[str, str] = {}
    for token in _tokens(source):
        if token == "[":
            path.append(key.lower())
            graphs += path == ["graph"]
            if len(path) == 2:
                values = {}
            elif len(path) == 3:
                values.setdefault(key, "")
        elif token == "]":
            if not path:
                raise _invalid("a bracket closes that was not opened")
            if graphs == 1 and path == ["graph", "node"]:
                found.node(_node(values, "id"), values)
            elif graphs == 1 and path == ["graph", "edge"]:
                ends = _node(values, "source"), _node(values, "target")
                found.link(*ends, values)
            path.pop()
        elif not key:
            key = token
            continue
        elif len(path) == 2:
            values[key] = html.unescape(token[1:-1]) if token[0] == '"' else token
        elif key == "directed" and path == ["graph"] and graphs == 1:
            directed = token.strip('"') == "1"
        key = ""
    if path:
        raise _invalid("it ends inside a bracket")
    listing = replace(found.listing(), directed=directed)
    return listing.noting(f"only the first of its {graphs:,} networks was read.") if graphs > 1 else listing
