"""The agents of a lattice, as coloured half characters."""

import numpy as np

from engine.basics.arrays import Array
from engine.game.sides import AB, A, B
from ngtui.drawing.agents.states import NAMES, fill, name_keys, name_letter
from ngtui.drawing.canvas import Canvas, Character, coloured
from ngtui.drawing.colours import colour
from ngtui.drawing.legend import Key, draw_keys
from ngtui.drawing.style import TerminalStyle
from ngtui.live.name_colours import EMPTY, FIRST_COLOUR

_SIGNS = {A: "A", AB: "o", B: "."}
_SIGNS_BY_NAME = {A: "A", B: "B", AB: ".", EMPTY: " "}
"""For a terminal that cannot paint."""


def draw_lattice(states: Array, width: int, height: int, style: TerminalStyle, by_name: bool = False) -> Canvas:
    """One agent to each half character. A larger lattice is thinned evenly, and a smaller one enlarged."""
    canvas, side, beside = Canvas(width, height), len(states), 14 if by_name else 8
    across = max(min(width - beside, 2 * height), 2)
    across -= across % side if across >= side else 0
    picked = (np.arange(across + across % 2) * side // across).clip(max=side - 1)
    states = np.where(states < FIRST_COLOUR, states & AB, states)
    grid, present = states[np.ix_(picked, picked[:across])].tolist(), np.unique(states).tolist()
    colours, signs = {state: fill(state, style) for state in present}, _SIGNS_BY_NAME if by_name else _SIGNS

    def sample(state: int) -> Character:
        if state == EMPTY and style.paints:
            return coloured("□", colour("faint", style))[0]
        return coloured("█" if style.paints else signs.get(state) or name_letter(state), fill(state, style))[0]

    left = max((width - beside - across) // 2, 0)
    for row in range(len(grid) // 2):
        for column, (top, bottom) in enumerate(zip(grid[2 * row], grid[2 * row + 1], strict=True)):
            if style.paints:
                canvas.put(left + column, row, "▀", colours[top], colours[bottom])
            else:
                canvas.put(left + column, row, signs.get(top) or name_letter(top), colours[top])
    keys = name_keys(sample, present) if by_name else [Key([sample(state)] * 2, name) for state, name in NAMES.items()]
    for row, key in enumerate(keys):
        draw_keys(canvas, left + across + 2, row, [key], style)
    return canvas
