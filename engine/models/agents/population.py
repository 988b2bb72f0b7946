"""The interface of the three agent kernels."""

from abc import ABC, abstractmethod
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers, Values
from engine.compiled.jit import with_methods
from engine.compiled.parts import NOTHING
from engine.compiled.randomness import Seed
from engine.experiment.cells import Cells
from engine.game.rule import COMMITTED, A, B
from engine.models.agents.classes import ClassSums, Partition
from engine.models.agents.events import Events
from engine.networks.graph import Graph

NO_BOUNDARY = 1 << 60
"""A lead that is never reached."""


class Summing(IntEnum):
    """What an observation reads: how many agents know each name now, or a sum over the interactions so far."""

    NOTHING = 0
    NAME_COUNTS = 1
    """Sums of the agents who know each name. They may be estimates, but unbiased ones."""
    LEAD = 2
    """Two sums whose difference is exactly that of the agents in A minus those in B."""
    CLASSES = 3
    """No reading. Instead `Population.count_classes` adds to the sums within each class of agents."""


@with_methods
class PassageState(NamedTuple):
    """The first passage of each lane's lead to one of two boundaries, checked after every interaction and message."""

    upper: int
    lower: int
    running: Flags
    """The lanes that are still checked. When one reaches a boundary, the kernel calls `finish`."""
    step: Integers
    """The interactions played until then, or -1."""
    last_event: Floats
    """The time of the last event before that moment, which tells how many messages had been sent."""
    at_upper: Flags

    def finish(self, lane: int, step: int, last_event: float, at_upper: bool) -> None:
        self.running[lane], self.at_upper[lane] = False, at_upper
        self.step[lane], self.last_event[lane] = step, last_event


class Population(ABC):
    """A kernel with the state of its runs: one lane for each cell."""

    readings = 2
    """How many numbers an observation reads in each lane. The first two are about A and B."""

    def __init__(self, cells: Cells, graph: Graph, seed: Seed) -> None:
        self.agents, self.lanes = graph.nodes, cells.size
        self.committed = np.zeros((2, self.lanes), dtype=bool)
        """Whether anyone is committed to each name: (name, lane)."""
        self.step = 0
        """The interactions played so far."""
        running, at_upper = np.zeros((2, self.lanes), dtype=bool)
        step, last_event = np.full(self.lanes, -1), np.zeros(self.lanes)
        self.passage = PassageState(NO_BOUNDARY, -NO_BOUNDARY, running, step, last_event, at_upper)
        self.wanted = np.ones(self.lanes, dtype=bool)
        """The lanes whose results are still needed. The kernel may neglect the others."""
        self.stops_at_boundary = False
        """Whether it may also neglect a lane as soon as that has reached a boundary."""
        self.count_classes = NOTHING
        """The part that is called at each observation under `Summing.CLASSES`: see `classes.class_counter`."""
        self._last_event = -1.0
        """The time of the last event, in sweeps."""

    def _note_committed(self, lanes: Flags, states: Array) -> None:
        if states.max() > COMMITTED:
            self.committed[:, lanes] = [[name | COMMITTED in states] for name in (A, B)]

    def play(self, events: Events, summing: Summing) -> Floats:
        """Follow the events, and return what each observation reads: (observation, reading, lane)."""
        readings = self._play(events, summing)
        self.step, self._last_event = int(events.steps[-1]), float(events.times[-1])
        return readings

    @abstractmethod
    def _play(self, events: Events, summing: Summing) -> Floats: ...

    @abstractmethod
    def name_counts(self) -> Integers:
        """How many agents know A, and B, now: (name, lane). The undecided count in both."""

    def further_values(self, readings: Floats) -> Values:
        """What some observations have read after the two counts, by name: (lane, observation)."""
        return {}

    def peaks(self) -> Values:
        """With many names: by lane, the peaks of the words and of the distinct names up to the first consensus."""
        return {}

    def watch_for(self, upper: int, lower: int) -> None:
        self.passage = self.passage._replace(upper=upper, lower=lower)
        self.passage.running[:] = True

    def watch_for_consensus(self) -> None:
        self.watch_for(self.agents, -self.agents)

    def class_sums(self, partition: Partition) -> ClassSums:
        """New sums of those numbers within each class of agents."""
        raise NotImplementedError("this kernel does not tell agents apart")

    def state_sums(self) -> ClassSums:
        """As `class_sums` with everyone in one class, but for each state of a general game rather than each name."""
        raise NotImplementedError("this kernel plays only the built-in game")

    def is_lost_for_a(self, lanes: Flags, messages_remain: Flags) -> Flags:
        """In which of some lanes everyone holds B for good. `messages_remain` is (lane, field)."""
        return np.asarray(lanes & (self.name_counts()[0] == 0))

    def can_narrow(self) -> bool:
        """Whether the few lanes that still run could move to the narrow rows of the bit-sliced kernel now."""
        return False

    def next_pruning(self, time: float) -> float:
        """When finished lanes are next taken out of `wanted`. The seeded numbers of shared lanes depend on this."""
        return time * 1.25 + 2e4 / self.agents

    @abstractmethod
    def work_per_call(self) -> tuple[float, int]:
        """How many sweeps, and how many events, take about ten milliseconds."""
