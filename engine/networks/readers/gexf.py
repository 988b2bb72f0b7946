"""GEXF, in any of its versions. networkx refuses many of Gephi's files, over colours, lists and mixed directions."""

from math import nan
from xml.etree.ElementTree import Element

from engine.basics.text import listed
from engine.networks.listing import Listing, dropped_times_note
from engine.networks.readers.collector import Collector
from engine.networks.readers.xml_stream import parse, text_of
from engine.networks.source import Source

_TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}


def read(source: Source) -> Listing:
    asked = source.options.weight_from
    found = Collector(asked, nan if asked else 1.0)  # Gephi leaves out a weight of 1
    titles, notes, changing = dict[tuple[str, str], str](), dict[str, None](), dict[str, None]()
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}

    def take(element: Element, around: list[Element]) -> None:
        tag, attributes = element.tag, element.attrib
        if tag == "attribute":
            kind, key = around[-1].get("class", "node"), attributes.get("id", "")
            titles[kind, key] = title = attributes.get("title", key)
            if kind in defaults and (default := element.find("default")) is not None:
                defaults[kind][title] = text_of(default)
            return
        values: dict[str, str] = {}
        for each in element.iter("attvalue"):
            title = titles.get((tag, key := each.get("for", each.get("id", ""))), key)
            if values.setdefault(title, value := each.get("value", "")) != value:
                values[title], changing[title] = value, None
        if any(not _TIMES.isdisjoint(each.attrib) for each in element.iter()):
            notes[dropped_times_note()] = None
        if "pid" in attributes or around[4:]:
            notes["its hierarchy was flattened; the nodes that hold others stay."] = None
        own = "label" if tag == "node" else "weight"
        values = defaults[tag] | values | ({own: attributes[own]} if own in attributes else {})
        if tag == "node":
            found.node(attributes["id"], values)
        else:
            kind = attributes.get("type", around[1].get("defaultedgetype", "") if around[1:] else "")
            found.link(attributes["source"], attributes["target"], values, kind == "directed")

    more = parse(source, "GEXF", {"attribute", "node", "edge"}, take)
    if changing:
        more.append(
            f"where an attribute changes over time, the value listed last holds throughout: {listed(changing)}."
        )
    return found.listing().noting(*notes, *more)
