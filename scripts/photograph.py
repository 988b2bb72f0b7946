"""A picture of a terminal emulator's screen."""

from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont

CELL = (10, 20)
_FONTS = Path(matplotlib.get_data_path()) / "fonts/ttf"
_NAMED = {"brown": "#c4a000", "brightbrown": "#fce94f", "blue": "#3465a4", "brightblue": "#729fcf", "cyan": "#06989a"}
_NAMED |= {"green": "#4e9a06", "magenta": "#75507b", "red": "#cc0000", "black": "#000000", "white": "#d3d7cf"}
_BRAILLE = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))


def photograph(screen, path, front="#d3d7cf", back="#000000"):
    """Blocks and braille are drawn as shapes, as terminals do."""
    width, height = CELL
    image = Image.new("RGB", (screen.columns * width, screen.lines * height))
    pen = ImageDraw.Draw(image)
    fonts = [ImageFont.truetype(_FONTS / f"DejaVuSansMono{weight}.ttf", 16) for weight in ("", "-Bold")]

    def colour(name, default):
        return default if name == "default" else _NAMED.get(name) or (f"#{name}" if len(name) == 6 else "#888888")

    for row in range(screen.lines):
        for column in range(screen.columns):
            cell, x, y = screen.buffer[row][column], column * width, row * height
            ink, paper = (colour(cell.fg, front), colour(cell.bg, back))[:: -1 if cell.reverse else 1]
            pen.rectangle((x, y, x + width, y + height), ink if cell.data == "█" else paper)
            if cell.data == "▀":
                pen.rectangle((x, y, x + width, y + height // 2 - 1), ink)
            elif "\u2800" <= cell.data <= "\u28ff":
                for bit, (across, down) in enumerate(_BRAILLE):
                    if ord(cell.data) >> bit & 1:
                        pen.ellipse((x + 1 + 5 * across, y + 1 + 5 * down, x + 4 + 5 * across, y + 4 + 5 * down), ink)
            elif cell.data == "│":
                pen.line((x + 5, y, x + 5, y + height), ink)
            elif cell.data not in ("", " ", "█"):
                pen.text((x, y), cell.data, ink, fonts[cell.bold])
    image.save(path, optimize=True)
