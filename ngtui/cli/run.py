"""ngtui run: computes without the explorer, and prints plots or JSON."""

import math
import shlex
import time
from argparse import Namespace
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from engine.basics.errors import RunError
from engine.basics.text import printable
from engine.store.manifest import Manifest
from ngtui import scans
from ngtui.cli.output import Output
from ngtui.cli.sources import chosen_preset
from ngtui.formatting import duration
from ngtui.presets import library
from ngtui.presets.preset import Preset
from ngtui.stopping import Stopped
from ngtui.terminal.channel import querying
from ngtui.terminal.queries import colours_of

if TYPE_CHECKING:
    from engine.scan.result import Snapshot

_BARS_IN_A_COLUMN = 40
_UNFINISHED = "the folder is unfinished or damaged, so some cells or replicas are missing. ngtui run completes it."
_LEFT_UNFINISHED = "another version of ngtui left the folder unfinished, so some cells or replicas are missing."
_BEING_WRITTEN = "the folder is still being written, so some cells or replicas are missing. Try again when it is done."


def command(arguments: Namespace) -> int:
    output = Output(arguments)
    _, preset, notes = chosen_preset(arguments)
    output.warn(notes)
    if arguments.json:
        snapshot = compute(preset, arguments, arguments.out, output)
        from ngtui.export.data import to_json

        print(to_json(preset, snapshot))
        return 0
    with querying(partial(colours_of, style=output.style, depth=not arguments.slow_link), needed=False) as style:
        snapshot = compute(preset, arguments, arguments.out, output)
        output.set_style(style())
        print_in_characters(preset, snapshot, output)  # leaving the block may wait for late replies, so print first
    return 0


def compute(preset: Preset, arguments: Namespace, out: Path | None, output: Output) -> "Snapshot":
    resources = scans.Resources(arguments.workers, arguments.scheduler)
    writer = scans.writer_for(preset, out, automatic=scans.is_scan(preset.experiment))
    scan, started = scans.prepare(preset.experiment, resources, writer), time.monotonic()
    output.stop_on_hangup()
    try:
        snapshot = output.follow(scan)
    except (Stopped, RunError):
        if writer and writer.saving:
            output.note(f"Stopped. Resume with: {_resuming_command(writer.folder, resources)}")
        raise
    if writer and writer.saving:
        how = f"Took {duration(time.monotonic() - started)}; saved in" if scan.computing else "Read from"
        output.note(f"{how} {printable(writer.folder)}")
    return snapshot


def _resuming_command(folder: Path, resources: scans.Resources) -> str:
    source = str(folder)
    if source.startswith("-") or library.is_preset(source):  # it would not be taken for a folder
        source = f"./{source}"
    options = [word for name, value in vars(resources).items() if value for word in (f"--{name}", str(value))]
    return printable(shlex.join(["ngtui", "run", source, *options]))


def stored_or_computed(
    original: Preset, preset: Preset, arguments: Namespace, out: Path | None, output: Output
) -> "Snapshot":
    """A result folder is only read, even if it is unfinished, unless the command changes its experiment."""
    if out or not preset.folder or preset.experiment != original.experiment:
        return compute(preset, arguments, out, output)
    from engine.store.lock import writer_of

    writer = writer_of(preset.folder)  # asked first, as it may finish while the folder is read
    snapshot = scans.stored(preset)
    if snapshot.complete:
        return snapshot
    note = _BEING_WRITTEN if writer else _UNFINISHED if Manifest.read(preset.folder).is_current else _LEFT_UNFINISHED
    output.warn([note])
    return replace(snapshot, notes=(*snapshot.notes, note))


def summary(preset: Preset, snapshot: "Snapshot", output: Output) -> list[str]:
    from ngtui.wording.summary import sentences

    with output.stages():  # the fate of a mean-field series takes a kernel of its own
        return list(sentences(preset, snapshot))


def print_in_characters(preset: Preset, snapshot: "Snapshot", output: Output) -> None:
    from ngtui.drawing.draw import draw, draw_sheet
    from ngtui.figures.build import table_or_panels
    from ngtui.figures.labels.math_text import in_characters
    from ngtui.figures.shapes import Plot, Shares, Sheet, full_title, note_of, remarks_of

    output.warn(remarks_of(figures := table_or_panels(preset, snapshot, most=3)))
    output.line(preset.heading, "bold")
    if preset.about:
        output.line(preset.about)
    if preset.view.title:
        output.line(f"\n{in_characters(preset.view.title)}", "bold")
    console = output.console
    for figure in figures:
        console.print()
        if isinstance(figure, Sheet):
            console.print(draw_sheet(figure, console.width, None, output.style))
        else:
            if not (isinstance(figure, Plot) and full_title(figure) == figure.y.label):
                output.line(full_title(figure), "bold")
            width, height = min(console.width, 120), min(max(console.height - 8, 14), 30)
            if isinstance(figure, Shares) and (bars := len(figure.labels)) <= 2 * _BARS_IN_A_COLUMN:
                height = 1 + (bars if bars <= _BARS_IN_A_COLUMN else math.ceil(bars / 2))
            console.print(draw(figure, width, height, output.style))
            if note := note_of(figure):
                output.line(note)
    console.print()
    for sentence in summary(preset, snapshot, output):
        output.line(sentence)
