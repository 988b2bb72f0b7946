"""GEXF, in any of its versions. networkx refuses many of Gephi's files, over colours, lists and mixed directions."""

from collections import Counter
from math import nan

from engine.basics.text import counted, listed
from engine.experiment.parameters import letters
from engine.networks.listing import Listing, dropped_times_note
from engine.networks.readers.collector import Collector
from engine.networks.readers.xml_stream import Attributes, parse, required
from engine.networks.source import Source

_TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}


class _GexfReader:
    def __init__(self, weight_from: str | None) -> None:
        self.found = Collector(weight_from, nan if weight_from else 1.0)  # Gephi leaves out a weight of 1
        self.notes: dict[str, None] = {}
        self._kind, self._class, self._key, self._default = "undirected", "node", "", ""
        self._titles: dict[tuple[str, str], str] = {}
        self._defaults: dict[str, Attributes] = {"node": {}, "edge": {}}
        self._open: list[tuple[str, Attributes, Attributes]] = []
        """The nodes and edges that are open: their tags, XML attributes and values."""
        self._in_default = False
        self.changing = Counter[tuple[str, str]]()
        """By kind and title: how many nodes or edges have several values of an attribute, for different times."""
        self._given: dict[str, set[str]] = {}
        """The values that the innermost node or edge has had so far."""

    def start(self, tag: str, attributes: Attributes) -> None:
        if not _TIMES.isdisjoint(attributes) or attributes.get("mode") in ("dynamic", "slice"):
            self.notes[dropped_times_note()] = None
        if tag in ("node", "edge"):
            if self._open or "pid" in attributes:
                self.notes["its hierarchy was flattened; the nodes that hold others stay."] = None
            self._open.append((tag, attributes, dict(self._defaults[tag])))
            self._given = {}
        elif tag == "attvalue" and self._open:
            kind, _, values = self._open[-1]
            key = attributes.get("for", attributes.get("id", ""))
            values[title := self._titles.get((kind, key), key)] = value = attributes.get("value", "")
            earlier = self._given.setdefault(title, set())
            self.changing[kind, title] += len(earlier) == 1 and value not in earlier
            earlier.add(value)
        elif tag == "graph":
            self._kind = attributes.get("defaultedgetype", "undirected")
        elif tag == "attributes":
            self._class = attributes.get("class", "node")
        elif tag == "attribute":
            key = attributes.get("id", "")
            self._titles[self._class, key] = self._key = attributes.get("title", key)
        elif tag in ("color", "position", "size", "shape", "thickness"):
            self.notes["its colours, sizes and positions are not used."] = None
        self._in_default = tag == "default" and self._class in self._defaults
        self._default = ""

    def text(self, text: str) -> None:
        if self._in_default:
            self._default += text
            self._defaults[self._class][self._key] = self._default.strip()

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
    reader = _GexfReader(source.options.weight_from)
    notes = parse(source, "GEXF", reader.start, reader.end, reader.text)
    return reader.found.listing().noting(*notes, *reader.notes, *_about_changes(+reader.changing, source))


def _about_changes(changing: Counter[tuple[str, str]], source: Source) -> list[str]:
    weights = (letters(source.options.weight_from or "weight"), "value")
    notes = [
        f"the weight changes over time for {counted(links, 'link')}. Those changes were dropped: the value listed last "
        "holds throughout, unless the link also has a fixed weight."
        for (kind, title), links in changing.items()
        if kind == "edge" and letters(title) in weights and source.options.weights
    ]
    if of_nodes := [title for kind, title in changing if kind == "node"]:
        notes.append(f"of attributes that change over time, the value listed last was kept: {listed(of_nodes)}.")
    return notes
