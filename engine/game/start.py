"""How many agents start in each state."""

import numpy as np

from engine.basics.arrays import Integers
from engine.experiment.cells import Cells
from engine.game.sides import STATES

SHARES = ("committed_a", "committed_b", "n_a0", "n_b0")
"""In the order of STATES."""


def head_counts(cells: Cells, agents: int) -> Integers:
    """How many agents start in each of STATES: (cell, state). The starting shares are of the uncommitted agents."""
    counts = np.empty((cells.size, len(STATES)), np.int64)
    left = np.full(cells.size, agents)
    for for_a, for_b in ((0, 1), (2, 3)):
        counts[:, for_a] = np.rint(cells[SHARES[for_a]] * left)
        counts[:, for_b] = np.minimum(np.rint(cells[SHARES[for_b]] * left), left - counts[:, for_a])
        left = left - counts[:, for_a] - counts[:, for_b]
    counts[:, -1] = left
    if cells.setup.lacks_undecided:  # rounding may have left one over
        counts[:, -2], counts[:, -1] = counts[:, -2] + left, 0
    return counts
