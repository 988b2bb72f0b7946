"""What a message does to the mean field, in each of the four schemes."""

import numpy as np

from engine.basics.arrays import Floats
from engine.compiled.jit import inlined
from engine.experiment.cells import Cells
from engine.game.messages import FREE_STATES, transfers
from engine.game.rule import AB, A, B

OUTSIDE_SIMPLEX = -1e-9
"""A density below this is negative by more than rounding error."""
_IN_A, _UNDECIDED, _IN_B = map(FREE_STATES.index, (A, AB, B))


def _exponential(matrix: Floats) -> Floats:
    """Scale, sum the series, square. The norm is at most 4, so nine terms of a 64th reach rounding error."""
    one = np.eye(matrix.shape[-1])
    total = one + np.zeros_like(matrix)
    for order in range(9, 0, -1):
        total = one + matrix @ total / (64 * order)
    return np.asarray(np.linalg.matrix_power(total, 64), dtype=float)


def density_maps(cells: Cells) -> Floats:
    """Matrices on the states of `transfers`, by cell and by who speaks: A, and with two fields also B and both."""
    scheme, by_field = cells.setup["scheme"], transfers(cells)
    changes, one = by_field[0, :, None], np.eye(by_field.shape[-1])
    if len(by_field) == 2:
        by_a, by_b = by_field
        in_turn = (by_a @ by_b + by_b @ by_a) / 2 if scheme == "sequential" else 0
        changes = np.stack([by_a, by_b, by_a + by_b + in_turn], axis=1)
    if scheme == "implicit":
        return np.asarray(np.linalg.inv(one - changes), dtype=float)
    return _exponential(changes) if scheme == "smooth" else one + changes


def on_variables(maps: Floats, cells: Cells) -> Floats:
    """Maps on the uncommitted (n_A, n_AB, n_B), as matrices from (lead, undecided, 1) to (lead, undecided)."""
    committed_a, committed_b = cells["committed_a"], cells["committed_b"]
    result = np.empty((*maps.shape[:2], 2, 3))
    for row, weights in enumerate((maps[:, :, _IN_A] - maps[:, :, _IN_B], maps[:, :, _UNDECIDED])):
        # The free agents in A are (1 + lead − undecided)/2 − committed_a, and likewise in B.
        on_a, on_ab, on_b = (weights[..., state] for state in (_IN_A, _UNDECIDED, _IN_B))
        result[:, :, row, 0], result[:, :, row, 1] = (on_a - on_b) / 2, on_ab - (on_a + on_b) / 2
        result[:, :, row, 2] = on_a * (0.5 - committed_a[:, None]) + on_b * (0.5 - committed_b[:, None])
    return result


def jumps(cells: Cells) -> Floats:
    """What a message does to the integrator's variables: (cell, who speaks, 2, 3). A steady field makes no jump."""
    if cells.setup["timing"] == "steady":
        return np.tile(np.eye(2, 3), (cells.size, 3, 1, 1))
    rates, committed_a, committed_b = cells.rates, cells["committed_a"], cells["committed_b"]
    result = on_variables(density_maps(cells), cells)
    result[:, :, 0, 2] += (committed_a - committed_b)[:, None]
    if cells.setup["fields"] == 2:  # a tie is unstable under weak fields, so rounding must not break it
        mirrored = (rates[:, :2] == rates[:, 2:]).all(axis=1) & (committed_a == committed_b)
        result[mirrored, 2, 0, 1:] = result[mirrored, 2, 1, 0] = 0
    return result


@inlined
def apply_jump(jump: Floats, d: float, u: float) -> tuple[float, float]:
    """The lead d and the undecided share u after a message, given its matrix from `jumps`."""
    return jump[0, 0] * d + jump[0, 1] * u + jump[0, 2], jump[1, 0] * d + jump[1, 1] * u + jump[1, 2]
