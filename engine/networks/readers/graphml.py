"""GraphML. Graphs inside nodes join the one around them.

networkx refuses files with mixed directions or unusual types of attribute, and loses nested graphs.
"""

from collections import Counter
from xml.etree.ElementTree import Element

from engine.basics.text import counted
from engine.networks.listing import Listing
from engine.networks.readers.collector import Collector
from engine.networks.readers.xml_stream import parse, text_of
from engine.networks.source import Source


def read(source: Source) -> Listing:
    found, titles, seen = Collector(source.options.weight_from), dict[str, str](), Counter[str]()
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}

    def take(element: Element, around: list[Element]) -> None:
        tag, attributes = element.tag, element.attrib
        if tag == "key":
            key = attributes.get("id", "")
            titles[key] = attributes.get("attr.name", attributes.get("yfiles.type", key))
            for kind, values in defaults.items():
                if attributes.get("for", "all") in (kind, "all") and (default := element.find("default")) is not None:
                    values[titles[key]] = text_of(default)
        elif tag not in defaults:
            seen["nested" if tag == "graph" and around[1:] else tag] += 1
        elif not seen["graph"] and around[-1].tag == "graph":
            data = {titles.get(key := each.get("key", ""), key): text_of(each) for each in element.findall("data")}
            if tag == "node":
                found.node(attributes["id"], defaults[tag] | data)
                return
            is_directed = attributes.get("directed", around[-1].get("edgedefault")) in ("true", "1", "directed")
            found.link(attributes["source"], attributes["target"], defaults[tag] | data, is_directed)

    notes = parse(source, "GRAPHML", {"key", "node", "edge", "graph", "hyperedge"}, take)
    if seen["graph"] > 1:
        notes.append(f"only the first of its {seen['graph']:,} networks was read.")
    if seen["nested"]:
        notes.append("graphs inside nodes were joined to the outer one; the nodes that hold them stay.")
    if seen["hyperedge"]:
        notes.append(f"left out {counted(seen['hyperedge'], 'hyperedge')}.")
    return found.listing().noting(*notes)
