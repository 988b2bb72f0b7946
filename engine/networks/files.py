"""Reads a network file of any known format. If it is ambiguous, the error says what each reading would give."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from engine.basics.errors import InputError
from engine.basics.text import counted, quoted
from engine.networks import archives
from engine.networks.attributes import bundled
from engine.networks.listing import Listing
from engine.networks.network import Network, simplify
from engine.networks.readers.registry import read_any
from engine.networks.source import ReadOptions, Source, errors_about, open_binary
from engine.networks.tables.ambiguity import Ambiguous, Interpretation

_MOST_BYTES_TRIED = 5e6
"""An ambiguous file up to this size is read again in each possible way, to report what each would give."""


def read(path: Path, options: ReadOptions, progress: Callable[[float], None]) -> Network:
    with open_binary(path) as file, errors_about(path.name):
        size = max(path.stat().st_size, 1)
        source = Source(path.name, file, options, lambda: progress(min(file.tell() / size, 1))).unpacked()
        try:
            return _network(source)
        except Ambiguous as ambiguity:
            if source.size(up_to=_MOST_BYTES_TRIED) > _MOST_BYTES_TRIED:
                raise
            tried = [each for reading in ambiguity.readings for each in _tried(reading, source)]
            raise Ambiguous(ambiguity.cause, *(tried or ambiguity.readings)) from None


def _network(source: Source) -> Network:
    try:
        return simplify(*read_listing(source), source.options)
    except OverflowError:
        raise InputError("it has a number that is far too large. Correct it.") from None


def read_listing(source: Source) -> tuple[Listing, str]:
    """All that a file says, and the name of its format."""
    sources = archives.network_sources(source)
    listing, format = read_any(sources.edges)
    if (relation := sources.edges.options.relation) and not listing.has_relations:
        raise InputError(f"relation={quoted(relation)} picks nothing in the format {format}. Drop it.")
    listing = bundled.add(listing, sources.nodes) if sources.nodes else listing
    return listing.noting(*sources.notes, *dict.fromkeys(source.notes)), format


def _tried(reading: Interpretation, source: Source, follow_further: bool = True) -> list[Interpretation]:
    """The reading with its outcome, unless it fails. If it meets a second ambiguity, each combination is tried."""
    try:
        graph = _network(source.given(**reading.options)).graph
        return [replace(reading, outcome=f"{counted(graph.nodes, 'node')}, {counted(graph.edges, 'edge')}")]
    except Ambiguous as ambiguity:
        if not follow_further or len(ambiguity.readings) > 2:
            return [reading]
        both = (reading.followed_by(inner) for inner in ambiguity.readings if reading.allows(inner))
        return [each for further in both for each in _tried(further, source, follow_further=False)]
    except InputError:
        return []
