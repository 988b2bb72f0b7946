"""The lanes of `monotone_coupling`. What a run draws does not depend on which cells are played, so a cell that is
played again, or later, repeats exactly."""

from typing import Self

import numpy as np

from engine.basics.arrays import Floats, Integers
from engine.compiled.parts import run
from engine.compiled.randomness import Seed
from engine.experiment.cells import Cells
from engine.models.agents.kernel_choice import coupled_runs
from engine.models.agents.meetings.block import BLOCK
from engine.models.agents.sliced.agents import SlicedAgents
from engine.models.agents.sliced.lanes import NARROW, lanes_by_bit
from engine.models.agents.sliced.noise import NoiseByRun
from engine.models.agents.sliced.population import SlicedRuns
from engine.networks.graph import Graph


class CoupledRuns(SlicedRuns):
    def __init__(
        self, cells: Cells, graph: Graph, seed: Seed, deadline: Floats, agents: SlicedAgents | None = None
    ) -> None:
        self._runs, self._deadline = coupled_runs(cells.setup), deadline
        self._places = lanes_by_bit(cells.size).reshape(-1, self._runs)
        """(place, run): the lane."""
        super().__init__(cells, graph, seed, agents)

    def _choose_noise(self) -> NoiseByRun:
        return NoiseByRun(self.cells, self.graph, self.seed, self._runs)

    def narrowed(self) -> tuple[Self, Integers] | None:
        """Each run keeps its first running lanes, which have the strongest fields."""
        if not self._may_narrow() or not self._few_are_needed():
            return None
        order = np.argsort(~self.passage.running[self._places], axis=0, kind="stable")[: NARROW // self._runs]
        kept = np.empty(NARROW, int)
        kept[lanes_by_bit(NARROW)] = np.take_along_axis(self._places, order, axis=0).ravel()
        agents = self._agents.selection(self.table.game, kept)
        narrow = type(self)(self.cells.take(kept), self.graph, self.seed, self._deadline[kept], agents)
        narrow._resume_from(self)
        return narrow, kept

    def _few_are_needed(self) -> bool:
        """If the running lanes of each run fit into its narrow places, or if those beyond are unlikely to be needed.

        A weaker cell is needed only if all stronger ones win. Wins are spread about evenly over the logarithm of time,
        so the last two thirds of a pass bring about as many as the span from a ninth of it to a third.
        """
        running, places = self.passage.running[self._places], NARROW // self._runs
        if running.sum(axis=0).max() <= places:
            return True
        deadlines = self._deadline[self.passage.running]
        recent_wins = ((self.passage.step > self.step // 3) & (self._deadline == deadlines[0]))[self._places].sum(
            axis=0
        )
        is_late = 3 * self.step >= deadlines[0] * self.agents
        return bool(np.ptp(deadlines) == 0 and is_late and recent_wins.max() < places)

    def _resume_from(self, wider: "CoupledRuns") -> None:
        """Take over the random numbers that a wider population has yet to use."""
        assert self._pulses and wider._pulses
        self._pulses.resume_from(wider._pulses)
        for own, earlier in zip(
            (*self._meetings.memory(), *self._streams), (*wider._meetings.memory(), *wider._streams), strict=True
        ):
            own[:] = earlier
        for name, dice in self._dice.items():
            if len(dice.entries):
                run(dice.roll, 0, BLOCK)
            else:
                dice.planes[:] = wider._dice[name].planes
