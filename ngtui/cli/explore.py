"""ngtui, on a terminal."""

import os
import signal
import sys
import termios
import threading
import time
from argparse import Namespace
from contextlib import suppress
from functools import partial
from typing import NoReturn

from engine.errors import InputError
from ngtui import scans
from ngtui.cli.arguments import expect_names
from ngtui.cli.sources import chosen_preset
from ngtui.drawing.look import Look
from ngtui.stopping import on_hangup, on_signals

_OPENING_PRESET = "start"
_LAST_MOMENT = 1.6
"""Seconds after a signal at which the process ends, even if a stalled terminal keeps the app from closing."""
_RESTORE = b"\x1b[?1000l\x1b[?1003l\x1b[?1015l\x1b[?1006l\x1b[?1004l\x1b[?2004l\x1b[<u\x1b[?7h\x1b[?1049l\x1b[?25h"


def command(arguments: Namespace) -> int:
    expect_names(arguments, 0, 1)
    source = next(iter(arguments.names), None if arguments.settings else _OPENING_PRESET)
    original, preset, notes = chosen_preset(arguments, source)
    resources, look = (
        scans.Resources(arguments.workers, arguments.scheduler),
        Look.detect(arguments.ascii, arguments.light),
    )
    seeks_colours = look.may_have_more_colours and not arguments.slow_link and "TEXTUAL_COLOR_SYSTEM" not in os.environ
    # Textual reads this as it is imported. With 256 colours, a slow link carries half the bytes for the same picture.
    system = "256" if arguments.slow_link and look.colours > 256 else look.colour_system
    os.environ.setdefault("TEXTUAL_COLOR_SYSTEM", system or "standard")
    if not look.colours:
        os.environ["NO_COLOR"] = "1"
    from ngtui.app.driver import Driver
    from ngtui.app.explorer import Explorer
    from ngtui.app.session import Session

    session = Session(original, preset, local=not arguments.scheduler)
    if not preset.folder:
        session.check(preset.experiment)
    app = Explorer(session, look, resources, arguments.out, arguments.slow_link, notes)
    app.driver_class = partial(Driver, images=arguments.images, seeks_colours=seeks_colours)  # type: ignore[assignment]
    try:
        terminal_settings = termios.tcgetattr(0)
    except termios.error:
        raise InputError("the terminal cannot be used. Try ngtui run.") from None

    def save() -> None:
        if app.phase.job:
            app.phase.job.finish_saving()

    def force_exit(status: int, seconds: float) -> NoReturn:
        deadline = time.monotonic() + seconds
        save()
        time.sleep(max(deadline - time.monotonic(), 0))
        with suppress(OSError, termios.error):
            termios.tcflush(0, termios.TCIFLUSH)
            termios.tcsetattr(0, termios.TCSANOW, terminal_settings)
            os.write(os.open(os.ttyname(1), os.O_WRONLY | os.O_NONBLOCK | os.O_NOCTTY), _RESTORE)
        os._exit(status)

    def stop(number: int) -> None:
        threading.Thread(target=force_exit, args=(128 + number, _LAST_MOMENT), daemon=True).start()
        # Posting from another thread is what wakes the event loop.
        threading.Thread(
            target=app.call_later, args=(app.action_command, f"leave({128 + number})"), daemon=True
        ).start()

    on_signals(stop)
    on_hangup(0, lambda: force_exit(128 + signal.SIGHUP, 0))
    # Workers take the interpreter only briefly, so handing it over sooner keeps keys quick at little cost.
    sys.setswitchinterval(0.001)
    try:
        app.run()
    finally:
        save()
    return app.return_code or 0
