"""Lines, regions and the cursor over a map. Lines and regions keep the background, and do not cover thin features."""

import math

import numpy as np

from ngtui.drawing.canvas import coloured
from ngtui.drawing.colours import BLACK, WHITE, Colour, colour, contrasting, steps
from ngtui.drawing.frame import Frame
from ngtui.drawing.legend import Key
from ngtui.drawing.maps.shading import Shading
from ngtui.drawing.plots import point_glyph, scattered
from ngtui.drawing.strokes import BRAILLE, braille, dots
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.shapes import Curve, Map

_CURSORS = (WHITE, (215, 0, 95)), (BLACK, (0, 255, 255))
"""Foreground and background. All four colours are entries of the 256-colour palette."""
_PATTERNS = {"ink": ((1, 2), "⠂⠂"), "theory": ((3, 5), "⠒ ⠒")}
_SOLID = (1, 1), "⠒⠒"
"""A pattern of dashes, as so many dots drawn out of so many, and its sample for the legend."""


def draw_overlays(frame: Frame, figure: Map, shading: Shading, style: TerminalStyle) -> None:
    if figure.region:
        inside = figure.region[1][::-1]
        rows, columns = np.indices(shading.thin.shape)
        cell_rows = ((rows + 0.5) * inside.shape[0] / frame.height).astype(int)
        cell_columns = ((columns + 0.5) * inside.shape[1] / frame.width).astype(int)
        dotted = (rows % 2 == 0) & ((columns + rows) % 4 == 0) & ~shading.thin & ~shading.sharp
        for row, column in np.argwhere(dotted & inside[cell_rows, cell_columns]).tolist():
            _stamp(frame, column, row, _region_glyph(style), None, style)
    for line in figure.lines:
        for (column, row), glyph in _glyphs_along(line, figure, frame, style).items():
            # An edge that the line follows shows through in every other character.
            if line.points or not (shading.thin[row, column] or (shading.sharp[row, column] and (row + column) % 2)):
                _stamp(frame, column, row, glyph, _line_colour(line, style), style)


def overlay_keys(figure: Map, style: TerminalStyle) -> list[Key]:
    keys, ink = [], colour("ink", style)
    for line in figure.lines:
        dotted = _PATTERNS.get(line.colour, _SOLID)[1]
        text = dotted if style.paints and not line.points else _line_glyph(line, style)
        keys.append(Key(coloured(text, _line_colour(line, style) or ink), line.label, line.short_label))
    if figure.region:
        keys.append(Key(coloured(_region_glyph(style), ink), figure.region[0]))
    return keys


def draw_cursor(frame: Frame, across: float, up: float, diverging: bool, style: TerminalStyle) -> None:
    """At the given shares of the frame's width and height."""
    front: Colour = None
    back: Colour = None
    if style.paints:  # the one that is least like any colour of the map
        ramp = steps(diverging, style)
        front, back = max(_CURSORS, key=lambda cursor: min(math.dist(cursor[1], step) for step in ramp))
    frame.canvas.put(frame.column(across), frame.row(up), "+", front, back, reverse=not style.paints)


def _stamp(frame: Frame, column: int, row: int, glyph: str, front: Colour, style: TerminalStyle) -> None:
    """Puts a glyph over the map. Without a colour of its own, it takes black or white, whichever stands out."""
    column, row = frame.left + column, frame.top + row
    if row < frame.canvas.height and column < frame.canvas.width:
        back = frame.canvas.rows[row][column][1][1]
        if style.paints and isinstance(back, tuple):
            front = front or contrasting(back)
        frame.canvas.put(column, row, glyph, front, back)


def _region_glyph(style: TerminalStyle) -> str:
    return "∘" if style.paints else "'"


def _line_colour(line: Curve, style: TerminalStyle) -> Colour:
    return None if line.colour in ("theory", "ink") else colour(line.colour, style)


def _line_glyph(line: Curve, style: TerminalStyle) -> str:
    if line.points:
        return point_glyph(line, style)
    if line.colour.startswith("line"):
        return str(int(line.colour[4:]) + 1)[-1]
    return "x" if line.colour == "theory" else "|"


def _glyphs_along(line: Curve, figure: Map, frame: Frame, style: TerminalStyle) -> dict[tuple[int, int], str]:
    """The glyphs that draw a line, by column and row of the frame."""
    x, y, last_row = figure.x.share(line.x), figure.y.share(line.y), frame.height - 1
    if line.points or not style.paints:
        places = (dots if line.joined else scattered)(x, y, frame.width, frame.height).tolist()
        # A glyph hides a whole character, so every other one is left out.
        return {(across, last_row - up): _line_glyph(line, style) for across, up in places[:: 1 if line.points else 2]}
    found, (drawn, period) = dots(x, y, 2 * frame.width, 4 * frame.height), _PATTERNS.get(line.colour, _SOLID)[0]
    patterns = braille(found[np.arange(len(found)) % period < drawn], frame.width, frame.height)
    return {(column, row): chr(BRAILLE + int(patterns[row, column])) for row, column in np.argwhere(patterns).tolist()}
