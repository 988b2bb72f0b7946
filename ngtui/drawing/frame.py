"""The axes and the legend around a plot."""

from typing import NamedTuple

from rich.cells import cell_len

from ngtui.drawing.canvas import Area, Canvas
from ngtui.drawing.colours import Colour, colour, contrasting
from ngtui.drawing.legend import Key, draw_keys, wrapped
from ngtui.drawing.style import TerminalStyle
from ngtui.drawing.ticks import good_height, labels_by_row, part_of
from ngtui.figures.scale import Scale
from ngtui.formatting import fitted

_LEAST_DATA_ROWS = 3
"""A legend may take all the rows but these."""
_USUAL_MARGINS = 5
_LONGEST_BESIDE, _LEAST_FOR_A_LABEL_ROW, _LONGEST_NAME = 12, 8, 9


class Frame(NamedTuple):
    """The area inside the axes. Positions in it are given as shares of its width and height."""

    canvas: Canvas
    left: int
    top: int
    width: int
    height: int

    def column(self, share: float) -> int:
        return self.left + part_of(share, self.width)

    def row(self, share: float) -> int:
        return self.top + self.height - 1 - part_of(share, self.height)

    def stamp(self, column: int, row: int, glyph: str, front: Colour, back: Colour) -> None:
        """Counts from the frame's corner. A glyph without a colour takes one that stands out from its background."""
        self.canvas.put(self.left + column, self.top + row, glyph, front or contrasting(back), back)


def draw_frame(
    canvas: Canvas, x: Scale, y: Scale, keys: list[Key], style: TerminalStyle, under: Area | None = None
) -> Frame:
    """Draws the axes and the legend, and returns the area left for the data. `under` is an area to line up with."""
    # A long label, such as a formula, would hide the numbers beside it, so it gets a row of its own.
    is_below = cell_len(x.label) > _LONGEST_BESIDE and canvas.height >= _LEAST_FOR_A_LABEL_ROW
    bottom = canvas.height - (3 if is_below else 2)
    indent = canvas.write(0, 0, style.text(f"{y.label}  ")) if y.label else 0
    legend = wrapped(keys, canvas.width - indent, canvas.width, bottom - _LEAST_DATA_ROWS, style)
    for row, keys_in_row in enumerate(legend):
        draw_keys(canvas, 0 if row else indent, row, keys_in_row)
    height = good_height(y, bottom - len(legend))
    # The width is the same beside 1, 0.5 and 0.25, as the explorer fits whole numbers of columns to a field's period.
    left = max(width_of_labels(y, height, style) + 1, _USUAL_MARGINS - 1)
    width = max(canvas.width - max(left, _USUAL_MARGINS), 1)
    left, width = (under[0], under[2]) if under and under[0] >= left else (left, width)
    canvas.area = (left, max(bottom - height, 1), width, height)
    frame = Frame(canvas, *canvas.area)
    draw_y_axis(frame, y, style)
    _draw_x_axis(frame, x, is_below, style)
    return frame


def _draw_x_axis(frame: Frame, scale: Scale, label_is_below: bool, style: TerminalStyle) -> None:
    canvas, row, faint = frame.canvas, frame.top + frame.height, colour("faint", style)
    canvas.write(frame.left, row, style.text("─" * frame.width), faint)
    free, end = 0, canvas.width
    label = fitted(axis_name(scale, end // 6, style), end if label_is_below else end // 2, style.cut_mark)
    label_at = min(frame.left + frame.width + 2, end - cell_len(label))
    if label_is_below:
        canvas.write(min(label_at, (frame.left + label_at) // 2), row + 2, label)
    else:
        canvas.write(label_at, row + 1, label)
        end = label_at - 1
    for column, text in x_ticks(frame, scale, max(3, min(frame.width // 6, 5), frame.width // 9), style):
        canvas.write(column, row, style.text("┬"), faint)
        start = min(max(column - cell_len(text) // 2, 0), end - cell_len(text))
        if start >= free and start + cell_len(text) >= column - 2:  # further off, it would mislead
            free = canvas.write(start, row + 1, text, faint) + 1


def axis_name(scale: Scale, room: int, style: TerminalStyle) -> str:
    """The full title if it fits, and otherwise the symbol alone."""
    return style.text(scale.title if cell_len(style.text(scale.title)) <= room else scale.label)


def x_ticks(frame: Frame, scale: Scale, most: int, style: TerminalStyle) -> list[tuple[int, str]]:
    """The column and the label of each, from the left."""
    return sorted((frame.column(float(scale.share(value))), style.text(text)) for value, text in scale.ticks(most))


def y_ticks(scale: Scale, height: int, style: TerminalStyle) -> dict[int, str]:
    """The labels by row. Long names are cut short, but numbers never are."""
    labels = {row: style.text(text) for row, text in labels_by_row(scale, height).items()}
    return {row: fitted(text, _LONGEST_NAME, style.cut_mark) for row, text in labels.items()} if scale.names else labels


def width_of_labels(scale: Scale, height: int, style: TerminalStyle) -> int:
    return max(map(cell_len, y_ticks(scale, height, style).values()), default=0)


def draw_y_axis(frame: Frame, scale: Scale, style: TerminalStyle) -> None:
    labels = y_ticks(scale, frame.height, style)
    for row in range(frame.height + 1):
        text = style.text(f"{labels[row]}┤" if row in labels else "│" if row < frame.height else "└")
        frame.canvas.write(frame.left - cell_len(text), frame.top + row, text, colour("faint", style))
