"""Decoders for the three ways of sending an image, written from their specifications."""

import base64
import io
import re

import numpy as np
from PIL import Image


def _png(text):
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(text, validate=True))).convert("RGB"))


def from_kitty(text):
    chunks = re.findall(r"\x1b_G[^;\x1b]*\bm=([01]);([^\x1b]*)\x1b\\", text)
    assert [more for more, _ in chunks] == ["1"] * (len(chunks) - 1) + ["0"]
    assert all(len(data) <= 4096 for _, data in chunks)
    return _png("".join(data for _, data in chunks))


def from_iterm2(text):
    size, data = re.search(r"\x1b\]1337;File=inline=1;size=(\d+)[^:]*:([^\a]*)\a", text).groups()
    assert len(base64.b64decode(data)) == int(size)
    return _png(data)


def from_sixel(text):
    width, height, body = re.search(r'\x1bP[\d;]*q"1;1;(\d+);(\d+)([^\x1b]*)\x1b\\', text).groups()
    pixels, registers, x, y = np.full((int(height), int(width), 3), -1), {}, 0, 0
    for token in re.finditer(r"#(\d+)(?:;2;(\d+);(\d+);(\d+))?|(?:!(\d+))?(.)", body):
        register, *percent, count, sign = token.groups()
        if register:
            if percent[0]:
                registers[register] = [round(int(each) * 2.55) for each in percent]
            ink = registers[register]
        elif sign in "$-":
            x, y = 0, y + 6 * (sign == "-")
        else:
            assert "?" <= sign <= "~"
            for bit in range(6):
                if (ord(sign) - 63) >> bit & 1:
                    pixels[y + bit, x : x + int(count or 1)] = ink
            x += int(count or 1)
    assert pixels.min() >= 0, "a pixel was left unpainted"
    return pixels


def past_tmux(text):
    """What tmux hands to the outer terminal."""
    return "".join(re.findall(r"\x1bPtmux;((?:[^\x1b]|\x1b\x1b)*+)\x1b\\", text)).replace("\x1b\x1b", "\x1b")


DECODERS = {"kitty": from_kitty, "iterm2": from_iterm2, "sixel": from_sixel}
