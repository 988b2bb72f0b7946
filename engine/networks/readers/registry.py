"""The formats that have a syntax of their own, and how each is recognised. Any other file is taken for a table."""

import re
from collections.abc import Callable

from engine.basics.errors import InputError
from engine.networks import archives
from engine.networks.layouts.choice import LAYOUTS, read_table
from engine.networks.listing import Listing
from engine.networks.readers import gexf, gml, graphml, json_graphs, metis, multiline, pajek, sif, sparse, ucinet
from engine.networks.source import Source
from engine.networks.tables.table import TextTable

FORMATS: dict[str, Callable[[Source], Listing]] = {
    "mtx": sparse.read_matrix_market,
    "npz": sparse.read_npz,
    "graphml": graphml.read,
    "gexf": gexf.read,
    "json": json_graphs.read,
    "dl": ucinet.read,
    "gml": gml.read,
    "pajek": pajek.read,
    "metis": metis.read,
    "multiline": multiline.read,
    "sif": sif.read,
}
_ROOT = r"\A(?>\s*(?:<!--(?s:.*?)-->|<[?!][^<>]*>?|\]>|[\"']>))*+\s*<(?:\w+:)?"
_SIGNATURES = {  # each must stay fast on many blank lines
    "mtx": r"\A\s*%%?MatrixMarket",
    "graphml": rf"{_ROOT}graphml\b",
    "gexf": rf"{_ROOT}gexf\b",
    "json": r"\A\s*(\{\s*\"|\[\s*[\[{])",
    "dl": r"\A\s*dl[\s,]+(n[rcm]?\s*=|n[rcm]? +\d(?s:.*)data\s*:|format\b)",
    "gml": r"(?:^|\")[ \t]*graph\s*\[",
    "pajek": r"^[ \t]*\*vertices\s+\d",
    "multiline": r"\A(?:#.*\n)*+(?:.+ 0\n)*+.+ [1-9]\d*\n(?:\S+|\(.*\)) \{.*\}$",
}
_BY_SUFFIX = {".graph": "metis", ".metis": "metis", ".sif": "sif"}


def read_any(source: Source) -> tuple[Listing, str]:
    """The listing, and the name of its format."""
    asked = source.options.format
    format = asked if asked in FORMATS else _recognised(source)
    if format and (asked not in LAYOUTS or format == "json"):  # JSON may hold the rows of a table
        return FORMATS[format](source), format
    table = TextTable(source)
    if asked == "auto" and (listing := metis.read_if_it_fits(table)):
        return listing, "metis"
    return read_table(table)


def _recognised(source: Source) -> str | None:
    if archives.is_npz(source):
        return "npz"
    for name, signature in _SIGNATURES.items():
        if re.search(signature, source.top, re.IGNORECASE | re.MULTILINE):
            return name
    if re.match(r"\s*(<\?xml|<!doctype|<html)", source.top, re.IGNORECASE):
        raise InputError("it is a web page or other markup, not a known network format. Export it as CSV or GraphML.")
    by_suffix = [_BY_SUFFIX[suffix] for suffix in source.suffixes if suffix in _BY_SUFFIX]
    return by_suffix[-1] if by_suffix and not source.options.columns else None
