"""Curves, through plotext."""

import re
import threading

import numpy as np
import plotext

from engine.arrays import Array
from ngtui.drawing.canvas import Canvas
from ngtui.drawing.colours import colour
from ngtui.drawing.frame import Frame, Key, draw_frame
from ngtui.drawing.look import Look
from ngtui.drawing.strokes import corners, dots
from ngtui.figures.shapes import Curve, Plot

_ONE_FIGURE = threading.Lock()
"""plotext has a single, global figure."""
_RUN = re.compile(r"\x1b\[(?:38;5;(\d+)|[\d;]*)m|([^\x1b]+)")
_FIRST_CODE = 16
_SIGNS = {"a": "Aa", "b": "Bb", "ab": "o.", "ink": "~-", "faint": "::", "cusp": "@@"}
_FAMILY_SIGNS = ("*'", "+,", "x`", "o.", "#:", "%;")


def _sign(curve: Curve) -> str:
    """What tells a curve from the others where colour cannot."""
    signs = _FAMILY_SIGNS[int(curve.colour) % len(_FAMILY_SIGNS)] if curve.colour.isdigit() else _SIGNS[curve.colour]
    return signs[bool(curve.dashes)]


def _in_letters(look: Look) -> bool:
    return look.ascii or not look.colours


def _keys(plot: Plot, look: Look) -> list[Key]:
    keys: list[Key] = []
    for curve in plot.legend or plot.curves:
        sample = _sign(curve) * 2 if _in_letters(look) else ("━━", "╍╍", "··")[min(curve.dashes, 2)]
        sample = sample if len(curve.x) != 1 or not curve.points else _sign(curve) if _in_letters(look) else "●"
        keys.append(([(sign, (colour(curve.colour, look), None, False)) for sign in sample], curve.label))
    keys += [([(look.text(mark.sign), (colour(mark.colour, look), None, False))], mark.label) for mark in plot.marks]
    return [key for key in keys if key[1]]


def draw_plot(plot: Plot, width: int, height: int, look: Look) -> Canvas:
    canvas = Canvas(width, height)
    frame = draw_frame(canvas, plot.x, plot.y, _keys(plot, look), look, right=1)
    if plot.cursor is not None:
        for row in range(frame.top, frame.top + frame.height):
            canvas.write(frame.column(float(plot.x.share(plot.cursor))), row, look.text("┊"), colour("faint", look))
    _draw_curves(frame, plot, look)
    for mark in plot.marks:
        for column in {frame.column(share) for share in plot.x.share(mark.x).tolist()}:
            canvas.write(column, frame.top + frame.height, look.text(mark.sign), colour(mark.colour, look))
    return canvas


def _dots_of(curve: Curve, plot: Plot, columns: int, rows: int, fine: bool) -> tuple[Array, bool]:
    """Dots, and whether plotext should join them, which is far quicker than handing it every one."""
    x, y = plot.x.share(curve.x), plot.y.share(curve.y)
    decorated = curve.dashes or curve.points or curve.error is not None or plot.x.names
    if len(x) and not decorated and (abs(np.concatenate([x, y]) - 0.5) < 0.51).all():
        return corners(x, y, columns, rows), True
    found = [dots(x, y, columns, rows, curve.dashes * fine, joined=not plot.x.names)]
    if curve.error is not None:
        every = slice(None, None, max(1, len(x) * 6 // columns))  # bars need room to be told apart
        ends = [plot.y.share(curve.y + side * curve.error)[every] for side in (-1, 1)]
        bars = np.column_stack([*ends, np.full(len(ends[0]), np.nan)])
        found.append(dots(x[every].repeat(3), bars.ravel(), columns, rows))
    if curve.points and fine:
        marks = dots(x, y, columns, rows, joined=False)
        found += [(marks + shift).clip(0, (columns - 1, rows - 1)) for shift in ((1, 0), (-1, 0), (0, 1), (0, -1))]
    return np.concatenate(found), False


def _draw_curves(frame: Frame, plot: Plot, look: Look) -> None:
    fine = not _in_letters(look)
    columns, rows = frame.width * (2 if fine else 1), frame.height * (4 if fine else 1)
    with _ONE_FIGURE:
        figure = plotext.figure
        plotext.terminal.limit(False, False)
        figure.clear()
        figure.plot_size(frame.width, frame.height)
        figure.axes(False)
        figure.canvas("default")
        for axis, size in (("x", columns), ("y", rows)):
            figure.ruler(axis).frequency(0).alignment(lim="edge").lim(0, size)
        for index, curve in enumerate(plot.curves):
            found, joined = _dots_of(curve, plot, columns, rows, fine)
            if len(found):
                # Each curve's colour code is its number, which the output then gives back.
                marker = plotext.marker("braille" if fine else _sign(curve), plotext.pixel(_FIRST_CODE + index % 240))
                figure.draw(figure.signal(*(found.T + 0.5).tolist(), marker=marker).lines(joined).density("full"))
        lines = figure.build().string().split("\n")
    inks = [(colour(curve.colour, look), None, False) for curve in plot.curves]
    for row, line in zip(frame.canvas.rows[frame.top : frame.top + frame.height], lines, strict=False):
        column, curve_number = frame.left, 0
        for code, text in _RUN.findall(line):
            curve_number = int(code) - _FIRST_CODE if code else curve_number
            for offset, sign in enumerate(text if text.strip() else ""):
                if sign != " " and column + offset < len(row):
                    row[column + offset] = (sign, inks[curve_number])
            column += len(text)
