"""What a measure says about each of its values, and one cell's values as its verdicts read them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

from engine.basics.words import roughly, with_error
from engine.experiment import Experiment

if TYPE_CHECKING:
    from engine.basics.arrays import Array, Floats, Values

Scale = Literal["linear", "log", "share", "density", "lead", "count"]
"""A share runs from 0 to 1, and a density too if it fills much of that. A lead runs from −1 for B to 1 for A."""


@dataclass(frozen=True)
class Ending:
    """For a value that only exists in the runs where something has happened."""

    reached: str
    """The value that is 0 where it has happened in no run."""
    never: str
    """What to say where it cannot happen."""
    capped: str = ""
    """What to say where runs were stopped first, which the value `capped` counts."""


@dataclass(frozen=True)
class Quantity:
    name: str
    """In results, and in `show` of a view."""
    label: str
    scale: Scale = "linear"
    unit: str = ""
    """A noun in the singular."""
    colour: str = ""
    """Values that have one are drawn together: a, b or ab."""
    ending: Ending | None = None
    with_interval: bool = False
    """For the chance of something: results with agents also give its 95% interval."""
    optional: bool = False
    """Whether only some models or settings have it."""
    formula: Callable[[Values], Floats] | None = None
    """For a value that is not stored, but follows from those that are."""


DENSITIES = (
    Quantity("n_a", "n_A", "density", colour="a"),
    Quantity("n_b", "n_B", "density", colour="b"),
    Quantity("n_ab", "n_AB", "density", colour="ab"),
    Quantity("lead", "n_A − n_B", "lead", formula=lambda values: values["n_a"] - values["n_b"]),
)


@dataclass(frozen=True)
class Reading:
    """The values of one cell: numbers, or arrays along the measure's own axes."""

    point: Experiment
    values: Mapping[str, Any]
    axes: Mapping[str, Array]

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def error(self, name: str) -> float | None:
        return float(self.values[f"{name}_err"]) if f"{name}_err" in self.values else None

    def text(self, name: str) -> str:
        """With its standard error, if there is one."""
        return with_error(float(self[name]), self.error(name))

    def brief(self, name: str) -> str:
        """The same with fewer digits."""
        return roughly(float(self[name]), self.error(name))

    def chance(self, name: str, of: str) -> str:
        """A clause about a value `with_interval`. Empty for a model that leaves nothing to chance."""
        low, high = self.values.get(f"{name}_low", 0), self.values.get(f"{name}_high", 0)
        return f"; chance of {of} {self[name]:.0%} (95% interval {low:.0%} to {high:.0%})" if low < high else ""
