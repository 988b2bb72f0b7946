"""Runs on a chosen kernel, and many replicas of a tiny run, for comparing whole distributions."""

import numpy as np

from engine.basics.control import Control
from engine.compiled.randomness import Seed
from engine.models.agents.run import Agents, start
from engine.models.agents.single.population import SingleRun
from engine.models.agents.single.side_by_side import SideBySide
from engine.models.observables import DENSITIES
from tests.support.restarting import restartable


def agents(cells, graph, seed, kernel=None):
    return Agents(kernel(cells, graph, seed), Control()) if kernel else start(cells, graph, seed, Control())


def densities(run, *times, observable=DENSITIES):
    return run.observe(observable, np.array(times, float))


def observe_each(observe, cells, graph, seeds, kernel=None):
    """By seed, a list of what `observe` finds in that run."""

    def build(seed):
        return agents(cells, graph, seed, kernel)

    restart = restartable(build, seeds[0])
    found = [list(observe(restart(seed))) for seed in seeds]
    for seed, restarted in list(zip(seeds, found, strict=True))[::-50]:
        np.testing.assert_equal(restarted, list(observe(build(seed))), "a restarted run differs from a new one")
    return found


def observe_replicas(observe, cells, graph, kernel, seed, replicas):
    """By cell, a list of what `observe` finds in each replica. It takes a run, and returns an entry per lane."""
    seeds = [Seed(seed, 0, replica) for replica in range(replicas)]
    if issubclass(kernel, SingleRun):  # side by side they draw the same numbers, in far less time
        groups = ([(graph, each) for each in seeds[first : first + 250]] for first in range(0, replicas, 250))
        runs = (Agents(SideBySide(cells.take(np.zeros(len(group), int)), kernel, group), Control()) for group in groups)
        return [[each for run in runs for each in observe(run)]]
    found = [each for replica in observe_each(observe, cells, graph, seeds, kernel) for each in replica]
    return [found[cell :: cells.size] for cell in range(cells.size)]


def counts_at(times, run):
    """By lane, the agents in A and in B at each time."""
    found = densities(run, *times)
    counts = np.rint(run.agents * np.stack([found["n_a"], found["n_b"]], axis=-1)).astype(int)
    return [list(map(tuple, lane)) for lane in counts.tolist()]
