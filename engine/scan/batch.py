"""Computes one batch. This is all that a worker, in a thread or on another node, needs."""

import numpy as np

from engine.basics.arrays import Values
from engine.basics.control import Control
from engine.compiled.randomness import Seed
from engine.measures import measure_of
from engine.models import model_of
from engine.networks.catalogue import Networks
from engine.scan.class_axis import aligned
from engine.scan.memory import MOST_REPLICA_VALUES_HELD
from engine.scan.moments import BatchResult, of_replicas
from engine.scan.plan import Batch, Grid
from engine.scan.runs import of_runs

_MOST_REPLICA_VALUES = 1 << 20
"""An incomplete batch with more numbers than this does not store them. Computing it again is cheaper."""
_FEW_REPLICAS, _MOST_VALUES_IN_LONG_BATCHES = 4, 1 << 22
"""The values of many replicas take far more disk than their three moments, so only a modest result stores them."""


def compute(grid: Grid, networks: Networks, batch: Batch, control: Control) -> BatchResult:
    cells = grid.cells(batch.variant, batch.cells)
    possible = cells.possible
    moments = {} if possible.all() else {"impossible": (~possible)[None].astype(float)}
    replica_values: Values = {}
    classes = None
    if possible.any():
        block = grid.number_in_variant(batch.cells[:1])
        cells = cells if possible.all() else cells.take(possible)
        stored = batch.stored_replicas
        runs = [dict(zip(stored, run, strict=True)) for run in zip(*stored.values(), strict=True)]
        setup, measure = cells.setup, measure_of(cells.setup)
        replicas = range(batch.first_replica + len(runs), batch.first_replica + batch.replicas)
        seeds = [Seed(setup["seed"], block, replica) for replica in replicas]
        sampled = model_of(setup).sample(measure.take, cells, measure.demands(setup), networks, seeds, control)
        runs += [of_runs(replica.values, setup) for replica in sampled]
        if setup.class_axis:
            labels = [replica.class_labels for replica in sampled if replica.class_labels is not None]
            runs, classes = aligned(runs, labels)
        for name in runs[0]:
            replica_values[name] = np.array([run[name] for run in runs])
            found = of_replicas(replica_values[name])
            moments[name] = np.zeros((len(found), len(possible), *found.shape[2:]))
            moments[name][0] = np.nan
            moments[name][:, possible] = found
    kept = replica_values if _keeps_replicas(grid, batch, replica_values, has_classes=classes is not None) else {}
    return BatchResult(batch.cells, batch.first_replica, batch.replicas, moments, kept, classes)


def _keeps_replicas(grid: Grid, batch: Batch, replica_values: Values, has_classes: bool) -> bool:
    """They are kept to be listed, to be resampled for the error of a formula, or to extend an incomplete batch."""
    in_result = sum(values[0, 0].size for values in replica_values.values()) * grid.experiment.size * grid.most_replicas
    most = MOST_REPLICA_VALUES_HELD if batch.replicas <= _FEW_REPLICAS else _MOST_VALUES_IN_LONG_BATCHES
    if grid.replicas_kept or (batch.replicas > 1 and in_result <= most):
        return True
    in_batch = sum(values.size for values in replica_values.values())
    return batch.is_incomplete and not has_classes and in_batch <= _MOST_REPLICA_VALUES
