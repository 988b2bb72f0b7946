"""Lines, regions and the cursor over a map. Lines and regions keep the background, and do not cover thin features."""

import math

import numpy as np

from engine.basics.arrays import Flags
from ngtui.drawing.canvas import Character, coloured
from ngtui.drawing.colours import BLACK, WHITE, line_colour, steps
from ngtui.drawing.frame import Frame
from ngtui.drawing.legend import Key
from ngtui.drawing.plots import point_glyph
from ngtui.drawing.strokes import BRAILLE, SOLID, stroke
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.shapes import Curve, Map

_CURSORS = (WHITE, (255, 0, 95), False), (BLACK, (0, 255, 255), False)
"""Their colours are entries of the 256-colour palette. The one that is least like any colour of the map is used."""
_DASHES = {"ink": ((1, 2), "⠂⠂"), "theory": ((3, 5), "⠒ ⠒")}
"""The pattern of a line, and its sample for the legend. Lines in colour are solid."""


def draw_overlays(frame: Frame, figure: Map, cells: list[list[Character]], keep: Flags, style: TerminalStyle) -> None:
    """`cells` and `keep` are the result of `shade`."""
    if figure.region:
        inside, (rows, columns) = figure.region[1][::-1], np.indices(keep.shape)
        cell_rows = ((rows + 0.5) * inside.shape[0] / frame.height).astype(int)
        cell_columns = ((columns + 0.5) * inside.shape[1] / frame.width).astype(int)
        dotted = (rows % 2 == 0) & ((columns + rows) % 4 == 0) & inside[cell_rows, cell_columns]
        for row, column in np.argwhere(dotted & ~keep).tolist():
            frame.stamp(column, row, _region_glyph(style), None, cells[row][column][1][1])
    for line in figure.lines:
        letter, ink = _letter(line, style), line_colour(line.colour, style)
        # A letter hides a whole character, so every other one is left out.
        dashes = SOLID if line.points else (1, 2) if letter else _DASHES.get(line.colour, (SOLID,))[0]
        x, y = figure.x.share(line.x), figure.y.share(line.y)
        patterns = stroke(x, y, (frame.width, frame.height), not letter, dashes if line.joined else None)
        for row, column in np.argwhere((patterns > 0) & (~keep | line.points)).tolist():
            frame.stamp(column, row, letter or BRAILLE[patterns[row, column]], ink, cells[row][column][1][1])


def overlay_keys(figure: Map, style: TerminalStyle) -> list[Key]:
    keys = []
    for line in figure.lines:
        text = _letter(line, style) or _DASHES.get(line.colour, (SOLID, "⠒⠒"))[1]
        keys.append(Key(coloured(text, line_colour(line.colour, style)), line.label, line.short_label))
    return [*keys, Key(coloured(_region_glyph(style)), figure.region[0])] if figure.region else keys


def draw_cursor(frame: Frame, across: float, up: float, diverging: bool, style: TerminalStyle) -> None:
    """At the given shares of the frame's width and height."""
    ink = max(_CURSORS, key=lambda cursor: min(math.dist(cursor[1], step) for step in steps(diverging, style)))
    frame.canvas.put(frame.column(across), frame.row(up), "+", *(ink if style.paints else (None, None, True)))


def _region_glyph(style: TerminalStyle) -> str:
    return "∘" if style.paints else "'"


def _letter(line: Curve, style: TerminalStyle) -> str:
    """The glyph that draws a line. It is empty for braille."""
    if line.points or style.paints:
        return point_glyph(line, style) if line.points else ""
    if line.colour.startswith("line"):
        return str(int(line.colour[4:]) + 1)[-1]
    return "x" if line.colour == "theory" else "|"
