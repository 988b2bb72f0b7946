"""The formats that declare their structure: Matrix Market, METIS, Pajek, and those that networkx reads."""

import io
import re
import warnings
from collections.abc import Iterator

import numpy as np

from engine.arrays import Array, Integers
from engine.errors import InputError
from engine.limits import check_network_size
from engine.networks.objects import from_object
from engine.networks.simplify import Network, simplify
from engine.networks.sniff import split
from engine.networks.source import Source
from engine.networks.tokens import Layout, read_table
from engine.text import decode, marked_encoding, printable, quoted

_OTHERWISE = "Fix the file, or give format=edges if it is a plain edge list."


def _content(source: Source, blank: bool = False) -> Iterator[tuple[int, str]]:
    return ((n, line) for n, line in source.lines() if line.lstrip()[:1] not in ("%", "#") and (blank or line.strip()))


def _integers(number: int, line: str, words: list[str], least: int, what: str) -> Integers:
    try:
        if len(words) >= least:
            return np.array(words, dtype=np.int64)
    except (ValueError, OverflowError):
        pass
    raise InputError(f"line {number}: {quoted(line)} should hold {what}. {_OTHERWISE}")


def _from_one(ends: Array, nodes: int, place: str) -> Array:
    if len(ends) and not 1 <= ends.min() <= ends.max() <= nodes:
        stray = ends.min() if ends.min() < 1 else ends.max()
        raise InputError(f"{place} names node {stray}, but they are numbered from 1 to {nodes}. {_OTHERWISE}")
    return (ends - 1).astype(np.uint32)


def _star(centre: int, ends: Array) -> Array:
    return np.column_stack([np.full(len(ends), centre, np.uint32), ends])


def read_matrix_market(source: Source) -> Network:
    banner = next((line for _, line in source.lines() if line.strip()), "").lower()
    content, dense = _content(source), " array" in banner
    number, line = next(content, (1, ""))
    rows, columns, *declared = _integers(number, line, line.split(), 3 - dense, "rows, columns and entries").tolist()
    if rows != columns or rows < 1:
        raise InputError(f"line {number}: an adjacency matrix is square, but this is {rows} × {columns}. Check it.")
    check_network_size(rows, rows * rows if dense else 0)
    general = "general" in banner
    if dense:
        values = np.array([float(line.split()[0]) for _, line in content])
        every = (
            np.indices((rows, rows)).reshape(2, -1) if general else np.array(np.triu_indices(rows, "skew" in banner))
        )
        links, entries, expected = every.T, len(values), len(every[0])
        links, weights = (
            links[values != 0] if entries == expected else links,
            int(np.isin(values, (0, 1), invert=True).sum()),
        )
    else:
        table = read_table(source, Layout(first_line=number + 1, numbered=True))
        ids = np.array([min(int(table.name(node)), 1 << 62) for node in range(table.nodes)], dtype=np.int64)
        links, weights = _from_one(ids, rows, "an entry")[table.links], table.wide_rows
        entries, expected = len(links), declared[0]
    if entries != expected:
        raise InputError(f"line {number} promises {expected:,} entries, but {entries:,} follow. Fetch the file again.")
    return simplify(rows, links, "mtx", weights=weights, mirrored=general)


def read_metis(source: Source) -> Network:
    content = _content(source, blank=True)
    top, line = next(((n, line) for n, line in content if line.strip()), (1, ""))
    nodes, edges, *options = _integers(top, line, line.split(), 2, "the numbers of nodes and edges").tolist()
    sized, node_weights, edge_weights = (digit == "1" for digit in f"{options[0] if options else 0:03}"[-3:])
    skipped = sized + node_weights * (options[1] if len(options) > 1 else 1)
    rows = [(number, line) for number, line in content]
    if (
        sum(bool(line.strip()) for _, line in rows) <= nodes < len(rows)
        and rows[nodes:]
        and any(r[1].strip() for r in rows[nodes:])
    ):
        rows = [row for row in rows if row[1].strip()]  # the blank lines are spacing, not isolated nodes
    links = [np.empty((0, 2), np.uint32)]
    for node, (number, line) in enumerate(rows):
        neighbours = _integers(number, line, line.split()[skipped :: 1 + edge_weights], 0, "a node's neighbours")
        if node >= nodes and line.strip():
            raise InputError(f"line {number}: line {top} promises only {nodes:,} nodes. {_OTHERWISE}")
        links.append(_star(node, _from_one(neighbours, nodes, f"line {number}")))
    joined = np.concatenate(links)
    if len(joined) + int((joined[:, 0] == joined[:, 1]).sum()) != 2 * edges != len(joined):
        raise InputError(f"line {top} promises {edges:,} edges, but {len(joined) / 2:,g} follow. {_OTHERWISE}")
    return simplify(nodes, joined, "metis", weights=edges * edge_weights, mirrored=True)


def read_pajek(source: Source) -> Network:
    """networkx's reader needs every vertex listed, and knows neither lists of neighbours nor arcs beside edges."""
    section, nodes, row, weights, directed = "", 0, 0, 0, False
    labels: dict[str, str] = {}
    links = [np.empty((0, 2), np.uint32)]
    for number, line in _content(source):
        words, place = split(line, " "), f"line {number}"
        if line.lstrip().startswith("*"):
            section, row = words[0].lower(), 0
            if section == "*vertices" and not nodes:
                nodes = int(_integers(number, line, words[1:2], 1, "the number of vertices")[0])
            elif section in ("*partition", "*vector", "*network") and len(links) > 1:
                break
        elif section == "*vertices" and len(words) > 1:
            labels[words[0]] = words[1]
        elif section == "*matrix":
            links.append(_star(row, _from_one(np.flatnonzero(np.array(words, dtype=float)) + 1, nodes, place)))
            row = int(_from_one(np.array([row + 1]), nodes, place)[0]) + 1
        elif section.startswith(("*arcs", "*edges")):
            listed = section.endswith("list")
            ends = _from_one(
                _integers(number, line, words if listed else words[:2], 2 - listed, "vertex numbers"), nodes, place
            )
            links.append(_star(ends[0], ends[1:]))
            weights, directed = weights + (not listed and len(words) > 2), directed or section.startswith("*arcs")

    def name_of(node: int) -> object:
        return labels.get(str(node + 1), node + 1)

    mirrored = section == "*matrix"
    return simplify(
        nodes, np.concatenate(links), "pajek", name_of, directed=directed, weights=weights, mirrored=mirrored
    )


def read_with_networkx(source: Source, format: str) -> Network:
    import networkx as nx

    data = source.raw()
    declared = re.match(rb"\s*<\?xml[^>]*encoding=.([\w-]+)", data)
    try:
        encoding = source.options.encoding or (None if marked_encoding(data) else declared and declared[1].decode())
        try:
            text = data.decode(encoding) if encoding else decode(data)
        except UnicodeError:
            text = decode(data)
        with warnings.catch_warnings(action="ignore"):
            if format == "gml":  # as a multigraph, so that a repeated edge is counted instead of refused
                text = re.sub(
                    r"\bgraph\s*\[", "graph [ multigraph 1 ", re.sub(r"\bmultigraph\s+[01]\b", "", text), count=1
                )
                graph = nx.parse_gml(text.encode("ascii", "xmlcharrefreplace").decode(), label="id")
            else:
                body = io.BytesIO(re.sub(r"^\s*<\?xml[^>]*>", "", text.lstrip("\ufeff")).encode())
                graph = nx.read_graphml(body, force_multigraph=True) if format == "graphml" else nx.read_gexf(body)
    except Exception as error:  # the readers raise whatever their parsers do
        raise InputError(f"it is not valid {format.upper()}: {printable(error)[:200]}. Export it again.") from None
    return from_object(graph, format)
