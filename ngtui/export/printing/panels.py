"""Draws curves and bars into matplotlib's axes. Each function returns the legend's entries for what it drew."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

from engine.basics.words import number
from ngtui.drawing.agents.states import ROLES, state_labels
from ngtui.drawing.colours import for_matplotlib
from ngtui.export.printing.legends import LegendEntry, Swatch
from ngtui.export.printing.strokes import Stroke, Strokes
from ngtui.figures.labels.symbols import as_math_text
from ngtui.figures.shapes import Bars, Curve, Map, Plot, Shares
from ngtui.wording.classes import name_of

Labeller = Callable[[str, tuple[str, ...]], str]
"""Gives the math text for plain words, which may state values of the named axes."""

_SPARSE_MARKERS = 7
_CLOSEST_MARKS = 0.024
"""As a share of the axis. Closer ones would merge into a bar."""
_MARKS = {"×": "x", "o": "o"}


def _draw_curve(axes: Axes, curve: Curve, figure: Plot | Map, strokes: Strokes) -> None:
    stroke = strokes.of(curve, figure)
    line, is_marked = axes.add_line(stroke.line(curve.x, curve.y)), curve.points or stroke.dashes is None
    known = np.pad(np.isfinite(curve.y), 1)
    lone = np.flatnonzero(known[1:-1] & ~known[:-2] & ~known[2:]).tolist()  # no line reaches these points
    if stroke.marker and not is_marked:
        # Staggered by rank, so that curves that coincide all show their markers.
        visible = np.flatnonzero(figure.x.covers(curve.x) & figure.y.covers(curve.y))
        shares = (np.arange(_SPARSE_MARKERS) + (0.3 + 0.382 * strokes.rank(curve)) % 1) / _SPARSE_MARKERS
        line.set_markevery([*lone, *(visible[int(share * len(visible))] for share in shares if len(visible))])
    elif lone and not is_marked:
        line.set(marker=".", markevery=lone)
    if isinstance(figure, Map):  # a white rim keeps the line visible over any colour
        line.set_path_effects([withStroke(linewidth=2.0, foreground="white")])
    if curve.error_ends and is_marked:
        reach = abs(np.array(curve.error_ends) - curve.y)
        axes.errorbar(curve.x, curve.y, reach, fmt="none", ecolor=stroke.colour, capsize=1.5, capthick=0.6, lw=0.6)
    elif curve.error_ends:
        axes.fill_between(curve.x, *curve.error_ends, color=stroke.colour, alpha=0.25, linewidth=0)


def draw_curves(axes: Axes, figure: Plot | Map, strokes: Strokes, labeller: Labeller) -> list[LegendEntry]:
    """The curves of a plot with the marks along its top, or the lines over a map."""
    curves, keys = (figure.curves, figure.keys) if isinstance(figure, Plot) else (figure.lines, figure.lines)
    for curve in curves:
        _draw_curve(axes, curve, figure, strokes)
    visible = [curve for curve in curves if curve.shows_within(figure.x, figure.y)]
    entries = [
        LegendEntry(labeller(key.label, key.named_axes), strokes.of_key(key, explained[0], figure))
        for key in keys
        if key.label and (explained := key.stands_for(visible))
    ]
    for mark in figure.marks if isinstance(figure, Plot) else ():
        at: list[float] = []
        for value in np.sort(mark.x[figure.x.covers(mark.x)])[::-1]:  # the last one is an edge, so it must stay
            if not at or abs(figure.x.share(value) - figure.x.share(at[-1])) >= _CLOSEST_MARKS:
                at.append(value)
        if at:
            stroke = Stroke(for_matplotlib(mark.colour), None, _MARKS.get(mark.sign, "|"), "none")
            on_the_frame: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False, "zorder": 3}
            axes.add_artist(stroke.line(at, np.ones(len(at)), **on_the_frame))
            entries.append(LegendEntry(labeller(mark.label, ()), stroke))
    return entries


def draw_bars(axes: Axes, bars: Bars, label: str) -> list[LegendEntry]:
    is_first = not axes.patches  # a later histogram on the same axes must not hide this one
    colour = for_matplotlib("b" if is_first else "a")
    axes.stairs(bars.heights, bars.edges, fill=is_first, color=colour, linewidth=0 if is_first else 1.1)
    return [LegendEntry(label, Swatch(colour) if is_first else Stroke(colour, ()))] if label else []


def draw_shares(axes: Axes, figure: Shares) -> list[LegendEntry]:
    rows, starts, entries = np.arange(len(figure.labels)), figure.shares.cumsum(axis=1) - figure.shares, []
    labels = state_labels(figure.has_many_names)
    for (state, name), shares, left in zip(labels.items(), figure.shares.T, starts.T, strict=True):
        axes.barh(rows, shares, left=left, color=(colour := for_matplotlib(f"{ROLES[state]}_fill")))
        if (shares > 0).any():
            entries.append(LegendEntry(name, Swatch(colour)))
    if figure.error is not None:
        axes.errorbar(figure.shares[:, 0], rows, xerr=figure.error, fmt="none", ecolor="black", linewidth=0.8)
    names = [as_math_text(name_of(label)) for label in figure.labels.tolist()]
    if figure.sizes is not None:
        names = [f"{name} ($N$ = {number(size, 3)})" for name, size in zip(names, figure.sizes.tolist(), strict=True)]
    axes.set_yticks(rows, names)
    axes.set(xlim=(0, 1), ylim=(len(rows) - 0.4, -0.6))
    return entries
