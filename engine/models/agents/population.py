"""What the three agent kernels have in common: their interface, and where the agents start."""

from abc import ABC, abstractmethod
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.compiled.jit import with_methods
from engine.compiled.randomness import Purpose, Seed
from engine.experiment.cells import Cells
from engine.game.rule import STATES
from engine.game.start import head_counts
from engine.models.agents.agenda import Events
from engine.networks.graph import Graph

NO_LINE = 1 << 60
"""A lead that is never reached."""
_STATES = np.array(STATES, np.uint8)


class Summing(IntEnum):
    """What a look reads: the agents who know each name now, or sums over the interactions played so far in this way."""

    NOTHING = 0
    KNOWERS = 1
    """Sums of the agents who know each name. They may be estimates, but unbiased ones."""
    LEAD = 2
    """Two sums whose difference is exactly that of the agents in A minus those in B."""


def place(counts: Integers, graph: Graph, on_hubs: bool, seed: Seed) -> Array:
    """The state of every agent, given one cell's head counts by state."""
    in_order = np.repeat(_STATES, counts)
    if graph.is_complete or counts.max() == graph.nodes:
        return in_order
    random = seed.generator(Purpose.PLACEMENT)
    seats = random.permutation(graph.nodes)
    if on_hubs and (committed := counts[:2].sum()):
        # Ties in degree stay in random order, and the two sides share the hubs at random.
        seats = seats[np.argsort(-graph.degrees[seats], kind="stable")]
        random.shuffle(seats[:committed])
        random.shuffle(seats[committed:])
    states = np.empty(graph.nodes, np.uint8)
    states[seats] = in_order
    return states


@with_methods
class Race(NamedTuple):
    """Watches for the first moment at which the lead, the agents in A minus those in B, reaches one of two lines.

    It looks after every interaction and every message. The arrays have one entry for each lane.
    """

    upper: int
    lower: int
    running: Flags
    """The lanes that are watched. When one reaches a line, the kernel calls `finish`."""
    step: Integers
    """The interactions played until then, or -1."""
    latest: Floats
    """The time of the last event before that moment, which tells how many messages had been sent."""
    at_upper: Flags

    def finish(self, lane: int, step: int, latest: float, at_upper: bool) -> None:
        self.running[lane], self.step[lane], self.latest[lane], self.at_upper[lane] = False, step, latest, at_upper


class Population(ABC):
    """The agents of one run for each cell. Such a run is called a lane, even where there is only one."""

    def __init__(self, cells: Cells, graph: Graph, seed: Seed) -> None:
        self.agents, self.lanes = graph.nodes, cells.size
        self.counts = head_counts(cells, graph.nodes)
        """At the start: (lane, state)."""
        self.step = 0
        """The interactions played so far."""
        nobody = np.zeros(self.lanes, dtype=bool)
        self.race = Race(NO_LINE, -NO_LINE, nobody, np.full(self.lanes, -1), np.zeros(self.lanes), nobody.copy())
        self.wanted = ~nobody
        """The kernel may stop serving the other lanes."""
        self._latest = -1.0
        """The time of the last event."""

    @property
    def committed(self) -> Integers:
        """How many agents are committed to each name: (name, lane)."""
        return self.counts[:, :2].T

    def play(self, events: Events, summing: Summing) -> Floats:
        """Follow the events, and return what each look reads: (look, name, lane)."""
        readings = self._play(events, summing)
        self.step, self._latest = int(events.steps[-1]), float(events.times[-1])
        return readings

    @abstractmethod
    def _play(self, events: Events, summing: Summing) -> Floats: ...

    @abstractmethod
    def knowers(self) -> Integers:
        """How many agents know A, and B, now: (name, lane). The undecided count in both."""

    @abstractmethod
    def pace(self) -> tuple[float, int]:
        """How many sweeps, and how many events, take about ten milliseconds."""
