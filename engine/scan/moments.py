"""Means and variances in a form that can be merged, and the result of one batch."""

from dataclasses import dataclass, field

from engine.basics.arrays import Array, Flags, Floats, Integers, Values
from engine.basics.lazy import np

MEAN, COUNT, SQUARES = range(3)
"""The first index of an array of moments. SQUARES is the sum of squared deviations. One replica has only MEAN."""
IMPOSSIBLE = "impossible"
"""The name of a value that is 1 in the cells whose shares add up to more than everyone."""


@dataclass(frozen=True)
class BatchResult:
    cells: Integers
    first_replica: int
    replicas: int
    values: Values
    """By name: (replica, cell), and then the measure's own axes. Empty if they would be too many."""
    moments: Values = field(default_factory=dict)
    """By name: (moment, cell, ...). They stand in for values that would be too many."""
    classes: Array | None = None
    """With `by`: the labels of the last axis of its values."""
    is_incomplete: bool = False
    """Whether a scan with more replicas may have a longer batch in its place."""

    @property
    def end(self) -> int:
        return self.first_replica + self.replicas


def in_all_cells(values: Floats, possible: Flags) -> Floats:
    """Values of the shape (replica, possible cell, ...), with NaN for the other cells."""
    if possible.all():
        return values
    padded = np.full((len(values), len(possible), *values.shape[2:]), np.nan)
    padded[:, possible] = values
    return padded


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
