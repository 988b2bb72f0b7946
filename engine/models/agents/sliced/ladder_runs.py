"""Lanes for `agents/ladder.py`: eight runs, or one, each of which plays several cells on the same random numbers.

Each bit of a byte belongs to one run, and the bytes of half a row are the *places* for its cells. What a run draws does
not depend on which cells are played, so a cell that is played again, or later, repeats exactly. A lone run draws just
what the single-run kernel does.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array, Flags, Integers
from engine.compiled.jit import inlined, inner, with_methods
from engine.compiled.randomness import Purpose, Seed, fill
from engine.compiled.simd import WORDS, Vector, aligned_zeros, any_bit, bits_below, load, swap_halves
from engine.experiment.cells import Cells
from engine.game.timetable import Timetable
from engine.models.agents import lanes
from engine.models.agents.seating import starts
from engine.models.agents.sliced.coins import run_coins
from engine.models.agents.sliced.messages import by_half, hear
from engine.models.agents.sliced.population import SlicedRuns
from engine.networks.graph import Graph

_AGENTS_AT_ONCE = 240
"""They use whole vectors of random words, so the stream is read as the single-run kernel reads it."""
_LIMITS_TO_A_WORD = 4
"""Vectors of sixteen limits, for the 64 lanes of one word of a mask."""
_TOP_BITS_CLEAR = 0x7FFFFFFF7FFFFFFF


@with_methods
class RunMessages(NamedTuple):
    """Of field A alone. Its *clocks* are the distinct timetables among the lanes."""

    limits: Array
    """32 bits for each lane, in the order of the bits of a row."""
    halves: int
    """1 if both halves have the same limits, else 2."""
    members: Array
    """By clock, a row: its lanes."""
    streams: Array
    """By clock."""
    one_run: bool
    words: Array
    masks: Array
    wide_half: Array
    """The two halves of a vector of 64 bytes."""
    own_half: Array
    wanted: Array

    def serve_only(self, wanted: Flags, limits: Integers) -> None:
        self.wanted[:] = lanes.pack(wanted[None], wanted[None])

    def discard_draws(self) -> None:
        """It keeps none."""

    def broadcast(self, notebooks: Array, rule: Any, audience: Array, watcher: Any) -> None:
        _broadcast(self, notebooks, rule.people, audience, watcher)


@inlined
def _lucks(media: RunMessages, index: int) -> Vector:
    """The draws of the runs for one agent, repeated to lie as the limits do."""
    if media.one_run:
        luck = np.uint64(media.words.view(np.uint32)[index] >> 1)
        return (load(media.words, 0) & 0) | (luck | luck << np.uint64(32))
    half = load(media.words, index >> 1) & load(media.wide_half, index & 1) & _TOP_BITS_CLEAR
    return half | swap_halves(half)


@inner
def _compare(media: RunMessages, word: int, count: int) -> None:
    """Fill one word of the masks of some agents."""
    first, limits, column = word * _LIMITS_TO_A_WORD, media.limits, media.masks.view(np.uint64)[word:]
    a, b, c, d = load(limits, first), load(limits, first + 1), load(limits, first + 2), load(limits, first + 3)
    for index in range(count):
        column[np.uint64(index * lanes.half_bytes(media.masks) // 4)] = bits_below(_lucks(media, index), (a, b, c, d))


@inner
def _broadcast(media: RunMessages, notebooks: Array, people: Any, audience: Array, watcher: Any) -> None:
    masks, own_half = media.masks, load(media.own_half, 0)
    for clock in range(len(media.members)):
        hearing, in_use = load(audience, 0) & load(media.members, clock), media.members[clock].view(np.uint64)
        for start in range(0, len(notebooks) if any_bit(hearing & load(media.wanted, 0)) else 0, _AGENTS_AT_ONCE):
            count = min(_AGENTS_AT_ONCE, len(notebooks) - start)
            fill(media.streams[clock], media.words, (count + 1) // 2 if media.one_run else count * WORDS // 2)
            for word in range(len(in_use) * media.halves // 2):
                if in_use[word]:
                    _compare(media, word, count)
            both_halves = hearing & -(media.halves == 1)
            for index in range(count):
                mask, agent = load(masks, index), start + index
                moved = people.uncommitted(agent, (mask & hearing) | (swap_halves(mask) & both_halves))
                watcher.see_hearing(index, hear(notebooks, agent, moved, own_half))
            watcher.after_hearings(count)


class LadderRuns(SlicedRuns):
    """The cells must fill all lanes of a row, run by run, and have the same start."""

    shares_noise = skips_when_frozen = False

    def __init__(self, cells: Cells, graph: Graph, seed: Seed) -> None:
        self._one_run = cells.setup["runs"] == 1
        super().__init__(cells, graph, seed)

    def _starts(self, cells: Cells, graph: Graph, seed: Seed) -> list[tuple[Flags, Array]]:
        run_of_lane, cell = (
            np.arange(self.lanes) * (1 if self._one_run else 8) // self.lanes,
            cells.take(np.zeros(1, int)),
        )
        return [
            (run_of_lane == run, states)
            for run in range(run_of_lane[-1] + 1)
            for _, states in starts(cell, graph, replace(seed, run=seed.run + run))
        ]

    def should_hand_over(self) -> bool:
        return False

    def _coins(self, seed: Seed) -> Any:
        return run_coins(self.lanes, self._one_run, seed)

    def _messages(self, cells: Cells, graph: Graph, seed: Seed) -> Any:
        halves, clocks = by_half(self._limits)[0], Timetable.of(cells).clocks[:, 0]
        limits = aligned_zeros((2, self.lanes), np.uint32)
        limits[:] = halves.reshape(2, 8, -1).swapaxes(1, 2).reshape(2, -1)
        timing = clocks["period"] + 1j * np.minimum(clocks["count"], 2.0**53)
        members = np.unique(timing)[:, None] == timing
        return RunMessages(
            limits.view(np.uint64),
            1 if (halves[0] == halves[1]).all() else 2,
            lanes.pack(members, members),
            np.tile(seed.stream(Purpose.MESSAGES), (len(members), 1)),
            self._one_run,
            words=aligned_zeros((_AGENTS_AT_ONCE * WORDS // 2,), np.uint64),
            masks=lanes.rows(_AGENTS_AT_ONCE, self.lanes).reshape(-1),
            wide_half=lanes.own_halves(256),
            own_half=lanes.own_halves(self.lanes),
            wanted=lanes.rows(1, self.lanes),
        )
