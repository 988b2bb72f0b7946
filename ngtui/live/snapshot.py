"""The agents of a run at one moment, in each form in which they can be drawn."""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from engine.basics.control import Control
from engine.experiment.cells import Cells
from engine.experiment.parameters import GENERATED_NETWORKS
from engine.game.start import head_counts
from engine.networks.graph import Graph
from ngtui.live.class_counts import Band, ClassCounter, count_states
from ngtui.live.diagram import MOST_NODES, Diagram, diagram_of
from ngtui.live.name_colours import NameColours

_LONGEST_SIDE = 400
"""Of a larger lattice, only every so many rows and columns are kept."""


@dataclass(frozen=True, eq=False)
class AgentSnapshot:
    """Never changed once made, so other threads may draw it."""

    everyone: Band
    counter: ClassCounter | None = None
    counts: Integers | None = None
    """The number of agents by class and state."""
    diagram: Diagram | None = None
    states: Array | None = None
    """The states of the diagram's nodes."""
    lattice: Array | None = None
    """States, row by row."""
    has_many_names: bool = False
    """Then `states` and `lattice` hold the codes of `name_colours` too."""

    def bands(self, most: int) -> list[Band]:
        """A band for each class, and a last one for everyone if there is room."""
        if self.counter is None or self.counts is None or most < 2:
            return [self.everyone]
        parts = self.counter.bands(self.counts, most - 1 if most > 2 else most)
        return [*parts, self.everyone][:most]


class SnapshotTaker:
    """Prepares once what stays the same during a run."""

    def __init__(self, cells: Cells, graph: Graph | None, control: Control) -> None:
        """The mean field has no graph."""
        self._size, self._colours, network = graph.nodes if graph else None, NameColours(), cells.setup["network"]
        self._committed = np.array([cells["committed_a"][0], cells["committed_b"][0]])
        self._is_lattice, self._counter, self._diagram = network == "lattice", None, None
        if graph:
            self._committed = head_counts(cells, graph.nodes)[0, :2] / graph.nodes
            if graph.attributes.groups is not None or not graph.is_complete:
                self._counter = counter if (counter := ClassCounter(graph)).size > 1 else None
            if graph.nodes <= MOST_NODES and not graph.is_complete and not self._is_lattice:
                self._diagram = diagram_of(graph, network not in GENERATED_NETWORKS, control)

    def take(self, states: Array | None, densities: Floats, names: Array | None = None) -> AgentSnapshot:
        """`densities` are n_A, n_B and n_AB. `states` is None for a model that does not follow single agents."""
        if states is None:
            (n_a, n_b, n_ab), (for_a, for_b) = densities, self._committed
            shares = np.array([for_a, n_a - for_a, n_ab, n_b - for_b, for_b]).clip(0)
            return AgentSnapshot(Band("everyone", self._size, shares))
        counts = self._counter.count(states) if self._counter else count_states(states)
        everyone = Band("everyone", len(states), counts.sum(axis=0) / len(states))
        snapshot = AgentSnapshot(everyone, self._counter, counts, has_many_names=names is not None)
        if not self._is_lattice and not self._diagram:
            return snapshot
        states = states if names is None else self._colours.codes(states, names)
        if self._diagram:
            return replace(snapshot, diagram=self._diagram, states=states.copy())
        side = math.isqrt(len(states))
        stride = 1 + side // _LONGEST_SIDE
        return replace(snapshot, lattice=states.reshape(side, side)[::stride, ::stride].copy())
