"""The kinds of figure."""

from dataclasses import dataclass, field
from enum import IntEnum

from engine.basics.arrays import Array, Flags, Floats
from ngtui.figures.ruler import Ruler


@dataclass(frozen=True)
class Curve:
    label: str
    x: Floats
    y: Floats
    """NaN breaks the line."""
    colour: str
    """A role: a, b, ab, ink, faint, or the number of a member of a family."""
    dashes: int = 0
    """0 is solid; higher numbers are ever sparser."""
    error: Floats | None = None
    points: bool = False
    """Mark each point."""


@dataclass(frozen=True)
class Ticks:
    """Moments marked along the bottom of a plot."""

    label: str
    x: Floats
    colour: str
    sign: str


@dataclass(frozen=True)
class Plot:
    title: str
    x: Ruler
    y: Ruler
    curves: list[Curve]
    legend: list[Curve] = field(default_factory=list)
    """Replaces the curves' own labels, for families."""
    marks: list[Ticks] = field(default_factory=list)
    cursor: float | None = None
    note: str = ""
    """Sentences that go with it."""


@dataclass(frozen=True)
class Bars:
    """A distribution."""

    title: str
    x: Ruler
    y: Ruler
    edges: Floats
    """Of the bars: one more than there are heights."""
    heights: Floats
    note: str = ""


@dataclass(frozen=True)
class Shares:
    """How each of some named classes is divided between the three states."""

    title: str
    by: str
    labels: Array
    shares: Floats
    """By class: n_A, n_AB and n_B."""
    error: Floats | None
    """Of n_A."""
    sizes: Floats | None
    crowded: Plot
    """To draw where there is no room for a named bar each."""


class State(IntEnum):
    VALUE = 0
    PENDING = 1
    NEVER = 2
    CAPPED = 3
    PARTLY_CAPPED = 4
    ABSENT = 5


STATE_NAMES = {
    State.PENDING: "pending",
    State.NEVER: "never",
    State.CAPPED: "capped",
    State.PARTLY_CAPPED: "some capped",
}


@dataclass(frozen=True)
class Map:
    title: str
    x: Ruler
    y: Ruler
    values: Floats
    """By row, from the bottom, and column."""
    states: Array
    scale: Ruler
    diverging: bool = False
    lines: list[Curve] = field(default_factory=list)
    region: tuple[str, Flags] | None = None
    state_names: dict[State, str] = field(default_factory=dict)
    """What the states mean on this map, where that says more than STATE_NAMES."""


@dataclass(frozen=True)
class Sheet:
    title: str
    header: list[str]
    rows: list[list[str]]
    cursor: int | None = None


Figure = Plot | Bars | Shares | Map | Sheet


def note_of(figure: Figure | None) -> str:
    return figure.note if isinstance(figure, Plot | Bars) else ""
