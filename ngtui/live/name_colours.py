"""With many names: which colour stands for which name."""

import numpy as np

from engine.basics.arrays import Array
from engine.game.sides import COMMITTED
from engine.models.agents.many_names.inventories import NAME_B, NO_NAME

EMPTY, FIRST_COLOUR, COLOURS = 0, 2 * COMMITTED, 16
"""Codes beside those of the states: for an agent without a name, and for one that holds just one invented name."""


class NameColours:
    """A name keeps its colour from frame to frame. Once there are enough colours for all names, none is shared."""

    def __init__(self) -> None:
        self._changed: dict[int, int] = {}

    def codes(self, states: Array, names: Array) -> Array:
        """The agents' states, with the codes above in place of some. `names` is as in `ManyNamesRun`."""
        is_invented = names > NAME_B
        invented, which, holders = np.unique(names[is_invented], return_inverse=True, return_counts=True)
        colours = np.array([self._changed.get(name, name % COLOURS) for name in invented.tolist()], np.uint8)
        taken = set[int]()
        for index in np.argsort(-holders, kind="stable").tolist() if len(invented) <= COLOURS else ():
            if colours[index] in taken:
                colours[index] = self._changed[int(invented[index])] = min(set(range(COLOURS)) - set(colours.tolist()))
            taken.add(int(colours[index]))
        codes = np.where(names == NO_NAME, EMPTY, states).astype(np.uint8)
        codes[is_invented] = FIRST_COLOUR + colours[which]
        return codes
