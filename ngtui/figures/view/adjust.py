"""Gives a figure the labels, limits and scales that a view asks for."""

from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from engine.basics.arrays import Array, Floats, Integers
from ngtui.figures.labels.math_text import in_characters
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Bars, Map, Plot, Status, reach_of
from ngtui.presets.view import View

_Framed = TypeVar("_Framed", bound=Plot | Bars | Map)
_SAMPLES = 720
"""A map whose axis is changed is sampled at least so many times along it, as its cells must stay equally wide."""


def adjusted(figure: _Framed, view: View) -> _Framed:
    across, up = _data_of(figure)
    x, x_remarks = _as_asked(figure.x, view, "x", across, 0.03 if isinstance(figure, Plot) else 0)
    y = figure.y
    follows_data = isinstance(figure, Plot) and not y.names and (y.start, y.stop) not in ((0, 1), (-1, 1))
    if view.xlim and follows_data and len(seen := up[x.covers(across) & np.isfinite(up)]):
        up, spanned = seen, Scale.around("", seen, y.log, 0.06)
        y = replace(y, start=spanned.start, stop=spanned.stop)
    y, y_remarks = _as_asked(y, view, "y", up, 0 if isinstance(figure, Map) else 0.04)
    cells = _resampled(figure, x, y) if isinstance(figure, Map) else {}
    legend: dict[str, Any] = {} if isinstance(figure, Bars) else {"legend_place": view.legend}
    return replace(figure, x=x, y=y, remarks=(*figure.remarks, *x_remarks, *y_remarks), **cells, **legend)


def _data_of(figure: Plot | Bars | Map) -> tuple[Floats, Floats]:
    """The positions that each axis must cover."""
    if isinstance(figure, Bars):
        return figure.edges, np.append(figure.heights[figure.heights > 0], 0.7)
    if isinstance(figure, Map):
        rows, columns = figure.values.shape
        return figure.x.value(np.linspace(0, 1, columns + 1)), figure.y.value(np.linspace(0, 1, rows + 1))
    return reach_of(figure.curves)


def _as_asked(scale: Scale, view: View, side: str, data: Floats, margin: float) -> tuple[Scale, list[str]]:
    """The scale of the x or the y axis, and what the user should know about it."""
    label, kind, limits = (getattr(view, side + key) for key in ("label", "scale", "lim"))
    remarks = []
    if label is not None:
        scale = replace(scale, label=in_characters(label), printed=label, meaning="")
    if scale.names:
        asked = " and ".join(side + key for key, is_asked in (("scale", kind == "log"), ("lim", limits)) if is_asked)
        return scale, [f"{asked} cannot be applied, as that axis lists its values one by one."] if asked else []
    low, high = limits or (None, None)
    reaches_zero = any(end is not None and end <= 0 for end in (low, high))
    if (log := kind == "log" if kind else scale.log and not reaches_zero) != scale.log:
        spanned = Scale.around("", data, log, margin)
        scale = replace(scale, start=spanned.start, stop=spanned.stop, log=log)
    if kind == "log" and margin and (data <= 0).any():
        remarks.append(f"{side}scale=log cannot show what lies at 0 or below.")
    start, stop = scale.start if low is None else low, scale.stop if high is None else high
    if None in (low, high) and (stop - start) * (scale.stop - scale.start) <= 0:
        return scale, [*remarks, f"{side}lim lies beyond all the data, so it is not applied."]
    return replace(scale, start=start, stop=stop), remarks


def _cells_under(old: Scale, new: Scale, cells: int) -> Integers:
    """For each of the equal parts of the new scale, the cell that it shows, or -1 outside the map."""
    if (old.start, old.stop, old.log) == (new.start, new.stop, new.log):
        return np.arange(cells)
    samples = max(_SAMPLES, cells)
    shares = old.share(new.value((np.arange(samples) + 0.5) / samples))
    return np.where((shares >= 0) & (shares < 1), shares.clip(0, 1) * cells, -1).astype(int)


def _resampled(figure: Map, x: Scale, y: Scale) -> dict[str, Any]:
    """The fields of a map that change with its axes."""
    if (x, y) == (figure.x, figure.y):
        return {}
    rows, columns = map(_cells_under, (figure.y, figure.x), (y, x), figure.values.shape)
    inside = np.logical_and.outer(rows >= 0, columns >= 0)

    def sampled(array: Array, outside: float) -> Array:
        return np.where(inside, array[np.ix_(rows, columns)], outside).astype(array.dtype)

    region = figure.region and (figure.region[0], sampled(figure.region[1], False))
    values, statuses = sampled(figure.values, np.nan), sampled(figure.statuses, Status.ABSENT)
    return {"values": values, "statuses": statuses, "region": region}
