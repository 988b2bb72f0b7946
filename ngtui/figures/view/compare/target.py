"""What our figure draws, and so which part of another result belongs in it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Floats
from engine.basics.words import shown
from engine.experiment import Experiment
from engine.measures.bounds import Bound
from ngtui.figures.layout import Cursor, Layout, all_cursors, point_at
from ngtui.figures.shapes import Curve
from ngtui.formatting import settings
from ngtui.presets.view import View
from ngtui.wording.classes import class_name

CRITICAL = "critical"
RECIPROCALS = {"tau": "nu", "nu": "tau", "tau_a": "nu_a", "nu_a": "tau_a", "tau_b": "nu_b", "nu_b": "tau_b"}
_MOST_CURVES = 6
_OPPOSITE = {Bound.LOWER: Bound.UPPER, Bound.UPPER: Bound.LOWER}


class Compared(NamedTuple):
    """One curve with its bounds, or one set of points."""

    words: list[str]
    """What tells it from the others of its source, or from our page, as in ["N = 100", "n_A"]."""
    curves: list[Curve]
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True)
class Target:
    experiment: Experiment
    view: View
    cursor: Cursor
    name: str
    """The quantity or formula of the page."""
    quantities: dict[str, str]
    """All that it draws. Densities that share a plot have their labels with them."""

    @cached_property
    def layout(self) -> Layout:
        return Layout.of(self.experiment, self.view)

    @property
    def along(self) -> str | None:
        """The axis along our curves, which a figure by degree has within its one cell."""
        return self.layout.x or ("degree" if self.experiment.class_axis == "degree" else None)

    @property
    def sides(self) -> tuple[str, str]:
        """What goes across and up. A critical value goes by the name of its parameter."""
        up = self.experiment.solved if self.name == CRITICAL else None
        return self.layout.x_formula or str(self.along), self.layout.y or up or self.name

    @property
    def other_axes(self) -> tuple[str, ...]:
        return *self.layout.lines, *self.layout.pages

    def members(self, axes: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
        """The points on a source's further axes that get a curve: all if they are few, else those nearest to ours."""
        room, kept = _MOST_CURVES // len(self.quantities), dict(axes)
        cursors = (self.cursor | member for member in all_cursors(self.experiment, self.layout.lines))
        ours = [point_at(self.experiment, cursor, self.other_axes) for cursor in cursors]
        for name in sorted(axes, key=lambda name: name not in self.layout.lines):
            if len(axes[name]) > room or {name, RECIPROCALS.get(name)} & {*self.layout.pages}:
                wanted = (value_at(self.experiment, point, name) for point in ours)
                kept[name] = list(dict.fromkeys(_nearest(axes[name], value) for value in wanted))
            room //= len(kept[name])
        return [dict(zip(kept, values, strict=True)) for values in product(*kept.values())]

    def words(self, point: Mapping[str, Any]) -> list[str]:
        """A source's settings as our legend would write them, without those that the page already states."""
        stated = [settings(point_at(self.experiment, self.cursor, (name,))) for name in self.layout.pages]
        words = []
        for name, value in point.items():
            if RECIPROCALS.get(name) in self.other_axes and isinstance(value, int | float) and value:
                name, value = RECIPROCALS[name], 1 / value
            is_class = name == self.experiment.class_axis and name not in self.other_axes
            words.append(class_name(name, shown(value)) if is_class else settings({name: value}))
        return [word for word in dict.fromkeys(words) if word not in stated]

    def has_names(self, axis: str) -> bool:
        return axis in self.experiment.axes and not self.experiment.axes[axis].numeric

    def places(self, axis: str, values: Sequence[Any]) -> Floats:
        """On an axis of names, such as networks: where these stand among ours."""
        places = {shown(value).casefold(): place for place, value in enumerate(self.experiment.axes[axis].values)}
        return np.array([places.get(shown(value).casefold(), np.nan) for value in values])

    def converted(self, curve: Curve, x: str, y: str) -> Curve:
        """A source's curve of `y` against `x`, in our choice of period or frequency, and turned as our map is."""
        if RECIPROCALS.get(x) in self.sides:
            curve, x = replace(curve, x=_reciprocal(curve.x)), RECIPROCALS[x]
        if RECIPROCALS.get(y) in self.sides:
            values, ends = _reciprocal(curve.y), curve.error_ends
            error = None if ends is None else abs(_reciprocal(np.array(ends[::-1])) - values)
            curve = replace(curve, y=values, error=error, bound=_OPPOSITE.get(curve.bound, curve.bound))
        if x != self.sides[1]:
            return curve
        bound = Bound.UNKNOWN if curve.bound in _OPPOSITE else curve.bound  # bars and markers only point up and down
        return replace(curve, x=curve.y, y=np.where(np.isnan(curve.y), np.nan, curve.x), error=None, bound=bound)


def value_at(experiment: Experiment, point: Mapping[str, Any], name: str) -> Any:
    """The value that a parameter has at a point, or None if it varies or has no effect there."""
    if name in point or name not in experiment.parameters:
        return point.get(name)
    setup = experiment.at(point)
    value = setup.value_of(name) if setup.applies(name) else None
    return value if isinstance(value, str | int | float) else None


def _nearest(values: Sequence[Any], wanted: Any) -> Any:
    with suppress(TypeError):
        return min(values, key=lambda value: abs(value - wanted))
    return next((value for value in values if wanted is not None and shown(value) == shown(wanted)), values[0])


def _reciprocal(values: Floats) -> Floats:
    return 1 / np.where(values > 0, values, np.nan)
