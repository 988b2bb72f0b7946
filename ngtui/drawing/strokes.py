"""Lines as the dots of a character grid."""

import numpy as np

from engine.basics.arrays import Array, Floats

Dashes = tuple[int, int]
"""So many dots are drawn out of so many."""
SOLID: Dashes = (1, 1)
BRAILLE = [chr(0x2800 + pattern) for pattern in range(256)]
_BRAILLE_BITS = np.array([[0x40, 0x04, 0x02, 0x01], [0x80, 0x20, 0x10, 0x08]], np.uint8)
"""By column and by row from the bottom."""


def stroke(x: Floats, y: Floats, size: tuple[int, int], in_braille: bool, dashes: Dashes | None = SOLID) -> Array:
    """By row and column, the braille pattern of each character, or else a number that is 0 where there is no dot.

    The points are given in shares of the width and the height, and a NaN breaks the line. With `dashes` None, they
    are not joined at all.
    """
    (width, height), fine = size, np.array((2, 4) if in_braille else (1, 1))
    limits = fine * size
    x, y = (np.clip(shares, -1, 2) * limit + 1e-9 for shares, limit in zip((x, y), limits, strict=True))
    points = _joined(_thinned(x, y)) if dashes and len(x) > 1 else np.column_stack([x, y])
    dots = points[((points > -0.5) & (points < limits + 0.5)).all(axis=1)].astype(int).clip(0, limits - 1)
    if dashes and dashes != SOLID:
        dots = dots[np.sort(np.unique(dots @ (limits[1], 1), return_index=True)[1])]
        dots = dots[np.arange(len(dots)) % dashes[1] < dashes[0]]
    places, within = np.divmod(dots, fine)
    patterns = np.zeros((height, width), np.uint8)
    np.bitwise_or.at(patterns, (height - 1 - places[:, 1], places[:, 0]), _BRAILLE_BITS[*within.T])
    return patterns


def _thinned(x: Floats, y: Floats) -> Floats:
    """Keeps the first, lowest, highest and last point in each column of dots, so that jumps stay sharp."""
    column = np.where(np.isnan(y), -np.inf, np.floor(x))
    starts = np.flatnonzero(np.append(True, column[1:] != column[:-1]))
    if len(x) <= 4 * len(starts):
        return np.column_stack([x, y])
    ends = np.append(starts[1:], len(x)) - 1
    heights = np.column_stack([y[starts], np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts), y[ends]])
    return np.column_stack([x[starts].repeat(4), heights.ravel()])


def _joined(points: Floats) -> Floats:
    """With points added along each line, at most one dot apart."""
    moves = np.nan_to_num(np.diff(points, axis=0, append=points[-1:]))
    counts = np.ceil(abs(moves).max(axis=1)).clip(1).astype(int)
    along = (np.arange(counts.sum()) - (counts.cumsum() - counts).repeat(counts)) / counts.repeat(counts)
    return np.asarray(points.repeat(counts, axis=0) + moves.repeat(counts, axis=0) * along[:, None])
