"""ngtui without a command, on a terminal: opens the explorer."""

import os
import sys
from argparse import Namespace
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
    seeks_colours = style.may_have_more_colours and not arguments.slow_link and "TEXTUAL_COLOR_SYSTEM" not in os.environ
    # Textual reads this as it is imported. With 256 colours, a slow link carries half the bytes for the same picture.
    system = "256" if arguments.slow_link and style.colours > 256 else style.colour_system
    os.environ.setdefault("TEXTUAL_COLOR_SYSTEM", system or "standard")
    if not style.colours:
        os.environ["NO_COLOR"] = "1"
    from ngtui.app.driver import Driver
    from ngtui.app.explorer import Explorer
    from ngtui.app.session import Session
    from ngtui.app.supervisor import Supervisor
    from ngtui.precompile.when_idle import compile_when_idle

    session = Session(original, preset, local=not arguments.scheduler)
    if not preset.folder:
        session.check(preset.experiment)
    app = Explorer(session, style, resources, arguments.out, arguments.slow_link, notes)
    app.driver_class = partial(Driver, images=arguments.images, seeks_colours=seeks_colours)  # type: ignore[assignment]
    # Workers hold the GIL only briefly, so switching threads more often keeps keys responsive at little cost.
    sys.setswitchinterval(0.001)
    if compiles_ahead(arguments):
        in_thread("ngtui-compile-ahead", partial(compile_when_idle, app.is_busy, lambda: session.experiment))
    return Supervisor(app).run()
