"""Puts compared curves into a plot or a map."""

from dataclasses import replace

import numpy as np

from engine.basics.arrays import Flags, Floats
from engine.basics.errors import InputError
from engine.basics.text import counted
from ngtui.figures.page import Page
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import BOUND_STATUSES, STATUS_NAMES, Curve, Map, Plot, reach_of
from ngtui.figures.view.compare.target import Compared

THIS_RESULT = "this result"
"""Names a single curve, which by itself needs no legend."""


def placed(sets: list[Compared], figure: Plot | Map, page: Page) -> tuple[list[Compared], list[str]]:
    """The sets that have something to show, in the figure's coordinates, and a note if some points are hidden."""
    layout, view, is_map = page.layout, page.preset.view, isinstance(figure, Map)
    if is_map and not layout.y:
        raise InputError(f"this map has a row for each {page.snapshot.experiment['by']}. Compare a result without by.")
    kept, hidden = [], 0
    for words, curves, _ in sets:
        visible = []
        for curve in curves:
            x, shows_x = _positions(curve.x, figure.x, view.xscale, page, layout.x)
            y, shows_y = _positions(curve.y, figure.y, view.yscale, page, layout.y)
            exists = np.isfinite(curve.y) & (np.isfinite(curve.x) | bool(figure.x.names))
            hidden += int(np.count_nonzero(exists & ~(shows_x & shows_y)))
            visible += [replace(curve, x=x, y=y)] * bool((shows_x & shows_y).any())
        kept += [Compared(words, visible)] * bool(visible)
    if not kept and not hidden:
        raise InputError(f"it has no value of {page.name}{f' at {figure.page}' * bool(figure.page)}.")
    if not kept and is_map:
        raise InputError("all of it lies outside the map. Check its values, and which of them goes across.")
    reasons = ["this figure lists other values"] * bool(figure.x.names)
    reasons += ["a logarithmic axis does not reach 0"] * (figure.x.log or figure.y.log)
    note = f"{counted(hidden, 'point')} cannot be shown, as {' or '.join(reasons)}."
    return kept, [note] if hidden and not is_map else []


def _positions(values: Floats, scale: Scale, asked: str | None, page: Page, axis: str | None) -> tuple[Floats, Flags]:
    """Where values go, and which are then visible. Unevenly spaced numbers on a map stand at 0, 1, 2 and so on."""
    if scale.names and axis and (ours := page.snapshot.axes[axis]).dtype.kind in "if":
        values = np.interp(values, np.sort(ours), np.argsort(ours), np.nan, np.nan)
    if page.layout.y:
        return values, abs(scale.share(values) - 0.5) <= 0.5
    return values, np.isfinite(values) & ((values > 0) | (not scale.log or asked == "linear"))


def over_map(figure: Map, curves: list[Curve]) -> Map:
    """A map's legend lists every line, and a line has markers only if it is nothing but points."""
    lines = []
    for curve in curves:
        label = f"{curve.label}, {STATUS_NAMES[BOUND_STATUSES[curve.bound]]}" if curve.bound else curve.label
        joined = curve.joined and not curve.bound and int(np.isfinite(curve.x + curve.y).sum()) > 1
        lines.append(replace(curve, label=label, joined=joined, points=not joined))
    return replace(figure, lines=[*figure.lines, *lines])


def over_plot(plot: Plot, curves: list[Curve], keys: list[Curve], page: Page) -> Plot:
    ours = plot.labelled or [replace(curve, label=THIS_RESULT) for curve in plot.curves[:1]]
    across = np.concatenate([curve.x[np.isfinite(curve.y)] for curve in curves])
    up = reach_of(curves)[1]
    x = plot.x if plot.x.names else plot.x.widened(across, 0.03)
    y = page.scale(np.append(up, len(plot.y.names) - 1)) if plot.y.names else plot.y.widened(up, 0.04)
    return replace(plot, x=x, y=y, curves=[*plot.curves, *curves], legend=[*ours, *keys])
