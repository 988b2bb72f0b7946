"""A program on a real pseudo-terminal, with an emulator that shows what a user would see."""

import fcntl
import os
import pty
import re
import select
import signal
import struct
import subprocess
import sys
import termios
import time

import pyte

from tests.support.answers import VT102

NGTUI = [sys.executable, "-m", "ngtui"]
LONG_SCAN = ["method=agents", "measure=equilibrium", "alpha=0:1:20", "tau=1:4:20", "replicas=1000000"]
LONG_SCAN += ["n=100", "transient=10", "periods=4"]
"""The settings of a scan that does not end during a test."""
KEYS = {"up": "\x1b[A", "down": "\x1b[B", "right": "\x1b[C", "left": "\x1b[D", "enter": "\r", "tab": "\t"}
KEYS |= {"escape": "\x1b", "ctrl+c": "\x03", "ctrl+p": "\x10"}
COLOUR = {"TERM": "xterm-256color", "COLORTERM": "truecolor", "LANG": "C.UTF-8", "LC_ALL": "", "NO_COLOR": None}
QUIET = {"NGTUI_NO_COMPILE_AHEAD": "1"}
"""For the benchmarks and recordings, which do not have the fixtures of the tests."""
_STRING = re.compile(rb"\x1b[P_](?:[^\x1b]|\x1b\x1b)*+\x1b\\|\x1b\][^\x07\x1b]*+(?:\x07|\x1b\\)")
_UNFINISHED = re.compile(rb"\x1b(?:[P_\]].*|\[[\d;?<>]*)?\Z", re.DOTALL)
_SEQUENCE = re.compile(_STRING.pattern + rb"|\x1b\[[\d;?>]*(?:[cqtS]|\$p)")
_EXTENDED_KEYS = re.compile(rb"\x1b\[[<>]\d*u")


class Terminal:
    def __init__(self, *arguments, size=(80, 24), env=None, command=NGTUI, controlling=True, cwd=None, answers=VT102):
        """`size` may go on with the width and height in pixels. If it is not `controlling`, closing sends no SIGHUP.

        `answers` maps queries to replies. They go at once, or collect in `withheld` while that is not None.
        """
        self.answers, self.withheld, self._unfinished = answers, None, b""
        self.master, self.slave = pty.openpty()
        self.screen = pyte.Screen(*size[:2])
        self._stream = pyte.ByteStream(self.screen)
        self.received, self._text = bytearray(), None
        self._set_size(size)
        self.settings_before = termios.tcgetattr(self.slave)
        variables = {**os.environ, "COLUMNS": None, "LINES": None, **QUIET, **COLOUR, **(env or {})}
        self.started = time.perf_counter()
        self.process = subprocess.Popen(
            [*command, *map(str, arguments)],
            stdin=self.slave,
            stdout=self.slave,
            stderr=self.slave,
            cwd=cwd,
            env={name: value for name, value in variables.items() if value is not None},
            start_new_session=True,
            preexec_fn=(lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0)) if controlling else None,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.hang_up()

    def _set_size(self, size):
        fcntl.ioctl(self.slave, termios.TIOCSWINSZ, struct.pack("4H", size[1], size[0], *(size[2:] or (0, 0))))

    def resize(self, size):
        self.screen.resize(size[1], size[0])
        self._set_size(size)
        self.process.send_signal(signal.SIGWINCH)

    def hang_up(self):
        for descriptor in filter(None, (self.master, self.slave)):
            os.close(descriptor)
        self.master = self.slave = None

    def receive(self, timeout, emulate=True):
        """One read, or nothing within the timeout."""
        if not select.select([self.master], [], [], max(timeout, 0))[0]:
            return b""
        data = os.read(self.master, 1 << 16)
        self.received += data
        whole, self._unfinished = self._unfinished + data, b""
        after_strings = max((string.end() for string in _STRING.finditer(whole)), default=0)
        if rest := _UNFINISHED.search(whole, after_strings):
            whole, self._unfinished = whole[: rest.start()], rest[0]
        replies = "".join(self.answers.get(each.decode(), "") for each in _SEQUENCE.findall(whole))
        if self.withheld is not None:
            self.withheld += replies
        elif replies:
            os.write(self.master, replies.encode())
        if emulate:  # pyte knows neither of these, and would print parts of them
            self._stream.feed(_EXTENDED_KEYS.sub(b"", _STRING.sub(b"", whole)))
        return data

    def wait_until(self, condition, timeout=90, what="the condition"):
        deadline = time.perf_counter() + timeout
        while not condition():
            assert time.perf_counter() < deadline, f"waited in vain for {what}:\n{self.text}"
            assert self.receive(0.05) or self.process.poll() is None, f"ended without {what}:\n{self.text}"

    def read(self, seconds, emulate=True):
        """Returns the number of bytes that came."""
        before, deadline = len(self.received), time.perf_counter() + seconds
        while time.perf_counter() < deadline:
            self.receive(deadline - time.perf_counter(), emulate)
        return len(self.received) - before

    @property
    def text(self):
        """pyte is slow to put its screen together, so that is done only after a change."""
        if self._text is None or self.screen.dirty:
            self.screen.dirty.clear()
            self._text = "\n".join(self.screen.display)
        return self._text

    def wait_for(self, words, timeout=90):
        self.wait_until(lambda: words in self.text, timeout, repr(words))

    def wait_until_still(self, quiet=0.7, timeout=90):
        deadline = time.perf_counter() + timeout
        while self.receive(quiet):
            assert time.perf_counter() < deadline, f"never came to rest:\n{self.text}"

    def wait_for_exit(self, timeout=30):
        deadline = time.perf_counter() + timeout
        while self.receive(0.02) or self.process.poll() is None:
            assert time.perf_counter() < deadline, f"did not end:\n{self.text}"
        return self.process.returncode

    def press(self, *keys, gap=0.05):
        for key in keys:
            os.write(self.master, KEYS.get(key, key).encode())
            self.read(gap)
