"""What a measure declares about each of the values that it computes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

from engine.basics.arrays import Floats, Values
from engine.experiment.cells import Cells
from engine.models.base import DETAIL

ON_A, ON_B = f"{DETAIL}on_a", f"{DETAIL}on_b"
"""The shares of runs that end on each side."""
MANY_NAMES = f"{DETAIL}many_names"
"""Present in a result with more than two names, where B's side stands for every name but A."""

ScaleKind = Literal["linear", "log", "share", "density", "lead", "count"]
"""How a value is drawn: a share from 0 to 1, a density too if it spans most of that, a lead from −1 (B) to 1 (A)."""


@dataclass(frozen=True)
class Event:
    """What must happen in a run for a quantity to have a value, such as consensus for the time to consensus."""

    probability: str
    """The name of the quantity that is the share of runs in which it happened."""
    never: str
    """What a figure says where it cannot happen."""
    capped: str = ""
    """What a figure says where runs were stopped first. The quantity `capped` is the share of those."""
    always: str = ""
    """The name of the quantity that is the share of runs in which it happens regardless, which may leave no value."""


@dataclass(frozen=True)
class Quantity:
    name: str
    """As in results, and in `show` of a view."""
    label: str
    scale: ScaleKind = "linear"
    unit: str = ""
    """A noun in the singular."""
    colour: str = ""
    """One of a, b and ab. Quantities with a colour are drawn together."""
    is_mean: bool = False
    """Whether it is an average over time."""
    with_interval: bool = False
    """For a probability: results with agents also give its 95% interval."""
    optional: bool = False
    """Whether only some models or settings have it."""
    needs_many_names: bool = False
    """Whether it is counted only with more than two names, and for everyone together."""
    drawable: bool = True
    """Whether a view may ask for it."""
    event: Event | None = None
    at_cap: Callable[[Cells], Floats] | None = None
    """The value that it has reached when a run is stopped at the cap."""
    formula: Callable[[Values], Floats] | None = None
    """For a value that is not stored, but follows from those that are."""
    approximation: Callable[[Cells], Floats | None] | None = None
    """What the paper's closed forms give for it, to draw beside it."""
    reasons: tuple[str, ...] = ()
    """For a code that says why a cell is empty: the meanings of 1, 2 and so on. The result warns of such cells."""

    @property
    def title(self) -> str:
        """For an axis or a colour bar."""
        return f"mean {self.label}" if self.is_mean else self.label


DENSITIES = (
    Quantity("n_a", "n_A", "density", colour="a"),
    Quantity("n_b", "n_B", "density", colour="b"),
    Quantity("n_ab", "n_AB", "density", colour="ab"),
    Quantity("lead", "n_A − n_B", "lead", formula=lambda values: values["n_a"] - values["n_b"]),
)
WORD_COUNTS = (
    Quantity("words", "total words", optional=True, needs_many_names=True),
    Quantity("distinct", "distinct words", optional=True, needs_many_names=True),
    Quantity("success_rate", "success rate", "share", optional=True, needs_many_names=True),
)
MEAN_DENSITIES = tuple(replace(density, is_mean=True) for density in DENSITIES)
