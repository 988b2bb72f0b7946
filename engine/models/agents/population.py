"""The interface of the kernels of agents."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Enum, auto
from typing import Any, NamedTuple, Self

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers, Values
from engine.compiled.jit import inlined
from engine.compiled.randomness import Seed
from engine.experiment.cells import Cells
from engine.game.table import Table
from engine.models.agents.events import Events
from engine.models.observables import Observable
from engine.networks.graph import Graph

NO_BOUNDARY = 1 << 60
"""A lead that is never reached."""


class Reading(Enum):
    """What an observation does with the counts of an observable.

    *Counts* are (class, kind, lane). For `ByState` the kinds are the states. Otherwise they are the agents who know A
    and those who know B, which both include the undecided, and then the observable's `further` numbers.
    """

    NOW = auto()
    SUM = auto()
    """It reads their sums over all the interactions that have been played in this way."""
    ROUGH_SUM = auto()
    """It goes on with the same sums, but a kernel may estimate them more coarsely if that is faster."""
    SAMPLE = auto()
    """It reads nothing, but adds them to the totals of `Population.start_sampling`."""


SUMS = (Reading.SUM, Reading.ROUGH_SUM)


class Passage(NamedTuple):
    """The first passage of each lane's lead to one of two boundaries, checked after every interaction and message."""

    upper: int
    lower: int
    stops: int
    """Whether the kernel may neglect a lane once it has reached a boundary."""
    running: Flags
    """The lanes that are still checked."""
    step: Integers
    """The interactions played until the passage, or -1."""
    last_event: Floats
    """The time of the last event before that moment, which tells how many messages had been sent."""
    at_upper: Flags


@inlined
def finish(passage: Passage, lane: int, step: int, last_event: float, at_upper: Any) -> None:
    passage.running[lane], passage.at_upper[lane] = False, at_upper
    passage.step[lane], passage.last_event[lane] = step, last_event


class Population(ABC):
    """A kernel with the state of its runs: one lane for each cell."""

    table: Table

    def __init__(self, cells: Cells, graph: Graph, seed: Seed) -> None:
        self.cells, self.graph, self.seed, self.agents, self.lanes = cells, graph, seed, graph.nodes, cells.size
        self.step, self.last_event = 0, -1.0
        """The interactions played so far, and the time of the last event."""
        running, at_upper, self.wanted = np.zeros((3, self.lanes), dtype=bool)
        self.wanted[:] = True
        """The lanes whose results are still needed. The kernel may neglect the others."""
        outcomes = np.full(self.lanes, -1), np.zeros(self.lanes), at_upper
        self.passage = Passage(NO_BOUNDARY, -NO_BOUNDARY, 0, running, *outcomes)

    def play(self, events: Events, observable: Observable, reading: Reading) -> Floats:
        """Follow the events, and return the counts that each observation reads."""
        readings = self._play(events, observable, reading)
        self.step, self.last_event = int(events.steps[-1]), float(events.times[-1])
        return readings

    @abstractmethod
    def _play(self, events: Events, observable: Observable, reading: Reading) -> Floats: ...

    @property
    @abstractmethod
    def committed(self) -> Flags:
        """Whether anyone is committed to each side: (side, lane)."""

    @abstractmethod
    def counts(self, observable: Observable) -> Floats:
        """Those of the present moment."""

    @abstractmethod
    def copy(self, seed: Seed) -> Self:
        """The same agents in the same states, which go on with other random numbers. It watches no boundary."""

    @abstractmethod
    def work_per_call(self) -> tuple[float, int]:
        """How many sweeps, and how many events, take about ten milliseconds."""

    def start_sampling(self, observable: Observable, weights: Integers) -> Callable[[Integers], Floats]:
        """Each later sample counts with the next of the weights. The function returned reads some lanes' totals."""
        raise NotImplementedError

    def can_sum(self, observable: Observable) -> bool:
        """If not, time averages are made from samples."""
        return True

    def watch_for(self, upper: int, lower: int, stops: bool) -> None:
        self.passage = self.passage._replace(upper=upper, lower=lower, stops=int(stops))
        self.passage.running[:] = True

    def peaks(self) -> Values:
        """With many names: by lane, the peaks of the words and of the distinct names up to the first consensus."""
        return {}

    def may_be_lost(self, field_b_remains: Flags) -> Flags | bool:
        """False in a lane where more can happen to a population on side B than the table says."""
        return True

    def sides(self) -> Array | None:
        """Of the first lane: each agent's side and commitment, as in `game/sides.py`, if the kernel can tell."""
        return None

    def narrowed(self) -> "tuple[Population, Integers] | None":
        """If few lanes still run: a faster population that goes on with those, and the lane that each of its copies."""
        return None

    def next_pruning(self, time: float) -> float:
        """When finished lanes are next taken out of `wanted`."""
        return time * 1.25 + 2e4 / self.agents
