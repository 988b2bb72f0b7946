"""Finds first-passage times, skipping cells that must lose because a stronger field lost.

On the same random numbers a stronger field never does worse. So a run that loses in one cell loses in every weaker cell
with the same timetable, and those are not played. The outcome is exactly that of playing them all.
"""

import numpy as np

from engine.basics.arrays import Flags, Floats, Integers
from engine.basics.control import Control
from engine.compiled.randomness import Seed
from engine.experiment.cells import Cells
from engine.game.table import as_limits, outcomes_of
from engine.game.timetable import Timetable
from engine.models.agents.kernel_choice import LANES, coupled_runs
from engine.models.agents.run import Agents
from engine.models.agents.sliced.coupled_runs import CoupledRuns
from engine.models.agents.sliced.lanes import NARROW, lanes_by_bit
from engine.models.first_passage import OVERTAKING, Boundary, FirstPassage
from engine.models.run import Run
from engine.networks.graph import Graph

_STAGES = (1 / 256, 1 / 16, 1.0)
"""Shares of the deadline. Short stages remove the quick winners, so that the last can begin near the threshold."""
_ENOUGH_PLACES = 8
"""Cells played at once for one run and timetable. With fewer, all of them often win, and another pass is needed."""
_FAR_SHORTER = 0.49


class MonotoneCoupling(Run):
    """Replaces `Agents` where only the passage to OVERTAKING is needed. `cells.run` has the run of each cell."""

    def __init__(self, cells: Cells, graph: Graph, seed: Seed, control: Control) -> None:
        self.cells, self.timetable = cells, Timetable.of(cells)
        self._graph, self._seed, self._control = graph, seed, control
        lines = outcomes_of(cells.setup.game, "field_a").lines
        self._effects = as_limits(cells.chances["field_a"][:, lines[lines >= 0]])
        """(cell, line of field A)."""
        self._runs = coupled_runs(cells.setup)
        self._run = np.zeros(cells.size, int) if cells.run is None else cells.run
        timetable = np.unique(cells["tau_a"] + 1j * cells["max_messages"], return_inverse=True)[1]
        self._chain = timetable * self._runs + self._run
        """Cells with the same number here have the same timetable and random numbers."""
        self._in_order = np.lexsort([-self._effects.sum(axis=1), self._chain, self._run])

    def run_to(self, boundary: Boundary, deadline: Floats) -> FirstPassage:
        assert boundary == OVERTAKING
        everywhere, (time, messages) = np.ones(self.cells.size, bool), np.full((2, self.cells.size), np.nan)
        result = FirstPassage(~everywhere, everywhere.copy(), time, messages, at_upper=everywhere)
        fits = np.bincount(self._run).max() <= LANES // self._runs
        for share in _STAGES[-1:] if fits else _STAGES:
            waiting = result.capped.copy()
            while waiting.any():
                played = self._play(deadline * share, waiting, result)
                waiting[played] = False
                if waiting.any():
                    waiting &= ~self._weaker_than(played[result.capped[played]])
        return result

    def _weaker_than(self, losers: Integers) -> Flags:
        """The cells that must be capped too. One that lacks an effect may be hopeless instead, so it is played."""
        weaker, effects = np.zeros(self.cells.size, bool), self._effects
        for loser in losers[np.argsort(-effects[losers].sum(axis=1))].tolist():
            if not weaker[loser]:
                weaker |= (self._chain == self._chain[loser]) & (effects <= effects[loser]).all(axis=1)
        return np.asarray(weaker & effects.all(axis=1))

    def _next_cells(self, waiting: Flags) -> tuple[Integers, Integers]:
        """For each run, the strongest waiting cells of each timetable, as many as it has places. Also their places."""
        length = self.cells["tau_a"] * self.cells["max_messages"]
        if len(np.unique(self._chain[waiting] // self._runs)) * _ENOUGH_PLACES * self._runs > LANES:
            # A pass lasts as long as its longest run, so the long ones get the places and far shorter ones wait.
            waiting = waiting & (length >= _FAR_SHORTER * length[waiting].max())
        cells = self._in_order[waiting[self._in_order]]
        runs = self._run[cells]
        by_urgency = np.lexsort([_ranks_among_equals(self._chain[cells]), runs])
        chosen = cells[np.sort(by_urgency[_ranks_among_equals(runs) < LANES // self._runs])]
        return chosen, _ranks_among_equals(self._run[chosen])

    def _play(self, deadline: Floats, waiting: Flags, result: FirstPassage) -> Integers:
        """Play some waiting cells from time 0, enter outcomes in `result`, and return the cells that got one."""
        played, places = self._next_cells(waiting)
        width = NARROW if places.max() < NARROW // self._runs else LANES
        lanes = lanes_by_bit(width).reshape(-1, self._runs)[places, self._run[played]]
        in_lane, in_use = np.full(width, played[0]), np.zeros(width, bool)
        in_lane[lanes], in_use[lanes] = played, True
        agents = Agents(
            CoupledRuns(self.cells.take(in_lane), self._graph, self._seed, deadline[in_lane]), self._control
        )
        outcome = agents.run_to(OVERTAKING, deadline[in_lane], in_use)
        decided = ~agents.population.passage.running[lanes]
        for values, found in zip(result[:4], outcome, strict=False):
            values[played[decided]] = found[lanes[decided]]
        return np.asarray(played[decided])


def _ranks_among_equals(keys: Integers) -> Integers:
    """0, 1, 2, … within each stretch of equal keys."""
    places = np.arange(len(keys))
    return np.asarray(places - np.maximum.accumulate(np.where(np.diff(keys, prepend=-1) != 0, places, 0)))
