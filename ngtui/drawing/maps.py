"""Maps: in colour with two cells to a character, or in a ramp of signs where the terminal has too few colours."""

import numpy as np

from engine.arrays import Array, Flags
from ngtui.drawing.canvas import Canvas, Cell
from ngtui.drawing.colours import Colour, colour, ramp
from ngtui.drawing.frame import Frame, Key, draw_frame
from ngtui.drawing.look import Look
from ngtui.drawing.strokes import dots
from ngtui.figures.shapes import STATE_NAMES, Curve, Map, State

_LEVELS = 48
"""Enough for a smooth look, and few enough that neighbours often share a colour, which saves bytes."""
_BRAILLE_BITS = ((0x40, 0x04, 0x02, 0x01), (0x80, 0x20, 0x10, 0x08))
_STATE_SIGNS = {State.PENDING: "?", State.NEVER: ".", State.CAPPED: "/", State.PARTLY_CAPPED: "\\", State.ABSENT: " "}
_NAMED_RAMPS = {False: ("magenta", "blue", "cyan", "green", "yellow"), True: ("blue", "cyan", None, "yellow", "red")}
_DARK, _BRIGHT, _CURSOR = (10, 10, 14), (255, 255, 255), (230, 20, 110)


def draw_map(figure: Map, width: int, height: int, look: Look) -> Canvas:
    canvas = Canvas(width, height)
    bar_ticks = [
        (float(figure.scale.share(value)), look.text(text)) for value, text in figure.scale.ticks(max(3, height // 4))
    ]
    right = 4 + max((len(text) for _, text in bar_ticks), default=0)
    frame = draw_frame(canvas, figure.x, figure.y, _keys(figure, look), look, right)
    tall = frame.height * (2 if look.paints else 1)
    count_up, count_across = figure.values.shape
    rows = ((tall - 0.5 - np.arange(tall)) * count_up / tall).astype(int)
    columns = ((np.arange(frame.width) + 0.5) * count_across / frame.width).astype(int)
    # A pending cell borrows from the nearest finished one, veiled, so that the shape shows early.
    near_rows, near_columns = _nearest_finished(figure.states != State.PENDING, rows, columns)
    shares = figure.scale.share(figure.values[near_rows, near_columns])
    pending = figure.states[np.ix_(rows, columns)] == State.PENDING
    for row, cells in enumerate(
        _cells(shares, figure.states[near_rows, near_columns], pending, figure.diverging, look)
    ):
        if frame.top + row < height:
            canvas.rows[frame.top + row][frame.left : frame.left + frame.width] = cells
    if figure.region:
        inside = figure.region[1][np.ix_(rows[:: 1 + look.paints], columns)]
        for row, column in np.argwhere(inside).tolist():
            if (column + 2 * row) % 4 == 0:
                _stamp(frame, column, row, look.text("·") if look.paints else "'", None, look)
    for line in figure.lines:
        _draw_line(frame, figure, line, look)

    gradient = ((tall - 0.5 - np.arange(tall)) / tall)[:, None]
    bar_at = frame.left + frame.width + 1
    for row, (cell,) in enumerate(_cells(gradient, np.zeros((tall, 1), int), gradient < 0, figure.diverging, look)):
        for column in (bar_at, bar_at + 1):
            canvas.put(column, frame.top + row, cell[0], *cell[1])
    for share, text in bar_ticks:
        canvas.write(bar_at + 3, frame.row(share), text, colour("faint", look))
    return canvas


def with_cursor(canvas: Canvas, across: float, up: float, look: Look) -> Canvas:
    """A copy of a drawn map, marked at the given shares of its width and height."""
    marked = canvas.copy()
    frame = Frame(marked, *canvas.area)
    marked.put(
        frame.column(across), frame.row(up), "+", *((_BRIGHT, _CURSOR, False) if look.paints else (None, None, True))
    )
    return marked


def _nearest_finished(finished: Flags, rows: Array, columns: Array) -> tuple[Array, Array]:
    """For each sampled cell: the nearest row with anything finished, and the nearest finished cell in that row."""

    def nearest(flags: Flags, wanted: Array) -> Array:
        have = np.flatnonzero(flags)
        return have[np.searchsorted((have[1:] + have[:-1]) / 2, wanted)] if len(have) else wanted

    near_rows = nearest(np.asarray(finished.any(axis=1)), rows)
    return near_rows[:, None], np.array([nearest(finished[row], columns) for row in near_rows])


def _cells(shares: Array, states: Array, pending: Flags, diverging: bool, look: Look) -> list[list[Cell]]:
    shares = np.nan_to_num(shares).clip(0, 1)
    own_states = np.where(pending, State.PENDING, states)
    if not look.paints:
        return [
            [_sign_cell(share, State(state), diverging, look) for share, state in zip(*row, strict=True)]
            for row in zip(shares.tolist(), own_states.tolist(), strict=True)
        ]
    paper = np.array(colour("paper", look))
    pixels = ramp(np.rint(shares * _LEVELS) / _LEVELS, diverging)
    for state, role in (
        (State.NEVER, "never"),
        (State.CAPPED, "capped"),
        (State.ABSENT, "paper"),
        (State.PENDING, "paper"),
    ):
        pixels[states == state] = colour(role, look)
    pixels[pending] = (pixels[pending] * 3 + paper * 2) // 5
    colours = [list(map(tuple, row)) for row in pixels.tolist()]
    kinds = own_states.tolist()
    return [
        list(map(_colour_cell, colours[row], colours[row + 1], kinds[row], kinds[row + 1]))
        for row in range(0, len(colours), 2)
    ]


def _colour_cell(top: Colour, bottom: Colour, top_state: int, bottom_state: int) -> Cell:
    if top_state == State.PARTLY_CAPPED or top_state == bottom_state == State.CAPPED:
        return "╱", ((110, 114, 122), top, False)
    if top_state == bottom_state == State.PENDING:
        return "░", ((90, 94, 104), top, False)
    return (" ", (None, top, False)) if top == bottom else ("▀", (top, bottom, False))


def _sign_cell(share: float, state: State, diverging: bool, look: Look) -> Cell:
    if state != State.VALUE:
        return _STATE_SIGNS[state], (colour("faint", look), None, False)
    if diverging:
        signs = "BBb-=+aAA" if look.ascii or not look.colours else "█▓▒░·░▒▓█"
    else:
        signs = ":-=+o*%#@" if look.ascii else "▁▂▃▄▅▆▇█" if not look.colours else "░▒▒▓▓██"
    names = _NAMED_RAMPS[diverging]
    front: Colour = names[min(int(share * len(names)), len(names) - 1)] if look.colours else None
    return signs[min(int(share * len(signs)), len(signs) - 1)], (front, None, False)


def _stamp(frame: Frame, column: int, row: int, sign: str, front: Colour, look: Look) -> None:
    """Put a sign over the map. Without a colour of its own it takes the one that stands out there."""
    if frame.top + row >= frame.canvas.height:
        return
    under, (top, back, _) = frame.canvas.rows[frame.top + row][frame.left + column]
    if look.paints and isinstance(back, tuple):
        if under == "▀" and isinstance(top, tuple):
            back = ((top[0] + back[0]) // 2, (top[1] + back[1]) // 2, (top[2] + back[2]) // 2)
        front = front or (_DARK if 0.3 * back[0] + 0.6 * back[1] + 0.1 * back[2] > 135 else _BRIGHT)
    frame.canvas.put(frame.left + column, frame.top + row, sign, front, back)


def _line_colour(line: Curve, look: Look) -> Colour:
    return None if line.colour in ("theory", "ink") else colour(line.colour, look)


def _line_sign(line: Curve, look: Look) -> str:
    if line.points:
        return "O" if look.ascii else "●"
    return (
        str(int(line.colour[4:]) + 1)[-1] if line.colour.startswith("line") else "x" if line.colour == "theory" else "|"
    )


def _draw_line(frame: Frame, figure: Map, line: Curve, look: Look) -> None:
    x, y = figure.x.share(line.x), figure.y.share(line.y)
    signs: dict[tuple[int, int], str] = {}
    if look.paints and not line.points:
        for across, up in dots(x, y, 2 * frame.width, 4 * frame.height).tolist():
            where = across // 2, up // 4
            signs[where] = chr(ord(signs.get(where, "\u2800")) | _BRAILLE_BITS[across % 2][up % 4])
    else:
        signs = {(across, up): _line_sign(line, look) for across, up in dots(x, y, frame.width, frame.height).tolist()}
    for (column, up), sign in signs.items():
        _stamp(frame, column, frame.height - 1 - up, sign, _line_colour(line, look), look)


def _keys(figure: Map, look: Look) -> list[Key]:
    keys: list[Key] = []
    for state, name in STATE_NAMES.items():
        if (figure.states == state).any():
            sample = _cells(np.ones((2, 2)), np.full((2, 2), state), np.zeros((2, 2), bool), False, look)[0]
            keys.append((sample, name))
    for line in figure.lines:
        text = "⠒⠒" if look.paints and not line.points else _line_sign(line, look)
        keys.append(
            ([(sign, (_line_colour(line, look) or colour("ink", look), None, False)) for sign in text], line.label)
        )
    if figure.region:
        keys.append(([("·" if look.paints else "'", (colour("ink", look), None, False))], figure.region[0]))
    return keys
