"""Legends, wrapped into as few rows as they need."""

from typing import NamedTuple

from rich.cells import cell_len

from ngtui.drawing.canvas import Canvas, Character
from ngtui.drawing.style import TerminalStyle

_GAP = 2


class Key(NamedTuple):
    """An entry of a legend: a sample, and what it stands for."""

    sample: list[Character]
    label: str
    short_label: str = ""


def length_of(keys: list[Key]) -> int:
    """The columns that the keys take in one row."""
    return sum(len(key.sample) + 1 + cell_len(key.label) + _GAP for key in keys) - _GAP


def wrapped(keys: list[Key], first_width: int, width: int, most_rows: int, style: TerminalStyle) -> list[list[Key]]:
    """The keys by row. They are shortened if that saves a row, and any that still do not fit become "+3 more"."""
    keys = [Key(sample, style.text(label), style.text(short)) for sample, label, short in keys]
    rows = min((_wrap(each, first_width, width) for each in (keys, _shortened(keys))), key=len)
    kept = _shortened(keys)
    while len(rows) > max(most_rows, 1) and kept:
        kept.pop()
        rows = _wrap([*kept, Key([], f"+{len(keys) - len(kept)} more")], first_width, width)
    return rows[: max(most_rows, 1)]


def draw_keys(canvas: Canvas, column: int, row: int, keys: list[Key]) -> None:
    for sample, label, _ in keys:
        canvas.paste([sample], column, row)
        column = canvas.write(column + len(sample) + 1, row, label) + _GAP


def _wrap(keys: list[Key], first_width: int, width: int) -> list[list[Key]]:
    rows: list[list[Key]] = [[]]
    for key in keys:
        if length_of([*rows[-1], key]) > (width if len(rows) > 1 else first_width):
            rows.append([])
        rows[-1].append(key)
    return rows


def _shortened(keys: list[Key]) -> list[Key]:
    """With short labels, and plain samples of one character."""
    return [Key(sample[:1] if len(set(sample)) == 1 else sample, short or label) for sample, label, short in keys]
