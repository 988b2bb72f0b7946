"""Computes one batch. This is all that a worker, in a thread or on another node, needs."""

import numpy as np

from engine.basics.arrays import Array, Values
from engine.basics.control import Control
from engine.compiled.randomness import Seed
from engine.measures import measure_of
from engine.models import model_of
from engine.networks.catalogue import Networks
from engine.scan.class_axis import aligned
from engine.scan.memory import MOST_REPLICA_VALUES_HELD
from engine.scan.moments import IMPOSSIBLE, BatchResult, in_all_cells, of_replicas
from engine.scan.plan import Batch, Grid
from engine.scan.runs import of_runs

_MOST_VALUES_TO_COMPLETE = 1 << 20
"""An incomplete batch stores its values so that it can be completed. Beyond this, computing it again is cheaper."""
_FEW_REPLICAS, _MOST_VALUES_IN_LONG_BATCHES = 4, 1 << 22
"""The values of many replicas take far more disk than their three moments, so only a modest result stores them."""


def compute(grid: Grid, networks: Networks, batch: Batch, control: Control) -> BatchResult:
    begun = batch.beginning if batch.beginning and batch.beginning.values else None
    replicas = range(begun.end if begun else batch.first_replica, batch.first_replica + batch.replicas)
    values, classes = _sampled(grid, networks, batch, replicas, control)
    if begun:
        parts, classes = aligned([begun.values, values], [begun.classes, classes])
        values = {name: np.concatenate([part[name] for part in parts]) for name in values}
    moments = {}
    if not _values_fit(grid, batch, values):
        values, moments = {}, {name: of_replicas(each) for name, each in values.items()}
    return BatchResult(batch.cells, batch.first_replica, batch.replicas, values, moments, classes, batch.is_incomplete)


def _sampled(
    grid: Grid, networks: Networks, batch: Batch, replicas: range, control: Control
) -> tuple[Values, Array | None]:
    """The values of some replicas, as (replica, cell, ...), and the labels of their classes."""
    cells = grid.cells(batch.variant, batch.cells)
    setup, possible, measure = cells.setup, cells.possible, measure_of(cells.setup)
    values = {} if possible.all() else {IMPOSSIBLE: np.tile(~possible, (len(replicas), 1)).astype(float)}
    if not possible.any():
        return values, None
    block = grid.number_in_variant(batch.cells[:1])
    seeds = [Seed(setup.seed, block, replica) for replica in replicas]
    cells = cells if possible.all() else cells.take(possible)
    sampled = model_of(setup).sample(measure.take, cells, measure.demands(setup), networks, seeds, control)
    runs, classes = aligned([of_runs(each.values, setup) for each in sampled], [each.class_labels for each in sampled])
    for name in runs[0]:
        values[name] = in_all_cells(np.array([run[name] for run in runs], float), possible)
    return values, classes


def _values_fit(grid: Grid, batch: Batch, values: Values) -> bool:
    """Whether to store the values of the replicas, rather than only their moments."""
    in_result = sum(each[0, 0].size for each in values.values()) * grid.experiment.size * grid.most_replicas
    most = MOST_REPLICA_VALUES_HELD if batch.replicas <= _FEW_REPLICAS else _MOST_VALUES_IN_LONG_BATCHES
    if grid.replicas_kept or batch.replicas == 1 or in_result <= most:
        return True
    return batch.is_incomplete and sum(each.size for each in values.values()) <= _MOST_VALUES_TO_COMPLETE
