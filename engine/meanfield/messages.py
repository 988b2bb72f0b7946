"""What a message does to the mean field, in each of the four schemes."""

import numpy as np

from engine.arrays import Floats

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


def density_maps(rates: Floats, scheme: str) -> Floats:
    """Matrices on (n_A, n_AB, n_B), by cell and by who speaks: A, B, both."""
    by_a, by_b = _transfer(rates[:, :2], _B, _A), _transfer(rates[:, 2:], _A, _B)
    transfers = np.stack([by_a, by_b, by_a + by_b], axis=1)
    if scheme == "implicit":
        return np.asarray(np.linalg.inv(_ONE - transfers), dtype=float)
    if scheme == "smooth":
        return _exponential(transfers)
    if scheme == "sequential":
        transfers[:, 2] += (by_a @ by_b + by_b @ by_a) / 2
    return _ONE + transfers


def jumps(rates: Floats, committed_a: Floats, committed_b: Floats, scheme: str) -> Floats:
    """The same maps on the integrator's variables: (lead, undecided) ← matrix · (lead, undecided, 1)."""
    free = np.zeros((len(rates), 1, 3, 3))
    free[:, 0] = [[0.5, -0.5, 0.5], [0.0, 1.0, 0.0], [-0.5, -0.5, 0.5]]
    free[:, 0, _A, 2] -= committed_a
    free[:, 0, _B, 2] -= committed_b
    after = density_maps(rates, scheme) @ free
    result = np.stack([after[:, :, _A] - after[:, :, _B], after[:, :, _AB]], axis=2)
    result[:, :, 0, 2] += (committed_a - committed_b)[:, None]
    # A tie is unstable under weak fields, so rounding must not break it.
    mirrored = (rates[:, :2] == rates[:, 2:]).all(axis=1) & (committed_a == committed_b)
    result[mirrored, 2, 0, 1:] = result[mirrored, 2, 1, 0] = 0
    return result
