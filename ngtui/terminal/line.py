"""Carries questions to the terminal and replies back, while keys go their own way."""

import fcntl
import os
import re
import select
import sys
import termios
import threading
import time
import tty
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from typing import TypeVar

from ngtui.terminal.replies import KEY_GAP, Sieve

T = TypeVar("T")
Talk = Generator[str, str, T]
"""Yields a round of questions, is sent the replies (nothing, if none came in time), and returns what it learnt."""

END_MARK = re.compile(r"\x1b\[\?([\d;]*)c")
PATIENCE = 2.0
"""Seconds for which a user is kept waiting on a round of questions."""
_LONGEST_SILENCE = 10.0
_SPLIT_REPLY = 0.6


class Line:
    """One thread holds a talk, while another hands over all that it reads."""

    def __init__(self, write: Callable[[str], object]) -> None:
        self._write, self._sieve = write, Sieve()
        self._changed, self._talking = threading.Condition(), threading.Lock()
        self._replies, self._asked_at = "", 0.0
        self._due = self._closed = False

    def hear(self, data: bytes) -> list[bytes]:
        """Returns the keys among the data. Call it with no data as time passes."""
        now = time.monotonic()
        expecting = self._due and now - self._asked_at < _LONGEST_SILENCE
        replies, keys = self._sieve.sift(data, now, _SPLIT_REPLY if expecting else KEY_GAP)
        with self._changed:
            for reply in replies if self._due else ():
                self._replies += reply
                if END_MARK.match(reply):
                    self._due = False
                    self._changed.notify_all()
        return keys

    def hold(self, talk: Talk[T], patience: float = _LONGEST_SILENCE) -> T:
        """Ask each round and wait for its replies, for `patience` seconds at most."""
        while not self._talking.acquire(timeout=0.1):
            with self._changed:
                if self.overdue:  # an earlier talk has waited long enough
                    self._give_up()
        try:
            questions = next(talk)
            while True:
                questions = talk.send(self._ask(questions, patience))
        except StopIteration as end:
            learnt: T = end.value
            return learnt
        finally:
            self._talking.release()

    def _ask(self, questions: str, patience: float) -> str:
        with self._changed:
            if self._closed:
                return ""
            self._replies, self._due, self._asked_at = "", True, time.monotonic()
            self._write(questions)
            self._changed.wait_for(lambda: not self._due, patience)
            return "" if self._due else self._replies

    @property
    def overdue(self) -> bool:
        return self._due and time.monotonic() - self._asked_at > PATIENCE

    def _give_up(self) -> None:
        self._replies, self._due = "", False
        self._changed.notify_all()

    def close(self, longest: float = PATIENCE) -> None:
        """Ask no more, and wait for the replies that are on their way, so that the shell does not read them."""
        with self._changed:
            self._closed = True
            self._changed.wait_for(lambda: not self._due, min(self._asked_at + PATIENCE - time.monotonic(), longest))
            self._give_up()


def _is_ours() -> bool:
    """Whether the terminal is at both ends, and no other job has it."""
    with suppress(OSError):
        return os.ttyname(0) == os.ttyname(1) and os.tcgetpgrp(0) == os.getpgrp()
    return False


@contextmanager
def asking(talk: Talk[T], *, needed: bool) -> Iterator[Callable[[], T]]:
    """Hold a talk while a command works. What is yielded waits for the outcome.

    Keys typed ahead are for the shell, and not every system lets them be put back. So a talk that is not `needed` is
    left out when some are waiting.
    """
    line, outcome, typed = Line(_send), Future[T](), bytearray()
    settings = termios.tcgetattr(0) if _is_ours() else None

    def listen() -> None:
        with suppress(OSError, termios.error):
            while not outcome.done():
                typed.extend(b"".join(line.hear(os.read(0, 4096) if select.select([0], [], [], 0.02)[0] else b"")))
            for key in typed:
                fcntl.ioctl(0, termios.TIOCSTI, bytes([key]))
        restore()

    def restore() -> None:
        if settings:
            with suppress(termios.error):
                termios.tcsetattr(0, termios.TCSANOW, settings)

    def speak() -> None:
        try:
            outcome.set_result(line.hold(talk))
        except Exception as error:
            outcome.set_exception(error)

    def result() -> T:
        while not outcome.done() and not line.overdue:
            time.sleep(0.01)
        line.close()
        learnt = outcome.result()
        if listener.is_alive():
            listener.join()
        return learnt

    listener = threading.Thread(target=listen, name="ngtui-replies", daemon=True)
    try:
        if settings:
            tty.setcbreak(0, termios.TCSANOW)
        if settings and (needed or not select.select([0], [], [], 0)[0]):
            listener.start()
        else:
            restore()
            line.close()
        threading.Thread(target=speak, name="ngtui-questions", daemon=True).start()
        yield result
    finally:
        line.close()
        if listener.is_alive():
            listener.join(KEY_GAP)
        restore()


def _send(questions: str) -> None:
    os.write(sys.stdout.fileno(), questions.encode())
