"""What a message does to the mean field, in each of the four schemes."""

import numpy as np

from engine.basics.arrays import Floats
from engine.experiment.cells import Cells
from engine.experiment.games.game import FIELDS


def transfers(cells: Cells) -> Floats:
    """The matrices G, such that one message turns the free densities n into n + G n: (field, cell, to, from)."""
    game = cells.setup.game
    matrices = np.zeros((len(cells.setup.sides), cells.size, len(game.states), len(game.states)))
    for key, matrix in zip(FIELDS, matrices, strict=False):
        for line, _, old, new in game.changes(key):
            matrix[:, old, old] -= cells.chances[key][:, line]
            matrix[:, new, old] += cells.chances[key][:, line]
    return matrices


def _exponential(matrix: Floats) -> Floats:
    """Scale, sum the series, square. The norm is at most 4, so nine terms of a 64th reach rounding error."""
    one = np.eye(matrix.shape[-1])
    total = one + np.zeros_like(matrix)
    for order in range(9, 0, -1):
        total = one + matrix @ total / (64 * order)
    return np.asarray(np.linalg.matrix_power(total, 64), dtype=float)


def density_maps(cells: Cells) -> Floats:
    """(cell, who speaks, to, from), where the speakers are A, and with two fields also B and both."""
    scheme, by_field = cells.setup.scheme, transfers(cells)
    changes, one = by_field[0, :, None], np.eye(by_field.shape[-1])
    if len(by_field) == 2:
        by_a, by_b = by_field
        in_turn = (by_a @ by_b + by_b @ by_a) / 2 if scheme == "sequential" else 0
        changes = np.stack([by_a, by_b, by_a + by_b + in_turn], axis=1)
    if scheme == "implicit":
        return np.asarray(np.linalg.inv(one - changes), dtype=float)
    return _exponential(changes) if scheme == "smooth" else one + changes
