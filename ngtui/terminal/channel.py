"""Sends queries to the terminal and collects its replies, so that none is taken for keys or left to the shell."""

import errno
import fcntl
import os
import re
import select
import termios
import threading
import time
import tty
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager, suppress
from typing import TypeVar

from ngtui.background import in_thread
from ngtui.terminal.replies import ESCAPE_KEY, KEY_GAP, ReplyParser

T = TypeVar("T")
Ask = Callable[[str], str]
"""Sends a round of queries, and returns the replies. They are empty if the terminal does not answer in time."""

END_MARK = re.compile(r"\x1b\[\?([\d;]*)c")
"""The reply to the device attributes, which all terminals answer. Replies keep their order, so it ends a round."""
LONGEST_WAIT, HURRIED_WAIT = 4.0, 1.2
"""The seconds for which replies are awaited: normally, and in a process that has been told to stop."""
_OPTIONAL_WAIT = 2.0
_SPLIT_REPLY = 0.6
"""How long an escape is held back while a reply is due, in case the rest of the reply follows."""
_NEVER_ASKED = r"$|dumb|unknown|vt(52|1\d\d|220)|ansi|linux|cons|sun"


class TerminalChannel:
    """All input must go through `read`. Unless another thread keeps calling that, the `idle` function has to."""

    def __init__(self, write: Callable[[str], object], idle: Callable[[], object] = lambda: time.sleep(0.01)) -> None:
        self.write, self._idle, self._parser, self._asking = write, idle, ReplyParser(), threading.Lock()
        self._replies, self._deadline, self._due = "", 0.0, False
        self._closed = bool(re.match(_NEVER_ASKED, os.environ.get("TERM", "")))

    def read(self) -> bytes:
        """Wait briefly for input. Collect the replies in it, and return the keys."""
        data = b""
        if select.select([0], [], [], KEY_GAP)[0] and not (data := os.read(0, 4096)):
            raise OSError(errno.EIO, "the terminal has gone")
        replies, keys = self._parser.feed(data, time.monotonic(), _SPLIT_REPLY if self._expecting else KEY_GAP)
        self._replies += "".join(replies)
        if any(map(END_MARK.match, replies)):
            self._due = False
        return keys

    @property
    def _expecting(self) -> bool:
        return self._due and time.monotonic() < self._deadline

    def send(self, queries: str) -> bool:
        """Open a round, unless one is open: the replies to two could not be told apart."""
        if self._due or self._closed:
            return False
        self._replies, self._deadline, self._due = "", time.monotonic() + LONGEST_WAIT, True
        self.write(queries + "\x1b[c")
        return True

    def _round_ends(self) -> bool:
        while self._expecting:
            self._idle()
        return not self._due

    def ask(self, queries: str) -> str:
        with self._asking:
            return self._replies if self._round_ends() and self.send(queries) and self._round_ends() else ""

    def drain(self, timeout: float) -> None:
        """Send no more queries, and wait for the replies that are on their way."""
        self._closed, self._deadline = True, min(self._deadline, time.monotonic() + timeout)
        with self._asking:
            self._round_ends()


def _owns_terminal() -> bool:
    """Whether standard input and output are the same terminal, with this process in its foreground."""
    with suppress(OSError):
        return os.ttyname(0) == os.ttyname(1) and os.tcgetpgrp(0) == os.getpgrp()
    return False


@contextmanager
def querying(query: Callable[[Ask], T], *, needed: bool) -> Iterator[Callable[[], T]]:
    """Query the terminal while a command computes. Yields a function that waits for the conclusion.

    Leaving the block waits for late replies. A query that is not `needed` has a shorter timeout, and is skipped if keys
    have been typed ahead: those are meant for the shell, and not every system lets them be put back.
    """
    if not _owns_terminal():
        yield lambda: query(lambda _: "")
        return
    settings, typed, started, timeout = termios.tcgetattr(0), bytearray(), time.monotonic(), HURRIED_WAIT
    channel = TerminalChannel(lambda text: os.write(1, text.encode()), idle=lambda: typed.extend(channel.read()))

    def restore() -> None:
        with suppress(termios.error):
            termios.tcsetattr(0, termios.TCSANOW, settings)

    def converse() -> T:
        try:
            return query(channel.ask)
        finally:
            with suppress(OSError):
                for key in typed.replace(ESCAPE_KEY, b"\x1b"):
                    fcntl.ioctl(0, termios.TIOCSTI, bytes([key]))
            restore()

    def conclusion() -> T:
        done, _ = wait([outcome], None if needed else max(started + _OPTIONAL_WAIT - time.monotonic(), 0))
        return outcome.result() if done else query(lambda _: "")

    try:
        tty.setcbreak(0, termios.TCSANOW)
        if not needed and select.select([0], [], [], 0)[0]:
            channel.drain(0)
        outcome = in_thread("ngtui-queries", converse)
        yield conclusion
        timeout = LONGEST_WAIT
    except Exception:  # unlike a signal, an error leaves time to wait
        timeout = LONGEST_WAIT
        raise
    finally:
        try:
            with suppress(OSError):
                channel.drain(timeout)
        finally:  # Ctrl-C may end the wait
            restore()
