"""The network that a result was played on, with that result as attributes of its nodes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.basics.errors import InputError
from engine.basics.words import number
from engine.compiled.randomness import Seed
from engine.experiment import Experiment
from engine.experiment.parameters import RANDOM_NETWORKS
from engine.measures.base import TIME
from engine.measures.classes import SIZE
from engine.measures.lead import lead_error
from engine.models.agents.partition import partition_of
from engine.networks.catalogue import Networks
from engine.networks.graph import Graph
from engine.networks.node_attributes import NO_GROUP
from engine.scan.class_axis import places
from engine.scan.plan import Plan
from engine.scan.result import Snapshot
from ngtui.export.data import without_directories
from ngtui.figures.layout import Cursor, all_cursors
from ngtui.figures.slices import final_values, measurement_at

_MOST_TIMES = 11
"""A series of one cell with no more samples than this is written whole."""


@dataclass(frozen=True)
class Attribute:
    name: str
    values: Array
    """NaN or empty text where there is none."""
    rows: Integers
    """For each node, the index of its value."""


@dataclass(frozen=True)
class AnnotatedNetwork:
    graph: Graph
    attributes: list[Attribute]
    lead: Floats
    """By node, for its colour: n_A − n_B in the first cell."""
    notes: list[str]


def annotate(snapshot: Snapshot, cursor: Cursor | None, networks: Networks | None) -> AnnotatedNetwork:
    """Puts the results of every cell on the network, or with a cursor only those of its cell."""
    snapshot, experiment, by = snapshot.averaged, snapshot.experiment, snapshot.experiment["by"]
    cells = [cursor] if cursor else list(all_cursors(experiment, experiment.axes))
    if not any(np.isfinite(measurement_at(snapshot, cell)["n_a"]).any() for cell in cells):
        raise InputError("there is no result to put on the network yet. Let the run finish, and export it then.")
    networks = networks or Networks()
    networks.load(experiment, lambda _: None)
    graph = _graph_of(experiment, cells, networks)
    partition = partition_of(graph, by)
    if not np.isin(partition.labels, snapshot.axes[by]).all():
        raise InputError(f"the network has a {by} that the result lacks, so it has changed since. Run it again.")
    rows = places(partition.labels, snapshot.axes[by])[partition.of_agent]
    results = [Attribute(name, values, rows) for name, values in _results(snapshot, cells)]
    lead = next(each for each in results if each.name.startswith("lead")).values[rows]
    return AnnotatedNetwork(graph, [*_about_nodes(graph), *results], lead, _notes(snapshot, cursor))


def _graph_of(experiment: Experiment, cells: list[Cursor], networks: Networks) -> Graph:
    """The graph of the first replica, which must be the same in all the cells."""
    plan, numbers = Plan(experiment, networks.sizes), np.arange(experiment.size).reshape(experiment.shape)
    wanted = [numbers[tuple(cell[name] for name in experiment.axes)] for cell in cells]
    graphs: list[Graph] = []
    for batch in plan:
        if batch.first_replica:
            break
        if np.isin(wanted, batch.cells).any():
            variant, block = experiment.variants[batch.variant], plan.grid.number_in_variant(batch.cells[:1])
            graphs = [*graphs[:1], networks.graph(variant, Seed(variant["seed"], block))]
            if len(graphs) > 1 and _identity(graphs[0]) != _identity(graphs[1]):
                raise InputError(
                    "the cells of this scan are played on different networks or groups, and a file holds one. "
                    f"Give {' and '.join(experiment.axes)} one value, or export the cursor's cell from the explorer."
                )
    return graphs[0]


def _identity(graph: Graph) -> object:
    groups = None if graph.attributes.groups is None else graph.attributes.groups.tobytes()
    return graph.nodes, graph.directed, graph.fingerprint(), groups, graph.attributes.group_names


def _about_nodes(graph: Graph) -> Iterator[Attribute]:
    if (groups := graph.attributes.groups) is not None:
        names = np.array([*graph.attributes.group_names, ""])
        yield Attribute("group", names, np.where(groups == NO_GROUP, len(names) - 1, groups))
    yield Attribute("degree", graph.connections, np.arange(graph.nodes))


def _spelt(snapshot: Snapshot, cell: Cursor) -> str:
    """A cell's values on the axes, with ten digits, so that neighbouring cells do not get the same name."""
    axes = without_directories(snapshot).axes
    values = {name: axes[name][cell[name]].item() for name in snapshot.experiment.axes}
    return ", ".join(f"{name}={number(v, 10) if isinstance(v, float) else v}" for name, v in values.items())


def _results(snapshot: Snapshot, cells: list[Cursor]) -> Iterator[tuple[str, Floats]]:
    """Each attribute's name and its values by class. For a time series, a name without a time means the end."""
    times, named = snapshot.axes.get(TIME, np.empty(0)), set[str]()
    for cell in cells:
        values = dict(measurement_at(snapshot, cell).values)
        values |= {"lead_err": lead_error(values)} if "n_a_err" in values else {}
        values = {
            name: array for name, array in values.items() if not name.startswith((SIZE.name, "settled_", "window_"))
        }
        label = f" ({_spelt(snapshot, cell)})" if len(cells) > 1 else ""
        if label in named:  # an axis may list a value twice
            continue
        named.add(label)
        yield from ((name + label, array) for name, array in final_values(snapshot, values).items())
        for index, time in enumerate(times.tolist() if len(cells) == 1 and len(times) <= _MOST_TIMES else ()):
            yield from ((f"{name} (t={number(time, 10)})", array[index]) for name, array in values.items())


def _notes(snapshot: Snapshot, cursor: Cursor | None) -> list[str]:
    experiment, by, notes = snapshot.experiment, snapshot.experiment["by"], []
    if cursor and experiment.axes:
        notes.append(f"The values are those at {_spelt(snapshot, cursor)}.")
    if TIME in snapshot.axes:
        notes.append(f"n_a, n_b, n_ab and lead are those at the end, t = {number(snapshot.axes[TIME][-1])}.")
    if by != "node":
        notes.append(f"Each node has the values of its {by}; by=node gives it its own.")
    if any(each["network"] in RANDOM_NETWORKS and each.replica_count > 1 for each in experiment.variants):
        notes.append("The links are those of the first replica, and the values are means over all replicas.")
    return notes
