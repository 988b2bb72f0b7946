"""networkx's lists of neighbours over several lines: a node and its degree, then a line for each neighbour.

Its own reader fails on names with spaces and on NumPy's numbers, though it writes both.
"""

import re
from dataclasses import replace

from engine.basics.errors import InputError
from engine.basics.text import quoted
from engine.networks.listing import Listing
from engine.networks.readers.collector import Collector
from engine.networks.source import Source

_DATA = re.compile(r"\s*(\{.*\})\s*$")
_ENTRY = re.compile(r"'([^']*)': (?:np\.\w+\()?([^,})]+)")


def read(source: Source) -> Listing:
    found, node, remaining = Collector(source.options.weight_from), "", 0
    for number, line in source.lines():
        if line.lstrip()[:1] in ("", "#"):
            continue
        if remaining:
            data = _DATA.search(line)
            name = line[: data.start() if data else None].strip()
            found.node(name)
            found.link(node, name, dict(_ENTRY.findall(data[1])) if data else {})
            remaining -= 1
        elif entry := re.fullmatch(r"\s*(\S.*?)\s+([0-9]{1,18})\s*", line):
            found.node(node := entry[1])
            remaining = int(entry[2])
        else:
            raise InputError(f"line {number}: {quoted(line)} should hold a node and its degree. Correct it.")
    if remaining:
        raise InputError(f"it ends before the last neighbours of {quoted(node)}. Fetch it again.")
    return replace(found.listing(), ordered=True)
