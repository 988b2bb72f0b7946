"""Puts together a network and its node attributes, from the files or Python objects that the settings name."""

import hashlib
import json
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from engine.basics.errors import InputError
from engine.basics.text import Note, listed, printable
from engine.experiment import Experiment, Setup
from engine.experiment.parameters import GENERATED_NETWORKS, letters, network_kind, table_kind
from engine.networks import files, objects
from engine.networks.attributes import files as table_files
from engine.networks.attributes import objects as table_objects
from engine.networks.attributes.ids import NodeFinder
from engine.networks.attributes.joining import TableOptions, from_network, from_table, no_such_group
from engine.networks.attributes.objects import from_raw_attributes
from engine.networks.attributes.table import RUN_TRAITS, TRAITS, AttributeTable, known_titles
from engine.networks.graph import Graph
from engine.networks.network import Network
from engine.networks.node_attributes import NodeAttributes
from engine.networks.size import agents_played
from engine.networks.source import ReadOptions, errors_about, open_binary

T = TypeVar("T")
Announce = Callable[[str], None]
_CACHE_SIZE = 6

_cache: dict[tuple[Any, ...], Any] = {}
"""The explorer asks for the same files at every keypress, and from two threads."""
_cache_lock = threading.RLock()


def _cached(key: tuple[Any, ...], make: Callable[[], T]) -> T:
    """A key starts with the network. Entries of other networks are evicted, so only one is held in memory."""
    with _cache_lock:
        if key not in _cache:
            for old in [old for old in _cache if old[0] != key[0]] or list(_cache)[:-_CACHE_SIZE]:
                del _cache[old]
            _cache[key] = make()
        found: T = _cache[key]
        return found


def _file_stamp(name: str, parameter: str) -> tuple[Any, ...]:
    with open_binary(path := Path(name), parameter):
        return path, path.stat().st_mtime_ns, path.stat().st_size


@dataclass(frozen=True)
class Recipe:
    """All the settings on which a network that is read, or the node attributes of one that is generated, depend."""

    network: str
    options: ReadOptions
    size: int
    """The number of nodes of a generated network, or else 0."""
    nodes: str
    table_options: TableOptions
    largest_component: bool

    @staticmethod
    def of(setup: Setup) -> "Recipe":
        network = setup.network
        size = agents_played(setup) if network in GENERATED_NETWORKS else 0
        largest = setup["largest_component"] and not size
        return Recipe(network, ReadOptions.of(setup), size, setup.nodes or "none", TableOptions.of(setup), largest)


@dataclass(frozen=True)
class PreparedNetwork:
    network: Network | None
    """As it was read. None for a generated network, which each replica makes for itself."""
    graph: Graph | None
    """As it is played."""
    node_attributes: NodeAttributes
    notes: list[Note]
    table_notes: list[Note]
    whole_size: int
    """The number of nodes before the largest component is taken."""
    first_in_table: Sequence[int]
    """The nodes in the first rows of the table of people, as `node_attributes` numbers them."""


class Inputs:
    def __init__(self) -> None:
        self._graphs: dict[str, dict[ReadOptions, Network]] = {}
        self._tables: dict[str, AttributeTable] = {}
        self.objects: dict[str, Any] = {}
        """The graphs and tables that were passed from Python, by the names that stand for them."""

    def adopt_graph(self, thing: Any, experiment: Experiment) -> str:
        """The value of `network` that stands for a graph: a hash of all that the experiment takes from it."""
        variants = experiment.variants
        read = {each: objects.from_object(thing, each) for each in dict.fromkeys(map(ReadOptions.of, variants))}
        first = next(iter(read.values()))
        identity = first.graph.fingerprint()
        # Otherwise only its links count.
        if len(read) > 1 or any(each.tells_agents_apart or each["directed"] for each in variants):
            named, nodes = first.graph.attributes, first.graph.nodes
            wanted = sorted({*TRAITS, letters(experiment["group"] or "")})
            traits = [from_raw_attributes(first.listing.raw_attributes, named, nodes, {each}) for each in wanted]
            names = [[each[node] for node in range(nodes)] for each in (named.names, named.other_names) if each]
            fingerprints = [each.graph.fingerprint() for each in read.values()]
            identity = _digest([fingerprints, names, [each.by_title(set(TRAITS)) for each in traits]])
        self._graphs[name := f"graph:{identity[:16]}"] = read
        self.objects[name] = thing
        return name

    def adopt_table(self, thing: Any, experiment: Experiment) -> str:
        """The value of `nodes` that stands for a dictionary or a DataFrame: a hash of the columns that are used."""
        with errors_about("nodes"):
            table = table_objects.from_object(thing, experiment["group"])
        content = table.by_title(known_titles(experiment["group"]))
        for column in self._other_columns_used(table, experiment):
            content[f"column {column + 1}"] = table.columns[column]
        self._tables[name := f"table:{_digest(content)[:16]}"] = table
        self.objects[name] = thing
        return name

    def _other_columns_used(self, table: AttributeTable, experiment: Experiment) -> set[int]:
        """The used columns that no known title accounts for. Finding the ids among them needs the network."""
        titled = {found[0] for word in known_titles(experiment["group"]) if (found := table.titled(word))}
        used: set[int | None] = set(table.titled("state"))
        variants = experiment.variants if table.columns.keys() - titled else ()
        for recipe in dict.fromkeys(Recipe.of(variant) for variant in variants if variant.has_agents):
            with suppress(InputError):  # it is reported when the table is joined
                finder = NodeFinder(*_attributes_and_size(self._network(recipe, lambda _: None), recipe))
                group = table.find(recipe.table_options.group or "group")
                used |= {group, finder.find_ids(table, recipe.table_options.id_column, group).column}
        return {column for column in used if column is not None} - titled

    def prepare(self, recipe: Recipe, announce: Announce) -> PreparedNetwork:
        kind, table = network_kind(recipe.network), table_kind(recipe.nodes)
        if kind == "graph" or table == "table":
            return self._prepare(recipe, announce)
        stamp = _file_stamp(recipe.network, "network") if kind == "file" else recipe.network
        key = (stamp, recipe, _file_stamp(recipe.nodes, "nodes") if table == "file" else None)
        return _cached(key, lambda: self._prepare(recipe, announce))

    def _network(self, recipe: Recipe, announce: Announce) -> Network | None:
        name, options = recipe.network, recipe.options
        if recipe.size:
            return None
        if name == "karate":
            return objects.karate(options)
        if network_kind(name) == "graph":
            if name not in self._graphs:
                raise InputError("this network was passed from Python. Resume there, with the same graph and out.")
            return self._graphs[name][options]

        def read() -> Network:
            announce("reading network")
            return files.read(Path(name), options, lambda share: announce(f"reading network {share:.0%}"))

        return _cached((_file_stamp(name, "network"), options), read)

    def _table(self, recipe: Recipe, finder: NodeFinder, announce: Announce) -> AttributeTable | None:
        kind, options = table_kind(recipe.nodes), recipe.table_options
        if kind == "table" and recipe.nodes not in self._tables:
            raise InputError("this table of people was passed from Python. Resume there, with the same nodes and out.")
        if kind != "file":
            return self._tables.get(recipe.nodes)
        announce("reading people")
        _file_stamp(recipe.nodes, "nodes")
        with errors_about(recipe.nodes):
            asked = options.group, options.id_column
            return table_files.read(Path(recipe.nodes), asked, recipe.options.encoding, finder.is_node)

    def _prepare(self, recipe: Recipe, announce: Announce) -> PreparedNetwork:
        network, options, name = self._network(recipe, announce), recipe.table_options, _display_name(recipe.network)
        named, size = _attributes_and_size(network, recipe)
        table = self._table(recipe, finder := NodeFinder(named, size), announce)
        table_name = recipe.nodes if table_kind(recipe.nodes) == "file" else "nodes"
        raw, group = network.listing.raw_attributes if network else {}, options.group or "group"
        with errors_about(table_name):
            group_in_table = table is not None and table.find(group) is not None
        if options.group and not group_in_table and letters(group) not in map(letters, raw):
            raise no_such_group(group, [*(table.titles if table else ()), *raw])
        with errors_about(recipe.network if network_kind(recipe.network) == "file" else name):
            own_options = replace(options, group=None if group_in_table else group)
            own = from_network(raw, named, size, own_options, all_traits=recipe.nodes == "network")
        with errors_about(table_name):
            joined = from_table(table, finder, own.attributes, size, options) if table else replace(own, notes=[])
        notes, graph, size = [], None, size + joined.isolates
        if network:
            texts = [*network.notes, *own.notes, *_unused_attributes(network, recipe, group_in_table)]
            graph = network.graph.with_isolated(joined.isolates)
            if joined.attributes is not named:  # a copy would have to build its alias tables again
                graph = replace(graph, attributes=joined.attributes)
            if recipe.largest_component:
                graph = graph.largest_component()
                texts.append(f"kept the largest component: {graph.nodes:,} of {size:,} nodes.")
            notes = [Note(text, name) for text in texts]
        table_notes = [Note(text, _display_name(recipe.nodes)) for text in joined.notes]
        return PreparedNetwork(network, graph, joined.attributes, notes, table_notes, size, joined.first)


def _attributes_and_size(network: Network | None, recipe: Recipe) -> tuple[NodeAttributes, int]:
    return (network.graph.attributes, network.graph.nodes) if network else (NodeAttributes(), recipe.size)


def _display_name(name: str) -> str:
    in_memory = {"graph": "the graph", "table": "the table"}
    return in_memory.get(name.partition(":")[0]) or printable(Path(name).name)


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _unused_attributes(network: Network, recipe: Recipe, group_in_table: bool) -> list[str]:
    """A note on the raw attributes that are ignored. For a networkx graph, it names only those that affect a run."""
    group = recipe.table_options.group
    used = {"label"} | (set() if group_in_table else {letters(group or "group")})
    used |= set(RUN_TRAITS) if recipe.nodes == "network" else set()
    unused = [title for title in network.listing.raw_attributes if letters(title) not in used]
    playable = [title for title in unused if letters(title) in RUN_TRAITS]
    if not (titles := playable if network.format == "networkx" else unused):
        return []
    remedy = " To play them, give nodes=network." if playable else "" if group else " One can be named as group=NAME."
    return [f"the nodes' attributes are not used: {listed(titles)}.{remedy}"]
