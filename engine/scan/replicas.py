"""Every replica's values. `each_replica=true` lists them, and the errors of formulas come from resampling them."""

import math
from collections.abc import Iterable

import numpy as np

from engine.basics.arrays import Array, Values
from engine.scan.class_axis import widened
from engine.scan.memory import MOST_REPLICA_VALUES_HELD
from engine.scan.moments import MEAN, BatchResult
from engine.scan.runs import UNLISTED, WEIGHT


class ReplicaTable:
    """NaN stands wherever a replica has not come in, or a cell has fewer replicas than others.

    Unless `is_listed`, the table gives up once it grows too large, or a batch has only the moments of its replicas.
    """

    def __init__(self, cells: int, inner_shape: tuple[int, ...], replicas: int, is_listed: bool) -> None:
        self._shape, self.is_listed = (cells, *inner_shape, replicas), is_listed
        self._values: Values | None = {}

    def add(self, result: BatchResult) -> None:
        if self._values is None:
            return
        possible = result.moments["impossible"][MEAN] == 0 if "impossible" in result.moments else slice(None)
        names = [name for name in result.moments if name != "impossible" and (UNLISTED not in name or WEIGHT in name)]
        is_missing = names and result.replicas > 1 and not result.replica_values
        if not self.is_listed and (is_missing or len(names) * math.prod(self._shape) > MOST_REPLICA_VALUES_HELD):
            self._values = None
            return
        for name in names:
            if name not in self._values:
                self._values[name] = np.full(self._shape, np.nan)
            # The mean of a single replica is its value.
            values = result.replica_values[name] if result.replicas > 1 else result.moments[name][:1, possible]
            # A value of the whole cell is repeated along the inner axes, so that the replicas always come last.
            values = np.moveaxis(values.reshape(values.shape + (1,) * (len(self._shape) - values.ndim)), 0, -1)
            self._values[name][result.cells[possible], ..., result.first_replica : result.end] = values

    def widen(self, labels: Array, wider: Array) -> None:
        """Make room for more classes, which are the last of the inner axes."""
        self._shape = (*self._shape[:-2], len(wider), self._shape[-1])
        if self._values:
            self._values = {name: widened(array, labels, wider, axis=-2) for name, array in self._values.items()}

    def shared(self, shape: tuple[int, ...]) -> Values:
        """The arrays themselves, with this shape for their cells. Later replicas go on being written into them."""
        return {name: array.reshape(shape + array.shape[1:]) for name, array in (self._values or {}).items()}

    def copy(self, names: Iterable[str], shape: tuple[int, ...]) -> Values:
        held, missing = self.shared(shape), shape + self._shape[1:]
        return {name: held[name].copy() if name in held else np.full(missing, np.nan) for name in names}
