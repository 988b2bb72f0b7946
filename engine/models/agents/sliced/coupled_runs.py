"""The lanes of `monotone_coupling`: 1, 8 or 16 runs, each of which plays several cells on the same random numbers.

Along half a row the bits belong to the runs in turn, and each round of them is a *place* for a cell. What a run draws
does not depend on which cells are played, so a cell that is played again, or later, repeats exactly. A lone run draws
the same numbers as the single-run kernel.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Flags, Integers
from engine.compiled.randomness import Seed
from engine.experiment.cells import Cells
from engine.game.timetable import Timetable
from engine.models.agents.initial_condition import initial_conditions
from engine.models.agents.kernel_choice import coupled_runs
from engine.models.agents.sliced.lanes import NARROW
from engine.models.agents.sliced.messages.coupled import CoupledMessages, lanes_by_place
from engine.models.agents.sliced.population import WORTH_NARROWING, SlicedRuns
from engine.models.agents.sliced.rules.coins import coupled_coins
from engine.networks.graph import Graph


class CoupledRuns(SlicedRuns):
    """The cells must fill all lanes of a row, and have the same initial condition."""

    shares_noise = skips_when_frozen = False

    def __init__(self, cells: Cells, graph: Graph, seed: Seed) -> None:
        self._runs = coupled_runs(cells.setup)
        self._places = lanes_by_place(cells.size).reshape(-1, self._runs)
        """(place, run): the lane."""
        self._lengths = cells["tau_a"] * cells["max_messages"] * graph.nodes
        """By lane, roughly the interactions until its cap."""
        super().__init__(cells, graph, seed)

    def _initial_states(self, cells: Cells, graph: Graph, seed: Seed) -> list[tuple[Flags, Array]]:
        run_of_lane = np.argsort(lanes_by_place(self.lanes)) % self._runs
        ((_, assign),) = initial_conditions(cells.take(np.zeros(1, int)), graph)
        return [(run_of_lane == run, assign(graph, replace(seed, run=seed.run + run))) for run in range(self._runs)]

    def can_narrow(self) -> bool:
        """If the running lanes of each run fit into its places, or if those beyond are unlikely to be needed.

        A weaker cell is needed only if all stronger ones win. Wins are spread about evenly over the logarithm of time,
        so the last two thirds of a pass bring about as many as the span from a ninth of it to a third.
        """
        if not (self._has_narrow_form and self.step >= WORTH_NARROWING):
            return False
        running, places = self.passage.running[self._places], NARROW // self._runs
        if running.sum(axis=0).max() <= places:
            return True
        lengths = self._lengths[self.passage.running]
        recent_wins = ((self.passage.step > self.step // 3) & (self._lengths == lengths[0]))[self._places].sum(axis=0)
        return bool(np.ptp(lengths) == 0 and 3 * self.step >= lengths[0] and recent_wins.max() < places)

    def lanes_to_keep(self) -> tuple[Integers, Flags]:
        """Each run keeps its first running lanes, which have the strongest fields."""
        order = np.argsort(~self.passage.running[self._places], axis=0, kind="stable")[: NARROW // self._runs]
        kept = np.empty(NARROW, int)
        kept[lanes_by_place(NARROW)] = np.take_along_axis(self._places, order, axis=0).ravel()
        return kept, self.passage.running[kept]

    def resume_from(self, wider: SlicedRuns, chosen: Integers) -> None:
        super().resume_from(wider, chosen)
        self._coins.stream[:], self._coins.patterns[:] = wider._coins.stream, wider._coins.patterns

    def _choose_coins(self, seed: Seed) -> Any:
        return coupled_coins(self.lanes, self._runs, self._source.drawn, seed)

    def _choose_messages(self, cells: Cells, graph: Graph, seed: Seed) -> Any:
        return CoupledMessages(self._limits, Timetable.of(cells).clocks, self._runs, seed)
