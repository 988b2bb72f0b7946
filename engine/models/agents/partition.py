"""Partitions of a graph's agents by group, by degree or by node, with a label for each class."""

from collections import Counter
from collections.abc import Iterable
from weakref import WeakKeyDictionary

import numpy as np

from engine.basics.arrays import Array, Integers
from engine.basics.text import valid_unicode
from engine.compiled.randomness import Seed
from engine.experiment import Experiment
from engine.experiment.parameters import GENERATED_NETWORKS
from engine.models.agents.initial_condition import groups_of
from engine.networks.catalogue import Networks
from engine.networks.graph import Graph
from engine.networks.inputs import Recipe
from engine.networks.node_attributes import NO_GROUP, UNGROUPED


class Partition:
    """The agents sorted into classes. Classes are numbered from 0, and none is empty."""

    def __init__(self, labels: Array, of_agent: Integers) -> None:
        self.labels, self.of_agent = labels, of_agent
        """The labels are all different: whole numbers for degrees, and otherwise text."""
        self.sizes, self.in_order = np.bincount(of_agent), np.argsort(of_agent, kind="stable")
        self.starts = self.sizes.cumsum() - self.sizes
        """Where each class begins among the agents `in_order`."""


_known: WeakKeyDictionary[Graph, dict[str, Partition]] = WeakKeyDictionary()
"""A cache, because a network from a file serves every replica, and a million names take a second to look up."""


def partition_of(graph: Graph, by: str) -> Partition:
    known = _known.setdefault(graph, {})
    if by not in known:
        known[by] = Partition(*_labelled(graph, by))
    return known[by]


def count_classes(experiment: Experiment, networks: Networks) -> int:
    """The number of classes that input files give. Raises InputError for a network that `by` cannot partition."""
    by = experiment["by"]
    read = {
        Recipe.of(variant): variant
        for variant in experiment.variants
        if variant.network not in GENERATED_NETWORKS or (by == "group" and variant.nodes)
    }
    labels = [partition_of(networks.graph(variant, Seed(0)), by).labels for variant in read.values()]
    return len(np.unique(np.concatenate(labels))) if len(labels) > 1 else sum(map(len, labels))


def _labelled(graph: Graph, by: str) -> tuple[Array, Integers]:
    if by == "node":
        return node_names(graph), np.arange(graph.nodes)
    if by == "degree":
        return np.unique(graph.connections, return_inverse=True)
    groups, names = groups_of(graph, "by=group"), (*graph.attributes.group_names, UNGROUPED)
    present, of_agent = np.unique(np.where(groups == NO_GROUP, len(names) - 1, groups), return_inverse=True)
    return distinct(names)[present], of_agent


def node_names(graph: Graph) -> Array:
    if graph.attributes.names is None:
        return np.arange(graph.nodes).astype(f"U{len(str(graph.nodes))}")
    return distinct(map(graph.attributes.name_of, range(graph.nodes)))


def distinct(names: Iterable[str]) -> Array:
    """Make names unique by numbering repeats from the second on: Ann, Ann (2)."""
    labels = [valid_unicode(name).rstrip("\0") for name in names]  # NumPy would drop that end
    if len(taken := set(labels)) < len(labels):
        seen = Counter[str]()
        for place, name in enumerate(labels):
            seen[name] += 1
            if seen[name] > 1:
                while f"{name} ({seen[name]})" in taken:
                    seen[name] += 1
                labels[place] = f"{name} ({seen[name]})"
    return np.array(labels, dtype=str)
