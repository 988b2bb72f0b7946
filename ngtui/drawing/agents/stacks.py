"""The three densities as bands that fill the height: A at the bottom, the undecided above it, and B on top."""

import numpy as np

from engine.basics.arrays import Floats
from ngtui.drawing.agents.states import NAMES, stripe, swatch
from ngtui.drawing.canvas import Canvas
from ngtui.drawing.frame import draw_frame
from ngtui.drawing.legend import Key
from ngtui.drawing.plots import curve_glyphs, draw_marks, legend_keys
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.shapes import Curve, Plot

_EIGHTHS = " ▁▂▃▄▅▆▇"


def draw_stack(bands: list[Curve], plot: Plot, width: int, height: int, style: TerminalStyle) -> Canvas:
    """`bands` are n_A, n_AB and n_B. `plot` gives the axes, the marks, the cursor, and curves to draw over them."""
    keys = [Key([swatch(state, style)], band.label) for state, band in zip(NAMES, bands, strict=True)]
    frame = draw_frame(Canvas(width, height), plot.x, plot.y, keys + legend_keys(plot.legend, plot.marks, style), style)
    edges, rows = plot.x.value(np.linspace(0, 1, frame.width + 1)), frame.canvas.rows[frame.top :][: frame.height]
    borders = np.cumsum([_column_means(band, edges) for band in bands[:2]], axis=0).clip(0, 1) * 8 * frame.height
    for column in np.flatnonzero(np.isfinite(borders[1])).tolist():
        characters = stripe(round(borders[0, column]), round(borders[1, column]), frame.height, _EIGHTHS, style)
        for line, character in zip(rows, reversed(characters), strict=True):
            line[frame.left + column] = character
    overlay = {(column, row): glyph for column, row, glyph, _ in curve_glyphs(plot, frame.width, frame.height, style)}
    if plot.cursor is not None:
        column = frame.column(float(plot.x.share(plot.cursor))) - frame.left
        overlay |= {(column, row): style.text("│") for row in range(frame.height)}
    for (column, row), glyph in overlay.items():
        block, (lower, upper, _) = rows[row][frame.left + column]
        frame.stamp(column, row, glyph, None, lower if block in _EIGHTHS[4:] else upper)
    draw_marks(frame, plot, style)
    return frame.canvas


def _column_means(band: Curve, edges: Floats) -> Floats:
    """The mean between successive edges, so that no moment is skipped. NaN where the curve has not arrived."""
    if len(band.x) < 2:
        return np.full(len(edges) - 1, np.nan)
    area = np.append(0, np.cumsum(np.diff(band.x) * (band.y[1:] + band.y[:-1]) / 2))
    inside = np.clip(edges, band.x[0], band.x[-1])
    lengths = np.diff(inside)
    lengths[lengths < 1e-6 * (edges[1] - edges[0])] = np.nan
    return np.asarray(np.diff(np.interp(inside, band.x, area)) / lengths)
