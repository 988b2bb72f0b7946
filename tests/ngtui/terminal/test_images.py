"""The encoders, checked by decoding."""

import fcntl
import os
import pty
import re
import struct
import termios
import unicodedata
from contextlib import suppress

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

from ngtui.terminal import images, tmux
from ngtui.terminal.queries import Graphics, NoImage, reported_character_size
from tests.support.dask import wait_until
from tests.support.images import DECODERS, from_sixel, past_tmux


def patchwork(seed):
    chance = np.random.default_rng(seed)
    palette = chance.integers(0, 256, (40, 3), dtype=np.uint8)
    return palette[chance.integers(0, 40, chance.integers(1, 70, 2)).repeat(chance.integers(1, 7), axis=1)]


@pytest.mark.parametrize(("protocol", "through_tmux"), [*((name, False) for name in DECODERS), ("kitty", True)])
@pytest.mark.parametrize("seed", range(3))
def test_an_image_arrives_as_it_was(seed, protocol, through_tmux):
    pixels = patchwork(seed)
    sent = images.encode(Image.fromarray(pixels), Graphics(protocol, through_tmux=through_tmux), (8, 16)).sequence
    text = past_tmux(sent) if through_tmux else sent
    # Sixel colours are whole percentages.
    assert np.abs(DECODERS[protocol](text).astype(int) - pixels).max() <= (2 if protocol == "sixel" else 0)


def test_sixel_keeps_to_the_registers_that_there_are():
    drawn = images.encode(Image.fromarray(patchwork(0)), Graphics("sixel", colours=16), (8, 16))
    assert max(map(int, re.findall(r"#(\d+)", drawn.sequence))) < 16


def test_placeholders_cover_the_image_and_name_it():
    drawn = images.encode(Image.new("RGB", (40, 80)), Graphics("kitty", through_tmux=True), (8, 16))
    number = int(re.search(r"i=(\d+),U=1,c=5,r=5", drawn.sequence)[1])
    lines = re.findall(r"\x1b\[38;5;(\d+)m\U0010eeee(.)(.)(.)\U0010eeee{4}", drawn.sequence)
    assert [row for _, row, _, _ in lines] == list("\u0305\u030d\u030e\u0310\u0312")
    assert {(int(low) | images._ROWS.index(high) << 24, column) for low, _, column, high in lines} == {
        (number, "\u0305")
    }
    assert all(unicodedata.combining(mark) == 230 for mark in images._ROWS)
    assert f"i={number}," in past_tmux(drawn.erase)


@pytest.mark.parametrize(("columns", "rows", "largest"), [(80, 23, 4096), (20, 3, 4096), (160, 47, 400)])
def test_a_figure_fills_its_room_and_no_more(columns, rows, largest):
    drawn = images.encode_figure(
        Figure(), Graphics("sixel", character_size=(7, 15), largest=(largest, largest)), columns, rows
    )
    pixels = from_sixel(drawn.sequence)
    shares = pixels.shape[1] / min(7 * columns, largest), pixels.shape[0] / min(15 * rows, largest)
    assert 0.9 < max(shares) <= 1
    assert drawn.columns <= columns and drawn.rows <= rows
    assert (pixels == 255).all()


@pytest.mark.parametrize(
    ("pixels", "answered", "used"),
    [((800, 528), (6, 13), (6, 13)), ((800, 528), (), (10, 22)), ((640, 480), (), (8, 16)), ((0, 0), (), (8, 16))],
    ids=["the terminal's answer", "the kernel's size", "Windows' ssh", "no size"],
)
def test_the_size_of_a_character_comes_from_the_best_source(pixels, answered, used, monkeypatch):
    far_end, device = pty.openpty()
    fcntl.ioctl(device, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, *pixels))
    monkeypatch.setattr(images, "reported_character_size", lambda _: reported_character_size(os.ttyname(device)))
    monkeypatch.setattr(images, "encode", lambda image, graphics, size: images.EncodedImage(*size, ""))
    assert images.encode_figure(Figure(), Graphics("sixel", character_size=answered), 4, 2)[:2] == used
    os.close(far_end)
    os.close(device)


def test_an_image_shrinks_to_what_tmux_accepts():
    figure = Figure()
    figure.subplots().imshow(patchwork(0))
    whole = images.encode_figure(figure, Graphics("sixel", character_size=(8, 16)), 80, 24)
    small = images.encode_figure(
        figure, Graphics("sixel", character_size=(8, 16), max_bytes=len(whole.sequence) - 1), 80, 24
    )
    assert len(small.sequence) < len(whole.sequence) and small.rows < whole.rows


def test_nothing_is_passed_through_tmux_when_it_would_be_dropped(monkeypatch):
    def obstacle(in_view):
        monkeypatch.setattr(tmux, "pane", lambda: tmux.Pane((tmux.Client(device=os.ttyname(device)),), True, in_view))
        try:
            images.encode_figure(Figure(), Graphics("kitty", through_tmux=True), 4, 2)
        except NoImage as obstacle:
            return str(obstacle)
        return ""

    def fill_the_link():
        with suppress(BlockingIOError):
            while True:
                os.write(device, bytes(1024))

    far_end, device = pty.openpty()
    os.set_blocking(device, False)
    assert obstacle(in_view=True) == ""
    assert "out of view" in obstacle(in_view=False)
    wait_until(lambda: fill_the_link() or "link is behind" in obstacle(in_view=True))
    os.close(far_end)
    os.close(device)
