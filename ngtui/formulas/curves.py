"""Straight lines, crossings and peaks of many curves at once. The last axis of an array runs along a curve.

A point whose x or y is not finite is skipped. Each answer keeps that last axis, with one entry.
"""

from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers


def _sum(array: Array) -> Floats:
    return np.asarray(array.sum(axis=-1, keepdims=True))


def at(array: Array, index: Integers) -> Array:
    """One entry of each curve. An index beyond an end gives the entry at that end."""
    array = np.broadcast_to(array, index.shape[:-1] + array.shape[-1:])
    return np.take_along_axis(array, index.clip(0, array.shape[-1] - 1), axis=-1)


def _latest(chosen: Flags) -> Integers:
    """For each point, the index of the last chosen one up to it, or -1."""
    return np.maximum.accumulate(np.where(chosen, np.arange(chosen.shape[-1]), -1), axis=-1)


@dataclass(frozen=True)
class StraightLine:
    """The weighted least-squares line. It is NaN unless there are two points with different x."""

    slope: Floats
    intercept: Floats
    leverage: Floats
    """By point: the share of its own deviation by which it moves the line."""

    @staticmethod
    def through(y: Floats, x: Floats, weights: Floats | float) -> "StraightLine":
        used = np.isfinite(x) & np.isfinite(y) & np.isfinite(weights)
        x, y, weights = (np.where(used, each, 0) for each in (x, y, weights))
        weights = weights / _sum(weights)
        x_mean, y_mean = _sum(weights * x), _sum(weights * y)
        pulls = weights * (x - x_mean)
        spread = _sum(pulls * (x - x_mean))
        spread[spread <= (1e-14 * x_mean) ** 2] = np.nan
        slope = _sum(pulls * (y - y_mean)) / spread
        return StraightLine(slope, y_mean - slope * x_mean, weights + pulls * (x - x_mean) / spread)


@dataclass(frozen=True)
class Crossings:
    every: Floats
    """By point: the x of the crossing that comes just before it, or NaN."""
    clearest: Floats
    """The one that best separates the positive values from the negative. Noise near zero makes the others."""

    @staticmethod
    def of(y: Floats, x: Floats) -> "Crossings":
        """Between two points y is taken to be straight. If it rests at zero, it crosses in the middle of that."""
        used = np.isfinite(x) & np.isfinite(y)
        y = np.where(used, y, 0)
        latest = _latest(y != 0)
        before = np.concatenate([np.full_like(latest[..., :1], -1), latest[..., :-1]], axis=-1)
        changes = (before >= 0) & (np.sign(y) * np.sign(at(y, before)) < 0)
        # Sign changes are few, so the rest is done for them alone.
        curve, after, x = np.nonzero(changes)[:-1], np.nonzero(changes)[-1], np.broadcast_to(x, y.shape)
        left, right, zeros = (*curve, before[changes]), (*curve, after), used & (y == 0)
        places = x[left] + (x[right] - x[left]) * y[left] / (y[left] - y[right])
        if zeros.any():
            count, total = (each.cumsum(axis=-1) for each in (zeros, np.where(zeros, x, 0)))
            places = np.where(
                count[right] > count[left], (total[right] - total[left]) / (count[right] - count[left]), places
            )
        every, contrast, sums = np.full(y.shape, np.nan), np.full(y.shape, -1.0), y.cumsum(axis=-1)
        every[right], contrast[right] = places, abs(2 * sums[left] - sums[..., -1][curve])
        return Crossings(every, at(every, contrast.argmax(axis=-1, keepdims=True)))


@dataclass(frozen=True)
class Peaks:
    place: Floats
    """The top of the parabola through the highest point and its two neighbours."""
    is_at_an_end: Flags
    is_tied: Flags
    """Whether a point other than the next is just as high."""

    @staticmethod
    def of(y: Floats, x: Floats) -> "Peaks":
        used, indices = np.isfinite(x) & np.isfinite(y), np.arange(y.shape[-1])
        y = np.where(used, y, -np.inf)
        top = y.argmax(axis=-1, keepdims=True)
        before = np.where(used & (indices < top), indices, -1).max(axis=-1, keepdims=True)
        after = np.where(used & (indices > top), indices, len(indices)).min(axis=-1, keepdims=True)
        (x0, x1, x2), (y0, y1, y2) = ([at(each, index) for index in (before, top, after)] for each in (x, y))
        rise, fall = (y1 - y0) / (x1 - x0), (y2 - y1) / (x2 - x1)
        vertex = (x0 + x1) / 2 + (x2 - x0) / 2 * rise / (rise - fall)
        exists, is_at_an_end = np.isfinite(y1), (before < 0) | (after == len(indices))
        place = np.where(exists, np.where(is_at_an_end | ~np.isfinite(vertex), x1, vertex), np.nan)
        return Peaks(place, exists & is_at_an_end, exists & (_sum((y == y1) & (indices > after)) > 0))
