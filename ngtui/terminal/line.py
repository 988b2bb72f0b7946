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
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from typing import TypeVar

from ngtui.terminal.replies import KEY_GAP, Sieve

T = TypeVar("T")
Talk = Generator[str, str, T]
"""Yields a round of questions, is sent the replies (nothing, if none came in time), and returns what it learnt."""

ATTRIBUTES, END_MARK = "\x1b[c", re.compile(r"\x1b\[\?([\d;]*)c")
"""The question that every terminal answers, and its reply. Replies come in order, so this one ends a round."""
LONGEST_WAIT = 4.0
"""Seconds after which a terminal is taken to be one that never answers."""
HURRIED_WAIT = 1.2
"""The most by which replies may delay a process that was told to stop."""
_OPTIONAL_WAIT = 2.0
"""The most by which a talk that is not needed may delay a result."""
_SPLIT_REPLY = 0.6


class Line:
    """One thread holds a talk, while another hands over all that it reads."""

    def __init__(self, write: Callable[[str], object]) -> None:
        self._write, self._sieve = write, Sieve()
        self._changed, self._talking = threading.Condition(), threading.Lock()
        self._replies, self._deadline = "", 0.0
        self._due = self._closed = False

    def hear(self, data: bytes) -> list[bytes]:
        """Returns the keys among the data. Call it with no data as time passes."""
        replies, keys = self._sieve.sift(data, time.monotonic(), _SPLIT_REPLY if self.expecting else KEY_GAP)
        with self._changed:
            for reply in replies if self._due else ():
                self._replies += reply
                if END_MARK.match(reply):
                    self._due = False
                    self._changed.notify_all()
        return keys

    @property
    def expecting(self) -> bool:
        return self._due and time.monotonic() < self._deadline

    def hold(self, talk: Talk[T]) -> T:
        """Ask each round, and wait for its replies."""
        with self._talking:
            try:
                questions = next(talk)
                while True:
                    questions = talk.send(self._ask(questions))
            except StopIteration as end:
                learnt: T = end.value
                return learnt

    def _ask(self, questions: str) -> str:
        with self._changed:
            if not self._await_round():  # with two rounds open, their replies could not be told apart
                return ""
            self._open_round(questions)
            return self._replies if self._await_round() else ""

    def _open_round(self, questions: str) -> None:
        self._replies, self._due, self._deadline = "", True, time.monotonic() + LONGEST_WAIT
        self._write(questions)

    def _await_round(self) -> bool:
        self._changed.wait_for(lambda: self._closed or not self._due, self._deadline - time.monotonic())
        return not self._closed and not self._due

    def follow_others(self) -> None:
        """Make sure that a round of ours follows Textual's questions: its end tells that they are answered too."""
        with self._changed:
            if not self._deadline and not self._closed:
                self._open_round(ATTRIBUTES)

    def close(self) -> None:
        """Ask no more. A talk under way ends at once, as if it had got no replies."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def drain(self, longest: float) -> None:
        """Close, and wait for the replies that are on their way, so that the shell does not read them."""
        self.close()
        with self._changed:
            self._deadline = min(self._deadline, time.monotonic() + longest)
            self._changed.wait_for(lambda: not self._due, self._deadline - time.monotonic())


def _is_ours() -> bool:
    """Whether the terminal is at both ends, and no other job has it."""
    with suppress(OSError):
        return os.ttyname(0) == os.ttyname(1) and os.tcgetpgrp(0) == os.getpgrp()
    return False


@contextmanager
def asking(talk: Talk[T], *, needed: bool) -> Iterator[Callable[[], T]]:
    """Hold a talk while a command works. What is yielded waits for the outcome, and leaving waits for late replies.

    A talk that is not `needed` is cut short rather than waited for. It is left out if keys have been typed ahead: those
    are for the shell, and not every system lets them be put back.
    """
    line, outcome, typed = Line(_send), Future[T](), bytearray()
    settings = termios.tcgetattr(0) if _is_ours() else None

    def listen() -> None:
        with suppress(OSError, termios.error):
            while not outcome.done() or line.expecting:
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
        if not needed:
            wait([outcome], max(started + _OPTIONAL_WAIT - time.monotonic(), 0))
            line.close()
        return outcome.result()

    listener = threading.Thread(target=listen, name="ngtui-replies", daemon=True)
    started, patience = time.monotonic(), LONGEST_WAIT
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
    except BaseException as error:
        patience = LONGEST_WAIT if isinstance(error, Exception) else HURRIED_WAIT
        raise
    finally:
        try:
            line.drain(patience)
            if listener.is_alive():
                listener.join(KEY_GAP)
        finally:  # Ctrl-C may end the wait
            restore()


def _send(questions: str) -> None:
    os.write(sys.stdout.fileno(), questions.encode())
