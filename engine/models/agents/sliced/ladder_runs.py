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
from engine.compiled.simd import WORDS, aligned_zeros, any_bit, bits_below, load, store, swap_halves
from engine.experiment.cells import Cells
from engine.game.timetable import Timetable
from engine.models.agents import lanes
from engine.models.agents.seating import starts
from engine.models.agents.sliced.coins import run_coins
from engine.models.agents.sliced.messages import by_half, hear
from engine.models.agents.sliced.population import SlicedRuns
from engine.networks.graph import Graph

_AGENTS_AT_ONCE = 128
"""They use whole vectors of random words, so the stream is read as the single-run kernel reads it."""
_TOP_BITS_CLEAR = 0x7FFFFFFF7FFFFFFF


@with_methods
class RunMessages(NamedTuple):
    """Of field A alone. Its *clocks* are the distinct timetables among the lanes."""

    limits: Array
    """By half of the row and pair of places, a vector of sixteen 32-bit limits."""
    halves: int
    """1 if both halves have the same limits, else 2."""
    members: Array
    """By clock, a row: its lanes."""
    streams: Array
    """By clock."""
    one_run: bool
    words: Array
    lucks: Array
    """For each agent in turn, a vector of its runs' draws, laid out as the limits are."""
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
def _draw_lucks(media: RunMessages, stream: Array, count: int) -> None:
    words, lucks = media.words, media.lucks
    fill(stream, words, (count + 1) // 2 if media.one_run else count * WORDS // 2)
    if media.one_run:
        draws = words.view(np.uint32)
        for index in range(count):
            store(lucks, index, (load(words, 0) & 0) | np.uint64(draws[index] >> 1) * np.uint64(0x100000001))
    else:
        for index in range(count):
            half = load(words, index >> 1) & load(media.wide_half, index & 1) & _TOP_BITS_CLEAR
            store(lucks, index, half | swap_halves(half))


@inner
def _broadcast(media: RunMessages, notebooks: Array, people: Any, audience: Array, watcher: Any) -> None:
    masks, lucks, own_half = media.masks, media.lucks, load(media.own_half, 0)
    mask_bits, pairs = masks.view(np.uint16), lanes.half_bytes(notebooks) // 2
    for clock in range(len(media.members)):
        hearing = load(audience, 0) & load(media.members, clock)
        for start in range(0, len(notebooks) if any_bit(hearing & load(media.wanted, 0)) else 0, _AGENTS_AT_ONCE):
            count = min(_AGENTS_AT_ONCE, len(notebooks) - start)
            _draw_lucks(media, media.streams[clock], count)
            in_use = media.members[clock].view(np.uint16)
            for pair in range(media.halves * pairs):
                limits, column = load(media.limits, pair), mask_bits[pair:]
                for index in range(np.uint64(count if in_use[pair] else 0)):
                    column[index * np.uint64(2 * pairs)] = bits_below(load(lucks, index), limits)
            for index in range(count):
                mask = load(masks, index)
                moved = (mask | swap_halves(mask) if media.halves == 1 else mask) & hearing
                watcher.see_hearing(
                    index, hear(notebooks, start + index, people.uncommitted(start + index, moved), own_half)
                )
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

    def _can_move(self, people: Any) -> bool:
        return False

    def _coins(self, seed: Seed) -> Any:
        return run_coins(self.lanes, self._one_run, seed)

    def _messages(self, cells: Cells, graph: Graph, seed: Seed) -> Any:
        halves, clocks = by_half(self._limits)[0], Timetable.of(cells).clocks[:, 0]
        limits = aligned_zeros((2, self.lanes), np.uint32)
        limits[:] = halves.reshape(2, 8, -1).swapaxes(1, 2).reshape(2, -1)
        members = np.unique(clocks)[:, None] == clocks
        return RunMessages(
            limits.view(np.uint64),
            1 if (halves[0] == halves[1]).all() else 2,
            lanes.pack(members, members),
            np.tile(seed.stream(Purpose.MESSAGES), (len(members), 1)),
            self._one_run,
            words=aligned_zeros((_AGENTS_AT_ONCE * WORDS // 2,), np.uint64),
            lucks=aligned_zeros((_AGENTS_AT_ONCE, WORDS), np.uint64),
            masks=lanes.rows(_AGENTS_AT_ONCE, self.lanes).reshape(-1),
            wide_half=lanes.own_halves(256),
            own_half=lanes.own_halves(self.lanes),
            wanted=lanes.rows(1, self.lanes),
        )
