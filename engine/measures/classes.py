"""`by`: results for each group, degree or node. These are called classes, and their axis is the last of a measure's."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from engine.basics.arrays import Array, Floats, Values
from engine.basics.errors import InputError
from engine.basics.lazy import np
from engine.experiment import Experiment, Setup
from engine.experiment.declaration import choice
from engine.experiment.parameters import GENERATED_NETWORKS
from engine.measures.quantities import Quantity
from engine.networks.size import agents_of, generated_edges

if TYPE_CHECKING:
    from engine.models.agents.partition import Partition
    from engine.models.agents.run import Agents

# fmt: off
BY = choice("by", "Results for everyone together, or for each group, degree, node or state.",
            ("none", "group", "degree", "node", "state"), axis=False, heterogeneous=True, group="run")
# fmt: on
SIZE = Quantity("agents", "agents", optional=True, drawable=False)
"""The number of agents in each class. `by=node` does without it."""


def check_classes(experiment: Experiment) -> None:
    for variant in experiment.variants if experiment["by"] == "group" else ():
        if variant.network in set(GENERATED_NETWORKS) - {"sbm"} and not variant.nodes:
            raise InputError(
                f"by=group needs groups, and network={variant.network} has none. "
                "Use network=sbm, or nodes=FILE with a column group."
            )
    if (by := experiment.class_axis) and by in experiment.axes:
        raise InputError(
            f"by={by} adds an axis called {by}, but the parameter {by} is an axis of that name already. "
            f"Give {by} one value, or vary it in [cases] of an experiment file."
        )


def classes_of(run: Agents) -> Partition:
    from engine.models.agents.partition import partition_of

    return partition_of(run.graph, run.cells.setup.by)


def with_sizes(values: Values, run: Agents) -> Values:
    if run.cells.setup.by in ("none", "state", "node"):
        return values
    return values | {SIZE.name: np.broadcast_to(classes_of(run).sizes.astype(float), values["n_a"].shape)}


def sizes_in(values: Mapping[str, Floats]) -> Floats:
    """The agents behind each value, or 0 where there is none."""
    return np.where(np.isnan(values["n_a"]), 0.0, values.get(SIZE.name, 1.0))


def pooled(array: Floats, sizes: Floats, axis: int = -1) -> Floats:
    """The value of several classes together, in which each counts by its size."""
    total = sizes.sum(axis=axis)
    return np.asarray(np.nansum(array * sizes, axis=axis) / np.where(total > 0, total, np.nan))


def degree_ranges(degrees: Array) -> list[int]:
    """Where up to five ranges start among sorted degrees. They widen, so that the few hubs get one of their own."""
    lowest = np.geomspace(max(degrees[0], 1), max(degrees[-1], 1), 6)[1:-1]
    return sorted({0, *np.searchsorted(degrees, lowest).tolist()})


def expected_classes(variant: Setup, sizes: Mapping[str, int]) -> int:
    """About how many classes `by` will make, as far as that can be told without the graph."""
    agents = max(agents_of(variant, sizes), 1)
    if variant.by == "node":
        return agents
    if variant.by == "group":
        return int(variant["groups"]) if variant.network == "sbm" else 1
    if variant.by == "degree" and variant.applies("degree"):
        # Preferential attachment has hubs with about m√N links. Other degrees stay near their mean.
        mean = 2 * generated_edges(variant) / agents
        return min(agents, math.ceil(mean / 2 * math.sqrt(agents) if variant.network == "ba" else 12 * mean**0.5 + 1))
    return 1
