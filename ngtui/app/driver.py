"""Textual's driver, with an ear for the terminal's replies to our own questions."""

import gc
import os
import select
import threading
from codecs import getincrementaldecoder
from typing import TYPE_CHECKING, Any

from rich.color import ColorSystem
from rich.style import Style
from textual import events
from textual._xterm_parser import XTermParser
from textual.drivers.linux_driver import LinuxDriver
from textual.strip import Strip

from ngtui.drawing.look import Look
from ngtui.terminal.line import Line
from ngtui.terminal.replies import ESCAPE

if TYPE_CHECKING:
    from ngtui.app.explorer import Explorer

_LAST_REPLIES = 1.2
"""The most seconds by which replies on their way may delay the exit."""


class Driver(LinuxDriver):
    def __init__(self, app: "Explorer", *, images: str, seeks_colours: bool, **options: Any) -> None:
        """`images` is the choice made with --images."""
        super().__init__(app, **options)
        self.images, self._explorer, self._seeks_colours = images, app, seeks_colours
        self.line = Line(self.send)

    def send(self, text: str) -> None:
        self.write(text)
        self.flush()

    def start_application_mode(self) -> None:
        self.line = Line(self.send)  # the last one was closed, if the process has been suspended
        super().start_application_mode()  # type: ignore[no-untyped-call]
        if self._seeks_colours:
            self._seeks_colours = False
            self._explorer.call_after_refresh(threading.Thread(target=self._seek_colours, daemon=True).start)

    def _seek_colours(self) -> None:
        from ngtui.terminal.questions import about_colours

        app = self._explorer
        if (look := self.line.hold(about_colours(app.look, depth=True, background=False))) != app.look:
            app.call_later(self._use_full_colour, look)

    def _use_full_colour(self, look: Look) -> None:
        app = self._explorer
        app.console._color_system = ColorSystem.TRUECOLOR
        # Styles and lines remember their escape sequences, and live in more caches than could be named.
        for thing in gc.get_objects():
            if type(thing) is Style:
                thing._ansi = None
            elif type(thing) is Strip:
                thing._render_cache = None
        app.ansi_color = False
        app.remove_class("plain")
        app.set_look(look)

    def stop_application_mode(self) -> None:
        self.line.close(_LAST_REPLIES)
        super().stop_application_mode()

    def run_input_thread(self) -> None:
        parser, decoder = XTermParser(self._debug), getincrementaldecoder("utf-8")("replace")
        while not self.exit_event.is_set():
            data = b""
            if select.select([self.fileno], [], [], 0.1)[0] and not (data := os.read(self.fileno, 4096)):
                return  # the terminal has gone
            for keys in self.line.hear(data):
                if keys == ESCAPE:  # the line has already waited for more
                    self.process_message(events.Key("escape", "\x1b"))
                elif text := decoder.decode(keys):
                    for message in parser.feed(text):
                        self.process_message(message)
            for message in parser.tick():
                self.process_message(message)
