"""How the axes within a cell are drawn. Time is the x axis; any other is reduced away, or has its own figure."""

import warnings
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from engine.basics.words import shown, with_error
from engine.measures import measure_of
from engine.measures.base import REPLICA, TIME
from engine.measures.orbits import ORBIT
from engine.measures.states import STATE
from engine.scan.result import Snapshot
from ngtui.figures.inner_axes import class_figures, orbit_figures, state_figures
from ngtui.figures.inner_axes.distributions import Replicas
from ngtui.figures.page import Page
from ngtui.figures.shapes import Figure, Sheet
from ngtui.figures.slices import measurement_at


class InnerAxis(Protocol):
    def reduce(self, snapshot: Snapshot) -> Snapshot:
        """The result without this axis, which is its last. Maps, curves and cuts are drawn from that."""

    def figure(self, page: Page) -> Figure | None:
        """What to draw instead of the usual figure, if anything. The page's snapshot still has the axis."""


@dataclass(frozen=True)
class _OtherAxis:
    """The default, for an axis that a new measure brings: its entries are averaged with equal weights."""

    axis: str

    def reduce(self, snapshot: Snapshot) -> Snapshot:
        """Means without errors, because the entries of one run are not independent."""
        place, values = list(snapshot.axes).index(self.axis), {}
        declared = {each.name for each in measure_of(snapshot.experiment).quantities}
        with warnings.catch_warnings(action="ignore"):  # cells without any value
            for name, array in snapshot.values.items():
                if array.ndim <= place:
                    values[name] = array
                elif name in declared:
                    values[name] = np.nanmean(array, axis=place)
        axes = {name: places for name, places in snapshot.axes.items() if name != self.axis}
        return replace(snapshot, axes=axes, values=values)

    def figure(self, page: Page) -> Sheet | None:
        """A result with no other axis is a table, with a row for each entry."""
        snapshot = page.snapshot
        if len(snapshot.axes) > 1:
            return None
        cell, names = measurement_at(snapshot, {}), measure_of(snapshot.experiment).always_stored
        errors = {name: cell.values.get(f"{name}_err", np.zeros_like(cell[name])) for name in names}
        rows = [
            [shown(member), *(with_error(cell[name][row], errors[name][row]) for name in names)]
            for row, member in enumerate(snapshot.axes[self.axis].tolist())
        ]
        return Sheet(f"by {self.axis}", [self.axis, *(cell.quantity(name).title for name in names)], rows)


def inner_axes_of(snapshot: Snapshot) -> list[InnerAxis]:
    """How to draw each inner axis other than time, from the last axis to the first."""
    known: dict[object, InnerAxis] = {ORBIT: orbit_figures, STATE: state_figures, REPLICA: Replicas()}
    known[snapshot.experiment.class_axis] = class_figures
    return [known.get(name) or _OtherAxis(name) for name in reversed(snapshot.inner_axes) if name != TIME]
