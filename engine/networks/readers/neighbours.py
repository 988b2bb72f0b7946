"""Lists of neighbours: a node to a line, networkx's lists over several lines, and Cytoscape's SIF."""

import re
from collections.abc import Iterator
from dataclasses import replace

from engine.basics.errors import InputError
from engine.basics.text import quoted
from engine.networks.listing import Collector, Listing
from engine.networks.source import Source
from engine.networks.tables.sniff import Head, is_comment, is_whole, plain_name, split

_DATA = re.compile(r"\s*(\{.*\})\s*$")
_ENTRY = re.compile(r"'([^']*)': (?:np\.\w+\()?([^,})]+)")
_COLON = re.compile(r"\s*([^\s:,;]+)\s*:(?:\s|$)")


def is_multiline(head: Head) -> bool:
    """A node and its degree, and then that many lines with a neighbour and a dictionary."""
    due = found = 0
    for _, line in head.lines:
        if not line.strip() or line.lstrip()[0] == "#":
            continue
        if bool(due) != bool(_DATA.search(line)) or not (due or line.split()[-1].isdecimal()):
            return False
        due, found = due - 1 if due else int(line.split()[-1]), found + bool(due)
    return bool(found)


def is_ragged(head: Head) -> bool:
    """Whole numbers, in rows of many lengths."""
    rows = [row for row in head.rows if all(map(is_whole, row.fields))]
    widths = {len(row.fields) for row in rows[1:]}
    return len(widths) > 1 and (max(widths) > 4 or len(widths) > 2) and len(rows) > 0.9 * len(head.rows)


def are_listed(head: Head) -> bool:
    """Whether each row is a node and its neighbours. Asks if they could as well be edges with further columns."""
    plain = [row for row in head.rows if not row.marked]
    if not plain or head.konect:
        return False
    if all(_COLON.match(row.text) for row in plain):
        return True
    widest = max(plain, key=lambda row: len(row.fields))
    declared = ".adjlist" in head.source.suffixes or bool(re.search(r"^# GMT .*\n# ", head.source.top, re.MULTILINE))
    once = len({row.fields[0] for row in plain}) == len(plain)
    if (declared and once) or (is_ragged(head) and once):
        return True
    if not is_ragged(head):
        if head.options.weights and len(widest.fields) == 3:  # lists of neighbours have no weights
            return False
        if not once or len(widest.fields) < 3 or head.header or not _further_columns_hold_nodes(head.sample):
            return False
        if len({len(row.fields) for row in plain}) > 2:
            return True
    indexed = len(widest.fields) == 3 and all(row.fields[0].isdigit() and len(row.fields) == 3 for row in plain)
    raise widest.doubt(
        "could be a node and its neighbours, or an edge with further columns. For neighbours give format=neighbours; "
        f"for an edge name the columns of its nodes, as in columns={'2,3 or columns=1,2' if indexed else '1,2'}."
    )


def _further_columns_hold_nodes(rows: list[list[str]]) -> bool:
    """Each node heads one row, appears in other rows, and is not twice in a row."""
    firsts, further = {row[0] for row in rows}, {name for row in rows for name in row[2:]}
    seconds = {row[1] for row in rows if len(row) > 1}
    uneven = len(set(map(len, rows))) > 1
    if len(rows) < 4 - uneven or len(firsts) < len(rows) or "" in firsts or len(seconds) < 2:
        return False
    repeats = sum(len(set(row)) < len(row) for row in rows)
    if uneven and further and not repeats and further <= firsts | seconds:
        return True
    mentioned = len(firsts & (seconds | further)) >= 0.6 * len(firsts)
    known = len(further & firsts) >= 0.7 * len(further)
    return len(further) > 0.3 * len(rows) and repeats <= len(rows) // 50 and mentioned and known


def _lines(source: Source) -> Iterator[tuple[int, str]]:
    return ((n, line) for n, line in source.lines() if line.strip() and not is_comment(line) and line[0] != "#")


def read(source: Source) -> Listing:
    head, found, remarks = Head(source), Collector(), ["each line was read as a node and its neighbours."]
    delimiter = head.delimiter
    if source.options.delimiter == "auto":  # most rows may be too short to show it
        top = "\n".join(row.text for row in head.rows if not row.marked)
        delimiter = next((sign for sign in "\t;,|" if sign in top), " ")
    lines = _lines(source)
    if source.options.header == "yes" or head.header:
        remarks.append(f"{quoted(next(lines, (0, ''))[1])} was read as a header.")
    for _, line in lines:
        line = line.partition(" #")[0]
        if colon := _COLON.match(line):
            fields = [colon[1], *split(line[colon.end() :].strip("[] "), delimiter)]
        else:
            fields = split(line, delimiter)
        names = [plain_name(field) for field in fields if field]
        for name in names:
            found.node(name)
        for name in names[1:]:
            found.link(names[0], name, {})
    return _both_ways(found.listing()).noting(*remarks)


def _both_ways(listing: Listing) -> Listing:
    """Some programs list an edge at both of its ends, which is no repetition."""
    links = listing.links.astype("i8")
    forth, back = links[:, 0] << 32 | links[:, 1], links[:, 1] << 32 | links[:, 0]
    forth.sort()
    back.sort()
    return replace(listing, mirrored=bool((forth == back).all()), ordered=True)


def read_multiline(source: Source) -> Listing:
    found, node, due = Collector(source.options.weight_from), "", 0
    for number, line in _lines(source):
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


def read_sif(source: Source) -> Listing:
    """A node, a kind of link, and the nodes that it leads to."""
    found, delimiter = Collector(), "\t" if "\t" in source.top else " "
    for number, line in _lines(source):
        fields = [field for field in split(line, delimiter) if field]
        if len(fields) == 2:
            raise InputError(
                f"line {number}: {quoted(line)} should hold a node, a kind of link and a node. Complete it."
            )
        for name in fields[:1] + fields[2:]:
            found.node(name)
        for name in fields[2:]:
            found.link(fields[0], name, {"kind": fields[1]})
    return replace(found.listing(), ordered=True, weight_source="").noting(
        "the second column was read as the kind of link."
    )
