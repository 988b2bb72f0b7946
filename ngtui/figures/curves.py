"""The curves of a plot against one axis of a result. Plain results, classes and orbits are all plotted this way."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Floats
from engine.basics.words import shown
from engine.measures.base import TIME
from engine.scan.result import Snapshot
from ngtui.figures.labels.math_text import in_characters
from ngtui.figures.labels.typeset import typeset
from ngtui.figures.layout import Cursor, Layout, all_cursors
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Curve, Status, legend_entry, with_bounds_apart
from ngtui.figures.slices import cut, drawn_values, errors_of, positions, statuses
from ngtui.formatting import settings

_MOST_MARKERS = 40


class CurveFamily:
    """The curves through a cursor: one member for each combination of values on the axes `layout.lines`."""

    def __init__(self, snapshot: Snapshot, layout: Layout, cursor: Cursor, with_cursor: bool) -> None:
        self._axis, self._snapshot, self._formula = str(layout.x), snapshot, layout.x_formula
        self.scale, self._on_axis = positions(snapshot, self._axis, cells=False)
        self.order = np.argsort(self._on_axis)
        """The cells in the order of the axis, as a list may be in any order."""
        self.members = [cursor | member for member in all_cursors(snapshot.experiment, layout.lines)]
        self.positions = self._positions(cursor)
        """Where the cells of the cursor's curve lie across."""
        if self._formula:
            label, across = typeset(self._formula), np.concatenate(list(map(self._positions, self.members)))
            self.scale = replace(Scale.around(in_characters(label), across, margin=0.03), printed=label)
        here = float(self.positions[cursor[self._axis]]) if with_cursor and self._axis != TIME else np.nan
        self.cursor_x = here if np.isfinite(here) else None

    def _positions(self, member: Cursor) -> Floats:
        if not self._formula:
            return self._on_axis
        snapshot = self._snapshot
        if not (across := snapshot.values[self._formula]).size:
            return np.full(len(self._on_axis), np.nan)
        return cut(snapshot, across, dict.fromkeys(snapshot.inner_axes, 0) | member, (self._axis,))

    def x(self, member: Cursor) -> Floats:
        return self._positions(member)[self.order]

    def along(self, snapshot: Snapshot, array: Array, member: Cursor, *inner_axes: str) -> Array:
        """The values of an array on one member's curve, in the order of the axis."""
        return cut(snapshot, array, member, (self._axis, *inner_axes))[self.order]

    def curve(self, snapshot: Snapshot, name: str, member: Cursor, colour: str, dashes: int) -> Curve:
        """One member's curve of a quantity, with its error bars."""
        y, errors = self.along(snapshot, drawn_values(snapshot, name), member), errors_of(snapshot, name)
        error = None if errors is None else self.along(snapshot, errors, member)
        has_markers = self._axis != TIME and len(y) <= _MOST_MARKERS
        return Curve("", self.x(member), y, colour, dashes, error, has_markers, place=member, quantity=name)

    def marked(self, snapshot: Snapshot, curve: Curve, member: Cursor) -> list[Curve]:
        """A member's curve through its true values, and then markers for the cells whose numbers are not that."""
        found = statuses(snapshot, curve.quantity, member, (self._axis,))[self.order]
        found[found == Status.CAPPED] = Status.LOWER_BOUND  # where every run was capped, the cap is the bound
        return with_bounds_apart(curve, found)


def family_key(point: Mapping[str, Any], colour: str, is_first: bool, is_chosen: bool = False) -> Curve:
    """A member's entry in the legend. In a crowded legend only the first names the axis: α = 0.1, 0.2, 0.3."""
    label = settings(point)
    short = label if is_first else ", ".join(map(shown, point.values()))
    label, short = (f"[{text}]" if is_chosen else text for text in (label, short))
    return replace(legend_entry(label, colour), short_label=short, named_axes=tuple(point))
