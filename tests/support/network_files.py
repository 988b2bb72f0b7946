import re
import shlex
from pathlib import Path

import networkx as nx

from engine.basics.errors import InputError
from engine.networks import files
from engine.networks.source import ReadOptions, Source


def read(content, name="network.txt", **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return files.read(Path(name), ReadOptions(**options), lambda share: None)


def offered(refusal):
    """The readings that a refusal offers, each as its options."""
    choices = re.findall(r"(?:Give|; or) (\w+=.*?) to read it", str(refusal))
    return [dict(word.split("=", 1) for word in shlex.split(choice)) for choice in choices]


def readings(content, name="network.txt", **options):
    """What a file gives at once, or else all that a user could reach by following the refusals."""
    try:
        return [read(content, name, **options)]
    except InputError as refusal:
        further = [options | choice for choice in offered(refusal) if options | choice != options]
        return [network for each in further for network in readings(content, name, **each)]


def follow(content, name="network.txt"):
    """As `readings`, but a refusal must offer some."""
    found = readings(content, name)
    assert found
    return found


def by_name(network):
    """The names of the nodes, and the links between them."""
    graph, name = network.graph, network.graph.attributes.name_of
    links = {
        frozenset(map(name, ends)) for ends in zip(graph.speakers.tolist(), graph.neighbours[:-1].tolist(), strict=True)
    }
    return set(map(name, range(graph.nodes))), links


def listing(content, name="network.txt", **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    with Path(name).open("rb") as file:
        return files.read_listing(Source(name, file, ReadOptions(**options)))[0]


def shape(network):
    """The degrees, in order, of a network that was read or of a networkx graph."""
    return sorted(dict(network.degree).values() if isinstance(network, nx.Graph) else network.graph.degrees.tolist())
