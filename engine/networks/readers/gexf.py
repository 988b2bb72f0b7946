"""GEXF, in any of its versions."""

from math import nan

from engine.networks.listing import Collector, Listing
from engine.networks.readers.markup import Attributes, parse, required
from engine.networks.source import Source


class _Reader:
    def __init__(self, weight_from: str | None) -> None:
        self.found = Collector(weight_from, nan if weight_from else 1.0)  # Gephi leaves out a weight of 1
        self.remarks: dict[str, None] = {}
        self._kind, self._class, self._key = "undirected", "node", ""
        self._titles: dict[tuple[str, str], str] = {}
        self._defaults: dict[str, Attributes] = {"node": {}, "edge": {}}
        self._open: list[tuple[str, Attributes, Attributes]] = []
        """The nodes and edges that are open: their tags, XML attributes and values."""
        self._in_default = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag in ("node", "edge"):
            if self._open or "pid" in attributes:
                self.remarks["its hierarchy was flattened; the nodes that hold others stay."] = None
            self._open.append((tag, attributes, dict(self._defaults[tag])))
        elif tag == "attvalue" and self._open:
            kind, _, values = self._open[-1]
            key = attributes.get("for", attributes.get("id", ""))
            values[self._titles.get((kind, key), key)] = attributes.get("value", "")
        elif tag == "graph":
            self._kind = attributes.get("defaultedgetype", "undirected")
            if attributes.get("mode") == "dynamic":
                self.remarks["its times were dropped: every node and link is there throughout."] = None
        elif tag == "attributes":
            self._class = attributes.get("class", "node")
        elif tag == "attribute":
            key = attributes.get("id", "")
            self._titles[self._class, key] = self._key = attributes.get("title", key)
        elif tag in ("color", "position", "size", "shape", "thickness"):
            self.remarks["its colours, sizes and positions are not used."] = None
        self._in_default = tag == "default"

    def text(self, text: str) -> None:
        if self._in_default and self._class in self._defaults:
            self._defaults[self._class][self._key] = text.strip()

    def end(self, tag: str) -> None:
        self._in_default = False
        if tag == "node":  # so a node is numbered after those inside it
            _, attributes, values = self._open.pop()
            label = {"label": attributes["label"]} if "label" in attributes else {}
            self.found.node(required(attributes, "id"), values | label)
        elif tag == "edge":
            _, attributes, values = self._open.pop()
            ends = required(attributes, "source"), required(attributes, "target")
            weight = {"weight": attributes["weight"]} if "weight" in attributes else {}
            self.found.link(*ends, values | weight, attributes.get("type", self._kind) == "directed")


def read(source: Source) -> Listing:
    reader = _Reader(source.options.weight_from)
    remarks = parse(source, "GEXF", reader.start, reader.end, reader.text)
    return reader.found.listing().noting(*remarks, *reader.remarks)
