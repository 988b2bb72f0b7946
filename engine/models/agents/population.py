"""What the three agent kernels have in common: their interface, and where the agents start."""

from abc import ABC, abstractmethod

import numpy as np

from engine.models.agents.agenda import Events
from engine.game.rule import KINDS
from engine.basics.arrays import Array, Floats, Integers
from engine.experiment.cells import Cells
from engine.compiled.randomness import Purpose, Seed
from engine.networks.graph import Graph

CHANCE_BITS = 31
"""Effectiveness is applied to this many binary places; 0 and 1 are exact."""


def head_counts(cells: Cells, agents: int) -> Integers:
    """For each cell, how many agents start in each of KINDS."""
    counts = np.empty((cells.size, len(KINDS)), np.int64)
    counts[:, 0] = np.rint(cells["committed_a"] * agents)
    counts[:, 1] = np.minimum(np.rint(cells["committed_b"] * agents), agents - counts[:, 0])
    free = agents - counts[:, 0] - counts[:, 1]
    counts[:, 2] = np.rint(cells["n_a0"] * free)
    counts[:, 3] = np.minimum(np.rint(cells["n_b0"] * free), free - counts[:, 2])
    counts[:, 4] = free - counts[:, 2] - counts[:, 3]
    return counts


def place(counts: Integers, graph: Graph, on_hubs: bool, seed: Seed) -> Array:
    """The state of every agent, given one cell's head counts."""
    in_order = np.repeat(np.array(KINDS, np.uint8), counts)
    if graph.is_complete or counts.max() == graph.nodes:
        return in_order
    random = seed.generator(Purpose.PLACEMENT)
    seats = random.permutation(graph.nodes)
    if on_hubs and (committed := counts[0] + counts[1]):
        # Ties in degree stay in random order, and the two sides share the hubs at random.
        seats = seats[np.argsort(-graph.degrees[seats], kind="stable")]
        random.shuffle(seats[:committed])
        random.shuffle(seats[committed:])
    states = np.empty(graph.nodes, np.uint8)
    states[seats] = in_order
    return states


def thresholds(cells: Cells) -> Integers:
    return np.asarray(np.rint(cells.rates * 2.0**CHANCE_BITS), dtype=np.int64)


class Population(ABC):
    """The agents of one run per cell. Each cell is a lane."""

    def __init__(self, cells: Cells, graph: Graph, seed: Seed) -> None:
        self.agents, self.lanes = graph.nodes, cells.size
        self.step = 0
        self.racing = np.zeros(self.lanes, dtype=bool)
        """Lanes watched for the first moment with n_A ≥ n_B. The kernel clears the flag at that moment, and sets:"""
        self.passed_step = np.full(self.lanes, -1, np.int64)
        self.passed_after = np.zeros(self.lanes)
        """The time of the latest event before the passage, which tells how many messages had been sent."""
        self.wanted = np.ones(self.lanes, dtype=bool)
        """The kernel may stop serving the other lanes."""
        self._latest = -1.0

    def play(self, events: Events, summing: bool) -> Floats:
        """Follow the events, and return for each look the agents who know A and who know B: (look, name, lane).

        When `summing`, return instead their sums over all the interactions played while summing.
        """
        readings = self._play(events, summing)
        self.step, self._latest = int(events.steps[-1]), float(events.times[-1])
        return readings

    @abstractmethod
    def _play(self, events: Events, summing: bool) -> Floats: ...

    @abstractmethod
    def knowers(self) -> Integers:
        """How many agents know A, and B, now: (name, lane)."""

    @abstractmethod
    def pace(self) -> tuple[float, int]:
        """How many sweeps, and how many events, take about ten milliseconds."""
