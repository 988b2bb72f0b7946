"""A bar for each class of agents: A from the left, B from the right, and the undecided between them."""

from collections.abc import Iterable

import numpy as np
from rich.cells import cell_len

from engine.game.sides import AB, COMMITTED
from ngtui.drawing.agents.states import NAMES, ROLES, fill, state_keys, swatch
from ngtui.drawing.canvas import Canvas, Character
from ngtui.drawing.colours import BLACK, colour
from ngtui.drawing.legend import Key, draw_keys
from ngtui.drawing.style import TerminalStyle
from ngtui.formatting import fitted
from ngtui.live.class_counts import IN_A_BAND, Band
from ngtui.live.snapshot import AgentSnapshot

_EIGHTHS = " ▏▎▍▌▋▊▉"
_PERCENT_WIDTH = 5
_THICKEST = 3
_SIZES_FROM, _PERCENTS_FROM = 64, 44
"""The widths from which the sizes of the classes, and their percentages, are shown."""


def draw_bands(snapshot: AgentSnapshot, width: int, height: int, style: TerminalStyle) -> Canvas:
    canvas, bands = Canvas(width, height), snapshot.bands(max(height - 2, 1))
    faint, names = colour("faint", style), [style.text(band.name) for band in bands]
    sizes = [f"{band.size:,}" if band.size and width >= _SIZES_FROM else "" for band in bands]
    name_width = min(max(map(cell_len, names)), max(width // 4, 8))
    size_width = max(*map(len, sizes), len("agents")) + 2 if any(sizes) else 0
    left = name_width + size_width + 1
    right = width - (3 * _PERCENT_WIDTH if width >= _PERCENTS_FROM else 0)
    draw_keys(canvas, 0, 0, _keys(snapshot, width, style), style)
    title = snapshot.counter.title if snapshot.counter and len(bands) > 1 else ""
    canvas.write(0, 1, title.ljust(name_width) + "agents".rjust(size_width) * any(sizes), faint)
    headings = [f"n_{name}" if snapshot.has_many_names else name for name in NAMES.values()]
    _write_columns(canvas, right, 1, headings, style)
    pitch = min(max((height - 1) // len(bands), 1), _THICKEST + 1)
    thickness = max(pitch - 1, 1)
    for index, (band, name, size) in enumerate(zip(bands, names, sizes, strict=True)):
        top = 2 + index * pitch
        top += pitch == 1 and 0 < index == len(bands) - 1 and top + 1 < height  # a blank row before everyone's bar
        canvas.paste([_bar(band, max(right - left, 1), style)] * thickness, left, top)
        canvas.area = (0, 0, width, top + thickness)
        row = top + (thickness - 1) // 2
        canvas.write(0, row, fitted(name, name_width, style.cut_mark), colour("ink", style))
        canvas.write(name_width, row, size.rjust(size_width), faint)
        _write_columns(canvas, right, row, map(percent, band.densities), style)
    return canvas


def _write_columns(canvas: Canvas, column: int, row: int, texts: Iterable[str], style: TerminalStyle) -> None:
    """A text for each of the three states, in that state's colour."""
    for text, role in zip(texts, ROLES.values(), strict=True):
        column = canvas.write(column, row, text.rjust(_PERCENT_WIDTH), colour(role, style))


def percent(share: float) -> str:
    """Rounds to whole percent, but says 0% only for nobody and 100% only for everybody."""
    return "<1%" if 1e-9 < share < 0.005 else ">99%" if 0.995 <= share < 1 - 1e-9 else f"{share:.0%}"


def _filled(state: int, style: TerminalStyle) -> Character:
    if not style.in_colour:
        return swatch(state, style)
    return "◆" if state & COMMITTED else " ", ("black" if style.colours == 16 else BLACK, fill(state, style), False)


def _keys(snapshot: AgentSnapshot, width: int, style: TerminalStyle) -> list[Key]:
    def sample(state: int) -> Character:
        return (_filled if state & COMMITTED else swatch)(state, style)

    return state_keys(sample, snapshot.everyone.present, width, snapshot.has_many_names)


def _bar(band: Band, width: int, style: TerminalStyle) -> list[Character]:
    """A character has two colours, so it shows the two states that fill most of it, divided to the nearest eighth."""
    ends = np.rint(band.shares.cumsum() * 8 * width)
    within = np.diff((ends - 8 * np.arange(width)[:, None]).clip(0, 8), prepend=0).astype(int)
    characters = []
    for eighths in within.tolist():
        main, second = sorted(range(len(eighths)), key=lambda part: -eighths[part])[:2]
        first, last = sorted((main, second))
        if eighths[second] and style.in_colour and IN_A_BAND[first] & AB != IN_A_BAND[last] & AB:
            ink = fill(IN_A_BAND[first], style), fill(IN_A_BAND[last], style), False
            characters.append((_EIGHTHS[sum(eighths[: first + 1])], ink))
        else:
            characters.append(_filled(IN_A_BAND[main], style))
    return characters
