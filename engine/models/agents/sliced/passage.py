"""The watcher that finds, for each lane, the very interaction or message at which a race ends.

A step is one agent going from B to AB or from AB to A, or the reverse, so it changes the lead by one. Steps are logged
and counted a stretch at a time. Only a lane that has taken enough of them to reach a line is replayed one by one.
"""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array
from engine.compiled.jit import inlined, inner
from engine.compiled.simd import Vector, store
from engine.models.agents.lanes import A_HALF, B_HALF, bit, half_bytes, position, row_bits
from engine.models.agents.population import Race
from engine.models.agents.sliced.counting import Log, count_rows, watcher

OUT_OF_REACH = 1 << 30
"""The gap of a line that does not count. The lead changes by 2N at most, which is far less."""


@watcher
class Passage(NamedTuple):
    log: Log
    race: Race
    gaps: Array
    """As `lanes.tally` orders them: the steps needed towards A for the upper line, and towards B for the lower."""
    frozen_gap: int
    """A lane that is this far from both lines stays as it is until the next message."""

    def begin(self, notebooks: Array) -> None:
        count_rows(notebooks, len(notebooks), self.log)
        for index in range(row_bits(notebooks)):
            self.gaps[index] = OUT_OF_REACH
        for lane in range(len(self.race.running)):
            if self.race.running[lane]:
                about_a, about_b = position(notebooks, lane, A_HALF), position(notebooks, lane, B_HALF)
                lead = self.log.totals[about_a] - self.log.totals[about_b]
                self.gaps[about_a] = min(self.race.upper - lead, OUT_OF_REACH)
                self.gaps[about_b] = min(lead - self.race.lower, OUT_OF_REACH)

    def see_interaction(self, index: int, speaker: Vector, speaker_steps: Vector, listener_steps: Vector) -> None:
        store(self.log.rows, 2 * index, speaker_steps)
        store(self.log.rows, 2 * index + 1, listener_steps)

    def after_interactions(self, count: int, step: int, latest: float) -> bool:
        count_rows(self.log.rows, 2 * count, self.log)
        gaps, steps, near = self.gaps, self.log.totals, False
        for index in range(row_bits(self.log.rows)):
            near |= gaps[index] <= steps[index]
        if near:
            _replay(self, count, step, latest)
        _take_steps(self)
        return bool(_smallest_gap(self) >= self.frozen_gap)

    def see_hearing(self, index: int, steps: Vector) -> None:
        store(self.log.rows, index, steps)

    def after_hearings(self, count: int) -> None:
        count_rows(self.log.rows, count, self.log)
        _take_steps(self)

    def after_message(self, audience: Array, step: int, latest: float) -> None:
        """A lane that starts on a line must wait for a message of its own, not for another lane's."""
        for lane in range(len(self.race.running) if _smallest_gap(self) <= 0 else 0):
            to_upper, to_lower = _gaps_of(self, lane)
            if min(to_upper, to_lower) <= 0 and bit(audience, 0, lane, A_HALF) | bit(audience, 1, lane, A_HALF):
                _finish(self, lane, step, latest, to_upper <= 0)


@inlined
def _gaps_of(passage: Passage, lane: int) -> tuple[int, int]:
    rows = passage.log.rows
    return np.int64(passage.gaps[position(rows, lane, A_HALF)]), np.int64(passage.gaps[position(rows, lane, B_HALF)])  # type: ignore[return-value]


@inlined
def _finish(passage: Passage, lane: int, step: int, latest: float, at_upper: bool) -> None:
    passage.race.finish(lane, step, latest, at_upper)
    for half in (A_HALF, B_HALF):
        passage.gaps[position(passage.log.rows, lane, half)] = OUT_OF_REACH


@inlined
def _take_steps(passage: Passage) -> None:
    """Move the gaps by the steps just counted. Counts come in eight groups, each with an A half and a B half."""
    gaps, steps, size = passage.gaps, passage.log.totals, np.uint64(half_bytes(passage.log.rows))
    for group in range(np.uint64(8)):
        for offset in range(size):
            about_a = np.uint64(2) * size * group + offset
            change = np.int32(steps[about_a] - steps[about_a + size])
            gaps[about_a] -= change
            gaps[about_a + size] += change


@inlined
def _smallest_gap(passage: Passage) -> np.int32:
    gaps, smallest = passage.gaps, passage.gaps[0]
    for index in range(row_bits(passage.log.rows)):
        smallest = min(smallest, gaps[index])
    return np.int32(smallest)


@inner
def _replay(passage: Passage, count: int, step: int, latest: float) -> None:
    rows, steps = passage.log.rows, passage.log.totals
    for lane in range(len(passage.race.running)):
        to_upper, to_lower = _gaps_of(passage, lane)
        if to_upper > steps[position(rows, lane, A_HALF)] and to_lower > steps[position(rows, lane, B_HALF)]:
            continue
        gained = 0
        for interaction in range(count):
            for row in range(2 * interaction, 2 * interaction + 2):
                gained += bit(rows, row, lane, A_HALF) - bit(rows, row, lane, B_HALF)
            if gained >= to_upper or -gained >= to_lower:
                _finish(passage, lane, step + interaction + 1, latest, gained >= to_upper)
                break
