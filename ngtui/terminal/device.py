"""What the kernel knows of a terminal, given its device, such as /dev/pts/3."""

import fcntl
import os
import select
import struct
import termios
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_MADE_UP = (640, 480)
"""Windows' ssh reports this size in pixels for every window."""


@contextmanager
def _opened(device: str | None) -> Iterator[int]:
    descriptor = os.dup(1) if device is None else os.open(device, os.O_WRONLY | os.O_NOCTTY | os.O_NONBLOCK)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def reported_cell(device: str | None = None) -> tuple[int, int] | None:
    """A character's width and height in pixels, by default on our own terminal. Not every link provides them."""
    with suppress(OSError), _opened(device) as descriptor:
        rows, columns, width, height = struct.unpack("4H", fcntl.ioctl(descriptor, termios.TIOCGWINSZ, bytes(8)))
        if 0 < columns <= width and 0 < rows <= height and (width, height) != _MADE_UP:
            return width // columns, height // rows
    return None


def is_behind(device: str) -> bool:
    """Whether its buffer is full, because the link carries less than is being written."""
    with suppress(OSError), _opened(device) as descriptor:
        return not select.select([], [descriptor], [], 0)[1]
    return False
