"""A grid of coloured characters."""

from collections.abc import Iterator
from copy import copy
from functools import lru_cache
from itertools import groupby
from operator import itemgetter

from rich.cells import cell_len
from rich.color import Color
from rich.segment import Segment
from rich.style import Style

from ngtui.drawing.colours import Colour, for_rich

Ink = tuple[Colour, Colour, bool]
"""Foreground, background, and whether they are reversed."""
Character = tuple[str, Ink]
Area = tuple[int, int, int, int]
"""Left, top, width and height."""

BLANK: Character = (" ", (None, None, False))


def coloured(text: str, front: Colour = None) -> list[Character]:
    return [(glyph, (front, None, False)) for glyph in text]


@lru_cache(maxsize=8192)
def _style_of(ink: Ink) -> Style:
    front, back = (Color.from_rgb(*for_rich(colour)) if isinstance(colour, tuple) else colour for colour in ink[:2])
    return Style(color=front, bgcolor=back, reverse=ink[2] or None)


class Canvas:
    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self.rows = [[BLANK] * width for _ in range(height)]
        self.area: Area = (0, 0, width, height)
        """The area inside the axes, which turns a click of the mouse into coordinates."""

    def put(
        self, column: int, row: int, glyph: str, front: Colour = None, back: Colour = None, reverse: bool = False
    ) -> None:
        if 0 <= row < self.height and 0 <= column < self.width:
            self.rows[row][column] = (glyph, (front, back, reverse))

    def write(self, column: int, row: int, text: str, front: Colour = None, reverse: bool = False) -> int:
        """Returns the column after the text."""
        for glyph in text:
            if width := 1 if glyph.isascii() else cell_len(glyph):
                self.put(column, row, glyph if column + width <= self.width else " ", front, None, reverse)
                if width == 2:
                    self.put(column + 1, row, "", front, None, reverse)
            column += width
        return column

    def paste(self, characters: list[list[Character]], left: int, top: int) -> None:
        """Copies rows of characters onto the canvas, and clips them at its edges."""
        for row, new in zip(self.rows[top:], characters, strict=False):
            row[left : left + len(new)] = new[: max(self.width - left, 0)]

    def copy(self) -> "Canvas":
        twin = copy(self)
        twin.rows = [list(row) for row in self.rows]
        return twin

    def segments(self, row: int) -> list[Segment]:
        runs = groupby(self.rows[row], key=itemgetter(1))
        return [Segment("".join(glyph for glyph, _ in run), _style_of(ink)) for ink, run in runs]

    def __rich_console__(self, *_: object) -> Iterator[Segment]:
        for row in range(self.height):
            *segments, last = self.segments(row)
            yield from segments
            yield last if last.style else Segment(last.text.rstrip())
            yield Segment.line()

    def __str__(self) -> str:
        return "\n".join("".join(glyph for glyph, _ in row).rstrip() for row in self.rows)
