"""Replicas of one cell as the lanes of one population. They take turns on one single run, whose setting up takes far
longer than a small run does. Each draws the numbers that it would draw alone."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Values
from engine.compiled.randomness import Seed
from engine.experiment.cells import Cells
from engine.models.agents.events import Events
from engine.models.agents.population import Population, Reading, finish
from engine.models.agents.single.population import SingleRun
from engine.models.observables import Observable
from engine.networks.graph import Graph


class SideBySide(Population):
    def __init__(self, cells: Cells, kernel: type[SingleRun], replicas: Sequence[tuple[Graph, Seed]]) -> None:
        super().__init__(cells, *replicas[0])
        self._run, self._replicas = kernel(cells.take(np.zeros(1, int)), *replicas[0]), replicas
        self.table = self._run.table
        self._saved: dict[int, list[Array]] = {}

    def _turns(self, lanes: Iterable[int], changes: bool = False) -> Iterator[int]:
        """Yields each lane while the run has its state."""
        run = self._run
        for lane in lanes:
            graph, seed = self._replicas[lane]
            run.move_to(graph)
            if is_new := lane not in self._saved:
                run.restart(seed)
            for own, saved in zip(run.memory(), self._saved.get(lane, ()), strict=False):
                own[: len(saved)] = saved
            yield lane
            if changes or is_new:
                self._saved[lane] = [each.copy() for each in run.memory()]

    @property
    def committed(self) -> Flags:
        return self._run.committed.repeat(self.lanes, axis=1)

    def _play(self, events: Events, observable: Observable, reading: Reading) -> Floats:
        run, readings, running = self._run, [], self.passage.running
        for lane in self._turns(np.flatnonzero(self.wanted).tolist(), changes=True):
            run.step, run.last_event, run.passage.running[0] = self.step, self.last_event, running[lane]
            readings.append(run.play(events, observable, reading))
            if running[lane] and not run.passage.running[0]:
                finish(self.passage, lane, run.passage.step[0], run.passage.last_event[0], run.passage.at_upper[0])
        return np.concatenate(readings, axis=-1)

    def counts(self, observable: Observable) -> Floats:
        return np.concatenate([self._run.counts(observable) for _ in self._turns(range(self.lanes))], axis=-1)

    def can_sum(self, observable: Observable) -> bool:
        return self._run.can_sum(observable)

    def watch_for(self, upper: int, lower: int, stops: bool) -> None:
        super().watch_for(upper, lower, stops)
        self._run.watch_for(upper, lower, stops)

    def peaks(self) -> Values:
        found = [self._run.peaks() for _ in self._turns(range(self.lanes if self._run.peaks() else 1))]
        return {name: np.concatenate([each[name] for each in found]) for name in found[0]}

    def may_be_lost(self, field_b_remains: Flags) -> Flags:
        return np.hstack([self._run.may_be_lost(field_b_remains[:1]) for _ in self._turns(range(self.lanes))])

    def copy(self, seed: Seed) -> Self:
        replicas = [(graph, replace(own, branch=seed.branch)) for graph, own in self._replicas]
        twin = type(self)(self.cells, type(self._run), replicas)
        for lane in self._turns(range(self.lanes)):
            twin._run = self._run.copy(replicas[lane][1])
            twin._saved[lane] = twin._run.memory()
        twin._saved[lane] = [each.copy() for each in twin._run.memory()]
        return twin

    def work_per_call(self) -> tuple[float, int]:
        return self._run.work_per_call()
