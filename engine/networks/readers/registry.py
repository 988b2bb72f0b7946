"""Every format of network file, and how each is recognised."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from engine.basics.errors import InputError
from engine.networks.listing import Listing
from engine.networks.readers import (
    bundles,
    edges,
    gexf,
    gml,
    graphml,
    matrix,
    matrix_market,
    metis,
    neighbours,
    node_link,
    npz,
    pajek,
    ucinet,
)
from engine.networks.source import Source
from engine.networks.tables.sniff import Head


@dataclass(frozen=True)
class Format:
    read: Callable[[Source], Listing]
    signature: str | None = None
    """A pattern that the top of such a file matches. Tables have none."""


def _root(tag: str) -> str:
    return rf"\A(?>\s*(?:<!--(?s:.*?)-->|<[?!][^<>]*>?|\]>|[\"']>))*+\s*<(?:\w+:)?{tag}\b"


FORMATS = {
    "mtx": Format(matrix_market.read, r"\A\s*%%?MatrixMarket"),
    "graphml": Format(graphml.read, _root("graphml")),
    "gexf": Format(gexf.read, _root("gexf")),
    "json": Format(node_link.read, r"\A\s*(\{\s*\"|\[\s*[\[{])"),
    "dl": Format(ucinet.read, r"\A\s*dl[\s,]+(n[rcm]?\s*=|n[rcm]? +\d(?s:.*)data\s*:|format\b)"),
    "gml": Format(gml.read, r"(?:^|\")\s*graph\s*\["),
    "pajek": Format(pajek.read, r"^\s*\*vertices\s+\d"),
    "npz": Format(npz.read),
    "edges": Format(edges.read),
    "twomode": Format(edges.read),
    "matrix": Format(matrix.read),
    "incidence": Format(matrix.read),
    "metis": Format(metis.read),
    "neighbours": Format(neighbours.read),
    "multiline": Format(neighbours.read_multiline),
    "sif": Format(neighbours.read_sif),
}


def recognise(source: Source) -> str:
    if source.options.format != "auto":
        return source.options.format
    if bundles.is_npz(source):
        return "npz"
    for name, format in FORMATS.items():
        if format.signature and re.search(format.signature, source.top, re.IGNORECASE | re.MULTILINE):
            return name
    if re.match(r"\s*(<\?xml|<!doctype|<html)", source.top, re.IGNORECASE):
        raise InputError("it is a web page or other markup, not a known network format. Export it as CSV or GraphML.")
    return _kind_of_table(source)


def _kind_of_table(source: Source) -> str:
    head = Head(edges.with_names_quoted(source))
    uneven = any(len(row.fields) != 2 for row in head.rows[1:])
    if {".graph", ".metis"} & source.suffixes:
        if not uneven and not metis.fits(source, symmetric=False):
            raise head.rows[0].doubt("does not give METIS's counts. If each line is an edge, give format=edges.")
        return "metis"
    if source.options.columns:
        return "edges"
    if ".sif" in source.suffixes:
        return "sif"
    if neighbours.is_multiline(head):
        return "multiline"
    if ".adjlist" not in source.suffixes and matrix.start(head):
        return "matrix"
    counts_rows = head.rows[0].fields[0] == str(len(head.rows) - 1)
    could_be_metis = head.delimiter == " " and uneven and (neighbours.is_ragged(head) or counts_rows)
    if could_be_metis and metis.fits(source, symmetric=True):
        return "metis"
    return "neighbours" if neighbours.are_listed(head) else "edges"
