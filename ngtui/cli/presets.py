"""ngtui presets: lists the presets and the recent runs, each on one line."""

import json
from argparse import Namespace

from rich.cells import cell_len, set_cell_size

from engine.basics.text import quoted
from ngtui.cli.output import Output
from ngtui.formatting import first_fitting, fitted
from ngtui.presets.groups import grouped
from ngtui.presets.library import listing, recent_runs

_JSON_KEYS = ("name", "title", "description", "origin", "source", "group", "setup")


def command(arguments: Namespace) -> int:
    output, query = Output(arguments), " ".join(arguments.names)
    if arguments.json:
        print(
            json.dumps([{key: getattr(each, key) for key in _JSON_KEYS} for each in listing() if each.mentions(query)])
        )
        return 0
    groups, width, text = grouped(listing() + recent_runs(), query), output.console.width, output.style.text
    for heading, entries in groups.items():
        output.line(heading, "bold")
        name_width = max(cell_len(text(entry.short_name)) for entry in entries)
        for entry in entries:
            start = f"  {set_cell_size(text(entry.short_name), name_width)}  {entry.short_title}"
            setups = [entry.setup.rsplit(", ", dropped)[0] for dropped in range(3)]
            line = first_fitting([text(f"{start} ({setup})" if setup else start) for setup in setups], width)
            output.line(fitted(line, width, output.style.cut_mark))
    advice = "ngtui help NAME describes a preset, and ngtui runs lists the folders of runs."
    output.note(advice if groups else f"No preset mentions {quoted(query)}. ngtui presets lists them all.")
    return 0
