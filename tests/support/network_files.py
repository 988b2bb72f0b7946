import re
from pathlib import Path

import networkx as nx

from engine.basics.errors import InputError
from engine.networks import files
from engine.networks.source import ReadOptions, Source


def read(content, name="network.txt", **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return files.read(Path(name), ReadOptions(**options), lambda share: None)


def follow(content, name="network.txt"):
    """What a file gives at once, or else what each option named in its refusal gives."""
    try:
        return [read(content, name)]
    except InputError as refusal:
        advice = re.findall(r"\b(format|columns|header|delimiter|missing|relation)=(\w+(?:,\w+)?)", str(refusal))
        assert advice, refusal
        return [read(content, name, **{option: value}) for option, value in advice]


def listing(content, name="network.txt", **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return files.read_listing(Source(Path(name), ReadOptions(**options), lambda share: None))[0]


def shape(network):
    """The degrees, in order, of a network that was read or of a networkx graph."""
    return sorted(dict(network.degree).values() if isinstance(network, nx.Graph) else network.graph.degrees.tolist())
