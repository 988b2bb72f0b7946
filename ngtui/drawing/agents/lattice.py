"""The agents of a lattice, as coloured half characters."""

import numpy as np

from engine.basics.arrays import Array
from engine.game.sides import AB, B
from ngtui.drawing.agents.states import LETTERS, NAMES, fill, name_keys
from ngtui.drawing.canvas import Canvas, Character
from ngtui.drawing.colours import colour
from ngtui.drawing.legend import Key, draw_keys
from ngtui.drawing.style import TerminalStyle
from ngtui.live.name_colours import EMPTY, FIRST_COLOUR

_FOR_TWO_NAMES = LETTERS | {AB: "o", B: "."}
"""Domains of the letters A and B would look alike."""


def draw_lattice(states: Array, width: int, height: int, style: TerminalStyle, by_name: bool = False) -> Canvas:
    """One agent to each half character. A larger lattice is thinned evenly, and a smaller one enlarged."""
    canvas, side, beside = Canvas(width, height), len(states), 14 if by_name else 8
    across = max(min(width - beside, 2 * height), 2)
    across -= across % side if across >= side else 0
    picked = (np.arange(across + across % 2) * side // across).clip(max=side - 1)
    states = np.where(states < FIRST_COLOUR, states & AB, states)
    grid, left = states[np.ix_(picked, picked[:across])].tolist(), max((width - beside - across) // 2, 0)
    colours, letters = {state: fill(state, style) for state in LETTERS}, LETTERS if by_name else _FOR_TWO_NAMES

    def character(top: int, bottom: int) -> Character:
        if style.paints:
            return "▀", (colours[top], colours[bottom], False)
        return letters[top], (colours[top], None, False)

    def sample(state: int) -> Character:
        is_blank = state == EMPTY and style.paints
        return ("□", (colour("faint", style), None, False)) if is_blank else character(state, state)

    canvas.paste([list(map(character, *rows)) for rows in zip(grid[::2], grid[1::2], strict=True)], left, 0)
    keys = [Key([sample(state)] * 2, name) for state, name in NAMES.items()]
    for row, key in enumerate(name_keys(sample, np.unique(states).tolist()) if by_name else keys):
        draw_keys(canvas, left + across + 2, row, [key])
    return canvas
