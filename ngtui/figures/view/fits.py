"""`fit` of a view: the straight line through each curve, in the scales of the plot."""

from dataclasses import replace

import numpy as np

from engine.basics.errors import InputError
from engine.basics.words import with_error
from ngtui.figures.layout import point_at
from ngtui.figures.page import Page
from ngtui.figures.shapes import Curve, Map, Plot
from ngtui.figures.view.formula_values import Calculate
from ngtui.formatting import settings

_POINTS = 65
NOTHING_TO_FIT = "fit needs curves of means against a numeric axis, and this figure has none."
_POOLED = "fit leaves out curves that join several classes. Fit one class with a formula, as in show=n_a(degree=4)."
_ON_A_MAP = " Name one axis in view.lines, to draw curves in place of the map."


def with_fits(figure: Plot | Map, page: Page, calculate: Calculate) -> Plot | Map:
    """In the legend, a line takes the place of its curve, unless that entry stands for several curves."""
    axis = page.layout.x or page.snapshot.experiment["by"]
    curves = [curve for curve in figure.curves if curve.quantity] if isinstance(figure, Plot) else []
    if not isinstance(figure, Plot) or figure.x.names or not curves:
        return replace(figure, remarks=(*figure.remarks, NOTHING_TO_FIT + (_ON_A_MAP if page.layout.y else "")))
    lines, remarks = list[Curve](), [_POOLED] if any(curve.place is None for curve in curves) else []
    legend, colours = figure.labelled, [curve.colour for curve in curves]
    curves = [curve for curve in curves if curve.place is not None]
    for curve in sorted(curves, key=lambda curve: tuple((curve.place or {}).values())):
        arguments = f"({_arguments(curve.quantity, figure, page, axis)}, {axis})"
        try:
            slopes, intercepts = calculate(f"slope{arguments}", True), calculate(f"intercept{arguments}", False)
        except InputError as error:
            remarks.append(f"fit: {str(error).splitlines()[0]}")
            continue
        remarks += [remark if "line" in remark else f"fit: {remark}" for remark in slopes.remarks]
        place = tuple((curve.place or {})[name] for name in slopes.axes)
        if not np.isfinite(slope := float(slopes.value[place])):
            continue
        x = figure.x.value(np.linspace(0, 1, _POINTS))
        y = float(intercepts.value[place]) + slope * (np.log(x) if figure.x.log else x)
        words = _slope_in_words(with_error(slope, float(slopes.error[place])), figure)
        own = [
            index for index, key in enumerate(legend) if key.colour == curve.colour and colours.count(key.colour) == 1
        ]
        member = legend[own[0]].label if own else _member(curve, page)
        y = np.exp(y.clip(-700, 700)) if figure.y.log else y
        lines.append(Curve(f"{member}: {words}" if member else words, x, y, curve.colour, dashes=1))
        if own:
            legend[own[0]] = lines[-1]
        else:
            legend.append(lines[-1])
    figure = replace(figure, legend=legend, remarks=(*figure.remarks, *remarks))
    if lines and all(curve.points and not curve.dashes for curve in curves):
        figure = _as_points(figure, curves)
    if page.preset.view.xlim and not page.preset.view.ylim and lines:  # such limits are set to see an extrapolation
        figure = replace(figure, y=figure.y.widened(np.concatenate([line.y for line in lines]), 0.04))
    return replace(figure, curves=[*lines, *figure.curves])


def _arguments(y: str, plot: Plot, page: Page, axis: str) -> str:
    """The y and the x of the line, as formulas. Only the points that the plot shows count."""
    view, x, conditions = page.preset.view, page.layout.x_formula or axis, []
    if view.xlim or plot.x.log:
        low, high = sorted((plot.x.start, plot.x.stop))
        conditions.append(f"{low - 1e-12 * abs(low)!r} <= ({x}) <= {high + 1e-12 * abs(high)!r}")
    if view.hide_consensus and "n_a" in page.snapshot.values:
        conditions.append("n_a <= 0.999")
    x, y = f"log({x})" if plot.x.log else x, f"log({y})" if plot.y.log else y
    return f"{y}, where({' and '.join(conditions)}, {x})" if conditions else f"{y}, {x}"


def _slope_in_words(slope: str, plot: Plot) -> str:
    """On one logarithmic scale the slope depends on the base, so the words name the logarithm."""
    scales = {(True, False): f" against ln {plot.x.label}", (False, True): " of the natural logarithm"}
    return f"slope {slope.replace('-', '−')}{scales.get((plot.x.log, plot.y.log), '')}"


def _member(curve: Curve, page: Page) -> str:
    """Which curve of a family it is."""
    snapshot, place = page.snapshot, curve.place or {}
    member = [settings(point_at(snapshot.experiment, place, page.layout.lines))]
    member += [f"{name} {snapshot.axes[name][place[name]]}" for name in snapshot.inner_axes if name in place]
    return ", ".join(filter(None, member))


def _as_points(plot: Plot, fitted: list[Curve]) -> Plot:
    """The data are left unjoined, so that the only line through them is the fitted one."""
    colours = {curve.colour for curve in fitted}

    def unjoined(curve: Curve) -> Curve:
        is_data = curve.colour in colours and not curve.dashes and not curve.bound
        return replace(curve, joined=False, points=True) if is_data else curve

    return replace(plot, curves=list(map(unjoined, plot.curves)), legend=list(map(unjoined, plot.legend)))
