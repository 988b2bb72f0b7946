"""What a measure declares and computes.

Measures are read before the explorer's first frame, which must not wait for NumPy. So a measure's module takes `np`
from `engine.basics.lazy`, and imports a kernel only inside the function that needs it.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

from engine.basics.arrays import Array, Flags, Floats, Integers, Values
from engine.experiment import Experiment, Setup
from engine.experiment.cells import Cells
from engine.experiment.declaration import Parameter
from engine.measures.bounds import Censored
from engine.measures.quantities import Quantity
from engine.measures.states import DENSITY, is_by_state
from engine.models.base import Demands, RunFactory, Work

TIME = "t"
"""The name of a measure's own axis when that is time. Figures then put it across."""
REPLICA = "replica"
"""The name of the last axis, with `each_replica=true`."""


def most_replicas(experiment: Experiment) -> int:
    return max(variant.replica_count for variant in experiment.variants)


def replicas_kept(experiment: Experiment) -> int:
    """The length of the axis REPLICA, or 0 where there is none."""
    return most_replicas(experiment) if experiment["each_replica"] and experiment.applies("each_replica") else 0


def counts_words(quantity: Quantity, experiment: Experiment) -> bool:
    return quantity.needs_many_names and experiment.has_many_names and not experiment.class_axis


@dataclass(frozen=True)
class RunLength:
    """Which stretch of a run a measure is about. The explorer plays that stretch."""

    parameter: str | None
    """The parameter that says how long a run lasts."""
    is_exact: bool = False
    """Whether that parameter is the very number of sweeps. Otherwise the explorer chooses how many to show."""
    after_transient: bool = False


@dataclass(frozen=True)
class Means:
    """The means over the replicas that have come in. Every array has the cells as its first dimension."""

    values: Values
    details: Values
    detail_errors: Values
    finished: Values
    """For each quantity with an `Event`: the share of runs that have a value."""
    cells_where: Callable[[Flags], Iterator[tuple[Cells, Integers]]]
    """Gives the chosen cells of each variant, with their indices."""

    def put(self, name: str, cells: Flags | Integers | int, value: Floats | float, error: float = 0.0) -> None:
        self.values[name][cells] = value
        if f"{name}_err" in self.values:
            self.values[f"{name}_err"][cells] = error


class Measure(ABC):
    """A new measure needs a name, methods, quantities, `take` and `work`. Everything else has a default."""

    name: ClassVar[str]
    """The value of `measure`."""
    methods: ClassVar[tuple[str, ...]]
    """The models that it works on."""
    quantities: ClassVar[tuple[Quantity, ...]]
    """In the order in which results list them."""
    parameters: ClassVar[tuple[Parameter, ...]] = ()
    shown_on_curves: ClassVar[tuple[str, ...]] = ()
    shown_on_maps: ClassVar[tuple[str, ...]] = ()
    """The quantities that figures offer, of which the first is drawn. By default, all that are `stored`."""
    follows_time: ClassVar[bool] = False
    """Whether its only axis is TIME, so that one cell of it is just a run as the explorer plays it."""
    shows_phases: ClassVar[bool] = False
    """Whether its maps have the borders that the paper's approximation predicts."""

    @property
    def title(self) -> str:
        return self.name.replace("_", " ").capitalize()

    @cached_property
    def always_stored(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.quantities if not each.optional and not each.formula)

    def stored(self, experiment: Experiment) -> tuple[str, ...]:
        """Those that are always stored, and those that many names add."""
        return (*self.always_stored, *(each.name for each in self.quantities if counts_words(each, experiment)))

    @abstractmethod
    def take(self, cells: Cells, start: RunFactory) -> Values:
        """Measure one run of each cell. Each stored quantity gets an array of the shape (cell, *inner axes)."""

    @abstractmethod
    def work(self, cells: Cells) -> Work:
        """Roughly what `take` will play. It sets the size of batches, so it must be the same on every machine."""

    def check(self, variant: Setup) -> None:  # noqa: B027 (not every measure has a limit)
        """Raise InputError for settings that it cannot be taken with."""

    def demands(self, setup: Setup) -> Demands:
        return Demands()

    def ignores_start(self, variant: Setup) -> bool:
        """Whether it chooses its own initial states, so that `n_a0` and `n_b0` have no effect."""
        return False

    def inner_axes(self, experiment: Experiment) -> dict[str, Array]:
        """The axes within one cell, such as time. In a result they follow those of the experiment."""
        return {}

    def quantity(self, name: str, experiment: Experiment) -> Quantity:
        """One of `quantities`. Override this where a declaration depends on the settings."""
        quantity = next(each for each in self.quantities if each.name == name)
        if quantity.needs_many_names:
            return replace(quantity, drawable=counts_words(quantity, experiment))
        return replace(quantity, drawable=is_by_state(experiment)) if name == DENSITY.name else quantity

    def conclude(self, means: Means) -> None:  # noqa: B027 (most means speak for themselves)
        """Put in place what only the replicas together can show."""

    def conditions(self, variant: Setup) -> str:
        """What a figure must state for its values to have a meaning, such as the horizon of a threshold."""
        return ""

    def censored(self, cells: Cells, values: Values, name: str, finished: Floats) -> list[Censored]:
        """The runs that the mean of a quantity leaves out, and the limit beyond which their values are known to lie."""
        if not (at_cap := next(each.at_cap for each in self.quantities if each.name == name)):
            return []
        cap = at_cap(cells)
        return [Censored(values["capped"], values.get("capped_err", 0 * cap), cap)]

    def run_length(self, point: Setup) -> RunLength:
        return RunLength(self.parameters[0].name if self.parameters else None)
