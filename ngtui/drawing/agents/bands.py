"""A bar for each class of agents: A from the left, B from the right, and the undecided between them."""

from collections.abc import Iterable
from functools import partial

from rich.cells import cell_len

from engine.game.sides import COMMITTED, A, B
from ngtui.drawing.agents.states import NAMES, ROLES, fill, state_keys, state_labels, stripe, swatch
from ngtui.drawing.canvas import Canvas, Character
from ngtui.drawing.colours import BLACK, colour
from ngtui.drawing.legend import draw_keys
from ngtui.drawing.style import TerminalStyle
from ngtui.formatting import fitted
from ngtui.live.class_counts import Band
from ngtui.live.snapshot import AgentSnapshot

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
    labels = state_labels(snapshot.has_many_names, roomy=width >= 40)
    draw_keys(canvas, 0, 0, state_keys(partial(_sample, style=style), snapshot.everyone.present, labels))
    title = snapshot.counter.title if snapshot.counter and len(bands) > 1 else ""
    canvas.write(0, 1, title.ljust(name_width) + ("agents" if any(sizes) else "").rjust(size_width), faint)
    headings = [f"n_{name}" if snapshot.has_many_names else name for name in NAMES.values()]
    _write_columns(canvas, right, 1, headings, style)
    pitch = min(max((height - 1) // len(bands), 1), _THICKEST + 1)
    thickness = max(pitch - 1, 1)
    for index, (band, name, size) in enumerate(zip(bands, names, sizes, strict=True)):
        top = 2 + index * pitch
        if pitch == 1 and 0 < index == len(bands) - 1 and top + 1 < height:
            top += 1  # a blank row before everyone's bar
        canvas.paste([_bar(band, max(right - left, 1), style)] * thickness, left, top)
        canvas.area = (0, 0, width, top + thickness)
        row = top + (thickness - 1) // 2
        canvas.write(0, row, fitted(name, name_width, style.cut_mark))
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


def _sample(state: int, style: TerminalStyle) -> Character:
    """Committed agents are marked on the colour of their opinion."""
    if state & COMMITTED and style.in_colour:
        return "◆", ("black" if style.colours == 16 else BLACK, fill(state, style), False)
    return swatch(state, style)


def _bar(band: Band, width: int, style: TerminalStyle) -> list[Character]:
    ends = band.shares.cumsum() * width
    middle = stripe(round(8 * ends[1]), round(8 * ends[2]), width, " ▏▎▍▌▋▊▉", style)
    start, stop = round(ends[0]), round(ends[3])
    first, last = _sample(A | COMMITTED, style), _sample(B | COMMITTED, style)
    return [first] * start + middle[start:stop] + [last] * (width - stop)
