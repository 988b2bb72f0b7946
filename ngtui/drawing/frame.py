"""Axes, ticks and legends, the same around every kind of figure."""

from dataclasses import dataclass

from rich.cells import cell_len

from ngtui.drawing.canvas import Area, Canvas
from ngtui.drawing.colours import colour
from ngtui.drawing.legend import Key, draw_keys, wrapped
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.scale import Scale
from ngtui.formatting import fitted

_LEAST_DATA_ROWS = 3
"""A legend may take all the rows but these."""
_LONGEST_BESIDE, _LEAST_FOR_A_LABEL_ROW = 12, 8


def _index(share: float, count: int) -> int:
    """Which of `count` equal parts a share falls in."""
    return min(max(int(share * count), 0), count - 1)


@dataclass(frozen=True)
class Frame:
    """The area inside the axes. Positions in it are given as shares of its width and height."""

    canvas: Canvas
    left: int
    top: int
    width: int
    height: int

    def column(self, share: float) -> int:
        return self.left + _index(share, self.width)

    def row(self, share: float) -> int:
        return self.top + _index(1 - share, self.height)


def draw_frame(
    canvas: Canvas, x: Scale, y: Scale, keys: list[Key], style: TerminalStyle, under: Area | None = None
) -> Frame:
    """Draws the axes and the legend, and returns the area left for the data. `under` is an area to line up with."""
    faint, ink = colour("faint", style), colour("ink", style)
    y_label = style.text(y.label)
    x_label = axis_name(x, canvas.width // 6, style)
    indent = canvas.write(0, 0, y_label, ink) + 2 * bool(y_label)
    # A long label, such as a formula, would hide the numbers beside it, so it gets a row of its own.
    is_below = cell_len(x.label) > _LONGEST_BESIDE and canvas.height >= _LEAST_FOR_A_LABEL_ROW
    x_label, below = fitted(x_label, canvas.width // (1 if is_below else 2), style.cut_mark), 2 + is_below
    legend = wrapped(keys, canvas.width - indent, canvas.width, canvas.height - below - _LEAST_DATA_ROWS, style)
    for row, keys_in_row in enumerate(legend):
        draw_keys(canvas, 0 if row else indent, row, keys_in_row, style)
    top = len(legend)
    height = max(canvas.height - top - below, 1)
    ticks = y_ticks(y, height, style)
    left = max(len(text) for _, text in ticks) + 1
    left, width = (under[0], under[2]) if under and under[0] >= left else (left, max(canvas.width - left - 1, 1))
    frame = Frame(canvas, left, top, width, height)
    canvas.area = (frame.left, frame.top, frame.width, frame.height)

    bottom = top + height
    draw_y_axis(frame, ticks, style)
    canvas.write(left, bottom, style.text("─" * frame.width), faint)

    label_at = min(left + frame.width + 2, canvas.width - cell_len(x_label))
    canvas.write(min(label_at, (left + label_at) // 2) if is_below else label_at, bottom + below - 1, x_label, ink)
    label_at = canvas.width + 1 if is_below else label_at
    free = 0
    for share, text in sorted(ticks_of(x, max(3, min(frame.width // 6, 5), frame.width // 9), style)):
        column = frame.column(share)
        canvas.write(column, bottom, style.text("┬"), faint)
        start = min(max(column - cell_len(text) // 2, 0), label_at - 1 - cell_len(text))
        if start >= free and start + cell_len(text) >= column - 2:  # further off, it would mislead
            free = canvas.write(start, bottom + 1, text, faint) + 1
    return frame


def axis_name(scale: Scale, room: int, style: TerminalStyle) -> str:
    """The full title if it fits, and otherwise the symbol alone."""
    return style.text(scale.title if cell_len(style.text(scale.title)) <= room else scale.label)


def ticks_of(scale: Scale, most: int, style: TerminalStyle) -> list[tuple[float, str]]:
    """Positions as shares of the axis, with their labels."""
    return [(float(scale.share(value)), style.text(text)) for value, text in scale.ticks(most)]


def y_ticks(scale: Scale, height: int, style: TerminalStyle) -> list[tuple[float, str]]:
    ticks = ticks_of(scale, max(3, height // 3 + 1), style)
    if len(ticks) < 2:  # one number alone gives no scale
        ticks = ticks_of(scale, 5, style)
    return [(share, text[:9]) for share, text in ticks] or [(0.0, "")]


def draw_y_axis(frame: Frame, ticks: list[tuple[float, str]], style: TerminalStyle) -> None:
    faint, column = colour("faint", style), frame.left - 1
    for row in range(frame.top, frame.top + frame.height):
        frame.canvas.write(column, row, style.text("│"), faint)
    frame.canvas.write(column, frame.top + frame.height, style.text("└"), faint)
    for share, text in ticks:
        frame.canvas.write(0, frame.row(share), text.rjust(column) + style.text("┤"), faint)
