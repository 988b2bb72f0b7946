"""Curves in braille dots, or in letters where there is no colour to tell them apart.

plotext does not draw them: it has no dashes, gives all the dots in a character the colour of the last curve, and takes
over ten times as long for a run's densities, which are drawn anew in every frame.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array
from engine.measures.bounds import Bound
from ngtui.drawing.canvas import Area, Canvas, coloured
from ngtui.drawing.colours import Colour, colour, line_colour
from ngtui.drawing.frame import Frame, draw_frame
from ngtui.drawing.legend import Key
from ngtui.drawing.strokes import BRAILLE, SOLID, stroke
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.shapes import Curve, Plot, Ticks

_DASHES = ((SOLID, "━━"), ((2, 4), "╍╍"), ((1, 4), "··"), ((1, 7), "· ·"))
"""For each value of `Curve.dashes`: its pattern, and its sample for the legend."""
_CROSS = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)]) / (2, 4)
"""The dots around a point that is marked, in characters."""
_LETTERS = {"a": "Aa", "b": "Bb", "ab": "o.", "ink": "~-", "faint": "::", "cusp": "@@"}
_FAMILY_LETTERS = ("*'", "+,", "x`", "o.", "#:", "%;")
"""For a solid curve and for a dashed one."""
_BOUND_GLYPHS = {Bound.LOWER: "△^", Bound.UPPER: "▽v", Bound.UNKNOWN: "◇?", Bound.UNSETTLED: "◇?"}
"""In Unicode and in ASCII."""
BOTH = "♦*"
"""The mark for two kinds of mark in one column, in Unicode and in ASCII."""


def draw_plot(plot: Plot, width: int, height: int, style: TerminalStyle, under: Area | None = None) -> Canvas:
    keys = [] if plot.legend_place == "none" else legend_keys(plot.keys, plot.marks, style)
    frame = draw_frame(Canvas(width, height), plot.x, plot.y, keys, style, under)
    if plot.cursor is not None:
        line = [coloured(style.text("┊"), colour("faint", style))] * frame.height
        frame.canvas.paste(line, frame.column(float(plot.x.share(plot.cursor))), frame.top)
    for column, row, glyph, ink in curve_glyphs(plot, frame.width, frame.height, style):
        frame.canvas.put(frame.left + column, frame.top + row, glyph, ink)
    draw_marks(frame, plot, style)
    return frame.canvas


def draw_marks(frame: Frame, plot: Plot, style: TerminalStyle) -> None:
    """Draws marks on the x axis. Where two kinds share a column, BOTH is drawn, so that neither hides the other."""
    taken: set[int] = set()
    for mark in plot.marks:
        columns = set(map(frame.column, plot.x.share(mark.x[plot.x.covers(mark.x)]).tolist()))
        for column in columns:
            glyph, role = (BOTH[style.ascii], "ink") if column in taken else (style.text(mark.sign), mark.colour)
            frame.canvas.write(column, frame.top + frame.height, glyph, line_colour(role, style))
        taken |= columns


def legend_keys(curves: list[Curve], marks: list[Ticks], style: TerminalStyle) -> list[Key]:
    entries = [(_sample(curve, style), curve.colour, curve.label, curve.short_label) for curve in curves]
    entries += [(style.text(mark.sign), mark.colour, mark.label, "") for mark in marks]
    return [Key(coloured(text, line_colour(role, style)), name, short) for text, role, name, short in entries if name]


def point_glyph(curve: Curve, style: TerminalStyle) -> str:
    """For points that no line joins. Without colour, a capital letter tells the sets apart."""
    if style.in_colour or curve.colour in ("ink", "cusp"):
        return "O" if style.ascii else "●"
    return {"a": "C", "b": "D", "ab": "U", "faint": "V"}.get(curve.colour) or "CDEFGHJKLM"[int(curve.colour[-1])]


def _letter(curve: Curve, style: TerminalStyle) -> str:
    """The glyph that draws a curve. It is empty for braille."""
    if curve.bound:
        return _BOUND_GLYPHS[curve.bound][style.ascii]
    if not curve.joined:
        return point_glyph(curve, style)
    letters = _LETTERS.get(curve.colour) or _FAMILY_LETTERS[int(curve.colour) % len(_FAMILY_LETTERS)]
    return "" if style.in_colour else letters[bool(curve.dashes)]


def _is_marker(curve: Curve) -> bool:
    return bool(curve.bound) or not curve.joined or (curve.points and len(curve.x) == 1)


def _sample(curve: Curve, style: TerminalStyle) -> str:
    letter = _letter(curve, style)
    return (letter or "●") if _is_marker(curve) else (2 * letter or _DASHES[min(curve.dashes, 3)][1])


class _Pen(NamedTuple):
    """Curves with the same pen can share a character."""

    rank: int
    """Where pens compete for a character, a marker (2) wins over a curve (1), and that over a faint guide line (0)."""
    ink: Colour
    letter: str


def _strokes(curve: Curve, plot: Plot, size: tuple[int, int], style: TerminalStyle) -> Iterator[tuple[_Pen, Array]]:
    """The line of a curve, the crosses on its points, and its error bars."""
    rank = 2 if _is_marker(curve) else 0 if curve.colour == "faint" else 1
    pen = _Pen(rank, line_colour(curve.colour, style), _letter(curve, style))
    x, y, in_braille = plot.x.share(curve.x), plot.y.share(curve.y), not pen.letter
    dashes = _DASHES[min(curve.dashes, 3)][0] if in_braille else SOLID
    yield pen, stroke(x, y, size, in_braille, None if _is_marker(curve) or plot.x.names else dashes)
    if curve.points and in_braille:
        middles = np.column_stack([x, y])
        middles[np.isclose(middles, 1)] = 1 - 1e-6  # or the cross would lie around a dot just outside the frame
        across, up = (middles[:, None] + _CROSS / size).reshape(-1, 2).T
        yield pen, stroke(across, up, size, in_braille, None)
    if curve.error_ends:
        every = slice(None, None, max(1, len(x) * (3 if in_braille else 6) // size[0]))  # bars need room between them
        ends = np.column_stack([*map(plot.y.share, curve.error_ends), np.full(len(x), np.nan)])
        # A point fills its character, so its bar needs another pen.
        bar_pen = pen if curve.joined else _Pen(1, pen.ink, style.text("│"))
        yield bar_pen, stroke(x[every].repeat(3), ends[every].ravel(), size, in_braille)


def _layers(plot: Plot, width: int, height: int, style: TerminalStyle) -> dict[_Pen, Array]:
    """All that each pen draws, by row and column."""
    layers: dict[_Pen, Array] = defaultdict(lambda: np.zeros((height, width), np.uint8))
    for curve in plot.curves:
        for pen, patterns in _strokes(curve, plot, (width, height), style):
            layers[pen] |= patterns
    return layers


def crowding(plot: Plot, width: int, height: int, style: TerminalStyle) -> float:
    """Among the characters that the curves pass through, the share that several pens compete for."""
    pens = sum(layer > 0 for layer in _layers(plot, width, height, style).values())
    return int(np.count_nonzero(pens > 1)) / max(int(np.count_nonzero(pens)), 1)


def curve_glyphs(plot: Plot, width: int, height: int, style: TerminalStyle) -> Iterator[tuple[int, int, str, Colour]]:
    """Column, row, glyph and colour of every character that the curves fill.

    A character has one foreground colour, so it shows one pen's dots only. Competing pens take turns, so that
    curves that coincide appear as one line in alternating colours.
    """
    layers = _layers(plot, width, height, style)
    pens, patterns = list(layers), np.array(list(layers.values())).reshape(-1, height, width)
    rivals: dict[tuple[int, int], list[int]] = defaultdict(list)
    for column, row, pen in np.argwhere(patterns.T > 0).tolist():
        rivals[column, row].append(pen)
    seen = {(column, here[0]) for (column, _), here in rivals.items() if len(here) == 1}
    turns_missed = [0] * len(pens)
    for (column, row), here in rivals.items():
        winner = here[0]
        if len(here) > 1:
            winner = max(here, key=lambda pen: (pens[pen].rank, (column, pen) not in seen, turns_missed[pen], pen))
            seen.add((column, winner))
            for pen in here:
                turns_missed[pen] = 0 if pen == winner else turns_missed[pen] + 1
        yield column, row, pens[winner].letter or BRAILLE[patterns[winner, row, column]], pens[winner].ink
