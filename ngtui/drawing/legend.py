"""Legends, wrapped into as few rows as they need."""

from rich.cells import cell_len

from ngtui.drawing.canvas import Canvas, Cell
from ngtui.drawing.colours import colour
from ngtui.drawing.look import Look

Key = tuple[list[Cell], str]
"""An entry of a legend: a sample, and what it stands for."""

_GAP = 2


def length_of(keys: list[Key]) -> int:
    """In one row."""
    return sum(len(sample) + 1 + cell_len(label) + _GAP for sample, label in keys) - _GAP


def wrapped(keys: list[Key], first_width: int, width: int, most_rows: int, look: Look) -> list[list[Key]]:
    """The keys by row. They are shortened if that saves a row; if even so they do not fit, the last says so."""
    keys = [(sample, look.text(label)) for sample, label in keys]
    rows = min((_wrap(each, first_width, width) for each in (keys, _shortened(keys))), key=len)
    kept = _shortened(keys)
    while len(rows) > max(most_rows, 1) and kept:
        kept.pop()
        rows = _wrap([*kept, ([], f"+{len(keys) - len(kept)} more")], first_width, width)
    return rows[: max(most_rows, 1)]


def draw_keys(canvas: Canvas, column: int, row: int, keys: list[Key], look: Look) -> None:
    for sample, label in keys:
        for offset, (sign, ink) in enumerate(sample):
            canvas.put(column + offset, row, sign, *ink)
        column = canvas.write(column + len(sample) + 1, row, label, colour("ink", look)) + _GAP


def _wrap(keys: list[Key], first_width: int, width: int) -> list[list[Key]]:
    rows: list[list[Key]] = [[]]
    for key in keys:
        if length_of([*rows[-1], key]) > (width if len(rows) > 1 else first_width):
            rows.append([])
        rows[-1].append(key)
    return rows


def _shortened(keys: list[Key]) -> list[Key]:
    """Plain samples of one character, and a family's name only once: α = 0.1, 0.2, 0.3."""
    short, family = [], ""
    for sample, label in keys:
        name, equals, value = label.lstrip("[").partition(" = ")
        brief = sample[:1] if len(set(sample)) == 1 else sample
        short.append((brief, "[" * label.startswith("[") + value if equals and name == family else label))
        family = name
    return short
