"""Results to standard output; progress and warnings to standard error."""

import os
import signal
import sys
import time
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.text import Text

from engine.basics.compiling import ONCE, UNCACHED, compilation
from engine.basics.text import counted
from ngtui import scans
from ngtui.drawing.style import TerminalStyle
from ngtui.formatting import duration, fitted, progress_line
from ngtui.stopping import on_hangup

if TYPE_CHECKING:
    from engine.scan.result import Snapshot
    from engine.scan.runner import Scan

_LONG_RUN = 5.0
_LOG_EVERY = 60.0
COMPILING_NOTES = {
    ONCE: "Compiling for these settings, which happens only once. ngtui compile does it ahead of time.",
    UNCACHED: "Compiling, as on every run until there is a cache. Set NUMBA_CACHE_DIR to a folder with room in it.",
}


class Output:
    def __init__(self, arguments: Namespace) -> None:
        style = TerminalStyle.detect(arguments.ascii, arguments.light)
        self.set_style(style if sys.stdout.isatty() else replace(style, colours=0))
        self._status, self._logged, self._has_logged_compiling = "", time.monotonic(), False

    def set_style(self, style: TerminalStyle) -> None:
        system: Any = style.colour_system
        self.style, self.console = style, Console(color_system=system, markup=False, highlight=False, emoji=False)

    def line(self, text: str, style: str = "") -> None:
        self.console.print(Text(self.style.text(text), style), soft_wrap=not sys.stdout.isatty())

    def note(self, text: str) -> None:
        self.status("")
        with suppress(OSError):
            print(self.style.text(text), file=sys.stderr, flush=True)

    def warn(self, warnings: Iterable[str]) -> None:
        for warning in warnings:
            self.note(f"warning: {warning}")

    def status(self, text: str) -> None:
        """Show a line that the next one overwrites. It is left out unless standard error is a terminal."""
        if sys.stderr.isatty() and text != self._status:
            self._status = text
            with suppress(OSError):
                width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
                print(f"\r{fitted(self.style.text(text), width - 1, '')}\x1b[K", end="", file=sys.stderr, flush=True)

    def show_progress(self, line: Callable[[int, bool], str], prefix: str = "") -> None:
        """`line` is given a width, and whether to draw a bar. A log gets it once a minute."""
        if sys.stderr.isatty():
            self.status(prefix + line(self.console.width - len(prefix) - 1, True))
        elif time.monotonic() - self._logged > _LOG_EVERY:
            self._logged = time.monotonic()
            self.note(prefix + line(80, False))

    def _log_compiling(self) -> None:
        if (stage := compilation.stage) and not sys.stderr.isatty() and not self._has_logged_compiling:
            self._has_logged_compiling = True
            self.note(COMPILING_NOTES[stage])

    @contextmanager
    def stages(self) -> Iterator[Callable[[str], None]]:
        """Gives a function that shows what this thread is doing. While it compiles, that is shown instead."""
        current = ""

        def announce(stage: str) -> None:
            nonlocal current
            current = stage
            self._log_compiling()
            self.status(f"{compilation.stage}…" if compilation.stage else stage)

        try:
            with compilation.watched_by(lambda: announce(current)):
                yield announce
        finally:
            self.status("")

    def stop_on_hangup(self) -> None:
        if sys.stderr.isatty():
            on_hangup(sys.stderr.fileno(), lambda: os.kill(os.getpid(), signal.SIGHUP))

    def follow(self, scan: "Scan", prefix: str = "") -> "Snapshot":
        """Run a scan to its end, with an estimate before a long one, a progress bar, and its warnings."""
        told, estimated, self._logged = 0, False, time.monotonic()

        def tick() -> None:
            nonlocal told, estimated
            progress, notes = scan.progress, scan.notes
            self.warn(notes[told:])
            told = len(notes)
            if not estimated and progress.seconds_left is not None:
                estimated, self._logged = True, time.monotonic()
                if progress.seconds_left > _LONG_RUN and not prefix:
                    left, workers = progress.total_runs - progress.runs, counted(progress.workers, "worker")
                    self.note(f"{left:,} runs to do on {workers}: about {duration(progress.seconds_left)}.")
            self.show_progress(partial(progress_line, progress), prefix)

        try:
            with compilation.watched_by(self._log_compiling):
                snapshot = scans.complete(scan, tick, self.note)
        finally:
            self.status("")
        if not prefix:
            self.warn(snapshot.notes[told:])
        return snapshot
