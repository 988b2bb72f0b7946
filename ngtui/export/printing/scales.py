"""The limits and ticks of an axis."""

import math
from collections.abc import Iterable
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.text import Text

from ngtui.export.printing.lettering import height_of, width_of
from ngtui.figures.labels.symbols import as_math_text
from ngtui.figures.scale import Scale
from ngtui.presets.view import View

_PLAIN_RANGE = 1e-3, 9e4
"""Numbers beyond these are written with powers of ten."""
_LOG_MARGIN = 1.2
_SUBJECTS = WeakKeyDictionary[Text, tuple[str, str]]()
"""For each label that we chose: its text, and what its axis shows."""


def _are_plain(values: Iterable[float]) -> bool:
    return all(_PLAIN_RANGE[0] <= value <= _PLAIN_RANGE[1] for value in values)


class _RoundTicks(ticker.LogLocator):
    """At 1, 2 and 5 times the powers of ten, or at fewer where those would crowd."""

    def __init__(self, whole: bool) -> None:
        super().__init__()
        self._whole = whole

    def tick_values(self, vmin: float, vmax: float) -> Any:
        axis: Any = self.axis
        most = min(max(int(0.75 * axis.get_tick_space()), 3), 8)
        values = np.array([value for value, _ in Scale("", vmin, vmax, log=True, whole=self._whole).ticks(most)])
        decades = values[np.isclose(np.log10(values), np.log10(values).round())]
        return decades if len(decades) >= 3 and not _are_plain(values) else values


class _PlainOrPowers(ticker.Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:g}"

    def format_ticks(self, values: list[float]) -> list[str]:
        if _are_plain(values):
            return list(map(self, values))
        parts = (f"{value:e}".split("e") for value in values)
        return [rf"${float(f):g}{{\times}}10^{{{int(p)}}}$".replace(r"$1{\times}", "$") for f, p in parts]


def label_of(scale: Scale) -> str:
    return as_math_text(scale.label) if scale.printed is None else scale.printed


def set_ticks(axis: Axis, scale: Scale, inches: float) -> None:
    """`inches` is about how long the axis will be."""
    points = float(axis.get_major_ticks(1)[0].label1.get_fontsize())
    if scale.names:
        _set_names(axis, scale, inches, points)
    elif scale.log:
        axis.set_major_locator(_RoundTicks(scale.whole))
        axis.set_major_formatter(_PlainOrPowers())
        axis.set_minor_formatter(ticker.NullFormatter())
    else:
        # By itself, matplotlib allows every number the same width, be it 2 or 0.125.
        digits = max((len(text) for _, text in scale.ticks(6)), default=1)
        pitch = width_of("0" * (digits + 2), points) if isinstance(axis, XAxis) else 1.8 * height_of("0", points)
        most = min(max(int(inches / pitch), 2), 8)
        axis.set_major_locator(ticker.MaxNLocator(most, steps=[1, 2, 5, 10], integer=scale.whole))


def _set_names(axis: Axis, scale: Scale, inches: float, points: float) -> None:
    names = scale.printed_names or tuple(map(as_math_text, scale.names))
    every = math.ceil(len(names) * height_of("0", points) / max(inches, 0.2))
    places, names = range(0, len(names), every), names[::every]
    room, slant = inches / len(names), dict[str, Any]()
    if isinstance(axis, XAxis) and max(width_of(f"{name}0", points) for name in names) > room:
        slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if room > 0.25 else {"rotation": 90}
    axis.set_ticks(places, names, **slant)


class AxisInUse:
    """The x or the y axis of some axes, and what it showed before anything was drawn there."""

    def __init__(self, axes: Axes, side: str) -> None:
        self._axes, self.name = axes, side
        self.axis: Axis = getattr(axes, f"{side}axis")
        self._is_fixed = not getattr(axes, f"get_autoscale{side}_on")()
        is_used = any(each.has_data() for each in getattr(axes, f"get_shared_{side}_axes")().get_siblings(axes))
        self._before: tuple[float, ...] = getattr(axes, f"get_{side}lim")() if is_used or self._is_fixed else ()

    def remember(self, subject: str) -> None:
        _SUBJECTS[self.axis.label] = self.axis.get_label_text(), subject

    def is_for_other_than(self, subject: str) -> bool:
        """Whether it still has the label that we gave it for something else. "density" suits "density n_A"."""
        text, earlier = _SUBJECTS.get(self.axis.label, ("", ""))
        return text == self.axis.get_label_text() and earlier not in subject and subject not in earlier

    def set(self, scale: Scale, view: View, inches: float) -> None:
        """What the view asks for comes first, then what the axes already had, and then the figure's own scale."""
        kind, limits = (getattr(view, self.name + key) for key in ("scale", "lim"))
        was_log = self.axis.get_scale() == "log"
        if scale.log != was_log and (kind or not (self._before or was_log)):
            self._axes.set(**{f"{self.name}scale": "log" if scale.log else "linear"})
        is_log = self.axis.get_scale() == "log"
        has_usual_ticks = isinstance(self.axis.get_major_locator(), ticker.AutoLocator) or is_log != was_log
        if scale.names or (has_usual_ticks and scale.log == is_log):
            set_ticks(self.axis, scale, inches)
        ends = [scale.start, scale.stop]
        if self._before and not limits:
            both = [*self._before, *ends * (not self._is_fixed)]
            below_the_data = float(getattr(self._axes.dataLim, f"minpos{self.name}")) / _LOG_MARGIN
            both = [end if end > 0 or not is_log else min(below_the_data, max(both)) for end in both]
            ends = sorted([min(both), max(both)], reverse=bool(self.axis.get_inverted()))
        if is_log and min(ends) <= 0:
            self._axes.autoscale(axis="x" if self.name == "x" else "y")
        else:
            getattr(self._axes, f"set_{self.name}lim")(ends, auto=False if limits else None)
