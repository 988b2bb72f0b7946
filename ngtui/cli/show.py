"""ngtui show: draws the exported figure in the terminal, as an image where that is possible."""

import sys
from argparse import Namespace
from typing import TYPE_CHECKING

from ngtui.cli.output import Output
from ngtui.cli.run import compute, print_in_characters, summary
from ngtui.cli.sources import chosen_preset
from ngtui.drawing.style import TerminalStyle
from ngtui.export.files import check_drawable
from ngtui.presets.preset import Preset
from ngtui.terminal.channel import Ask, querying
from ngtui.terminal.queries import PROTOCOLS, Graphics, NoImage, colours_of, graphics_of

if TYPE_CHECKING:
    from engine.scan.result import Snapshot

_ROWS_FOR_THE_PROMPT = 2


def command(arguments: Namespace) -> int:
    output = Output(arguments)
    _, preset, notes = chosen_preset(arguments)
    check_drawable(preset.view)
    output.warn(notes)
    with querying(lambda ask: _capabilities(ask, output.style, arguments.images), needed=True) as answers:
        snapshot = compute(preset, arguments, arguments.out, output)
        style, graphics = answers()
    output.set_style(style)
    try:
        if isinstance(graphics, NoImage):
            raise graphics
        _print_image(preset, snapshot, graphics, output)
    except NoImage as obstacle:
        print_in_characters(preset, snapshot, output)
        output.note(f"Drawn in characters. {obstacle}")
    return 0


def _capabilities(ask: Ask, style: TerminalStyle, choice: str) -> tuple[TerminalStyle, Graphics | NoImage]:
    if not sys.stdout.isatty() and choice not in PROTOCOLS:
        return style, NoImage("The output is not a terminal; ngtui export writes a picture to a file.")
    try:
        return style, graphics_of(ask, choice)
    except NoImage as obstacle:
        return colours_of(ask, style), obstacle


def _print_image(preset: Preset, snapshot: "Snapshot", graphics: Graphics, output: Output) -> None:
    from ngtui.export.picture import picture_and_remarks
    from ngtui.terminal.images import encode_figure

    columns, rows = output.console.size
    figure, remarks = picture_and_remarks(preset, snapshot)
    image = encode_figure(figure, graphics, columns, max(rows - _ROWS_FOR_THE_PROMPT - 3, 4))
    output.warn(remarks)
    for sentence in filter(None, [preset.about, *summary(preset, snapshot, output)]):
        output.line(sentence)
    room = image.rows + _ROWS_FOR_THE_PROMPT
    print("\n" * room + f"\x1b[{room}A{image.sequence}\x1b[{image.rows}B", end="", flush=True)
