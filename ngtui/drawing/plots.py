"""Curves in braille dots, or in letters where there is no colour to tell them apart."""

from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Floats
from engine.measures.bounds import Bound
from ngtui.drawing.canvas import Area, Canvas, Character, coloured
from ngtui.drawing.colours import Colour, colour
from ngtui.drawing.frame import Frame, draw_frame
from ngtui.drawing.legend import Key
from ngtui.drawing.strokes import BRAILLE, braille, dots
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.scale import Scale
from ngtui.figures.shapes import Curve, Plot, Ticks

_LETTERS = {"a": "Aa", "b": "Bb", "ab": "o.", "ink": "~-", "faint": "::", "cusp": "@@"}
_FAMILY_LETTERS = ("*'", "+,", "x`", "o.", "#:", "%;")
"""For a solid curve and for a dashed one."""
_BOUND_GLYPHS = {Bound.LOWER: "△^", Bound.UPPER: "▽v", Bound.UNKNOWN: "◇?", Bound.UNSETTLED: "◇?"}
"""In Unicode and in ASCII."""
BOTH = "♦*"
"""The mark for two kinds of mark in one column, in Unicode and in ASCII."""


def point_glyph(curve: Curve, style: TerminalStyle) -> str:
    """For points that no line joins. Without colour, a capital letter tells the sets apart."""
    if style.in_colour or curve.colour in ("ink", "cusp"):
        return "O" if style.ascii else "●"
    return {"a": "C", "b": "D", "ab": "U", "faint": "V"}.get(curve.colour) or "CDEFGHJKLM"[int(curve.colour[-1])]


def scattered(x: Floats, y: Floats, columns: int, rows: int) -> Array:
    """The dots of points in any order. The NaN after each keeps `dots` from thinning them as it would a line."""
    return dots(x.repeat(2), np.column_stack([y, np.full(len(y), np.nan)]).ravel(), columns, rows, joined=False)


def _letter(curve: Curve, style: TerminalStyle) -> str:
    """The glyph of a curve that is not drawn in braille."""
    if curve.bound:
        return _BOUND_GLYPHS[curve.bound][style.ascii]
    letters = _LETTERS.get(curve.colour) or _FAMILY_LETTERS[int(curve.colour) % len(_FAMILY_LETTERS)]
    return letters[bool(curve.dashes)] if curve.joined else point_glyph(curve, style)


def _sample(curve: Curve, style: TerminalStyle) -> list[Character]:
    if not _is_in_braille(curve, style):
        text = _letter(curve, style) * (1 if curve.bound or _is_marker(curve) else 2)
    else:
        text = "●" if _is_marker(curve) else ("━━", "╍╍", "··", "· ·")[min(curve.dashes, 3)]
    return coloured(text, colour(curve.colour, style))


def legend_keys(curves: list[Curve], marks: list[Ticks], style: TerminalStyle) -> list[Key]:
    keys = [Key(_sample(curve, style), curve.label, curve.short_label) for curve in curves]
    keys += [Key(coloured(style.text(mark.sign), colour(mark.colour, style)), mark.label) for mark in marks]
    return [key for key in keys if key.label]


def draw_plot(plot: Plot, width: int, height: int, style: TerminalStyle, under: Area | None = None) -> Canvas:
    canvas = Canvas(width, height)
    keys = legend_keys(plot.keys, plot.marks, style)
    frame = draw_frame(canvas, plot.x, plot.y, keys, style, under)
    if plot.cursor is not None:
        for row in range(frame.top, frame.top + frame.height):
            canvas.write(frame.column(float(plot.x.share(plot.cursor))), row, style.text("┊"), colour("faint", style))
    for column, row, glyph, ink in curve_glyphs(plot, frame.width, frame.height, style):
        canvas.put(frame.left + column, frame.top + row, glyph, ink)
    draw_marks(frame, plot.x, plot.marks, style)
    return canvas


def draw_marks(frame: Frame, x: Scale, marks: list[Ticks], style: TerminalStyle) -> None:
    """Draws marks on the x axis. Where two kinds share a column, BOTH is drawn, so that neither hides the other."""
    taken: set[int] = set()
    for mark in marks:
        columns = {frame.column(share) for share in (x.share(mark.x) + 1e-9).tolist() if 0 <= share <= 1 + 2e-9}
        for column in columns:
            glyph, role = (BOTH[style.ascii], "ink") if column in taken else (style.text(mark.sign), mark.colour)
            frame.canvas.write(column, frame.top + frame.height, glyph, colour(role, style))
        taken |= columns


def _is_marker(curve: Curve) -> bool:
    return not curve.joined or (curve.points and len(curve.x) == 1)


def _is_in_braille(curve: Curve, style: TerminalStyle) -> bool:
    return style.in_colour and curve.joined and not curve.bound


def _error_bars(curve: Curve, plot: Plot, columns: int, rows: int) -> Array:
    if curve.error is None:
        return np.empty((0, 2), dtype=int)
    every = slice(None, None, max(1, len(curve.x) * 6 // columns))  # bars need room to be told apart
    ends = [plot.y.share(curve.y + side * curve.error)[every] for side in (-1, 1)]
    bars = np.column_stack([*ends, np.full(len(ends[0]), np.nan)])
    return dots(plot.x.share(curve.x)[every].repeat(3), bars.ravel(), columns, rows)


def _dots_of(curve: Curve, plot: Plot, columns: int, rows: int, in_braille: bool) -> Array:
    x, y = plot.x.share(curve.x), plot.y.share(curve.y)
    if not curve.joined:
        return scattered(x, y, columns, rows)
    found = [dots(x, y, columns, rows, curve.dashes * in_braille, joined=not plot.x.names and not curve.bound)]
    found.append(_error_bars(curve, plot, columns, rows))
    if curve.points and in_braille:
        marks = dots(x, y, columns, rows, joined=False)
        found += [(marks + shift).clip(0, (columns - 1, rows - 1)) for shift in ((1, 0), (-1, 0), (0, 1), (0, -1))]
    return np.concatenate(found)


@dataclass(frozen=True)
class _Pen:
    """Curves with the same pen can share a character."""

    ink: Colour
    letter: str
    """Empty for braille."""
    rank: int
    """Where pens compete for a character, a marker (2) wins over a curve (1), and that over a faint guide line (0)."""


def _layers(plot: Plot, width: int, height: int, style: TerminalStyle) -> dict[_Pen, Array]:
    """For each pen, by row and column: its braille pattern there, or 1 where its letter goes."""
    layers: dict[_Pen, Array] = {}
    for curve in plot.curves:
        in_braille = _is_in_braille(curve, style)
        rank = 2 if _is_marker(curve) or curve.bound else 0 if curve.colour == "faint" else 1
        pen = _Pen(colour(curve.colour, style), "" if in_braille else _letter(curve, style), rank)
        layer = layers.setdefault(pen, np.zeros((height, width), np.uint8))
        if in_braille:
            layer |= braille(_dots_of(curve, plot, 2 * width, 4 * height, in_braille), width, height)
        else:
            across, up = _dots_of(curve, plot, width, height, in_braille).T
            layer[height - 1 - up, across] = 1
        if not curve.joined and curve.error is not None:  # a point fills its character, so its bar needs another pen
            across, up = _error_bars(curve, plot, width, height).T
            pen = _Pen(pen.ink, style.text("│"), 1)
            layers.setdefault(pen, np.zeros((height, width), np.uint8))[height - 1 - up, across] = 1
    return layers


def crowding(plot: Plot, width: int, height: int, style: TerminalStyle) -> float:
    """Among the characters that the curves pass through, the share that several pens compete for."""
    pens = sum(layer > 0 for layer in _layers(plot, width, height, style).values())
    return int(np.count_nonzero(pens > 1)) / max(int(np.count_nonzero(pens)), 1)


def curve_glyphs(plot: Plot, width: int, height: int, style: TerminalStyle) -> list[tuple[int, int, str, Colour]]:
    """Column, row, glyph and colour of every character that the curves fill.

    A character has one foreground colour, so it shows one pen's dots only. Competing pens take turns, so that
    curves that coincide appear as one line in alternating colours.
    """
    layers = _layers(plot, width, height, style)
    if not layers:
        return []
    pens, patterns = list(layers), np.stack(list(layers.values()))
    present = patterns > 0
    owner, contested = present.argmax(axis=0), present.sum(axis=0) > 1
    seen_in_column = (present & ~contested).any(axis=1).tolist()
    turns_missed = [0] * len(pens)
    for column, row in np.argwhere(contested.T).tolist():
        rivals = np.flatnonzero(present[:, row, column]).tolist()
        winner = max(rivals, key=lambda pen: (pens[pen].rank, not seen_in_column[pen][column], turns_missed[pen], pen))
        for pen in rivals:
            turns_missed[pen] = 0 if pen == winner else turns_missed[pen] + 1
        owner[row, column], seen_in_column[winner][column] = winner, True
    rows, columns = np.nonzero(present.any(axis=0))
    owners = owner[rows, columns]
    filled = zip(
        columns.tolist(), rows.tolist(), owners.tolist(), patterns[owners, rows, columns].tolist(), strict=True
    )
    return [(column, row, pens[pen].letter or chr(BRAILLE + bits), pens[pen].ink) for column, row, pen, bits in filled]
