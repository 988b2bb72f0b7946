"""Removes the axes within a cell one by one, until a result can be drawn as a plain map or plot."""

from dataclasses import replace
from functools import cache

from engine.scan.result import Snapshot
from ngtui.figures.inner_axes.kinds import inner_axes_of
from ngtui.figures.page import Page
from ngtui.figures.shapes import Figure
from ngtui.figures.view.formula_values import with_formulas
from ngtui.formulas.answer import calculate
from ngtui.presets.view import View


class Reductions:
    """A result with its inner axes removed one after another. `plain`, the last stage, has at most time left."""

    def __init__(self, snapshot: Snapshot, view: View) -> None:
        self.calculate = cache(lambda text, with_error: calculate(text, with_reductions(snapshot), with_error))
        viewed, self.remarks = with_formulas(snapshot, view, self.calculate)
        self._axes, self.stages = inner_axes_of(viewed), [viewed]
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
