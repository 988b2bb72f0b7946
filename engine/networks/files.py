"""Reads a network file of any known format."""

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from engine.errors import InputError
from engine.networks import formats
from engine.networks.simplify import Network
from engine.networks.sniff import Head
from engine.networks.source import ReadOptions, Source
from engine.networks.tables import read_edge_list, read_matrix
from engine.text import printable

_HEAD_LINES, _HEAD_BYTES = 400, 1 << 22
_SIGNATURES = {
    "mtx": r"\A\s*%%?MatrixMarket",
    "graphml": r"\A\s*<(?s:.*)?\bgraphml\b",
    "gexf": r"\A\s*<(?s:.*)?\bgexf\b",
    "gml": r"(?:^|\")\s*graph\s*\[",
    "pajek": r"^\s*\*vertices\s+\d",
}
_READERS = {"mtx": formats.read_matrix_market, "metis": formats.read_metis, "pajek": formats.read_pajek}


def read(path: Path, options: ReadOptions, progress: Callable[[float], None]) -> Network:
    try:
        return _read(Source(path, options, progress))
    except InputError as error:
        raise InputError(f"{printable(path)}: {error}") from None
    except (ValueError, OverflowError) as error:
        raise InputError(f"{printable(path)}: a number cannot be read ({printable(error)}). Fix the file.") from None


def _read(source: Source) -> Network:
    lines, content, size = [], 0, 0
    for _, line in source.lines():  # comments and blank lines, however many, do not use up the sample
        lines.append(line)
        content, size = content + (line.strip()[:1] not in "#%"), size + len(line)
        if content == _HEAD_LINES or size > _HEAD_BYTES:
            break
    format = _format(source, "\n".join(lines)[: 1 << 16])
    if format in _READERS:
        return _READERS[format](source)
    if format in _SIGNATURES:
        return formats.read_with_networkx(source, format)
    head = Head(lines, source.options)
    guessing = format == "auto" and not source.options.columns
    if (guessing or format == "matrix") and (matrix := head.matrix_start()):
        return read_matrix(source, head, *matrix)
    if format == "matrix":
        raise InputError("it has no rows of numbers that could be a matrix. Drop format=matrix.")
    counts_rows = content < _HEAD_LINES and head.rows[0].fields[0] == str(len(head.rows) - 1)
    uneven = any(len(row.fields) != 2 for row in head.rows[1:])
    if guessing and head.delimiter == " " and uneven and (head.ragged or counts_rows):
        with suppress(InputError):  # if it is METIS, its counts and its symmetry leave no doubt
            if not (network := formats.read_metis(source)).dropped["directions"]:
                return network
    if guessing and head.ragged:
        widest = max(head.rows, key=lambda row: len(row.fields))
        raise widest.doubt(
            "looks like a list of neighbours. Give format=metis, or format=edges for the first two columns."
        )
    return read_edge_list(source, head, lines)


def _format(source: Source, top: str) -> str:
    if source.options.format != "auto":
        return source.options.format
    for format, signature in _SIGNATURES.items():
        if re.search(signature, top, re.IGNORECASE | re.MULTILINE):
            return format
    if re.match(r"\s*(<\?xml|<!doctype|<html|\{\s*\"|\[\s*[\[{])", top, re.IGNORECASE):
        raise InputError(
            "it is a web page, JSON or other markup, not a known network format. Export it as CSV or GraphML."
        )
    return "metis" if {".graph", ".metis"} & {suffix.lower() for suffix in source.path.suffixes} else "auto"
