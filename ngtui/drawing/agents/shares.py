"""A bar for each group or node, shared between A, the undecided and B."""

import math

import numpy as np
from rich.cells import cell_len

from engine.basics.words import number
from ngtui.drawing.agents.states import state_labels, swatch
from ngtui.drawing.canvas import Canvas
from ngtui.drawing.colours import colour
from ngtui.drawing.legend import Key, draw_keys, length_of
from ngtui.drawing.plots import draw_plot
from ngtui.drawing.style import TerminalStyle
from ngtui.figures.shapes import Shares
from ngtui.formatting import fitted
from ngtui.wording.classes import name_of

_LEAST_BAR, _LONGEST_BAR, _LEAST_NAME, _GAP = 6, 70, 7, 2
_LEAST_BAR_IN_COLUMNS = 24
"""Numbers are shown only if they leave the bars as long as their legend, and this long with several columns of bars."""


def draw_shares(figure: Shares, width: int, height: int, style: TerminalStyle) -> Canvas:
    """Uses as many columns as the height requires. If the names then do not fit, it draws a plot without them."""
    count = len(figure.labels)
    columns = math.ceil(count / (height - 1))
    room = (width + _GAP) // columns - _GAP
    names = [style.text(name_of(label)) for label in figure.labels.tolist()]
    name_width = min(max(map(cell_len, names)), max(room * 2 // 5, _LEAST_NAME))
    if room - max(name_width, 1) - 1 < _LEAST_BAR:
        return draw_plot(figure.as_plot, width, height, style)
    keys = [Key([swatch(state, style, "▇")], label) for state, label in state_labels(figure.has_many_names).items()]
    least_bar = max(length_of(keys), _LEAST_BAR_IN_COLUMNS if columns > 1 else 0)
    title, numbers = _numbers(figure, room - name_width - 1 - least_bar, style)
    bar = min(room - name_width - 1 - len(title), _LONGEST_BAR)
    canvas, rows, step = Canvas(width, height), math.ceil(count / columns), name_width + 1 + bar + len(title) + _GAP
    canvas.write(0, 0, figure.by if len(figure.by) <= name_width else "", colour("faint", style))
    draw_keys(canvas, name_width + 1, 0, keys)
    canvas.write(name_width + 1 + bar, 0, title, colour("faint", style))
    lengths = np.diff(np.rint(np.nan_to_num(figure.shares).cumsum(axis=1) * bar).astype(int), prepend=0)
    for index, name in enumerate(names):
        left, row = index // rows * step, 1 + index % rows
        canvas.write(left, row, fitted(name, name_width, style.cut_mark))
        parts = zip(keys, lengths[index].tolist(), strict=True)
        canvas.paste([[each for key, length in parts for each in key.sample * length]], left + name_width + 1, row)
        canvas.write(left + name_width + 1 + bar, row, numbers[index])
    return canvas


def _numbers(figure: Shares, room: int, style: TerminalStyle) -> tuple[str, list[str]]:
    """The heading and the rows of as many columns of numbers as fit."""
    n_a = figure.shares[:, 0].tolist()
    plain = ["n_A", *(f"{share:.2f}" if math.isfinite(share) else style.text("–") for share in n_a)]
    full = plain
    if figure.error is not None and (figure.error > 0).any():
        pairs = zip(n_a, figure.error.tolist(), strict=True)
        full = ["n_A", *(style.text(f"{share:.3f} ± {error:.3f}".replace("nan", "–")) for share, error in pairs)]
    sizes = [] if figure.sizes is None else [["agents", *(number(size, 3) for size in figure.sizes.tolist())]]
    for table in ([full, *sizes], [plain, *sizes], [plain]):
        widths = [max(map(len, column)) + 1 for column in table]
        if sum(widths) + len(table) - 1 <= room:
            title, *rows = (" ".join(map(str.rjust, row, widths)) for row in zip(*table, strict=True))
            return title, rows
    return "", [""] * len(n_a)
