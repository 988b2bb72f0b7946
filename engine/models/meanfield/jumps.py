"""What a message does to the mean field, in each of the four schemes."""

import numpy as np

from engine.basics.arrays import Floats
from engine.experiment.cells import Cells

_A, _AB, _B = range(3)
_ONE = np.eye(3)


def _transfer(rates: Floats, source: int, target: int) -> Floats:
    """The matrix G of a field that moves agents from `source` through AB to `target`."""
    matrix = np.zeros((len(rates), 3, 3))
    matrix[:, source, source], matrix[:, _AB, source] = -rates[:, 0], rates[:, 0]
    matrix[:, _AB, _AB], matrix[:, target, _AB] = -rates[:, 1], rates[:, 1]
    return matrix


def _exponential(matrix: Floats) -> Floats:
    """Scale, sum the series, square. The norm is at most 4, so nine terms of a 64th reach rounding error."""
    total = _ONE + np.zeros_like(matrix)
    for order in range(9, 0, -1):
        total = _ONE + matrix @ total / (64 * order)
    return np.asarray(np.linalg.matrix_power(total, 64), dtype=float)


def density_maps(rates: Floats, scheme: str, fields: int) -> Floats:
    """Matrices on (n_A, n_AB, n_B), by cell and by who speaks: A, and with two fields also B and both."""
    by_a = _transfer(rates[:, :2], _B, _A)
    transfers = by_a[:, None]
    if fields == 2:
        by_b = _transfer(rates[:, 2:], _A, _B)
        in_turn = (by_a @ by_b + by_b @ by_a) / 2 if scheme == "sequential" else 0
        transfers = np.stack([by_a, by_b, by_a + by_b + in_turn], axis=1)
    if scheme == "implicit":
        return np.asarray(np.linalg.inv(_ONE - transfers), dtype=float)
    return _exponential(transfers) if scheme == "smooth" else _ONE + transfers


def jumps(cells: Cells) -> Floats:
    """The same maps on the integrator's variables: (lead, undecided) ← matrix · (lead, undecided, 1)."""
    rates, committed_a, committed_b = cells.rates, cells["committed_a"], cells["committed_b"]
    maps = density_maps(rates, cells.setup["scheme"], cells.setup["fields"])
    result = np.empty((*maps.shape[:2], 2, 3))
    for row, weights in enumerate((maps[:, :, _A] - maps[:, :, _B], maps[:, :, _AB])):
        # The free agents in A are (1 + lead − undecided)/2 − committed_a, and likewise in B.
        on_a, on_ab, on_b = (weights[..., state] for state in (_A, _AB, _B))
        result[:, :, row, 0], result[:, :, row, 1] = (on_a - on_b) / 2, on_ab - (on_a + on_b) / 2
        result[:, :, row, 2] = on_a * (0.5 - committed_a[:, None]) + on_b * (0.5 - committed_b[:, None])
    result[:, :, 0, 2] += (committed_a - committed_b)[:, None]
    if cells.setup["fields"] == 2:  # a tie is unstable under weak fields, so rounding must not break it
        mirrored = (rates[:, :2] == rates[:, 2:]).all(axis=1) & (committed_a == committed_b)
        result[mirrored, 2, 0, 1:] = result[mirrored, 2, 1, 0] = 0
    return result
