"""Computes one batch. This is all that a worker, in a thread or on another node, needs."""

import numpy as np

from engine.basics.arrays import Values
from engine.basics.control import Control
from engine.compiled.randomness import Seed
from engine.measures import measure_of
from engine.measures.classes import class_axis
from engine.models import model_of
from engine.networks.catalogue import Networks
from engine.scan.class_axis import aligned
from engine.scan.moments import Outcome, of_replicas
from engine.scan.plan import Batch, Grid
from engine.scan.runs import of_runs

_MOST_SINGLES = 1 << 20
"""Numbers. More would swell the folder, to save a batch that takes a few hundredths of a second."""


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
        setup, measure = cells.setup, measure_of(cells.setup)
        replicas = range(batch.first_replica + len(runs), batch.first_replica + batch.replicas)
        seeds = [Seed(setup["seed"], block, replica) for replica in replicas]
        sampled = model_of(setup).sample(measure.take, cells, measure.demands(setup), networks, seeds, control)
        runs += [of_runs(replica.values, setup) for replica in sampled]
        if class_axis(setup):
            runs, classes = aligned(runs, [replica.classes for replica in sampled if replica.classes is not None])
        for name, last in runs[-1].items():  # the replicas known from an older folder may lack details
            values = np.array([run[name] if name in run else np.full_like(last, np.nan) for run in runs])
            if (batch.cut_short and classes is None) or keeps_each:
                singles[name] = values
            found = of_replicas(values)
            moments[name] = np.zeros((len(found), len(possible), *found.shape[2:]))
            moments[name][0] = np.nan
            moments[name][:, possible] = found
    kept = singles if keeps_each or sum(values.size for values in singles.values()) <= _MOST_SINGLES else {}
    return Outcome(batch.cells, batch.first_replica, batch.replicas, moments, kept, classes)
