"""Gathers the replicas of a scan from its batches, in whatever order they arrive."""

import math

import numpy as np

from engine.basics.arrays import Floats, Values
from engine.experiment import Experiment
from engine.measures import measure_of
from engine.scan.class_axis import union, widened
from engine.scan.memory import MOST_REPLICA_VALUES_HELD
from engine.scan.moments import IMPOSSIBLE, MEAN, BatchResult, all_moments, merged, of_replicas
from engine.scan.plan import Batch, Grid
from engine.scan.runs import UNLISTED, WEIGHT


class ReplicaStore:
    """Holds every replica's values while they fit, and their moments in any case.

    Batches are merged whole and in the order of their replicas, so that sums always round alike. One that arrives early
    therefore waits, and so does an incomplete one until the rest of it has been computed.
    """

    def __init__(self, experiment: Experiment) -> None:
        self.experiment, self._grid = experiment, Grid(experiment)
        self._needed = self._grid.replicas()
        self._merged = np.zeros_like(self._needed)
        self.total_runs, self.runs = int(self._needed.sum(dtype=np.int64)), 0
        self._waiting: dict[tuple[int, int], BatchResult] = {}
        """By the first cell and the first replica."""
        self._with_errors = any(variant.replicas > 1 for variant in experiment.variants)
        self._inner_axes = measure_of(experiment).inner_axes(experiment)
        if by := experiment.class_axis:
            self._inner_axes[by] = np.empty(0, int if by == "degree" else str)
        self._moments: Values = {}
        """By name: (moment, cell, ...)."""
        self._values: Values = {}
        """By name: (replica, cell, ...). NaN stands for a replica that has not come in, or that a cell lacks."""
        self._keeps_values = self._grid.replicas_kept > 0 or self._grid.most_replicas > 1

    @property
    def complete(self) -> bool:
        return self.runs == self.total_runs

    def has(self, batch: Batch | BatchResult) -> bool:
        end, waiting = batch.first_replica + batch.replicas, self.beginning_of(batch)
        return bool(self._merged[batch.cells[0]] >= end) or (waiting is not None and waiting.end >= end)

    def beginning_of(self, batch: Batch | BatchResult) -> BatchResult | None:
        """The first replicas of a batch, if a scan with fewer replicas has left them."""
        return self._waiting.get((int(batch.cells[0]), batch.first_replica))

    def add(self, result: BatchResult) -> None:
        """Repeats are ignored, and so are replicas beyond those wanted."""
        block = int(result.cells[0])
        if self.has(result) or result.end > self._needed[block]:
            return
        self._waiting[block, result.first_replica] = result
        while ready := self._waiting.get((block, int(self._merged[block]))):
            if ready.is_incomplete and ready.end < self._needed[block] and (block, ready.end) not in self._waiting:
                break
            self._merge(ready)

    def merge_incomplete(self) -> None:
        """For a folder that nobody is computing. Afterwards, those batches cannot be completed any more."""
        for result in list(self._waiting.values()):
            if result.first_replica == self._merged[result.cells[0]]:
                self._merge(result)

    def _merge(self, result: BatchResult) -> None:
        del self._waiting[int(result.cells[0]), result.first_replica]
        values, cells = result.values, result.cells
        moments = result.moments or {name: of_replicas(each) for name, each in values.items()}
        if (by := self.experiment.class_axis) and result.classes is not None:
            known = self._inner_axes[by]
            every = self._inner_axes[by] = union(known, result.classes)
            self._moments = widened(self._moments, known, every, are_moments=True)
            self._values = widened(self._values, known, every)
            moments = widened(moments, result.classes, every, are_moments=True)
            values = widened(values, result.classes, every)
        for name, new in moments.items():
            held = self._moments_of(name, new.shape[2:])
            if result.first_replica:
                new = merged(held[:, cells], new)
            held[:, cells] = all_moments(new) if self._with_errors else new
        if self._keeps_values:
            self._keep(result, values)
        self._merged[cells] += result.replicas
        self.runs += len(cells) * result.replicas

    def _moments_of(self, name: str, inner_shape: tuple[int, ...]) -> Floats:
        if name not in self._moments:
            self._moments[name] = np.zeros((3 if self._with_errors else 1, self.experiment.size, *inner_shape))
            self._moments[name][MEAN] = np.nan
        return self._moments[name]

    def _keep(self, result: BatchResult, values: Values) -> None:
        """`each_replica=true` lists the values, and the errors of formulas come from resampling them."""
        names = [name for name in self._moments if name != IMPOSSIBLE and (UNLISTED not in name or WEIGHT in name)]
        shapes = {name: (self._grid.most_replicas, *self._moments[name].shape[1:]) for name in names}
        fits = self._grid.replicas_kept or sum(map(math.prod, shapes.values())) <= MOST_REPLICA_VALUES_HELD
        if not values or not fits:
            self._keeps_values, self._values = False, {}
            return
        for name in (name for name in names if name in values):
            if name not in self._values:
                self._values[name] = np.full(shapes[name], np.nan)
            self._values[name][result.first_replica : result.end, result.cells] = values[name]
