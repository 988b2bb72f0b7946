"""Watchers that count. `Looks` shows what the loop asks of every watcher."""

from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Floats
from engine.compiled.jit import inner, with_methods
from engine.compiled.simd import Vector, aligned_zeros, store
from engine.models.agents import lanes
from engine.models.agents.lanes import row_bits, tally

LOG_ROWS = 480
"""Two for each interaction of a block. Messages are delivered to this many agents at a time."""


class Log(NamedTuple):
    """Rows that are written during a stretch of play and counted after it, which is far cheaper than one by one."""

    rows: Array
    scratch: Array
    totals: Array
    """What `count_rows` found, for each bit of a row in the order of `lanes.tally`."""


def empty_log(width: int) -> Log:
    rows = lanes.rows(LOG_ROWS, width)
    return Log(rows, lanes.rows(8, width).reshape(-1), aligned_zeros((8 * rows[0].nbytes,), np.int32))


@inner
def count_rows(rows: Array, count: int, log: Log) -> None:
    """Set `log.totals` to how often each bit is set in the first `count` rows."""
    for index in range(row_bits(rows)):
        log.totals[index] = 0
    tally(rows, count, log.scratch, log.totals)


@with_methods
class Looks(NamedTuple):
    """Sees nothing of the play, and counts the agents who know each name whenever it is told to look."""

    log: Log

    def begin(self, notebooks: Array) -> None:
        """At the start of each call of the kernel."""

    def see_interaction(self, index: int, speaker: Vector, speaker_steps: Vector, listener_steps: Vector) -> None:
        """For each interaction of a stretch. A step has its bit in the half of the name that it leads towards."""

    def after_interactions(self, count: int, step: int, latest: float) -> bool:
        """After a stretch that began at interaction `step`. Returns whether only a message can change anything."""
        return False

    def see_hearing(self, index: int, steps: Vector) -> None:
        """For each of up to LOG_ROWS agents that a message reaches."""

    def after_hearings(self, count: int) -> None:
        """After those agents."""

    def after_message(self, audience: Array, step: int, latest: float) -> None:
        """Once everyone has heard it."""

    def look(self, notebooks: Array, reading: Floats) -> None:
        count_rows(notebooks, len(notebooks), self.log)
        for index in range(row_bits(notebooks)):
            reading[index] = self.log.totals[index]


def watcher(parts: Any) -> Any:
    """Makes a NamedTuple a watcher. What it does not define, it does as `Looks` does."""
    for name in vars(Looks).keys() - vars(parts).keys() - set(Looks._fields):
        setattr(parts, name, getattr(Looks, name))
    return with_methods(parts)


@watcher
class SpeakerSums(NamedTuple):
    """Sums, over interactions, of the agents who know each name.

    Speakers are uniform, so N times the speaker's own bit is an unbiased estimate of that number at each interaction.
    """

    log: Log
    sums: Floats
    agents: int

    def see_interaction(self, index: int, speaker: Vector, speaker_steps: Vector, listener_steps: Vector) -> None:
        store(self.log.rows, index, speaker)

    def after_interactions(self, count: int, step: int, latest: float) -> bool:
        count_rows(self.log.rows, count, self.log)
        for index in range(row_bits(self.log.rows)):
            self.sums[index] += float(self.log.totals[index]) * self.agents
        return False

    def look(self, notebooks: Array, reading: Floats) -> None:
        for index in range(row_bits(notebooks)):
            reading[index] = self.sums[index]
