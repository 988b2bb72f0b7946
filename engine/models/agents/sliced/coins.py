"""What an undecided speaker says. `preferred` gives a row that has, in each lane, the bit of one of the two names."""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array
from engine.compiled.jit import with_methods
from engine.compiled.randomness import Purpose, Seed, fill
from engine.compiled.simd import Vector, load, swap_halves
from engine.models.agents import lanes
from engine.models.agents.lanes import B_HALF
from engine.models.agents.pairs import BLOCK, COIN, PREFERS_A, PREFERS_B
from engine.models.agents.varied_pairs import COINS


@with_methods
class SharedCoins(NamedTuple):
    """All lanes follow the coin that was drawn with the pair."""

    rows: Array
    """By the value of that coin."""

    def toss(self, drawn: Array) -> None:
        """Before each block of pairs."""

    def preferred(self, slot: int, coin: int) -> Vector:
        return load(self.rows, coin)


def shared_coins(width: int) -> SharedCoins:
    coins = np.arange(COINS)[:, None].repeat(width, axis=1)
    return SharedCoins(lanes.pack(coins == PREFERS_A, coins == PREFERS_B))


@with_methods
class OwnCoins(NamedTuple):
    """A coin for each lane."""

    bits: Array
    """Half a random row for each slot of a block."""
    own_half: Array
    stream: Array

    def toss(self, drawn: Array) -> None:
        words = self.bits.view(np.uint64)
        fill(self.stream, words, len(words))

    def preferred(self, slot: int, coin: int) -> Vector:
        half = load(self.bits, slot >> np.uint64(1)) & load(self.own_half, slot & np.uint64(1))
        return (half | swap_halves(half)) ^ load(self.own_half, B_HALF)


def own_coins(width: int, seed: Seed) -> OwnCoins:
    return OwnCoins(lanes.rows(BLOCK // 2, width).reshape(-1), lanes.own_halves(width), seed.stream(Purpose.COINS))


@with_methods
class RunCoins(NamedTuple):
    """A coin for each of the eight bits of a byte, or else the pair's coin for all: see `ladder_runs.py`."""

    patterns: Array
    """By slot, a word that is one byte repeated."""
    own_half: Array
    stream: Array
    one_run: bool

    def toss(self, drawn: Array) -> None:
        fill(self.stream, self.patterns, len(self.patterns))
        for slot in range(BLOCK):
            byte = np.uint64(-(drawn[COIN, slot] == PREFERS_A)) if self.one_run else self.patterns[slot]
            self.patterns[slot] = (byte & np.uint64(0xFF)) * np.uint64(0x0101010101010101)

    def preferred(self, slot: int, coin: int) -> Vector:
        return load(self.own_half, B_HALF) ^ self.patterns[slot]


def run_coins(width: int, one_run: bool, seed: Seed) -> RunCoins:
    return RunCoins(np.zeros(BLOCK, np.uint64), lanes.own_halves(width), seed.stream(Purpose.COINS), one_run)
