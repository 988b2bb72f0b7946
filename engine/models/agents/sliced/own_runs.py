"""Lanes that share the graph and the pairs, but nothing else: for `runs` and `noise=own`."""

from typing import Any

import numpy as np

from engine.basics.arrays import Integers
from engine.compiled.parts import run
from engine.compiled.randomness import Seed
from engine.compiled.simd import WORDS
from engine.experiment.cells import Cells
from engine.game.timetable import Timetable
from engine.models.agents.sliced import counting, lanes
from engine.models.agents.sliced.messages.own import OwnMessages
from engine.models.agents.sliced.own_initial_condition import own_audiences, own_initial_states
from engine.models.agents.sliced.population import WORTH_NARROWING, SlicedRuns
from engine.models.agents.sliced.rules.acceptance import Acceptance, own_acceptance
from engine.models.agents.sliced.rules.coins import own_coins
from engine.models.agents.sliced.traits import Committed, EveryoneListens, NobodyCommitted, OwnAudiences
from engine.networks.graph import Graph


class OwnRuns(SlicedRuns):
    shares_noise = False

    def _initialise(self, cells: Cells, graph: Graph, seed: Seed) -> Any:
        self._notebooks, committed = own_initial_states(cells, graph, seed)
        if not committed.any():
            return NobodyCommitted()
        self.committed = lanes.by_lane(counting.count(committed), self.lanes) > 0
        committed |= np.roll(committed, WORDS // 2, axis=1)  # to either name, in both halves
        return Committed(committed)

    def _choose_audiences(self, cells: Cells, graph: Graph, seed: Seed) -> Any:
        return OwnAudiences(own_audiences(cells, graph, seed), graph.nodes)

    def _choose_coins(self, seed: Seed) -> Any:
        return own_coins(self.lanes, seed)

    def _choose_acceptance(self, cells: Cells, graph: Graph, seed: Seed) -> Acceptance:
        return own_acceptance(cells, self._source.drawn, graph.attributes.exposure if self._steady else None, seed)

    def _choose_messages(self, cells: Cells, graph: Graph, seed: Seed) -> Any:
        return OwnMessages(self._limits, Timetable.of(cells).clocks, graph.nodes, graph.attributes.exposure, seed)

    def can_narrow(self) -> bool:
        """Not with committed agents or audiences, because the new rows would draw different ones."""
        all_alike = isinstance(self._commitment, NobodyCommitted) and isinstance(self._audiences, EveryoneListens)
        return super().can_narrow() and all_alike and self.step >= WORTH_NARROWING

    def resume_from(self, wider: SlicedRuns, chosen: Integers) -> None:
        super().resume_from(wider, chosen)
        self._coins.stream[:] = wider._coins.stream
        run(self._coins.toss)  # for the rest of the present block of pairs
