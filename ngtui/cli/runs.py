"""ngtui runs: lists or removes the automatic result folders."""

import json
import math
import os
import time
from argparse import Namespace
from pathlib import Path
from typing import Any

from rich.table import Table
from rich.text import Text

from engine.basics.errors import InputError, suggest
from engine.basics.text import counted, printable, quoted
from engine.store import upkeep
from ngtui.cli.output import Output
from ngtui.formatting import duration
from ngtui.presets.library import run_entry, run_folders, runs_folder


def command(arguments: Namespace) -> int:
    if arguments.names and not arguments.remove:
        raise InputError(f"{quoted(arguments.names[0])} is one word too many. To remove that folder, add --remove.")
    if arguments.remove and not arguments.names:
        raise InputError("the names of the folders are missing. Usage: ngtui runs --remove NAME ...")
    output = Output(arguments)
    folders = list(dict.fromkeys(map(_folder_named, arguments.names))) if arguments.remove else run_folders()
    for folder in folders if arguments.remove else ():
        upkeep.check_removable(folder)  # check them all before removing any
    records = []
    for folder in folders:
        records.append(record := _record(folder))
        if arguments.remove:
            upkeep.remove(folder)
            output.note(f"Removed {printable(folder.name)} ({_size(record['bytes'])})")
    if arguments.json:
        print(json.dumps(records))
    elif not arguments.remove:
        _print_table(records, output)
    return 0


def _folder_named(word: str) -> Path:
    """An automatic folder, by its name or its path."""
    folders = {folder.name: folder for folder in run_folders()}
    path = Path(word)
    if path.name in folders and (word == path.name or os.path.realpath(path.parent) == os.path.realpath(runs_folder())):
        return folders[path.name]
    remedy = suggest(word, folders, "ngtui runs shows their names.")
    raise InputError(f"{quoted(word)} is not one of the automatic result folders, so nothing was removed. {remedy}")


def _record(folder: Path) -> dict[str, Any]:
    entry, status = run_entry(folder), upkeep.status_of(folder)
    return {
        "name": folder.name,
        "path": str(folder),
        "title": entry.title,
        "setup": entry.setup,
        "state": status.state,
        "done": status.share,
        "age_seconds": round(max(time.time() - status.changed, 0)),
        "bytes": status.size,
    }


def _size(size: int) -> str:
    for unit, length in (("GB", 1e9), ("MB", 1e6)):
        if size >= length:
            return f"{size / length:.1f} {unit}"
    return f"{math.ceil(size / 1e3)} kB"


def _print_table(records: list[dict[str, Any]], output: Output) -> None:
    if not records:
        output.line(f"There are no automatic result folders in {printable(runs_folder())}.")
        return
    table = Table(box=None, pad_edge=False, header_style="bold")
    table.add_column("name", overflow="fold", min_width=max(len(record["name"]) for record in records))
    table.add_column("state", no_wrap=True)
    table.add_column("age", justify="right", no_wrap=True)
    table.add_column("size", justify="right", no_wrap=True)
    table.add_column("settings", style="dim", overflow="fold")
    for record in records:
        state = record["state"] + (f" {int(100 * record['done'])}%" if record["done"] not in (None, 1) else "")
        fields = printable(record["name"]), state, duration(record["age_seconds"]), _size(record["bytes"])
        table.add_row(*(Text(output.style.text(text)) for text in (*fields, record["setup"])))
    output.console.print(table)
    total = _size(sum(record["bytes"] for record in records))
    output.line(f"\n{counted(len(records), 'folder')}, {total}, in {printable(runs_folder())}")
    output.line("Remove some with: ngtui runs --remove NAME ...", "dim")
