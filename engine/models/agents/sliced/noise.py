"""Which random numbers the lanes share, besides the graph and the meetings: all, none, or all within each run."""

from dataclasses import replace

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.compiled.jit import inlined
from engine.compiled.parts import bind, run
from engine.compiled.randomness import Purpose, Seed
from engine.compiled.simd import load, store
from engine.experiment.cells import Cells
from engine.game.sides import COMMITTED, KNOWS_A, KNOWS_B
from engine.game.table import CERTAIN
from engine.models.agents.initial_condition import audiences, initial_conditions
from engine.models.agents.sliced import dice, lanes
from engine.models.agents.sliced.dice import AT_ONCE, SHARED_AT_ONCE, Dice, Pulse
from engine.models.agents.sliced.own_initial_condition import own_audiences, own_initial_states
from engine.networks.graph import Graph


class SharedNoise:
    """One draw decides for all lanes, each by its own limits. So a lane takes the path that it would take alone."""

    is_shared, at_once = True, SHARED_AT_ONCE
    replays = False
    """Whether a lane must get the same numbers whatever other lanes there are."""

    def __init__(self, cells: Cells, graph: Graph, seed: Seed) -> None:
        self.cells, self.graph, self.seed = cells, graph, seed

    def initial_states(self) -> tuple[Array, Array | None]:
        """The rows of the agents' sides, and the planes of those who are committed, if any are."""
        sides, committed = lanes.rows(self.graph.nodes, self.cells.size), None
        flags = np.arange(2 * COMMITTED)[:, None] & [[[KNOWS_A]], [[KNOWS_B]], [[COMMITTED]]] > 0
        for alike, states in self._starts():
            knows_a, knows_b, is_committed = flags & alike  # each as (state, lane)
            run(bind(_add_lanes, sides, lanes.pack(knows_a, knows_b), states))
            if states.max() > COMMITTED:
                more = lanes.planes(is_committed)[states]
                committed = more if committed is None else committed | more
        return sides, committed

    def _starts(self) -> list[tuple[Flags, Array]]:
        """Groups of lanes that start alike, each with the states of its agents."""
        return [(alike, assign(self.graph, self.seed)) for alike, assign in initial_conditions(self.cells, self.graph)]

    def audiences(self) -> list[Dice]:
        """By field: one coin for each agent. Audiences are nested, so there are only a few different planes."""
        found = []
        for ranks, sizes in zip(*audiences(self.cells, self.graph, self.seed), strict=True):
            distinct = np.append(np.unique(sizes), self.graph.nodes + 1)
            entries = np.searchsorted(distinct, ranks, side="right").astype(np.uint32)
            found.append(Dice(lanes.planes(sizes >= distinct[None, :, None]), entries=entries))
        return found

    def slot_dice(self, limits: Integers, draws: Array, stream: Array) -> Dice:
        return dice.shared_dice(limits, draws)

    def pulse_dice(self, limits: Integers, pulse: Pulse) -> Dice:
        return dice.shared_pulse_dice(limits, pulse)

    def exposure_dice(self, exposure: Floats, field: int) -> Dice | None:
        """None if the dice of the pulses take care of it."""
        return None

    def order_dice(self) -> Dice | None:
        """A fair coin, for which of two coinciding messages an agent hears first. None if the hits are sorted."""
        return None


class OwnNoise(SharedNoise):
    is_shared, at_once = False, AT_ONCE

    def initial_states(self) -> tuple[Array, Array | None]:
        sides, committed = own_initial_states(self.cells, self.graph, self.seed)
        return sides, committed if committed.any() else None

    def audiences(self) -> list[Dice]:
        return [Dice(each[None]) for each in own_audiences(self.cells, self.graph, self.seed)]

    def slot_dice(self, limits: Integers, draws: Array, stream: Array) -> Dice:
        return dice.nearly_own_dice(limits, draws, stream)

    def pulse_dice(self, limits: Integers, pulse: Pulse) -> Dice:
        return dice.own_dice(limits, pulse.streams[0], pulse.capacity)

    def exposure_dice(self, exposure: Floats, field: int) -> Dice | None:
        pool = replace(self.seed, branch=2 * self.seed.branch + field).pool(Purpose.EXPOSURE)
        return dice.exposure_dice(exposure, self.cells.size, pool) if len(exposure) else None

    def order_dice(self) -> Dice | None:
        return dice.own_dice(np.full((1, self.cells.size), CERTAIN // 2), self.seed.stream(Purpose.ORDER))


class NoiseByRun(SharedNoise):
    """For `monotone_coupling`: 1, 8 or 16 runs, each of which plays several cells on the same random numbers.

    Along a plane the bits belong to the runs in turn, and each round of them is a *place* for a cell. The cells must
    fill the plane, and differ only in field A. A lone run draws the same numbers as the single-run kernel.
    """

    replays = True

    def __init__(self, cells: Cells, graph: Graph, seed: Seed, runs: int) -> None:
        super().__init__(cells, graph, seed)
        self.runs, self.at_once = runs, SHARED_AT_ONCE if runs == 1 else AT_ONCE

    def _starts(self) -> list[tuple[Flags, Array]]:
        ((_, assign),), seed = initial_conditions(self.cells.take(np.zeros(1, int)), self.graph), self.seed
        if np.ptp(states := assign(self.graph, seed)) == 0:  # as when all start in B, which leaves nothing to place
            return [(np.ones(self.cells.size, dtype=bool), states)]
        run_of_lane = np.argsort(lanes.lanes_by_bit(self.cells.size)) % self.runs
        return [(run_of_lane == run, assign(self.graph, replace(seed, run=seed.run + run))) for run in range(self.runs)]

    def slot_dice(self, limits: Integers, draws: Array, stream: Array) -> Dice:
        if self.runs == 1:
            return dice.shared_dice(limits, draws)
        return dice.own_dice(limits, stream, plane_bytes=self.runs // 8)

    def pulse_dice(self, limits: Integers, pulse: Pulse) -> Dice:
        if self.runs == 1:
            return dice.shared_pulse_dice(limits, pulse)
        return dice.pulse_dice_by_run(limits, pulse, self.runs)


@inlined
def _add_lanes(rows: Array, row_of_state: Array, states: Array) -> None:
    for agent in range(len(states)):
        store(rows, agent, load(rows, agent) | load(row_of_state, states[agent]))
