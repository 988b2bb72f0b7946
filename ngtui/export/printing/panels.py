"""Draws the data of one figure into matplotlib's axes. Each function returns the legend's entries for what it drew."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import colormaps, colors
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh

from engine.basics.arrays import Flags, Floats
from engine.basics.words import number
from ngtui.drawing.agents.states import ROLES, state_labels
from ngtui.drawing.colours import DIVERGING_IN_PRINT, for_matplotlib
from ngtui.export.printing.legends import HALO, LegendEntry, Swatch
from ngtui.export.printing.lettering import LABEL_POINTS, set_label
from ngtui.export.printing.scales import label_of, set_ticks
from ngtui.export.printing.strokes import Stroke, Strokes
from ngtui.figures.labels.symbols import as_math_text
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import STATUS_NAMES, Bars, Curve, Map, Plot, Shares, Status
from ngtui.wording.classes import name_of

Labeller = Callable[[str, tuple[str, ...]], str]
"""Gives the math text for plain words, which may state values of the named axes."""

_SPARSE_MARKERS = 7
_CLOSEST_MARKS = 0.024
"""As a share of the axis."""
_MARKS = {"×": "x", "o": "o"}
_FILLS = {Status.NEVER: "#d9dadd", Status.CAPPED: "#ffffff", Status.PENDING: "#f3e9f3"}
_HATCHES = {Status.CAPPED: "/////", Status.LOWER_BOUND: "/////", Status.UPPER_BOUND: "\\" * 5, Status.PARTIAL: "xxxxx"}
_HATCHES |= {Status.NEVER: "..", Status.PENDING: "++", Status.UNSETTLED: "+++++"}
_DARK = 0.45
"""Below this share of a colour scale, hatching must be light to be seen."""
_MESH = "_ngtui map"


def _draw_curve(axes: Axes, curve: Curve, figure: Plot | Map, strokes: Strokes) -> None:
    stroke, more = strokes.of(curve, figure), dict[str, Any]()
    is_marked = curve.points or stroke.dashes is None
    if not is_marked:
        known = np.pad(np.isfinite(curve.y), 1)
        lone = np.flatnonzero(known[1:-1] & ~known[:-2] & ~known[2:]).tolist()  # no line reaches these points
        if stroke.marker:
            more["markevery"] = sorted({*lone, *_spread_out(curve, figure, strokes.rank(curve))})
        elif lone:
            more = {"marker": ".", "markersize": 5, "markevery": lone}
    elif len(curve.x) == 1 and not curve.bound:
        more["markersize"] = 1.2 * stroke.line().get_markersize()
    if isinstance(figure, Map):
        more["path_effects"] = HALO
    axes.add_line(stroke.line(curve.x, curve.y, **more))
    if curve.error is not None and is_marked:
        error = abs(curve.error)
        axes.errorbar(curve.x, curve.y, error, fmt="none", ecolor=stroke.colour, capsize=1.5, capthick=0.6, lw=0.6)
    elif curve.error is not None:
        low, high = curve.y - curve.error, curve.y + curve.error
        axes.fill_between(curve.x, low, high, color=stroke.colour, alpha=0.25, linewidth=0)


def _spread_out(curve: Curve, figure: Plot | Map, rank: int) -> list[int]:
    """A few of the visible points. They are staggered by rank, so that curves that coincide all show their markers."""
    visible = np.flatnonzero(figure.x.covers(curve.x) & figure.y.covers(curve.y))
    shares = (np.arange(_SPARSE_MARKERS) + (0.3 + 0.382 * rank) % 1) / _SPARSE_MARKERS
    return list(visible[(shares * len(visible)).astype(int)].tolist()) if len(visible) else []


def _draw_curves(axes: Axes, figure: Plot | Map, strokes: Strokes, labeller: Labeller) -> list[LegendEntry]:
    curves, keys = (figure.curves, figure.keys) if isinstance(figure, Plot) else (figure.lines, figure.lines)
    for curve in curves:
        _draw_curve(axes, curve, figure, strokes)
    visible = [curve for curve in curves if curve.shows_within(figure.x, figure.y)]
    return [
        LegendEntry(labeller(key.label, key.named_axes), strokes.of_key(key, explained[0], figure))
        for key in keys
        if key.label and (explained := key.stands_for(visible))
    ]


def _thinned(at: Floats, x: Scale) -> Floats:
    """Without the marks that would merge into a bar with their neighbours. The last one stays, as it is the edge."""
    kept: list[float] = []
    for value in np.sort(at)[::-1].tolist():
        if not kept or abs(x.share(value) - x.share(kept[-1])) >= _CLOSEST_MARKS:
            kept.append(value)
    return np.array(kept)


def draw_plot(axes: Axes, plot: Plot, strokes: Strokes, labeller: Labeller) -> list[LegendEntry]:
    entries = _draw_curves(axes, plot, strokes, labeller)
    for mark in plot.marks:
        if len(at := _thinned(mark.x[plot.x.covers(mark.x)], plot.x)):
            stroke = Stroke(for_matplotlib(mark.colour), None, _MARKS.get(mark.sign, "|"), "none")
            line = stroke.line(at, np.ones(len(at)), transform=axes.get_xaxis_transform(), clip_on=False, zorder=3)
            axes.add_artist(line)
            entries.append(LegendEntry(labeller(mark.label, ()), stroke))
    return entries


def draw_bars(axes: Axes, bars: Bars, label: str) -> list[LegendEntry]:
    # A later histogram on the same axes must not hide this one.
    is_first = not axes.patches
    colour = for_matplotlib("b" if is_first else "a")
    axes.stairs(bars.heights, bars.edges, fill=is_first, color=colour, linewidth=1.1 * (not is_first))
    return [LegendEntry(label, Swatch(colour) if is_first else Stroke(colour, ()))] * bool(label)


def draw_shares(axes: Axes, figure: Shares) -> list[LegendEntry]:
    rows, starts, entries = np.arange(len(figure.labels)), figure.shares.cumsum(axis=1) - figure.shares, []
    labels = state_labels(figure.has_many_names)
    for (state, name), shares, left in zip(labels.items(), figure.shares.T, starts.T, strict=True):
        axes.barh(rows, shares, left=left, color=(colour := for_matplotlib(f"{ROLES[state]}_fill")))
        entries += [LegendEntry(name, Swatch(colour))] * bool((shares > 0).any())
    if figure.error is not None:
        axes.errorbar(figure.shares[:, 0], rows, xerr=figure.error, fmt="none", ecolor="black", linewidth=0.8)
    names = [as_math_text(name_of(label)) for label in figure.labels.tolist()]
    if figure.sizes is not None:
        names = [f"{name} ($N$ = {number(size, 3)})" for name, size in zip(names, figure.sizes.tolist(), strict=True)]
    axes.set_yticks(rows, names)
    axes.set(xlim=(0, 1), ylim=(len(rows) - 0.4, -0.6))
    return entries


def draw_map(axes: Axes, figure: Map, strokes: Strokes, labeller: Labeller) -> list[LegendEntry]:
    rows, columns = figure.values.shape
    edges = figure.x.value(np.linspace(0, 1, columns + 1)), figure.y.value(np.linspace(0, 1, rows + 1))
    scale, entries = figure.scale, []
    norm = (colors.LogNorm if scale.log else colors.Normalize)(scale.start, scale.stop, clip=True)
    palette: Any = colormaps["viridis"].resampled(len(scale.names) or 256)
    if figure.diverging:
        palette = colors.LinearSegmentedColormap.from_list("lead", DIVERGING_IN_PRINT)
    values = np.maximum(figure.values, scale.start) if scale.log else figure.values
    axes.pcolormesh(*edges, np.ma.masked_invalid(values), norm=norm, cmap=palette, rasterized=True, label=_MESH)

    is_dark = np.isfinite(values) & (norm(np.nan_to_num(values, nan=scale.stop)) < _DARK)

    def shade(label: str, inside: Flags, fill: str, key: Swatch) -> None:
        # Each cell is given by its two edges, so that the outline follows the cells exactly.
        across, up = (edge.repeat(2)[1:-1] for edge in edges)
        on_dark = inside & is_dark & (fill == "none")
        for part, ink in ((inside & ~on_dark, "#444444"), (on_dark, "#dddddd")):
            if part.any():
                cells = part.repeat(2, 0).repeat(2, 1)
                area = axes.contourf(across, up, cells, [0.5, 1.5], colors=fill, hatches=[key.hatch])
                area.set(edgecolor=ink, linewidth=0)
        if inside.any():
            entries.append(LegendEntry(as_math_text(label), key))

    for status, name in STATUS_NAMES.items():
        # A bound is hatched over its own colour, so the legend shows that hatching over a colour of the map.
        key = Swatch(_FILLS.get(status, colors.to_hex(palette(0.87))), _HATCHES[status])
        shade(figure.status_names.get(status) or name, figure.statuses == status, _FILLS.get(status, "none"), key)
    if figure.region:
        shade(*figure.region, "none", Swatch("none", "..."))
    return entries + _draw_curves(axes, figure, strokes, labeller)


def add_colour_bar(beside: list[Axes], scale: Scale, inches: float, points: float = LABEL_POINTS) -> bool:
    """For the last map on the first of these axes, in place of any earlier bar. Returns whether its label fits."""
    *covered, mesh = (
        each for each in beside[0].collections if isinstance(each, QuadMesh) and each.get_label() == _MESH
    )
    for old in covered:
        if old.colorbar:
            old.colorbar.remove()
    place: Any = beside[0] if len(beside) == 1 else beside
    pad = 0.03 if len(beside) == 1 else 0.012
    bar = beside[0].figure.colorbar(mesh, ax=place, pad=pad, aspect=max(inches / 0.1, 15))
    set_ticks(bar.ax.yaxis, scale, inches)
    return set_label(bar.ax.yaxis, label_of(scale), inches, points)
