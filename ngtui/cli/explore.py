"""ngtui without a command, on a terminal: opens the explorer."""

import os
import sys
from argparse import Namespace
from dataclasses import replace
from functools import partial

from ngtui import scans
from ngtui.background import in_thread
from ngtui.cli.sources import chosen_preset
from ngtui.drawing.style import TerminalStyle

_OPENING_PRESET = "start"


def compiles_ahead(arguments: Namespace) -> bool:
    return not arguments.no_compile_ahead and os.environ.get("NGTUI_NO_COMPILE_AHEAD", "") in ("", "0")


def command(arguments: Namespace) -> int:
    original, preset, notes = chosen_preset(arguments, None if arguments.settings else _OPENING_PRESET)
    resources = scans.Resources(arguments.workers, arguments.scheduler)
    style = TerminalStyle.detect(arguments.ascii, arguments.light)
    if arguments.slow_link:  # the same picture then takes half the bytes
        style = replace(style, colours=min(style.colours, 256))
    os.environ.setdefault("TEXTUAL_COLOR_SYSTEM", "truecolor")  # read as Textual is imported; the app rounds colours
    if not style.colours:
        os.environ["NO_COLOR"] = "1"
    from ngtui.app.driver import Driver
    from ngtui.app.explorer import Explorer
    from ngtui.app.session import Session
    from ngtui.app.supervisor import Supervisor
    from ngtui.precompile.process import compile_when_idle

    session = Session(original, preset, local=not arguments.scheduler)
    if not preset.folder:
        session.check(preset.experiment)
    app = Explorer(session, style, resources, arguments.out, arguments.slow_link, notes)
    app.driver_class, app.images = Driver, arguments.images
    # Workers hold the GIL only briefly, so switching threads more often keeps keys responsive at little cost.
    sys.setswitchinterval(0.001)
    if compiles_ahead(arguments):
        in_thread("ngtui-compile-ahead", partial(compile_when_idle, app.is_busy, lambda: session.experiment))
    return Supervisor(app).run()
