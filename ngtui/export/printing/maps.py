"""Draws the cells of a map, and its colour bar."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib import colormaps, colors
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import QuadMesh

from ngtui.drawing.colours import DIVERGING_IN_PRINT
from ngtui.export.printing.legends import LegendEntry, Swatch
from ngtui.export.printing.scales import length_of, set_ticks
from ngtui.figures.labels.symbols import as_math_text
from ngtui.figures.overlays import contour
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import STATUS_NAMES, Curve, Figure, Map, Status

_FILLS = {Status.NEVER: "#d9dadd", Status.CAPPED: "#ffffff", Status.PENDING: "#f3e9f3"}
_HATCHES = {Status.CAPPED: "/////", Status.LOWER_BOUND: "/////", Status.UPPER_BOUND: "\\" * 5, Status.PARTIAL: "xxxxx"}
_HATCHES |= {Status.NEVER: "..", Status.PENDING: "++", Status.UNSETTLED: "+++++"}
_DARK = 0.4
"""On a colour of less lightness than this, hatching must be light to be seen."""
_MESH = "_ngtui map"
_BLUR = 0.02
"""The share of a map over which the edge of a region is smoothed, as noise would give it many small islands."""


def with_counts_that_occur(figure: Map, others: Sequence[Figure]) -> Map:
    """A map of a count, whose colour bar lists only the numbers that occur in it or in others of the same scale."""
    alike = [each.values.round() for each in others if isinstance(each, Map) and each.scale == figure.scale]
    counts = np.unique(np.concatenate([values[np.isfinite(values)] for values in alike]))
    if not len(counts):
        return figure
    scale = replace(figure.scale, stop=len(counts) - 0.5, names=tuple(f"{count:g}" for count in counts))
    places = np.where(np.isfinite(figure.values), np.searchsorted(counts, figure.values.round()), np.nan)
    return replace(figure, scale=scale, values=places)


def with_region_outlined(figure: Map) -> Map:
    """Its region as a line around it, as a pattern would hide the colours inside."""
    if not figure.region:
        return figure
    name, inside = figure.region
    places = (np.arange(cells) / cells for cells in inside.shape)
    up, across = (np.exp(-0.5 * (np.subtract.outer(at, at) / _BLUR) ** 2) for at in places)
    known = np.isfinite(figure.values)
    smooth = up @ np.where(known, inside - 0.5, 0) @ across
    edge = contour(np.where(known, smooth, np.nan), figure.x, figure.y)
    return replace(figure, lines=[Curve(f"edge of {name}", *edge, "theory", dashes=2), *figure.lines], region=None)


def draw_map(axes: Axes, figure: Map) -> list[LegendEntry]:
    """Returns the legend's entries for its hatched cells."""
    rows, columns = figure.values.shape
    edges = figure.x.value(np.linspace(0, 1, columns + 1)), figure.y.value(np.linspace(0, 1, rows + 1))
    scale, palette, entries = figure.scale, colormaps["viridis"], []
    if figure.diverging:
        palette = colors.LinearSegmentedColormap.from_list("lead", DIVERGING_IN_PRINT)
    elif scale.names:
        palette = colors.ListedColormap(colormaps["YlGnBu"](np.linspace(0.12, 0.72, len(scale.names))))
    norm = (colors.LogNorm if scale.log else colors.Normalize)(scale.start, scale.stop, clip=True)
    values = np.maximum(figure.values, scale.start) if scale.log else figure.values
    axes.pcolormesh(*edges, np.ma.masked_invalid(values), norm=norm, cmap=palette, rasterized=True, label=_MESH)
    is_dark = palette(norm(np.nan_to_num(values, nan=scale.stop)))[..., :3] @ [0.3, 0.6, 0.1] < _DARK
    across, up = (edge.repeat(2)[1:-1] for edge in edges)  # with both edges of each cell, hatching follows the cells
    for status, name in STATUS_NAMES.items():
        inside, fill, hatch = figure.statuses == status, _FILLS.get(status, "none"), _HATCHES[status]
        on_dark = inside & is_dark & np.isfinite(values) & (fill == "none")
        for part, ink in ((inside & ~on_dark, "#444444"), (on_dark, "#dddddd")):
            if part.any():
                area = axes.contourf(across, up, part.repeat(2, 0).repeat(2, 1), [0.5, 2], colors=fill, hatches=[hatch])
                area.set(edgecolor=ink, linewidth=0)
        if inside.any():  # a bound is hatched over its own colour, so its sample has a colour of the map
            key = Swatch(_FILLS.get(status, colors.to_hex(palette(0.87))), hatch)
            entries.append(LegendEntry(as_math_text(figure.status_names.get(status) or name), key))
    return entries


def add_colour_bar(beside: list[Axes], scale: Scale) -> Axis:
    """For the last map on the first of these axes, in place of any earlier bar. Returns the bar's axis."""
    *covered, mesh = (
        each for each in beside[0].collections if isinstance(each, QuadMesh) and each.get_label() == _MESH
    )
    for old in covered:
        if old.colorbar:
            old.colorbar.remove()
    rows = len({axes.bbox.y0 for axes in beside})
    place: Any = beside if beside[1:] else beside[0]
    aspect = max(rows * length_of(beside[0].yaxis) / 0.1, 15)
    bar = beside[0].figure.colorbar(mesh, ax=place, pad=0.012 if beside[1:] else 0.03, aspect=aspect)
    set_ticks(bar.ax.yaxis, scale)
    return bar.ax.yaxis
