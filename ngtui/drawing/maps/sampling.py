"""Resamples the cells of a map to a grid of pixels, without losing narrow stripes or single cells."""

from itertools import product

import numpy as np

from engine.basics.arrays import Array, Flags, Floats
from ngtui.figures.shapes import BOUND_STATUSES, Status

_NOTICEABLE = 0.06
"""The least difference that counts as a feature, as a share of the colour scale."""
_ABOVE_NOISE = 4
"""A feature stands out this many times as far as the upper quartile of the cells in its line."""
_LONE_STATUS_SCORES = {
    Status.NEVER: 3.0,
    Status.CAPPED: 3.0,
    Status.VALUE: 2.0,
    **dict.fromkeys(BOUND_STATUSES.values(), 1.5),
    Status.ABSENT: 1.5,
}
"""The prominence of a cell whose status differs from its neighbours'. That of a value is at most 1."""


def chosen_cells(shares: Floats, statuses: Array, rows: int, columns: int) -> Array:
    """For each of rows × columns pixels, the flat index of the cell that it shows.

    That is the cell at the pixel's centre, unless another of the pixel's cells stands out from its surroundings.
    `shares` are the cells' places on the colour scale, from 0 to 1.
    """
    cells = np.arange(shares.size).reshape(shares.shape)
    # Shrinking comes first, as enlarging would only give it more to look through.
    upwards_first = rows * shares.shape[1] < columns * shares.shape[0]
    for upwards in (upwards_first, not upwards_first):
        lines = cells.T if upwards else cells
        picked = _pick(shares.take(lines), statuses.take(lines), rows if upwards else columns)
        lines = np.take_along_axis(lines, picked, axis=1)
        cells = lines.T if upwards else lines
    return cells


def thin_features(shares: Floats, statuses: Array) -> Flags:
    """The pixels of stripes and specks up to two pixels wide."""
    return (_prominence(shares, statuses, 2) > 0) | (_prominence(shares.T, statuses.T, 2) > 0).T


def nearest_finished(finished: Flags) -> Array:
    """For each cell, the flat index of a finished cell close by. Where none is finished, each has its own."""
    nearest, known = np.arange(finished.size).reshape(finished.shape), finished.copy()
    for power, turns in product(range(max(finished.shape).bit_length()), range(4)) if not finished.all() else ():
        # The finished areas grow towards each side in turn, by 1, 2, 4 and more cells.
        sources, is_known, reach = np.rot90(nearest, turns), np.rot90(known, turns), 2**power
        np.copyto(sources[reach:], sources[:-reach], where=is_known[:-reach] & ~is_known[reach:])
        is_known[reach:] |= is_known[:-reach]
    return nearest


def _pick(shares: Floats, statuses: Array, pixels: int) -> Array:
    """Along each row, the column that each pixel shows."""
    rows, columns = shares.shape
    centres = ((np.arange(pixels) + 0.5) * columns / pixels).astype(int)
    if columns <= pixels:
        return np.broadcast_to(centres, (rows, pixels))
    # A cell belongs to the pixel that its centre lies in. Pixels with fewer cells repeat their last.
    owners = (2 * np.arange(columns) + 1) * pixels // (2 * columns)
    bounds = np.searchsorted(owners, np.arange(pixels + 1))
    most = int(np.diff(bounds).max())
    members = np.minimum(bounds[:-1, None] + np.arange(most), bounds[1:, None] - 1)
    candidates = np.column_stack([centres, members])  # the centre is first, so it wins a tie
    best = _prominence(shares, statuses, most)[:, candidates].argmax(axis=2)
    return np.asarray(candidates[np.arange(pixels), best])


def _prominence(shares: Floats, statuses: Array, widest: int) -> Floats:
    """How far each cell stands out along its row, as part of a feature up to `widest` cells wide.

    A cell stands out if it is above or below the cells on both sides of it, or if its status differs from both. So
    slopes and steps score 0, however steep, and so does what is within the noise of its row.
    """
    length = shares.shape[1]
    places, beyond, lone = np.arange(length), np.zeros(shares.shape), np.zeros(shares.shape, bool)
    longest = min(widest, length // 3)
    for reach in {min(2**power, longest) for power in range(widest.bit_length() + 1)} - {0}:
        # At the edge of the map, a cell further inside replaces the missing neighbour.
        before = np.where(places < reach, places + 2 * longest, places - reach)
        after = np.where(places + reach >= length, places - 2 * longest, places + reach)
        low, high = np.minimum(shares[:, before], shares[:, after]), np.maximum(shares[:, before], shares[:, after])
        beyond = np.maximum(beyond, np.maximum(low - shares, shares - high))
        lone |= (statuses != statuses[:, before]) & (statuses != statuses[:, after])
    noise = np.quantile(beyond, 0.75, axis=1, method="lower", keepdims=True)
    beyond[beyond < np.maximum(_ABOVE_NOISE * noise, _NOTICEABLE)] = 0
    status_scores = np.array([_LONE_STATUS_SCORES.get(status, 0.0) for status in Status])
    return np.where(lone, status_scores[statuses], beyond)
