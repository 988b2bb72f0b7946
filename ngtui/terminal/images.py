"""Encodes a figure as the escape sequences that draw it: Kitty's, iTerm2's or sixel.

textual-image has no iTerm2 protocol, and reads the terminal's replies itself as it is imported. Its last release for
Python 3.11 also sends nothing through tmux, and waits only 0.1 s, so over SSH it leaves the replies to the shell.
"""

import base64
import io
import math
import os
import re
import secrets
import select
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from ngtui.terminal import tmux
from ngtui.terminal.queries import Graphics, NoImage, reported_character_size

_USUAL_CHARACTER_SIZE = (8, 16)
_LEGIBLE_DPI = 100
_MOST_DPI_PER_PIXEL = 11
"""Times the height of a character, the resolution at which a picture's text is a little larger than the terminal's."""
_KITTY_CHUNK = 4096
_PLACEHOLDER = "\U0010eeee"
# The accents by which Kitty's protocol numbers the rows of placeholders, as ranges of code points.
_ROW_MARKS = "305 30d-30e 310 312 33d-33f 346 34a-34c 350-352 357 35b 363-36f 483-487 592-595 597-599 59c-5a1 5a8-5a9"
_ROW_MARKS += " 5ab-5ac 5af 5c4 610-617 657-65b 65d-65e 6d6-6dc"
_ROWS = [chr(code) for span in _ROW_MARKS.split() for code in range(int(span[:3], 16), int(span[-3:], 16) + 1)]


class EncodedImage(NamedTuple):
    """An image of `columns` by `rows` characters, which starts at the cursor and leaves it there."""

    columns: int
    rows: int
    sequence: str
    erase: str = ""
    """The sequence that removes it, where clearing the screen is not enough."""


def encode_figure(figure: Figure, graphics: Graphics, columns: int, rows: int) -> EncodedImage:
    """The figure, as large as fits in `columns` by `rows` characters. Send it at once. Raises NoImage."""
    across, up = size = graphics.character_size or reported_character_size("/dev/tty") or _USUAL_CHARACTER_SIZE
    rows = min(rows, len(_ROWS)) if graphics.through_tmux else rows
    width, height = min(columns * across, graphics.largest[0]), min(rows * up, graphics.largest[1])
    while True:
        encoded = encode(_pixels(figure, width, height, _MOST_DPI_PER_PIXEL * up), graphics, size)
        if len(encoded.sequence) <= graphics.max_bytes:
            break
        width, height = width * 3 // 4, height * 3 // 4
    if graphics.through_tmux and (pane := tmux.pane()):
        if not pane.in_view:
            raise NoImage("tmux drops an image while its pane is out of view.")
        if any(_is_congested(client.device) for client in pane.clients):
            raise NoImage("tmux drops an image while the link is behind. Try again.")
    return encoded


def _is_congested(device: str) -> bool:
    """Whether a terminal's output buffer is full, because the connection carries less than is being written."""
    with suppress(OSError), os.fdopen(os.open(device, os.O_WRONLY | os.O_NOCTTY | os.O_NONBLOCK), "wb") as opened:
        return not select.select([], [opened], [], 0)[1]
    return False


def _pixels(figure: Figure, width: int, height: int, most_dpi: int) -> Image.Image:
    across, up = figure.get_size_inches()
    height = max(height - height % 6, 6)  # sixels come in bands of six
    fitting = min(width / across, height / up)
    # The plots shrink and grow more than the text does. They keep their width, to which the text has been wrapped.
    dpi = max(min(fitting, max(most_dpi, _LEGIBLE_DPI)), min(_LEGIBLE_DPI, 1.3 * fitting, width / across), 10)
    growth = max(fitting / dpi, 1)
    figure.set_size_inches(min(width / dpi, 1.5 * growth * across), min(height / dpi, 1.15 * growth * up))
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=dpi, pil_kwargs={"compress_level": 0})
    figure.set_size_inches(across, up)
    return Image.open(file).convert("RGB")


def encode(image: Image.Image, graphics: Graphics, character_size: tuple[int, ...]) -> EncodedImage:
    columns, rows = math.ceil(image.width / character_size[0]), math.ceil(image.height / character_size[1])
    if graphics.protocol == "sixel":
        return EncodedImage(columns, rows, f"\x1b7{_sixel(image, graphics.colours)}\x1b8")
    file = io.BytesIO()
    image.save(file, "png")
    text = base64.b64encode(file.getvalue()).decode()
    if graphics.protocol == "kitty":
        return _kitty(text, columns, rows, graphics.through_tmux)
    sequence = f"\x1b7\x1b]1337;File=inline=1;size={file.tell()};width={columns};height={rows}:{text}\a\x1b8"
    return EncodedImage(columns, rows, sequence)


def _kitty(png: str, columns: int, rows: int, through_tmux: bool) -> EncodedImage:
    # A placeholder names its image by its colour, and tmux keeps only 256 colours for certain.
    low, high = 16 + secrets.randbelow(240), secrets.randbelow(len(_ROWS))
    number = high << 24 | low
    keys = f"a=T,f=100,i={number}," + (f"U=1,c={columns},r={rows}," if through_tmux else "C=1,")
    commands = []
    for start in range(0, len(png), _KITTY_CHUNK):
        end = start + _KITTY_CHUNK
        commands.append(f"\x1b_G{'' if start else keys}q=2,m={int(end < len(png))};{png[start:end]}\x1b\\")
    erase = f"\x1b_Ga=d,d=I,i={number},q=2\x1b\\"
    if not through_tmux:
        return EncodedImage(columns, rows, "".join(commands), erase)
    # The first placeholder of a line encodes its row, its column and the id's high byte. The others inherit them.
    grid = "\x1b7"
    for row in range(rows):
        grid += "\x1b8" + (f"\x1b[{row}B" if row else "") + f"\x1b[38;5;{low}m"
        grid += _PLACEHOLDER + _ROWS[row] + _ROWS[0] + _ROWS[high] + _PLACEHOLDER * (columns - 1)
    sequence = "".join(map(tmux.passed_through, commands)) + grid + "\x1b[m\x1b8"
    return EncodedImage(columns, rows, sequence, tmux.passed_through(erase))


def _sixel(image: Image.Image, colours: int) -> str:
    # This method keeps rare colours, such as a thin line's, and leaves the paper white.
    indexed = image.quantize(colours, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    pixels = np.asarray(indexed)
    palette = np.rint(np.reshape(indexed.getpalette() or [], (-1, 3)) / 2.55).astype(int)
    registers = "".join("#{};2;{};{};{}".format(index, *palette[index]) for index in np.unique(pixels))
    bands = []
    for top in range(0, image.height, 6):
        band, layers = pixels[top : top + 6], []
        bits = 1 << np.arange(len(band), dtype=np.uint8)
        for index in np.unique(band):
            sixels = (bits @ (band == index) + 63).astype(np.uint8).tobytes().decode().rstrip("?")
            layers.append(f"#{index}" + re.sub(r"(.)\1{3,}", lambda run: f"!{len(run[0])}{run[1]}", sixels))
        bands.append("$".join(layers))
    return f'\x1bP0;1q"1;1;{image.width};{image.height}{registers}{"-".join(bands)}\x1b\\'
