"""Computes one batch. This is all that a worker, in a thread or on another node, needs."""

from collections.abc import Callable

import numpy as np

from engine.models.agents.run import Agents
from engine.models.analytic.formulas import Analytic
from engine.basics.arrays import Values
from engine.experiment.cells import Cells
from engine.compiled.randomness import Seed
from engine.basics.control import Control
from engine.models.meanfield.run import MeanField
from engine.networks.catalogue import Networks
from engine.scan.moments import Outcome, of_replicas
from engine.scan.plan import Batch, Grid
from engine.scan.result import sample_times
from engine.threshold import threshold

_MOST_SINGLES = 1 << 20
"""Numbers. More would swell the folder, to save a batch that takes a few hundredths of a second."""


def model_maker(
    cells: Cells, networks: Networks, seed: Seed, control: Control
) -> Callable[[Cells], MeanField | Agents | Analytic]:
    """Makes fresh models that all have the same graph and random numbers."""
    if cells.setup["method"] == "analytic":
        return Analytic
    if cells.setup["method"] == "meanfield":
        return lambda trial: MeanField(trial, control)
    graph = networks.graph(cells.setup, seed)
    return lambda trial: Agents(trial, graph, seed, control)


def _measure(cells: Cells, networks: Networks, seed: Seed, control: Control) -> Values:
    model_of = model_maker(cells, networks, seed, control)
    if cells.setup["measure"] == "threshold":
        return threshold(cells, model_of)
    model = model_of(cells)
    if cells.setup["measure"] == "series":
        assert not isinstance(model, Analytic)
        return model.series(sample_times(cells.setup))
    return model.cost() if cells.setup["measure"] == "cost" else model.equilibrium()


def compute(grid: Grid, networks: Networks, batch: Batch, control: Control) -> Outcome:
    cells = grid.cells(batch.variant, batch.cells)
    possible = cells.possible
    moments = {} if possible.all() else {"impossible": (~possible)[None].astype(float)}
    singles: Values = {}
    if possible.any():
        block = grid.number_in_variant(batch.cells[:1])
        cells = cells if possible.all() else cells.take(possible)
        runs = [dict(zip(batch.known, run, strict=True)) for run in zip(*batch.known.values(), strict=True)]
        runs += [
            _measure(cells, networks, Seed(cells.setup["seed"], block, replica), control)
            for replica in range(batch.first_replica + len(runs), batch.first_replica + batch.replicas)
        ]
        for name in runs[0]:
            values = np.stack([run[name] for run in runs])
            if batch.cut_short:
                singles[name] = values
            found = of_replicas(values)
            moments[name] = np.zeros((len(found), len(possible), *found.shape[2:]))
            moments[name][0] = np.nan
            moments[name][:, possible] = found
    kept = singles if sum(values.size for values in singles.values()) <= _MOST_SINGLES else {}
    return Outcome(batch.cells, batch.first_replica, batch.replicas, moments, kept)
