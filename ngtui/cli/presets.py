"""ngtui presets"""

import json
from argparse import Namespace
from dataclasses import asdict

from rich.table import Table
from rich.text import Text

from ngtui.cli.arguments import expect_names
from ngtui.cli.output import Output
from ngtui.presets.library import listing


def command(arguments: Namespace) -> int:
    expect_names(arguments, 0, 0)
    if arguments.json:
        print(json.dumps([asdict(entry) for entry in listing()]))
        return 0
    output, table = Output(arguments), Table.grid(padding=(0, 2))
    for entry in listing():
        name, title, description = map(output.look.text, (entry.name, entry.title, entry.description))
        table.add_row(Text(name, "bold"), Text.assemble(title, (f"\n{description}" * bool(description), "dim")))
    output.console.print(table)
    return 0
