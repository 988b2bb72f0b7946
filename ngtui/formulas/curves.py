"""Straight lines, crossings and peaks of many curves at once. The last axis of an array runs along a curve.

A point whose x or y is not finite is skipped. Each answer keeps that last axis, with one entry.
"""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers


def _sum(array: Array) -> Floats:
    return np.asarray(array.sum(axis=-1, keepdims=True))


def _at(array: Array, index: Integers) -> Array:
    """One entry of each curve. An index beyond an end gives the entry at that end."""
    array = np.broadcast_to(array, index.shape[:-1] + array.shape[-1:])
    return np.take_along_axis(array, index.clip(0, array.shape[-1] - 1), axis=-1)


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i", first, second))[..., None]


class StraightLine(NamedTuple):
    """The weighted least-squares line. It is NaN unless there are two points with different x."""

    slope: Floats
    intercept: Floats
    weights: Floats
    offsets: Floats
    """Of x from its weighted mean."""

    @property
    def leverage(self) -> Floats:
        """By point: the share of its own deviation by which it moves the line."""
        squares = self.weights * self.offsets**2
        return self.weights / _sum(self.weights) + squares / _sum(squares)


def line_through(y: Floats, x: Floats, weights: Floats | float) -> StraightLine:
    used = np.isfinite(x + y + weights)
    x, y, weights = (np.where(used, each, 0) for each in (x, y, weights))
    total = _sum(weights)
    x_mean, y_mean = _dot(weights, x) / total, _dot(weights, y) / total
    pulls = weights * (offsets := x - x_mean)
    spread = _dot(pulls, offsets)
    spread[spread <= total * (1e-14 * x_mean) ** 2] = np.nan
    slope = _dot(pulls, y - y_mean) / spread
    return StraightLine(slope, y_mean - slope * x_mean, weights, offsets)


class Crossings(NamedTuple):
    curves: Integers
    places: Floats
    """For each change of sign: the number of its curve, and its x."""
    clearest: Floats
    """The one that best separates the positive values from the negative. Noise near zero makes the others."""


def crossings_of(y: Floats, x: Floats) -> Crossings:
    """Between two points y is taken to be straight. If it rests at zero, it crosses in the middle of that."""
    clearest, length = np.full((*y.shape[:-1], 1), np.nan), y.shape[-1]
    used = np.isfinite(y + x).ravel()
    y = np.where(used, y.ravel(), 0)  # all curves in one row, as few points have a change of sign
    signed = np.flatnonzero(y != 0)
    changes = np.flatnonzero(np.diff((y > 0)[signed]))
    changes = changes[signed[changes] // length == signed[changes + 1] // length]
    left, right = signed[changes], signed[changes + 1]
    places = x.flat[left] + (x.flat[right] - x.flat[left]) * y[left] / (y[left] - y[right])
    if (right - left > 1).any():
        zeros = np.flatnonzero(used & (y == 0))
        first, beyond = np.searchsorted(zeros, [left, right])
        totals = np.append(0, x.flat[zeros].cumsum())
        places = np.where(beyond > first, (totals[beyond] - totals[first]) / (beyond - first), places)
    curves, sums = left // length, y.reshape(-1, length).cumsum(axis=1)
    clearest_last = np.argsort(abs(2 * sums.flat[left] - sums[curves, -1]))
    clearest.flat[curves[clearest_last]] = places[clearest_last]
    return Crossings(curves, places, clearest)


class Peaks(NamedTuple):
    place: Floats
    """The top of the parabola through the highest point and its two neighbours."""
    is_at_an_end: Flags
    is_tied: Flags
    """Whether a point other than the next is just as high."""


def peaks_of(y: Floats, x: Floats) -> Peaks:
    used, indices = np.isfinite(x) & np.isfinite(y), np.arange(y.shape[-1])
    y = np.where(used, y, -np.inf)
    top = y.argmax(axis=-1, keepdims=True)
    before = np.where(used & (indices < top), indices, -1).max(axis=-1, keepdims=True)
    after = np.where(used & (indices > top), indices, len(indices)).min(axis=-1, keepdims=True)
    (x0, x1, x2), (y0, y1, y2) = ([_at(each, index) for index in (before, top, after)] for each in (x, y))
    rise, fall = (y1 - y0) / (x1 - x0), (y2 - y1) / (x2 - x1)
    vertex = (x0 + x1) / 2 + (x2 - x0) / 2 * rise / (rise - fall)
    exists, is_at_an_end = np.isfinite(y1), (before < 0) | (after == len(indices))
    place = np.where(exists, np.where(is_at_an_end | ~np.isfinite(vertex), x1, vertex), np.nan)
    return Peaks(place, exists & is_at_an_end, exists & (_sum((y == y1) & (indices > after)) > 0))
