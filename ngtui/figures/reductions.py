"""Removes the axes within a cell one by one, until a result can be drawn as a plain map or plot."""

from dataclasses import replace
from functools import cache
from typing import Protocol

from engine.measures.base import REPLICA, TIME
from engine.measures.orbits import ORBIT
from engine.measures.states import STATE
from engine.scan.result import Snapshot
from ngtui.figures.inner_axes import class_figures, distributions, orbit_figures, state_figures
from ngtui.figures.page import Page
from ngtui.figures.shapes import Figure
from ngtui.figures.view.formula_values import with_formulas
from ngtui.formulas.answer import calculate
from ngtui.presets.view import View


class InnerAxis(Protocol):
    """A module that draws one kind of axis within a cell."""

    def reduce(self, snapshot: Snapshot) -> Snapshot:
        """The result without this axis, which is its last. Maps, curves and cuts are drawn from that."""

    def figure(self, page: Page) -> Figure | None:
        """What to draw instead of the usual figure, if anything. The page's snapshot still has the axis."""


_INNER_AXES: dict[str, InnerAxis] = {ORBIT: orbit_figures, STATE: state_figures, REPLICA: distributions}
_INNER_AXES |= dict.fromkeys(("group", "degree", "node"), class_figures)
"""A measure that brings another axis adds its module here."""


class Reductions:
    """A result with its inner axes removed one after another. `plain`, the last stage, has at most time left."""

    def __init__(self, snapshot: Snapshot, view: View) -> None:
        self.calculate = cache(lambda text, with_error: calculate(text, with_reductions(snapshot), with_error))
        viewed, self.remarks = with_formulas(snapshot, view, self.calculate)
        self._axes, self.stages = [_INNER_AXES[name] for name in viewed.inner_axes[::-1] if name != TIME], [viewed]
        for axis in self._axes:
            self.stages.append(axis.reduce(self.stages[-1]))
        self.plain = self.stages[-1]

    def own_figure(self, page: Page) -> Figure | None:
        """The figure that an inner axis draws in place of the usual one."""
        pairs = zip(self._axes, self.stages, strict=False)
        return next(filter(None, (axis.figure(replace(page, snapshot=stage)) for axis, stage in pairs)), None)

    def figure(self, page: Page) -> Figure:
        return self.own_figure(page) or replace(page, snapshot=self.plain).figure()


def with_reductions(snapshot: Snapshot) -> Snapshot:
    """The result with the values that only its reductions have, so that a formula can name those too."""
    stages = Reductions(snapshot, View()).stages
    values = {name: array for stage in stages[::-1] for name, array in stage.values.items()}
    return replace(snapshot, values=values, means=snapshot.means and with_reductions(snapshot.means))
