"""Replicas of one cell side by side. Each is just the run that it would be alone, but Python does its part once."""

from collections.abc import Sequence

import numpy as np

from engine.basics.arrays import Floats, Integers
from engine.compiled.randomness import Seed
from engine.experiment.cells import Cells
from engine.game.rule import A, B
from engine.models.agents.agenda import Events
from engine.models.agents.population import Population, Race, Summing
from engine.models.agents.single import SingleRun
from engine.networks.graph import Graph


class Replicas(Population):
    """The cells are copies of one, and each has a graph and a seed of its own. The graphs are equally large."""

    def __init__(self, cells: Cells, graph: Graph, seed: Seed, graphs: Sequence[Graph], seeds: Sequence[Seed]) -> None:
        super().__init__(cells, graph, seed)
        cell = cells.take(np.zeros(1, int))
        self._runs = [SingleRun(cell, *replica) for replica in zip(graphs, seeds, strict=True)]
        self.committed = np.hstack([run.committed for run in self._runs])

    def _play(self, events: Events, summing: Summing) -> Floats:
        readings = np.zeros((events.looks, 2, self.lanes))
        upper, lower, running, step, latest, at_upper = self.race
        for lane in np.flatnonzero(self.wanted).tolist():
            run, own = self._runs[lane], slice(lane, lane + 1)
            run.race = Race(upper, lower, running[own], step[own], latest[own], at_upper[own])
            run.stops_at_line = self.stops_at_line
            readings[..., own] = run.play(events, summing)
        return readings

    def knowers(self) -> Integers:
        states = np.array([run.states for run in self._runs])
        return np.array([np.count_nonzero(states & name, axis=1) for name in (A, B)])

    def pace(self) -> tuple[float, int]:
        return self._runs[0].pace()
