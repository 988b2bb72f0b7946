"""The numbers behind the names of a formula. Each array has a first dimension for resamples, then one for each axis."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from engine.basics.arrays import Array, Flags, Floats
from engine.measures import measure_of
from engine.measures.bounds import BOUND, FINISHED, Bound, kind_of
from engine.measures.classes import SIZE
from engine.measures.lead import lead_error
from engine.models.base import REPLICAS
from engine.scan.result import Snapshot
from engine.scan.runs import WEIGHT


def picked(array: Array, snapshot: Snapshot, places: Mapping[str, int]) -> Array:
    """Pads an array that lacks the last axes, and keeps only one place on some of them."""
    array = array.reshape(array.shape + (1,) * (1 + len(snapshot.axes) - array.ndim))
    kept = (
        slice(places[axis], places[axis] + 1) if axis in places and array.shape[dimension] > 1 else slice(None)
        for dimension, axis in enumerate(snapshot.axes, 1)
    )
    return array[:, *kept]


def replicas_in(snapshot: Snapshot) -> int:
    """The most that any cell has so far."""
    counts = snapshot.details[REPLICAS]
    return int(counts[np.isfinite(counts)].max(initial=1))


class Operand:
    """One value of a result, in the cells that a formula picks."""

    def __init__(self, snapshot: Snapshot, name: str, places: Mapping[str, int]) -> None:
        self._snapshot, self._name, self._places = snapshot, name, places
        measure, experiment = measure_of(snapshot.experiment), snapshot.experiment
        is_declared = any(each.name == name for each in measure.quantities)
        self._quantity = measure.quantity(name, experiment) if is_declared else None
        self._formula = self._quantity.formula if self._quantity and name not in snapshot.values else None
        kinds = snapshot.details.get(kind_of(name))
        self.bounds: Array = np.zeros(1) if kinds is None else self._picked(kinds)
        """By cell: the kind of `Bound` that takes the place of the value. Such a cell is left empty."""
        listed = self._picked(self._formula(snapshot.values) if self._formula else snapshot.values[name])
        self.mean: Floats = listed if kinds is None else np.where(self.bounds > 0, np.nan, listed)

    @cached_property
    def never(self) -> Flags | bool:
        """Where a time or a cost is infinite, as no run can ever finish."""
        event, values = self._quantity and self._quantity.event, self._snapshot.values
        if not event or not event.capped or event.probability not in values:
            return False
        return np.asarray(self._picked((values[event.probability] == 0) & (values["capped"] == 0)))

    def extremes(self, value: Floats) -> tuple[Floats, Floats]:
        """The least and the greatest that the value can be, given the bounds in the cells that it leaves empty."""
        if self._name + BOUND not in self._snapshot.values:
            return value, value
        bound = self._picked(self._snapshot.values[self._name + BOUND])
        lower, upper = self.bounds == Bound.LOWER, self.bounds == Bound.UPPER
        # A mean lies strictly beyond its bound, which matters in a comparison with the cap itself.
        beyond = bound + np.where(lower, 1e-9, -1e-9) * abs(bound)
        return np.select([lower, upper], [beyond, -np.inf], value), np.select([lower, upper], [np.inf, beyond], value)

    def _picked(self, array: Array) -> Array:
        return picked(array[None], self._snapshot, self._places)

    @cached_property
    def error(self) -> Floats:
        """The standard error. It is NaN where that is not known."""
        values = self._snapshot.values
        error = lead_error(values) if self._name == "lead" else values.get(f"{self._name}_err")
        if self._name.endswith(BOUND):  # no replica has a bound of its own, so there is nothing to resample
            error = None
        if error is None and self._formula and self._snapshot.replicas:
            count = self._picked(self._snapshot.details[REPLICAS])
            return np.asarray(np.sqrt((self._deviations**2).sum(axis=0, keepdims=True) / (count * (count - 1))))
        return np.full_like(self.mean, np.nan) if error is None else self._picked(error)

    @cached_property
    def _deviations(self) -> Floats:
        """By replica: how far it lies from the mean, times its number of runs with a value."""
        snapshot, replicas = self._snapshot, replicas_in(self._snapshot)
        table = {name: array[..., :replicas] for name, array in snapshot.replicas.items()}

        def of(array: Floats) -> Floats:
            """The table repeats a value of the whole cell along the inner axes, of which one copy is enough."""
            by_replica = picked(np.moveaxis(array, -1, 0), snapshot, self._places)
            return by_replica[tuple(map(slice, (None, *self.mean.shape[1:])))]

        name = self._name.removesuffix(FINISHED)
        if not self._formula and name not in table:
            return np.zeros_like(self.mean).repeat(replicas, axis=0)
        each = of(self._formula(table) if self._formula else table[name])
        deviations = (np.nan_to_num(each) if self._name == SIZE.name else each) - self.mean
        deviations *= np.nan_to_num(of(table[name + WEIGHT]), nan=1) if name + WEIGHT in table else 1
        numbers = np.arange(replicas).reshape(-1, *[1] * len(snapshot.axes))
        has_come_in = numbers < self._picked(snapshot.details[REPLICAS])
        return np.where(has_come_in & np.isfinite(deviations), deviations, 0)

    @cached_property
    def influence(self) -> Floats:
        """By replica: its part in the error, with its sign. In each cell the squares add up to that of the error.

        A resample is the mean plus a sum of these. For a plain mean that is exact. It also serves means over the runs
        that have a value, and cells with different numbers of replicas.
        """
        factor = self.error / np.sqrt((self._deviations**2).sum(axis=0, keepdims=True))
        return np.asarray(self._deviations * np.where(np.isfinite(factor), factor, 0))
