"""networkx's lists of neighbours over several lines: a node and its degree, then a line for each neighbour."""

import re
from dataclasses import replace

from engine.basics.errors import InputError
from engine.basics.text import quoted
from engine.networks.layouts.fit import Fit
from engine.networks.listing import Collector, Listing
from engine.networks.tables.table import Table, without_comments

_DATA = re.compile(r"\s*(\{.*\})\s*$")
_ENTRY = re.compile(r"'([^']*)': (?:np\.\w+\()?([^,})]+)")


def fit(table: Table) -> Fit:
    due = found = 0
    for _, line in without_comments(table.lines):
        if bool(due) != bool(_DATA.search(line)) or not (due or line.split()[-1].isdecimal()):
            return Fit.NONE
        due, found = due - 1 if due else int(line.split()[-1]), found + bool(due)
    return Fit.WHOLE if found else Fit.NONE


def read(table: Table) -> Listing:
    found, node, due = Collector(table.options.weight_from), "", 0
    for number, line in without_comments(table.source.lines()):
        if due:
            data = _DATA.search(line)
            name = line[: data.start() if data else None].strip()
            found.node(name)
            found.link(node, name, dict(_ENTRY.findall(data[1])) if data else {})
            due -= 1
        elif entry := re.fullmatch(r"\s*(\S.*?)\s+([0-9]+)\s*", line):
            found.node(node := entry[1])
            due = int(entry[2])
        else:
            raise InputError(f"line {number}: {quoted(line)} should hold a node and its degree. Correct it.")
    if due:
        raise InputError(f"it ends before the last neighbours of {quoted(node)}. Fetch it again.")
    return replace(found.listing(), ordered=True)
