"""Reads a network file of any known format."""

from collections.abc import Callable
from pathlib import Path

from engine.basics.errors import InputError
from engine.basics.text import printable
from engine.networks.listing import Listing
from engine.networks.readers import bundles, node_table
from engine.networks.readers.registry import FORMATS, recognise
from engine.networks.simplify import Network, simplify
from engine.networks.source import ReadOptions, Source


def read(path: Path, options: ReadOptions, progress: Callable[[float], None]) -> Network:
    try:
        return simplify(*read_listing(Source(path, options, progress)), options)
    except InputError as error:
        raise InputError(f"{printable(path)}: {error}") from None
    except (ValueError, OverflowError) as error:
        raise InputError(f"{printable(path)}: a number cannot be read ({printable(error)}). Fix the file.") from None


def read_listing(source: Source) -> tuple[Listing, str]:
    """All that a file says, and the name of its format."""
    parts = bundles.parts(source)
    format = recognise(parts.edges)
    listing = FORMATS[format].read(parts.edges).noting(*parts.remarks)
    return node_table.add(listing, parts.nodes) if parts.nodes else listing, format
