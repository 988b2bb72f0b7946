"""Means and variances in a form that can be merged, and the result of one batch."""

from dataclasses import dataclass, field

import numpy as np

from engine.basics.arrays import Array, Floats, Integers

MEAN, COUNT, SQUARES = range(3)
"""The first index of an array of moments. SQUARES is the sum of squared deviations. One replica has only MEAN."""


@dataclass(frozen=True)
class BatchResult:
    cells: Integers
    first_replica: int
    replicas: int
    moments: dict[str, Floats]
    """By name: (moment, cell), and then the measure's own axes."""
    replica_values: dict[str, Floats] = field(default_factory=dict)
    """By name: (replica, possible cell, ...). They are kept with `each_replica`, and in results of modest size. An
    incomplete batch keeps them so that it can be extended: a sum made in two parts would be rounded differently."""
    classes: Array | None = None
    """With `by`: the labels of the last axis of its values."""

    @property
    def end(self) -> int:
        return self.first_replica + self.replicas


def all_moments(moments: Floats) -> Floats:
    if len(moments) > 1:
        return moments
    return np.stack([moments[MEAN], np.isfinite(moments[MEAN]), np.zeros_like(moments[MEAN])])


def merged(first: Floats, second: Floats) -> Floats:
    """The pairwise update of Chan, Golub and LeVeque. A NaN is a replica without a value, and is not counted."""
    first, second = all_moments(first), all_moments(second)
    count = first[COUNT] + second[COUNT]
    weight = second[COUNT] / np.maximum(count, 1)
    gap = np.where(first[COUNT] * second[COUNT] > 0, second[MEAN] - first[MEAN], 0)
    mean = np.where(first[COUNT] > 0, first[MEAN] + gap * weight, second[MEAN])
    return np.stack([mean, count, first[SQUARES] + second[SQUARES] + gap * gap * first[COUNT] * weight])


def of_replicas(values: Floats) -> Floats:
    """Moments over the first dimension."""
    if len(values) == 1:
        return values
    count, is_missing = np.isfinite(values).sum(axis=0), np.isnan(values)
    mean = np.where(is_missing, 0, values).sum(axis=0) / np.where(count > 0, count, np.nan)
    return np.array([mean, count, np.where(is_missing, 0, (values - mean) ** 2).sum(axis=0)])
