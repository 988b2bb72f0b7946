"""What a model declares. Declarations load without NumPy, and import their kernels only when a run starts."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol

from engine.basics.arrays import Array, Floats, Values
from engine.basics.control import Control
from engine.basics.lazy import np
from engine.experiment import Setup
from engine.experiment.cells import Cells
from engine.models.outcomes import Outcome

if TYPE_CHECKING:
    from engine.compiled.randomness import Seed
    from engine.game.timetable import Timetable
    from engine.networks.catalogue import Networks
    from engine.networks.graph import Graph

RunFactory = Callable[["Cells"], Any]
"""Creates a run of some cells at time 0. All its runs have the same graph and the same random numbers."""
Taker = Callable[["Cells", RunFactory], "Values"]
"""A measure's `take`."""

DETAIL = "cell:"
"""The prefix of *details*: one number per cell, which verdicts and figures need but a result does not list."""
REPLICAS, RUNS = f"{DETAIL}replicas", f"{DETAIL}runs"
"""How many replicas have come in, which is infinite for the equations, and the runs in each."""
AGENTS_PLAYED = f"{DETAIL}agents"
"""The detail that holds N, where it does not follow from the parameters."""
DIRECTED = f"{DETAIL}directed"
"""The detail that is 1 where the links are directed, which the network may have declared itself."""

SECONDS_PER_RUN = 4e-4
"""The assumed cost of setting up a run. Like all time estimates it sets the size of batches."""
_SAMPLES_PER_BATCH = 1 << 21


@dataclass(frozen=True)
class Demands:
    """What a measure asks of a model, as far as it matters for batching."""

    samples: int = 1
    """How many numbers each value of a cell has."""
    stops_early: bool = False
    """Whether runs stop when something happens, so that some are far shorter than others."""
    searches: bool = False
    """Whether it repeats a run many times, on the same random numbers."""
    only_first_overtaking: bool = False
    """Whether it calls only `run.first_overtaking`."""

    @property
    def most_cells(self) -> int:
        return max(1, _SAMPLES_PER_BATCH // self.samples)


@dataclass(frozen=True)
class Work:
    """A measure's estimate of how long one replica of some cells has to run."""

    cells: Cells
    sweeps: Floats
    """By cell."""
    repeats: int = 1
    observations: int = 0
    """How often the agents are counted class by class, if `by` is set."""

    @property
    def messages(self) -> Floats:
        """By cell: how many field A sends."""
        return np.ceil(self.sweeps / self.cells["tau_a"])


@dataclass(frozen=True)
class Batching:
    cells: int
    """The most in one batch."""
    in_lanes: bool = False
    """Whether they are played together, so that cells with the same timetable should be put together."""


class Replica(NamedTuple):
    values: Values
    """Of each of its runs: (run, cell, ...)."""
    class_labels: Array | None = None
    """With `by`: the labels of the last axis."""


class Live(Protocol):
    """One run, as the explorer plays it."""

    timetable: Timetable
    shortest_showing: float
    """The fewest sweeps worth plotting."""
    sweeps_at_once: float
    """How many sweeps take about a tenth of a second to compute."""

    @property
    def graph(self) -> Graph | None: ...

    @property
    def overtaken_at(self) -> float:
        """When A overtakes under one field, if that is known yet; otherwise NaN."""

    def densities(self, times: Floats) -> Values:
        """What `Run.observe` gives, as (1, time). A later call goes on from where this one ends."""

    def outcome(self, times: Floats, n_a: Floats, n_b: Floats) -> Outcome:
        """Who wins, given what has been played."""

    def states(self) -> Array | None:
        """The state of every agent, or None if the model keeps only totals."""

    def names(self) -> Array | None:
        """With many names: as `ManyNamesRun.names`."""


class Model(ABC):
    name: ClassVar[str]
    """The value of `method`."""
    title: ClassVar[str]
    lack: ClassVar[str]
    """Why some measures do not work on it, as a clause that follows "as" in an error message."""
    stand_in: ClassVar[Mapping[str, str]] = {}
    """For a model without time: the settings that the explorer plays in its place."""
    limit: ClassVar[Mapping[str, str]] = {}
    """For a model with noise: the settings that give its limit N → ∞."""
    has_time: ClassVar[bool] = True

    def check(self, variant: Setup) -> None:  # noqa: B027 (most models accept everything)
        """Raise InputError for settings that the model cannot play."""

    @abstractmethod
    def run_factory(self, setup: Setup, networks: Networks, seed: Seed, control: Control) -> RunFactory: ...

    def sample(
        self, take: Taker, cells: Cells, demands: Demands, networks: Networks, seeds: Sequence[Seed], control: Control
    ) -> list[Replica]:
        """Take a measure once for each seed."""
        taken = (take(cells, self.run_factory(cells.setup, networks, seed, control)) for seed in seeds)
        return [Replica({name: each[None] for name, each in values.items()}) for values in taken]

    def halvings_at_once(self, variant: Setup, demands: Demands) -> int:
        """How many steps of a bisection to take in one go, by trying all the values that they could ask for."""
        return 1

    @abstractmethod
    def batching(self, variant: Setup, agents: int, demands: Demands) -> Batching: ...

    @abstractmethod
    def seconds(self, work: Work, agents: int, demands: Demands) -> float:
        """A rough time for one replica, from costs measured on one server core of 2023."""

    def thread_bytes(self, variant: Setup, agents: int, demands: Demands) -> float:
        """The memory that one batch needs while it is computed."""
        return 0

    def live(self, run: Any) -> Live:
        """A run of one cell, just started, made ready for the explorer."""
        raise NotImplementedError(f"method={self.name} is played through its stand-in")
