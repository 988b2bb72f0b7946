"""The networks of one experiment: generated afresh for each replica, or read once and shared."""

import hashlib
import threading
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from engine.basics.errors import InputError
from engine.basics.text import printable
from engine.compiled.randomness import Seed
from engine.experiment import Experiment
from engine.experiment.parameters import GENERATED_NETWORKS, network_kind
from engine.game.start import vanishing_shares
from engine.networks import files
from engine.networks.generators import generate
from engine.networks.graph import Graph
from engine.networks.objects import from_object
from engine.networks.simplify import Network
from engine.networks.size import check_network_size, generated_edges, lattice_side
from engine.networks.source import ReadOptions, open_binary

_last_read: dict[tuple[Any, ...], Network] = {}
"""The explorer asks for the same file at every keypress, and from two threads."""
_reading = threading.Lock()


def read_network(setup: Experiment, announce: Callable[[str], None]) -> Network:
    """A network that is not generated: a file, or a built-in example."""
    if setup["network"] == "karate":
        import networkx as nx

        return from_object(nx.Graph(nx.karate_club_graph().edges))
    path = Path(setup["network"])
    options = ReadOptions(*(setup[name] for name in ("format", "header", "delimiter", "columns", "encoding")))
    with open_binary(path):
        key = (path, path.stat().st_mtime_ns, path.stat().st_size, options)
    with _reading:
        if key not in _last_read:
            _last_read.clear()
            announce("reading network")
            _last_read[key] = files.read(path, options, lambda share: announce(f"reading network {share:.0%}"))
        return _last_read[key]


def describe(setup: Experiment, announce: Callable[[str], None]) -> dict[str, Any]:
    """Counts and degrees of a network as the agents get it; for a random one, of the first replica's."""
    if setup["network"] == "complete":
        raise InputError(
            "the complete graph stores no edges: everyone is everyone's neighbour. Choose another network."
        )
    if setup["network"] in GENERATED_NETWORKS:
        check_network_size(setup["n"], generated_edges(setup))
        return Network(generate(setup, Seed(setup["seed"])), setup["network"]).summary()
    network = read_network(setup, announce)
    if setup["largest_component"]:
        kept = network.graph.largest_component()
        network = replace(network, graph=kept, hubs=[], remarks=(*network.remarks, _kept(kept, network.graph)))
    return network.summary()


def _kept(component: Graph, whole: Graph) -> str:
    return f"kept the largest component: {component.nodes:,} of {whole.nodes:,} nodes."


class Networks:
    def __init__(self) -> None:
        self._read: dict[str, Graph] = {}
        self._largest: dict[str, Graph] = {}
        self._gone: set[str] = set()
        self.notes: list[str] = []

    def adopt(self, thing: Any) -> str:
        """Take a networkx graph or a sparse matrix, and return the value of `network` that stands for it."""
        network = from_object(thing)
        name = f"graph:{network.graph.fingerprint()[:16]}"
        self._keep(name, network, "the graph")
        return name

    def _keep(self, name: str, network: Network, title: str) -> None:
        self._read[name] = network.graph
        self.notes += [f"{title}: {note}" for note in network.notes]

    @property
    def sizes(self) -> dict[str, int]:
        return {name: graph.nodes for name, graph in self._read.items()}

    @staticmethod
    def _users(experiment: Experiment) -> list[Experiment]:
        agents = (variant for variant in experiment.variants if variant.has_agents)
        return [variant for variant in agents if variant["network"] not in GENERATED_NETWORKS]

    def identities(self, experiment: Experiment, known: Mapping[str, str]) -> dict[str, str]:
        """The SHA-256 of each input file. One that has gone keeps its `known` value, so its results still open."""
        found = {}
        for name in {name for variant in self._users(experiment) for name in variant.files}:
            if name in known and not Path(name).exists():
                found[name] = known[name]
                self._gone.add(name)
                continue
            with open_binary(Path(name)) as file:
                found[name] = hashlib.file_digest(file, "sha256").hexdigest()
        return found

    def load(self, experiment: Experiment, announce: Callable[[str], None]) -> None:
        if self._gone:
            raise InputError(
                f"the folder needs {printable(min(self._gone))} to go on, and no file with that content is there or "
                "near the folder. Put it in or beside the folder, or give its new path as network=FILE."
            )
        for variant in self._users(experiment):
            name = variant["network"]
            if name not in self._read:
                if network_kind(name) == "graph":
                    raise InputError("this network was passed from Python. Resume there, with the same graph and out.")
                self._keep(name, read_network(variant, announce), Path(name).name)
            if variant["largest_component"] and name not in self._largest:
                self._largest[name] = kept = self._read[name].largest_component()
                self.notes.append(_kept(kept, self._read[name]))
        self.notes += [note for note in vanishing_shares(experiment, self._agents) if note not in self.notes]

    def _agents(self, setup: Experiment) -> int:
        if setup["network"] not in GENERATED_NETWORKS:
            return self.graph(setup, Seed(0)).nodes
        return int(lattice_side(setup["n"]) ** 2 if setup["network"] == "lattice" else setup["n"])

    def graph(self, setup: Experiment, seed: Seed) -> Graph:
        if setup["network"] in GENERATED_NETWORKS:
            return generate(setup, seed)
        return (self._largest if setup["largest_component"] else self._read)[setup["network"]]
