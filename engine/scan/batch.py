"""Computes one batch. This is all that a worker, in a thread or on another node, needs."""

import numpy as np

from engine.basics.arrays import Array, Values
from engine.basics.control import Control
from engine.compiled.randomness import Seed
from engine.experiment.cells import Cells
from engine.measures import measure_of
from engine.measures.classes import class_axis
from engine.models import model_of
from engine.networks.catalogue import Networks
from engine.scan.class_axis import aligned
from engine.scan.moments import Outcome, of_replicas
from engine.scan.plan import Batch, Grid

_MOST_SINGLES = 1 << 20
"""Numbers. More would swell the folder, to save a batch that takes a few hundredths of a second."""


def _measure(cells: Cells, networks: Networks, seed: Seed, control: Control) -> tuple[Values, Array | None]:
    """One replica, and the labels of its classes if there is a `by`."""
    model, by = model_of(cells.setup), class_axis(cells.setup)
    start = model.starter(cells.setup, networks, seed, control)
    return measure_of(cells.setup).take(cells, start), model.class_labels(start, by) if by else None


def compute(grid: Grid, networks: Networks, batch: Batch, control: Control) -> Outcome:
    cells = grid.cells(batch.variant, batch.cells)
    possible = cells.possible
    moments = {} if possible.all() else {"impossible": (~possible)[None].astype(float)}
    singles: Values = {}
    keeps_each, classes = grid.replicas_kept > 0, None
    if possible.any():
        block = grid.number_in_variant(batch.cells[:1])
        cells = cells if possible.all() else cells.take(possible)
        runs = [dict(zip(batch.known, run, strict=True)) for run in zip(*batch.known.values(), strict=True)]
        measured = [
            _measure(cells, networks, Seed(cells.setup["seed"], block, replica), control)
            for replica in range(batch.first_replica + len(runs), batch.first_replica + batch.replicas)
        ]
        runs += [values for values, _ in measured]
        if class_axis(cells.setup):
            runs, classes = aligned(runs, [labels for _, labels in measured if labels is not None])
        for name in runs[0]:
            values = np.stack([run[name] for run in runs])
            if (batch.cut_short and classes is None) or keeps_each:
                singles[name] = values
            found = of_replicas(values)
            moments[name] = np.zeros((len(found), len(possible), *found.shape[2:]))
            moments[name][0] = np.nan
            moments[name][:, possible] = found
    kept = singles if keeps_each or sum(values.size for values in singles.values()) <= _MOST_SINGLES else {}
    return Outcome(batch.cells, batch.first_replica, batch.replicas, moments, kept, classes)
