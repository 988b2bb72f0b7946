"""Textual's driver, extended to parse replies to our terminal queries."""

import gc
import os
import re
import select
import threading
import time
from codecs import getincrementaldecoder
from collections.abc import Iterator
from typing import Any

from rich.color import ColorSystem
from rich.style import Style
from textual import events
from textual._xterm_parser import XTermParser
from textual.drivers.linux_driver import LinuxDriver
from textual.message import Message
from textual.strip import Strip

from ngtui.app.workbench import Workbench
from ngtui.drawing.style import TerminalStyle
from ngtui.terminal.channel import HURRIED_WAIT, LONGEST_WAIT, TerminalChannel
from ngtui.terminal.replies import ESCAPE

_MODIFIER = re.compile(r"(.*\+)?((left|right)_(shift|control|alt|super|hyper|meta)|iso_level\d_shift|\w+_lock)")
"""Modifiers, which terminals with Kitty's keyboard protocol report even when they are pressed alone."""
_LATE_MODES_OFF = "\x1b[?2048l\x1b[?1016l"
"""In-band resize and the mouse in pixels, which Textual turns on once the terminal has said that it knows them."""
RESTORE = (
    f"\x1b[?2026l{_LATE_MODES_OFF}"  # a synchronised update may be open
    "\x1b[?1000l\x1b[?1003l\x1b[?1015l\x1b[?1006l"  # the mouse
    "\x1b[?1004l\x1b[?2004l\x1b[<u"  # focus, paste and kitty's keys
    "\x1b[?7h\x1b[?1049l\x1b[?25h"  # wrapping, the main screen and the cursor
)
"""Undoes every mode that Textual sets, for an exit that cannot wait for Textual to do so."""


class _TolerantParser:
    """Textual's input parser, restarted when it fails on a malformed sequence, such as a key beyond Unicode's range."""

    def __init__(self) -> None:
        self._parser = XTermParser()

    def feed(self, text: str) -> Iterator[Message]:
        for character in text:  # one at a time, so that the keys after a bad sequence are not lost with it
            try:
                yield from self._parser.feed(character)
            except (ValueError, ArithmeticError):
                dead, self._parser = self._parser, XTermParser()
                for name in ("mouse_pixels", "terminal_size", "terminal_pixel_size"):
                    setattr(self._parser, name, getattr(dead, name))
        yield from self._parser.tick()


class Driver(LinuxDriver):
    def __init__(self, app: Workbench, *, images: str, seeks_colours: bool, **options: Any) -> None:
        """`images` is the value of --images. With `seeks_colours`, the terminal is asked if it has 24-bit colour."""
        super().__init__(app, **options)
        self.images, self._explorer, self._seeks_colours = images, app, seeks_colours
        self.channel = TerminalChannel(self.send)

    def send(self, text: str) -> None:
        self.write(text)
        self.flush()

    def start_application_mode(self) -> None:
        self.channel = TerminalChannel(self.send)  # suspending the process closes the previous one
        super().start_application_mode()  # type: ignore[no-untyped-call]
        first_query = self._seek_colours if self._seeks_colours else self._send_end_mark
        self._seeks_colours = False
        self._explorer.call_after_refresh(threading.Thread(target=first_query, daemon=True).start)

    def _send_end_mark(self) -> None:
        """Textual sends two queries as it starts, but does not wait for replies as it stops. This lets `drain` wait."""
        from ngtui.terminal.queries import may_query

        if may_query():
            self.channel.send_end_mark()

    def _seek_colours(self) -> None:
        from ngtui.terminal.queries import query_colours

        app = self._explorer
        if (style := self.channel.run(query_colours(app.style, depth=True, background=False))) != app.style:
            app.call_later(self._use_full_colour, style)

    def _use_full_colour(self, style: TerminalStyle) -> None:
        app = self._explorer
        app.console._color_system = ColorSystem.TRUECOLOR
        # Styles and strips cache their escape sequences, and are themselves held in too many caches to clear by name.
        for thing in gc.get_objects():
            if type(thing) is Style:
                thing._ansi = None
            elif type(thing) is Strip:
                thing._render_cache = None
        app.ansi_color = False
        app.remove_class("plain")
        app.set_style(style)

    def stop_application_mode(self) -> None:
        self._send_end_mark()  # the user may have quit before the first query was sent
        self.channel.drain(HURRIED_WAIT if self._explorer.return_code else LONGEST_WAIT)
        super().stop_application_mode()
        if self._in_band_window_resize:  # Textual leaves the pixel mouse on, and misses a reply that comes as it stops
            self.send(_LATE_MODES_OFF)

    def _run_input_thread(self) -> None:
        """Replaces Textual's loop, which exits with status 0 on an error. Errors here reach `threading.excepthook`."""
        parser, decoder = _TolerantParser(), getincrementaldecoder("utf-8")("replace")
        while not self.exit_event.is_set():
            data = b""
            if select.select([self.fileno], [], [], 0.1)[0] and not (data := os.read(self.fileno, 4096)):
                return  # the terminal has gone
            if data:
                self._explorer.last_input = time.monotonic()
            for keys in self.channel.feed(data) or [b""]:  # the parser has timeouts too, so it is called without keys
                if keys == ESCAPE:  # the channel has already waited for the rest of a sequence
                    self.process_message(events.Key("escape", "\x1b"))
                else:
                    for message in parser.feed(decoder.decode(keys)):
                        if not (isinstance(message, events.Key) and _MODIFIER.fullmatch(message.key)):
                            self.process_message(message)
