"""ngtui network: shows what is read from a network file."""

import json
import sys
from argparse import Namespace

from engine.basics.errors import InputError
from engine.experiment import Experiment
from engine.networks.description import describe
from ngtui.cli.output import Output


def command(arguments: Namespace) -> int:
    output = Output(arguments)
    setup = Experiment().override([("method", "agents"), ("network", arguments.names[0]), *arguments.settings])
    if setup.axes:
        raise InputError(f"{next(iter(setup.axes))} has several values, but this command shows one network. Give one.")
    with output.stages() as announce:
        summary = describe(setup.setup, announce)
    if arguments.json:
        print(json.dumps(summary))
        return 0
    from ngtui.drawing.draw import draw
    from ngtui.figures.network import degree_plot, facts

    for fact in facts(summary, output.console.width if sys.stdout.isatty() else None):
        output.line(fact)
    output.console.print()
    output.console.print(draw(degree_plot(summary), min(output.console.width, 100), 13, output.style))
    return 0
