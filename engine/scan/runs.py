"""Several runs make one replica. They share a graph, so errors come from the spread between replicas alone."""

import numpy as np

from engine.basics.arrays import Floats, Values
from engine.basics.statistics import NORMAL, student
from engine.experiment import Setup
from engine.measures import measure_of
from engine.scan.moments import COUNT, MEAN, SQUARES

_PARTS = ("total", "weight", "product")
UNLISTED = ":"
"""Marks the names of stored values that a result does not list: the sums that `pooled` needs, and the details."""
WEIGHT = UNLISTED + _PARTS[1]
"""Ends the name under which a replica stores how many of its runs have a value."""


def of_runs(values: Values, setup: Setup) -> Values:
    """One replica's values, from those of its runs as (run, cell, ...). A run without a value is left out."""
    if not setup.has_agents or setup.runs == 1:
        return {name: each[0] for name, each in values.items()}
    measure, means = measure_of(setup), {}
    with_events = {each.name for each in measure.quantities if each.event}
    for name, each in values.items():
        total, weight = np.nansum(each, axis=0), np.isfinite(each).sum(axis=0).astype(float)
        means[name] = total / np.where(weight > 0, weight, np.nan)
        if name in with_events:
            means |= zip((name + UNLISTED + part for part in _PARTS), (total, weight, total * weight), strict=True)
    return means


def pooled(name: str, moments: dict[str, Floats]) -> tuple[Floats, Floats] | None:
    """The mean over all runs that have a value, and its standard error as a ratio estimator over replicas.

    A plain mean of the replicas' means would give a graph on which few runs win the weight of one on which all do.
    """
    if name + UNLISTED + _PARTS[0] not in moments:
        return None
    total, weight, product = (moments[name + UNLISTED + part] for part in _PARTS)
    share = np.where(weight[MEAN] > 0, weight[MEAN], np.nan)
    mean = total[MEAN] / share
    if len(total) == 1:
        return mean, np.full_like(mean, np.nan)
    replicas, with_value = total[COUNT], moments[name][COUNT]
    together = replicas * (product[MEAN] - total[MEAN] * weight[MEAN])
    spread = np.maximum(total[SQUARES] - 2 * mean * together + mean**2 * weight[SQUARES], 0)
    return mean, np.sqrt(spread * with_value / np.where(with_value > 1, with_value - 1, np.nan)) / (replicas * share)


def interval(share: Floats, error: Floats, replicas: Floats, runs: Floats) -> tuple[Floats, Floats]:
    """The 95% Wilson interval of a probability. It is widened because runs on one graph are correlated.

    The effective sample size is the number of independent runs that would give the observed standard error. That error
    is itself estimated, from the replicas that contribute to the rarer outcome, so the size is reduced by Student's t.
    It lies between the number of replicas and the number of runs. If the replicas do not vary, it is their number.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        taking_part = np.nan_to_num(replicas / (1 + (replicas - 1) * (error / np.minimum(share, 1 - share)) ** 2))
        independent_runs = np.minimum(share * (1 - share) / error**2, replicas * runs)
        sample_size = independent_runs * (NORMAL / student(np.rint(taking_part) - 1)) ** 2
    slack = NORMAL**2 / np.where((error > 0) & (runs > 1), np.maximum(sample_size, replicas), replicas)
    half = np.sqrt(slack * np.maximum(share * (1 - share), 0) + slack**2 / 4)
    low, high = ((share + slack / 2 + side * half) / (1 + slack) for side in (-1, 1))
    return np.clip(low, 0, share), np.clip(high, share, 1)
