"""The kinds of figure, as plain data that `drawing` and `export` both render."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np

from engine.basics.arrays import Array, Flags, Floats
from engine.measures.bounds import Bound
from ngtui.figures.scale import Scale


@dataclass(frozen=True)
class Curve:
    label: str
    x: Floats
    y: Floats
    """NaN breaks the line."""
    colour: str
    """A role in `drawing.colours`: a, b, ab, ink, faint, or the index of a member of a family of curves."""
    dashes: int = 0
    """0 is solid; higher numbers are ever sparser."""
    error: Floats | None = None
    """How far each error bar reaches. Unequal bars have two rows: the reach downwards, and that upwards."""
    points: bool = False
    """Mark each point."""
    bound: Bound = Bound.NONE
    """Points that are only bounds get a marker of their own, and are not joined."""
    short_label: str = ""
    """For a crowded legend."""
    joined: bool = True
    """Whether a line connects its points."""
    place: dict[str, int] | None = None
    """If it is a quantity along one axis of the result: its index on each of the other axes."""
    quantity: str = ""
    """The name or the formula of that quantity."""
    named_axes: tuple[str, ...] = ()
    """The axes whose values its label states. A word such as "hubs" may be a value of several."""

    @property
    def error_ends(self) -> tuple[Floats, Floats] | None:
        """The lower and the upper ends of the error bars."""
        if self.error is None:
            return None
        down, up = np.broadcast_to(self.error, (2, len(self.y)))
        return self.y - down, self.y + up

    def shows_within(self, x: Scale, y: Scale) -> bool:
        """Whether one of its points, or of the lines between them, lies within the limits."""
        if (x.covers(self.x) & y.covers(self.y)).any():
            return True
        if not self.joined or self.bound or x.names:
            return False
        # Along each line, from 0 to 1: where it enters and leaves the range of x, and that of y.
        ends = np.array([x.share(self.x), y.share(self.y)])
        with np.errstate(divide="ignore", invalid="ignore"):
            crossings = np.array([(edge - ends[:, :-1]) / np.diff(ends) for edge in (0, 1)])
        enters, leaves = crossings.min(axis=0).max(axis=0), crossings.max(axis=0).min(axis=0)
        return bool((np.maximum(enters, 0) <= np.minimum(leaves, 1)).any())

    def stands_for(self, curves: list["Curve"]) -> list["Curve"]:
        """The curves that it explains as an entry of a legend, the most similar first.

        An entry without data stands for a colour, or for a pattern of dashes if it is in ink.
        """
        alike = [each for each in curves if (each.colour, each.dashes) == (self.colour, self.dashes)]
        if self.bound:
            return [each for each in curves if each.bound == self.bound]
        if len(self.x):
            found = [each for each in alike if each.label == self.label or not each.label]
        elif self.colour == "ink" and self.joined:
            found = [each for each in curves if each.dashes == self.dashes and each.colour not in ("ink", "faint")]
            found = found or alike
        else:
            found = alike if self.dashes or not self.joined else [each for each in curves if each.colour == self.colour]
        return sorted(found, key=lambda each: (each.bound, each.label != self.label, each.dashes != self.dashes))


def reach_of(curves: Iterable[Curve]) -> tuple[Floats, Floats]:
    """The x and the y of all the points, and of the ends of their error bars."""
    ends = [(curve.x, y) for curve in curves for y in (curve.y, *(curve.error_ends or ()))]
    return np.concatenate([[], *(x for x, _ in ends)]), np.concatenate([[], *(y for _, y in ends)])


def legend_entry(label: str, colour: str, dashes: int = 0) -> Curve:
    return Curve(label, np.empty(0), np.empty(0), colour, dashes)


@dataclass(frozen=True)
class Ticks:
    """Positions marked along the x axis of a plot, such as the times of messages."""

    label: str
    x: Floats
    colour: str
    sign: str


@dataclass(frozen=True)
class Plot:
    title: str
    x: Scale
    y: Scale
    curves: list[Curve]
    legend: list[Curve] = field(default_factory=list)
    """Replaces the curves' own labels, for families."""
    marks: list[Ticks] = field(default_factory=list)
    cursor: float | None = None
    note: str = ""
    """Sentences that go with it."""
    page: str = ""
    """Which part of the result it shows, as in τ = 2."""
    remarks: tuple[str, ...] = ()
    """Warnings for whoever asked for it, such as that a line fits badly. They are no part of the picture."""
    legend_place: str = "auto"
    """One of `presets.view.LEGEND_PLACES`."""

    @property
    def labelled(self) -> list[Curve]:
        """The entries of its own legend, or else the curves that have a label."""
        return [key for key in self.legend or self.curves if key.label]

    @property
    def keys(self) -> list[Curve]:
        """What a legend may list. A terminal lists them all, so that the layout stays still while a scan fills in."""
        bounds = sorted({curve.bound for curve in self.curves} - {Bound.NONE})
        markers = [replace(legend_entry(STATUS_NAMES[BOUND_STATUSES[each]], "ink"), bound=each) for each in bounds]
        return (self.legend or self.curves) + markers


@dataclass(frozen=True)
class Bars:
    """A histogram."""

    title: str
    x: Scale
    y: Scale
    edges: Floats
    """The edges of the bars: one more than there are heights."""
    heights: Floats
    note: str = ""
    page: str = ""
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True)
class Shares:
    """A stacked bar for each group, degree or node, which shows its shares of the three states."""

    title: str
    by: str
    labels: Array
    shares: Floats
    """By class: n_A, n_AB and n_B."""
    error: Floats | None
    """The standard error of n_A."""
    sizes: Floats | None
    as_plot: Plot
    """The same data as a plot, for when there is no room for a labelled bar for each class."""
    has_many_names: bool


class Status(IntEnum):
    """Whether a cell has a plain value, and if not, why. STATUS_NAMES has the words for each."""

    VALUE = 0
    PENDING = 1
    NEVER = 2
    CAPPED = 3
    ABSENT = 4
    LOWER_BOUND = 5
    UPPER_BOUND = 6
    PARTIAL = 7
    UNSETTLED = 8


BOUND_STATUSES = {Bound.LOWER: Status.LOWER_BOUND, Bound.UPPER: Status.UPPER_BOUND, Bound.UNKNOWN: Status.PARTIAL}
BOUND_STATUSES |= {Bound.UNSETTLED: Status.UNSETTLED}
"""The status of a cell whose number is not the answer itself."""
STATUS_NAMES = {
    Status.PENDING: "pending",
    Status.NEVER: "never",
    Status.CAPPED: "capped",
    Status.LOWER_BOUND: "lower bound",
    Status.UPPER_BOUND: "upper bound",
    Status.PARTIAL: "some runs only",
    Status.UNSETTLED: "not settled",
}


@dataclass(frozen=True)
class Map:
    title: str
    x: Scale
    y: Scale
    values: Floats
    """By row, from the bottom, and column."""
    statuses: Array
    scale: Scale
    diverging: bool = False
    lines: list[Curve] = field(default_factory=list)
    region: tuple[str, Flags] | None = None
    status_names: dict[Status, str] = field(default_factory=dict)
    """What each status means on this map, where that says more than STATUS_NAMES."""
    page: str = ""
    remarks: tuple[str, ...] = ()
    legend_place: str = "auto"


@dataclass(frozen=True)
class Sheet:
    """A table of text."""

    title: str
    header: list[str]
    rows: list[list[str]]
    cursor: int | None = None
    remarks: tuple[str, ...] = ()


Figure = Plot | Bars | Shares | Map | Sheet


def page_of(figure: Figure) -> str:
    return figure.page if isinstance(figure, Plot | Bars | Map) else ""


def full_title(figure: Figure) -> str:
    return " · ".join(filter(None, [figure.title, page_of(figure)]))


def with_bounds_apart(curve: Curve, statuses: Array) -> list[Curve]:
    """Splits a curve into the line through its true means, and a set of markers for each kind of bound."""
    bounds = {bound: statuses == status for bound, status in BOUND_STATUSES.items() if (statuses == status).any()}
    if not bounds:
        return [curve]
    means = replace(curve, y=np.where(np.isin(statuses, list(BOUND_STATUSES.values())), np.nan, curve.y))
    apart = (Curve("", curve.x[at], curve.y[at], curve.colour, curve.dashes, bound=each) for each, at in bounds.items())
    return [means, *apart]


def note_of(figure: Figure | None) -> str:
    return figure.note if isinstance(figure, Plot | Bars) else ""


def remarks_of(figures: Iterable[Figure]) -> list[str]:
    remarks = (figure.remarks for figure in figures if not isinstance(figure, Shares))
    return list(dict.fromkeys(remark for each in remarks for remark in each))
