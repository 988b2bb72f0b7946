"""Renders a terminal emulator's screen as an image."""

from functools import cache
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont

WIDTH, HEIGHT = 10, 20
"""Of one character, in pixels."""
_FONTS = Path(matplotlib.get_data_path()) / "fonts/ttf"
_NAMED = {"brown": "#c4a000", "brightbrown": "#fce94f", "blue": "#3465a4", "brightblue": "#729fcf", "cyan": "#06989a"}
_NAMED |= {"green": "#4e9a06", "magenta": "#75507b", "red": "#cc0000", "black": "#000000", "white": "#d3d7cf"}
_BRAILLE = ((0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3))
_QUADRANTS = " ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█"
"""A sign's place in this text has a bit for each filled quarter: top left, top right, bottom left, bottom right."""
_ARMS = {"─": "lr", "│": "ud", "┌": "rd", "┐": "ld", "└": "ru", "┘": "lu", "├": "udr", "┤": "udl", "┬": "lrd"}
_ARMS |= {"┴": "lru", "┼": "lrud", "╭": "rd", "╮": "ld", "╰": "ru", "╯": "lu"}
_ARM_ENDS = {"l": (0, HEIGHT // 2), "r": (WIDTH, HEIGHT // 2), "u": (WIDTH // 2, 0), "d": (WIDTH // 2, HEIGHT)}


@cache
def _shape(sign, bold, underlined):
    """Where a character has ink. Blocks, lines and braille are drawn as shapes, as terminals do."""
    mask = Image.new("L", (WIDTH, HEIGHT))
    pen = ImageDraw.Draw(mask)
    if sign in _QUADRANTS:
        for bit in range(4):
            if _QUADRANTS.index(sign) >> bit & 1:
                x, y = bit % 2 * WIDTH // 2, bit // 2 * HEIGHT // 2
                pen.rectangle((x, y, x + WIDTH // 2 - 1, y + HEIGHT // 2 - 1), 255)
    elif "▁" <= sign <= "▇":
        pen.rectangle((0, HEIGHT - round((ord(sign) - ord("▀")) * HEIGHT / 8), WIDTH, HEIGHT), 255)
    elif "\u2800" <= sign <= "\u28ff":
        for bit, (across, down) in enumerate(_BRAILLE):
            if ord(sign) >> bit & 1:
                pen.ellipse((1 + 5 * across, 1 + 5 * down, 4 + 5 * across, 4 + 5 * down), 255)
    elif sign in _ARMS:
        for arm in _ARMS[sign]:
            pen.line((WIDTH // 2, HEIGHT // 2, *_ARM_ENDS[arm]), 255)
    else:
        font = "DejaVuSansMono-Bold.ttf" if bold else "DejaVuSansMono.ttf"
        pen.text((0, 0), sign, 255, ImageFont.truetype(_FONTS / font, 16))
    if underlined:
        pen.line((0, HEIGHT - 2, WIDTH, HEIGHT - 2), 255)
    return mask


def photograph(screen, front="#d3d7cf", back="#000000"):
    """A pyte screen as an image. `front` and `back` are the terminal's default colours."""

    def colour(name, default):
        return default if name == "default" else _NAMED.get(name) or (f"#{name}" if len(name) == 6 else "#888888")

    image = Image.new("RGB", (screen.columns * WIDTH, screen.lines * HEIGHT))
    for row in range(screen.lines):
        for column in range(screen.columns):
            character = screen.buffer[row][column]
            box = column * WIDTH, row * HEIGHT, (column + 1) * WIDTH, (row + 1) * HEIGHT
            ink, paper = (colour(character.fg, front), colour(character.bg, back))[:: -1 if character.reverse else 1]
            image.paste(paper, box)
            image.paste(ink, box, _shape(character.data or " ", character.bold, character.underscore))
    return image
