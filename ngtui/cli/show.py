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
from ngtui.terminal.channel import Query, querying
from ngtui.terminal.queries import PROTOCOLS, Graphics, query_colours, query_graphics

if TYPE_CHECKING:
    from engine.scan.result import Snapshot

_ROWS_FOR_THE_PROMPT = 2


def command(arguments: Namespace) -> int:
    output = Output(arguments)
    _, preset, notes = chosen_preset(arguments)
    check_drawable(preset.view)
    output.warn(notes)
    with querying(_query_terminal(output.style, arguments.images), needed=True) as answers:
        snapshot = compute(preset, arguments, arguments.out, output)
        style, graphics = answers()
    output.set_style(style)
    if obstacle := graphics.obstacle or _print_image(preset, snapshot, graphics, output):
        print_in_characters(preset, snapshot, output)
        output.note(f"Drawn in characters. {obstacle}")
    return 0


def _query_terminal(style: TerminalStyle, choice: str) -> Query[tuple[TerminalStyle, Graphics]]:
    if not sys.stdout.isatty() and choice not in PROTOCOLS:
        return style, Graphics(obstacle="The output is not a terminal; ngtui export writes a picture to a file.")
    graphics = yield from query_graphics(choice)
    if not graphics.protocol:
        style = yield from query_colours(style, depth=True, background=True)
    return style, graphics


def _print_image(preset: Preset, snapshot: "Snapshot", graphics: Graphics, output: Output) -> str:
    """Returns why the image could not be printed, or an empty string if it was."""
    from ngtui.export.picture import picture_and_remarks
    from ngtui.terminal.images import encode_figure, tmux_obstacle

    columns, rows = output.console.size
    figure, remarks = picture_and_remarks(preset, snapshot)
    encoded = encode_figure(figure, graphics, columns, max(rows - _ROWS_FOR_THE_PROMPT - 3, 4))
    if obstacle := tmux_obstacle(graphics):
        return obstacle
    output.warn(remarks)
    for sentence in filter(None, [preset.about, *summary(preset, snapshot, output)]):
        output.line(sentence)
    room = encoded.rows + _ROWS_FOR_THE_PROMPT
    print("\n" * room + f"\x1b[{room}A{encoded.in_place}\x1b[{encoded.rows}B", end="", flush=True)
    return ""
