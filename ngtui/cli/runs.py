"""ngtui runs: lists or removes the automatic result folders."""

import json
import os
import time
from argparse import Namespace
from pathlib import Path
from typing import Any

from rich.filesize import decimal
from rich.table import Table
from rich.text import Text

from engine.basics.errors import InputError, suggest
from engine.basics.text import counted, printable, quoted
from engine.store import upkeep
from ngtui.cli.output import Output
from ngtui.formatting import duration
from ngtui.presets.library import run_entry, run_folders, runs_folder


def command(arguments: Namespace) -> int:
    if arguments.remove != bool(arguments.names):
        problem = "the names of the folders are missing" if arguments.remove else "--remove is missing"
        raise InputError(f"{problem}. Usage: ngtui runs --remove NAME ...")
    output, chosen = Output(arguments), dict.fromkeys(map(_folder_named, arguments.names))
    for folder in chosen:
        upkeep.check_removable(folder)  # check them all before removing any
    records = [_record(folder) for folder in chosen or run_folders()]
    for folder, record in zip(chosen, records, strict=False):
        upkeep.remove(folder)
        output.note(f"Removed {printable(folder.name)} ({decimal(record['bytes'])})")
    if arguments.json:
        print(json.dumps(records))
    elif not records:
        output.line(f"There are no automatic result folders in {printable(runs_folder())}.")
    elif not chosen:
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


def _print_table(records: list[dict[str, Any]], output: Output) -> None:
    table = Table(box=None, pad_edge=False, header_style="bold")
    table.add_column("name", overflow="fold", min_width=max(len(record["name"]) for record in records))
    table.add_column("state", no_wrap=True)
    table.add_column("age", justify="right", no_wrap=True)
    table.add_column("size", justify="right", no_wrap=True)
    table.add_column("settings", style="dim", overflow="fold")
    for record in records:
        state = record["state"] + (f" {int(100 * record['done'])}%" if record["done"] not in (None, 1) else "")
        fields = printable(record["name"]), state, duration(record["age_seconds"]), decimal(record["bytes"])
        table.add_row(*(Text(output.style.text(text)) for text in (*fields, record["setup"])))
    output.console.print(table)
    total = decimal(sum(record["bytes"] for record in records))
    output.line(f"\n{counted(len(records), 'folder')}, {total}, in {printable(runs_folder())}")
    output.line("Remove some with: ngtui runs --remove NAME ...", "dim")
