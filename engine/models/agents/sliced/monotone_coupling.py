"""Finds first-passage times, skipping cells that must lose because a stronger field lost.

On the same random numbers a stronger field never does worse. So a run that loses in one cell loses in every weaker cell
with the same timetable, and those are not played. The outcome is exactly that of playing them all.
"""

import numpy as np

from engine.basics.arrays import Flags, Integers, Values
from engine.basics.control import Control
from engine.compiled.randomness import Seed
from engine.experiment.cells import Cells
from engine.models.agents.kernel_choice import LANES, coupled_runs
from engine.models.agents.run import Agents
from engine.models.agents.sliced.coupled_runs import CoupledRuns
from engine.models.agents.sliced.lanes import NARROW
from engine.models.agents.sliced.messages.coupled import lanes_by_place
from engine.models.first_passage import FirstPassage
from engine.networks.graph import Graph

_STAGES = (1 / 256, 1 / 16, 1.0)
"""Shares of `max_messages`. Short stages remove the quick winners, so that the last can begin near the threshold."""
_ENOUGH_PLACES = 8
"""Cells played at once for one run and timetable. With fewer, all of them often win, and another pass is needed."""
_FAR_SHORTER = 0.49


class MonotoneCoupling:
    """Replaces `Agents` where only `first_overtaking` is needed. `cells.run` says which run each cell belongs to."""

    def __init__(self, cells: Cells, graph: Graph, seed: Seed, control: Control) -> None:
        self._cells, self._graph, self._seed, self._control = cells, graph, seed, control
        self._runs = coupled_runs(cells.setup)
        self._run = np.zeros(cells.size, int) if cells.run is None else cells.run
        timetable = np.unique(cells["tau_a"] + 1j * cells["max_messages"], return_inverse=True)[1]
        self._chain = timetable * self._runs + self._run
        """Cells with the same number here have the same timetable and random numbers."""
        self.warnings: Values = {}

    def first_overtaking(self) -> FirstPassage:
        cells = self._cells
        result = FirstPassage(np.zeros(cells.size, bool), np.ones(cells.size, bool), *np.full((2, cells.size), np.nan))
        fits = np.bincount(self._run).max() <= LANES // self._runs
        for share in _STAGES[-1:] if fits else _STAGES:
            stage = cells if share == 1 else cells.with_values(max_messages=np.ceil(cells["max_messages"] * share))
            waiting = result.capped.copy()
            while waiting.any():
                played = self._play(stage, waiting, result)
                waiting[played] = False
                if waiting.any():
                    waiting &= ~self._weaker_than(played[result.capped[played]])
        return result

    def _weaker_than(self, losers: Integers) -> Flags:
        """The cells that must be capped too. One with α_B = 0 may be hopeless instead, so it has to be played."""
        weaker, (alpha_b, alpha_ab) = np.zeros(self._cells.size, bool), self._cells.rates.T[:2]
        for loser in losers[np.argsort(-alpha_b[losers] - alpha_ab[losers])].tolist():
            if not weaker[loser]:
                same_chain = self._chain == self._chain[loser]
                weaker |= same_chain & (alpha_b <= alpha_b[loser]) & (alpha_ab <= alpha_ab[loser])
        return np.asarray(weaker & (alpha_b > 0))

    def _next_cells(self, waiting: Flags) -> list[Integers]:
        """For each run, the strongest waiting cells of each timetable, as many as it has places."""
        chosen, length = [], self._cells["tau_a"] * self._cells["max_messages"]
        if len(np.unique(self._chain[waiting] // self._runs)) * _ENOUGH_PLACES * self._runs > LANES:
            # A pass lasts as long as its longest run, so the long ones get the places and far shorter ones wait.
            waiting = waiting & (length >= _FAR_SHORTER * length[waiting].max())
        for run in range(self._runs):
            own = np.flatnonzero(waiting & (self._run == run))
            own = own[np.lexsort([-self._cells.rates[own].sum(axis=1), self._chain[own]])]
            rank = np.arange(len(own)) - np.searchsorted(self._chain[own], self._chain[own])
            chosen.append(own[np.sort(np.argsort(rank, kind="stable")[: LANES // self._runs])])
        return chosen

    def _play(self, stage: Cells, waiting: Flags, result: FirstPassage) -> Integers:
        """Play some waiting cells from time 0, enter outcomes in `result`, and return the cells that got one."""
        chosen = self._next_cells(waiting)
        played = np.concatenate(chosen)
        width = NARROW if max(map(len, chosen)) * self._runs <= NARROW else LANES
        places = lanes_by_place(width).reshape(-1, self._runs)
        lanes = np.concatenate([places[: len(own), run] for run, own in enumerate(chosen)])
        in_lane, in_use = np.full(width, played[0]), np.zeros(width, bool)
        in_lane[lanes], in_use[lanes] = played, True
        agents = Agents(stage.take(in_lane), self._graph, self._seed, self._control, CoupledRuns)
        outcome = agents.first_overtaking(in_use)
        decided = ~agents.population.passage.running[lanes]
        for name, values in vars(result).items():
            values[played[decided]] = getattr(outcome, name)[lanes[decided]]
        return np.asarray(played[decided])
