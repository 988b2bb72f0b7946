"""The axis that `by` adds. Runs on different graphs have different classes, so it grows as they come in."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from engine.basics.arrays import Array, Integers, Values
from engine.models.base import DETAIL
from engine.scan.moments import COUNT, IMPOSSIBLE


def union(first: Array, second: Array) -> Array:
    """Equal lists keep their order, and any others are sorted. So the order in which runs arrive does not matter."""
    if not len(first) or np.array_equal(first, second):
        return second
    labels = np.union1d(first, second)
    if labels.dtype.kind != "U":
        return labels
    digits = np.where(np.char.isdecimal(labels), np.char.str_len(labels), np.inf)  # 2 before 10, and words last
    return labels[np.argsort(digits, kind="stable")]


def places(labels: Array, among: Array) -> Integers:
    """The index of each label in `among`, which includes them all."""
    order = np.argsort(among)
    return order[np.searchsorted(among, labels, sorter=order)]


def widened(values: Values, labels: Array, wider: Array, are_moments: bool = False) -> Values:
    """Reindexes the last axis from `labels` to the longer list `wider`. New entries are NaN, with a count of 0."""
    if np.array_equal(labels, wider):
        return values
    found, where = dict(values), places(labels, wider)
    for name, array in values.items():
        if not name.startswith(DETAIL) and name != IMPOSSIBLE:  # those are about all agents
            found[name] = np.full((*array.shape[:-1], len(wider)), np.nan)
            if are_moments:
                found[name][COUNT:] = 0
            found[name][..., where] = array
    return found


def aligned(runs: Sequence[Values], labels: Sequence[Array | None]) -> tuple[Sequence[Values], Array | None]:
    """Reindexes several runs, each with its own classes if it has any, to the union of those. Also returns that."""
    known = [each for each in labels if each is not None]
    if not known:
        return runs, None
    every = reduce(union, known)
    return [widened(run, own, every) for run, own in zip(runs, known, strict=True)], every
