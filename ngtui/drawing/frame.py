"""Axes, ticks and legends, the same around every kind of figure."""

from dataclasses import dataclass

from rich.cells import cell_len

from ngtui.drawing.canvas import Canvas, Cell
from ngtui.drawing.colours import colour
from ngtui.drawing.look import Look
from ngtui.figures.ruler import Ruler

Key = tuple[list[Cell], str]
"""An entry of a legend: a sample, and what it stands for."""


def place(share: float, count: int) -> int:
    """Which of `count` equal parts a share falls in."""
    return min(max(int(share * count), 0), count - 1)


@dataclass(frozen=True)
class Frame:
    canvas: Canvas
    left: int
    top: int
    width: int
    height: int

    def column(self, share: float) -> int:
        return self.left + place(share, self.width)

    def row(self, share: float) -> int:
        return self.top + place(1 - share, self.height)


def draw_frame(canvas: Canvas, x: Ruler, y: Ruler, keys: list[Key], look: Look, right: int = 0) -> Frame:
    """Draw all that surrounds the data, leaving `right` columns free, and return the room that is left."""
    faint, ink = colour("faint", look), colour("ink", look)
    y_label, x_label = look.text(y.label), look.text(x.label)
    top = _draw_legend(canvas, keys, canvas.write(0, 0, y_label, ink) + 2 * bool(y_label), look)
    height = max(canvas.height - top - 2, 1)
    y_ticks = [(float(y.share(value)), look.text(text)[:9]) for value, text in y.ticks(max(3, height // 3 + 1))]
    left = max((len(text) for _, text in y_ticks), default=0) + 1
    width = max(canvas.width - left - right, 1)
    frame = Frame(canvas, left, top, width, height)
    canvas.area = (frame.left, frame.top, frame.width, frame.height)

    bottom = top + height
    for row in range(top, bottom):
        canvas.write(left - 1, row, look.text("│"), faint)
    canvas.write(left - 1, bottom, look.text("└" + "─" * frame.width), faint)
    for share, text in y_ticks:
        canvas.write(0, frame.row(share), text.rjust(left - 1) + look.text("┤"), faint)

    label_at = min(left + frame.width + 2, canvas.width - cell_len(x_label))
    canvas.write(label_at, bottom + 1, x_label, ink)
    free = 0
    for value, text in sorted(x.ticks(max(3, frame.width // 9)), key=lambda tick: float(x.share(tick[0]))):
        column, text = frame.column(float(x.share(value))), look.text(text)
        canvas.write(column, bottom, look.text("┬"), faint)
        start = min(max(column - cell_len(text) // 2, 0), label_at - 1 - cell_len(text))
        if start >= free and start + cell_len(text) >= column - cell_len(x_label) - 1:
            free = canvas.write(start, bottom + 1, text, faint) + 1
    return frame


def _draw_legend(canvas: Canvas, keys: list[Key], column: int, look: Look) -> int:
    """Returns how many rows it took. What does not fit in a fifth of the height is left out."""
    row, indent = 0, column
    for sample, label in keys:
        label = look.text(label)
        if column + len(sample) + 1 + cell_len(label) > canvas.width and column > indent:
            if row + 1 >= max(canvas.height // 5, 1):
                break
            row, column = row + 1, min(indent, 5)
        for offset, (sign, ink) in enumerate(sample):
            canvas.put(column + offset, row, sign, *ink)
        column = canvas.write(column + len(sample) + 1, row, label, colour("ink", look)) + 2
    return row + 1
