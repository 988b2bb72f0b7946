"""Saves the scan and restores the terminal however the explorer ends: by a signal, a dropped connection or a crash."""

import os
import signal
import sys
import termios
import threading
import time
import traceback
from contextlib import suppress
from typing import NoReturn

from engine.basics.errors import InputError
from ngtui.app.explorer import Explorer
from ngtui.stopping import on_hangup, on_signals

_EXIT_TIMEOUT = 1.6
"""Seconds from a signal until the process is forced to exit, in case a stalled terminal keeps the app from closing."""
_CRASHED = 1
_RESTORE = (
    "\x1b[?2026l\x1b[?1000l\x1b[?1003l\x1b[?1015l\x1b[?1006l"  # a synchronised update, and the mouse
    "\x1b[?1004l\x1b[?2004l\x1b[<u\x1b[?7h\x1b[?1049l\x1b[?25h"  # focus, paste, Kitty's keys, wrapping, screen, cursor
)
"""Undoes every mode that Textual sets, for an exit that cannot wait for Textual to do so."""


class Supervisor:
    def __init__(self, app: Explorer) -> None:
        self._app, self._crash_report = app, ""
        try:
            self._settings = termios.tcgetattr(0)
        except termios.error:
            raise InputError("the terminal cannot be used. Try ngtui run.") from None

    def run(self) -> int:
        """Run the app, and return the exit status."""
        on_signals(lambda number: self._stop(128 + number))
        on_hangup(0, lambda: self._force_exit(128 + signal.SIGHUP, 0))
        threading.excepthook = self._thread_crashed
        try:
            self._app.run()
        except BaseException as error:  # it got past Textual, which may have left the terminal as it was
            # This is the cause. A thread that has failed meanwhile only found the app gone.
            self._crash_report = "".join(traceback.format_exception(error))
            self._force_exit(_CRASHED, 0)
        self._save()
        if self._crash_report:
            sys.stderr.write(self._crash_report)
        return _CRASHED if self._crash_report or self._app.return_code is None else self._app.return_code

    def _thread_crashed(self, crash: threading.ExceptHookArgs) -> None:
        if os.isatty(0):  # otherwise the crash comes from a dropped connection, which `on_hangup` handles
            self._crash_report = self._crash_report or "".join(traceback.format_exception(crash.exc_value))
            self._stop(_CRASHED)

    def _stop(self, status: int) -> None:
        """Ask the app to quit, and force the exit if it has not done so in time."""
        app = self._app
        threading.Thread(target=self._force_exit, args=(status, _EXIT_TIMEOUT), daemon=True).start()
        # Posting from another thread is what wakes the event loop.
        threading.Thread(target=app.call_later, args=(app.exit, None, status), daemon=True).start()

    def _save(self) -> None:
        if job := self._app.scan.job:
            job.finish_saving()

    def _force_exit(self, status: int, seconds: float) -> NoReturn:
        deadline = time.monotonic() + seconds
        try:
            self._save()
            time.sleep(max(deadline - time.monotonic(), 0))
        finally:
            with suppress(OSError, termios.error):
                termios.tcflush(0, termios.TCIFLUSH)
                termios.tcsetattr(0, termios.TCSANOW, self._settings)
                terminal = os.open(os.ttyname(1), os.O_WRONLY | os.O_NONBLOCK | os.O_NOCTTY)
                os.write(terminal, (_RESTORE + self._crash_report).encode(errors="replace"))
            os._exit(status)
