"""Textual's terminal driver, made to pass on replies to our queries and to survive any input.

This is the only module that uses private parts of Textual, and the reason why its version is capped:

- `_xterm_parser`: Textual's input loop ends the app on a byte that is not UTF-8 or on a malformed sequence, and takes
  the terminal's replies for keys. A loop of our own needs its parser.
- `_writer_thread._queue`: once a stalled terminal has filled that queue, Textual blocks its event loop. Its length
  tells us when to drop frames.
"""

import re
import threading
import time
from codecs import getincrementaldecoder
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from textual import events
from textual._xterm_parser import XTermParser
from textual.drivers.linux_driver import LinuxDriver
from textual.message import Message
from textual.messages import InBandWindowResize

from ngtui.app.workbench import Workbench
from ngtui.terminal.channel import HURRIED_WAIT, LONGEST_WAIT, TerminalChannel

_MODIFIER = re.compile(r"(.*\+)?((left|right)_(shift|control|alt|super|hyper|meta)|iso_level\d_shift|\w+_lock)")
"""Modifiers, which terminals with Kitty's keyboard protocol report even when they are pressed alone."""


class TolerantParser:
    """Textual's input parser, restarted when it fails on a malformed sequence, such as a key beyond Unicode's range."""

    def __init__(self) -> None:
        self._parser = XTermParser()

    def feed(self, text: str) -> Iterator[Message]:
        for character in text:  # one at a time, so that the keys after a bad sequence are not lost with it
            try:
                yield from self._parser.feed(character)
            except (ValueError, ArithmeticError):
                self._parser = XTermParser()
        yield from self._parser.tick()


class Driver(LinuxDriver):
    def __init__(self, app: Workbench, **options: Any) -> None:
        super().__init__(app, **options)
        self._explorer = app
        app.limiter.is_stalled = lambda: bool(self._writer_thread and self._writer_thread._queue.qsize() > 1)

    def write(self, data: str) -> None:
        self._explorer.limiter.count(data)
        super().write(data)

    def start_application_mode(self) -> None:
        self._explorer.terminal = self._channel = TerminalChannel(self.write)
        super().start_application_mode()  # type: ignore[no-untyped-call]
        # Textual has just sent two queries, and never waits for their replies. This round ends after them.
        self._channel.send("")
        self._explorer.call_after_refresh(threading.Thread(target=self._seek_colours, daemon=True).start)

    def _seek_colours(self) -> None:
        from ngtui.terminal.queries import colours_of

        app = self._explorer
        style = colours_of(self._channel.ask, app.style, depth=not app.limiter.slow_link, background=False)
        if style != app.style:
            app.call_later(app.restyle, style)

    def stop_application_mode(self) -> None:
        self._channel.drain(HURRIED_WAIT if self._explorer.return_code else LONGEST_WAIT)
        super().stop_application_mode()

    def run_input_thread(self) -> None:
        parser, decoder = TolerantParser(), getincrementaldecoder("utf-8")("replace")
        with suppress(OSError):  # the terminal has gone
            while not self.exit_event.is_set():
                for message in parser.feed(decoder.decode(self._channel.read())):
                    self._explorer.last_input = time.monotonic()
                    is_modifier = isinstance(message, events.Key) and _MODIFIER.fullmatch(message.key)
                    # On hearing of in-band resizing, Textual would switch on modes that it never switches off.
                    if not is_modifier and not isinstance(message, InBandWindowResize):
                        self.process_message(message)
