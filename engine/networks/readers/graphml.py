"""GraphML. Graphs inside nodes join the one around them.

networkx refuses files with mixed directions or unusual types of attribute, and loses nested graphs.
"""

from engine.basics.text import counted
from engine.networks.listing import Listing
from engine.networks.readers.collector import Collector
from engine.networks.readers.xml_stream import Attributes, parse, required
from engine.networks.source import Source


class _GraphmlReader:
    def __init__(self, weight_from: str | None) -> None:
        self.found = Collector(weight_from)
        self.graphs = self.nested = self.hyperedges = 0
        self._titles: dict[str, str] = {}
        self._defaults: dict[str, Attributes] = {"node": {}, "edge": {}}
        self._open: list[tuple[Attributes, Attributes]] = []
        """The keys, nodes, edges and graphs that are open: their XML attributes and their data."""
        self._graphs: list[tuple[bool, int]] = []
        """For each open graph: whether it is directed, and its first link."""
        self._text: list[str] = []
        self._key, self._depth = "", 0

    def start(self, tag: str, attributes: Attributes) -> None:
        if self._depth or (self.graphs > 1 and tag != "graph"):  # inside a value, or past the first graph
            self._depth += bool(self._depth)
        elif tag in ("data", "default"):
            self._key, self._depth, self._text = attributes.get("key", ""), 1, []
        elif tag == "graph":
            self.graphs, self.nested = self.graphs + (not self._graphs), self.nested + bool(self._graphs)
            self._graphs.append((attributes.get("edgedefault") == "directed", len(self.found)))
            self._open.append((attributes, {}))
        elif tag in ("key", "node", "edge", "hyperedge", "port"):
            self._open.append((attributes, dict(self._defaults.get(tag, {}))))
            self.hyperedges += tag == "hyperedge"
            if tag == "node":
                self.found.node(required(attributes, "id"))

    def text(self, text: str) -> None:
        if self._depth:
            self._text.append(text)

    def end(self, tag: str) -> None:
        if self._depth:
            self._depth -= 1
            if not self._depth and self._open:
                self._open[-1][1][self._titles.get(self._key, self._key)] = "".join(self._text).strip()
        elif tag == "graph":
            self._open.pop()
            first_link = self._graphs.pop()[1]
            if self._graphs:
                self.found.declare_ends(first_link)
        elif self.graphs <= 1 and tag in ("key", "node", "edge", "hyperedge", "port"):
            self._close(tag, *self._open.pop())

    def _close(self, tag: str, attributes: Attributes, data: Attributes) -> None:
        if tag == "edge":
            stated = attributes.get("directed")
            directed = stated in ("true", "1") if stated else bool(self._graphs) and self._graphs[-1][0]
            ends = required(attributes, "source"), required(attributes, "target")
            self.found.link(*ends, data, directed)
        elif tag == "node" and data:
            self.found.node(attributes["id"], data)
        elif tag == "key":
            key = attributes.get("id", "")
            self._titles[key] = title = attributes.get("attr.name", attributes.get("yfiles.type", key))
            for kind, defaults in self._defaults.items():
                if "" in data and attributes.get("for", "all") in (kind, "all"):
                    defaults[title] = data[""]


def read(source: Source) -> Listing:
    reader = _GraphmlReader(source.options.weight_from)
    notes = list(parse(source, "GRAPHML", reader.start, reader.end, reader.text))
    if reader.graphs > 1:
        notes.append(f"only the first of its {reader.graphs:,} networks was read.")
    if reader.nested:
        notes.append("graphs inside nodes were joined to the outer one; the nodes that hold them stay.")
    if reader.hyperedges:
        notes.append(f"left out {counted(reader.hyperedges, 'hyperedge')}.")
    return reader.found.listing().noting(*notes)
