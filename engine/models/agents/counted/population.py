"""One run of the counted kernel, with its messages."""

import math
from typing import Self

import numpy as np

from engine.basics.arrays import Array, Flags, Floats
from engine.compiled.randomness import Purpose, Seed
from engine.experiment.cells import Cells
from engine.experiment.games.game import FIELDS
from engine.game.start import head_counts
from engine.game.table import CERTAIN, Table
from engine.models.agents.counted.batches import interact, skip_idle_interactions
from engine.models.agents.counted.rule import rule_of, states_in_use
from engine.models.agents.events import A_SPEAKS, B_SPEAKS, OBSERVE, Events
from engine.models.agents.population import NO_BOUNDARY, SUMS, Population, Reading, finish
from engine.models.observables import ByState, Observable
from engine.networks.graph import Graph

_NEAR_CONSENSUS = 8
"""Within this many √N steps of consensus, it is quicker to jump from one change to the next than to play batches."""


class CountedRun(Population):
    def __init__(self, cells: Cells, graph: Graph, seed: Seed) -> None:
        super().__init__(cells, graph, seed)
        self.table, start = Table(cells), head_counts(cells, graph.nodes)[0]
        self._committed: Flags = start[:2, None] > 0
        game = self.table.game
        states = states_in_use(game, self.committed[:, 0])
        self._rule, self._counts = rule_of(self.table, states), np.zeros(len(states), np.int64)
        self._counts[len(game.states) :] = start[:2][self.committed[:, 0]]
        for side, count in zip(("A", "B", "AB"), start[2:].tolist(), strict=True):
            if count:
                self._counts[game.first_state(side)] = count
        self._by_state = np.arange(len(game.states))[:, None] == states
        self._by_side = np.array([self._rule.leads >= 0, self._rule.leads <= 0])
        """Both turn the kernel's counts into those of an observable."""
        by_a, by_b = map(self._message, FIELDS)
        self._messages = {A_SPEAKS: by_a, B_SPEAKS: by_b, A_SPEAKS | B_SPEAKS: (by_a @ by_b + by_b @ by_a) / 2}
        self._pool, self._random = seed.pool(Purpose.PAIRS), seed.generator(Purpose.MESSAGES)
        self._sums, self._work = np.zeros(len(states)), np.zeros((5, max(len(states), 4)), np.int64)

    @property
    def committed(self) -> Flags:
        return self._committed

    def _message(self, key: str) -> Floats:
        """The chance that it takes an agent from one state to another."""
        chances, (before, after, *_) = np.eye(len(self._counts)), self.table.outcomes[key]
        chances[before] = 0
        np.add.at(chances, (before[:, 0], after[:, 0]), self.table.widths[key][:, 0] / CERTAIN)
        return chances

    def _play(self, events: Events, observable: Observable, reading: Reading) -> Floats:
        readings, step, last_event = [], self.step, self.last_event
        sums = self._sums if reading in SUMS else np.zeros_like(self._sums)
        for target, time, kind in zip(events.steps.tolist(), events.times.tolist(), events.kinds.tolist(), strict=True):
            while step < target:
                if self.passage.stops and not self.passage.running[0]:
                    return np.empty(0)
                step += self._play_up_to(target - step, sums)
                self._check_boundaries(step, last_event)
            last_event = time
            if kind == OBSERVE:
                readings.append(self._as_counts(observable, sums if reading in SUMS else self._counts))
            elif kind:
                self._counts[:] = self._random.multinomial(self._counts, self._messages[kind]).sum(axis=0)
                self._check_boundaries(step, last_event)
        return np.array(readings)

    def _play_up_to(self, steps: int, sums: Floats) -> int:
        passage, rule = self.passage, self._rule
        upper, lower = (passage.upper, passage.lower) if passage.running[0] else (NO_BOUNDARY, -NO_BOUNDARY)
        near = _NEAR_CONSENSUS * math.isqrt(self.agents) if lower == -self.agents else 0
        if 0 < self.agents - abs(rule.leads @ self._counts) <= near:
            return skip_idle_interactions(self._counts, rule, self._pool, steps, 2 * near)
        return interact(self._counts, self._work, rule, self._pool, steps, upper, lower, near, sums)

    def _check_boundaries(self, step: int, last_event: float) -> None:
        passage, lead = self.passage, self._rule.leads @ self._counts
        if passage.running[0] and not passage.lower < lead < passage.upper:
            finish(passage, 0, step, last_event, lead >= passage.upper)

    def _as_counts(self, observable: Observable, counts: Array) -> Floats:
        return np.asarray((self._by_state if isinstance(observable, ByState) else self._by_side) @ counts, float)[
            None, :, None
        ]

    def counts(self, observable: Observable) -> Floats:
        return self._as_counts(observable, self._counts)

    def copy(self, seed: Seed) -> Self:
        twin = type(self)(self.cells, self.graph, seed)
        twin._counts[:] = self._counts
        return twin

    def work_per_call(self) -> tuple[float, int]:
        return 50_000 / len(self._counts) ** 2 / math.sqrt(self.agents), 200
