"""The coin that decides what an undecided speaker says.

`toss` is called before each block of pairs. `preferred` sets, in each lane, the bit of the name that the coin shows.
"""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Array
from engine.compiled.jit import inlined, with_methods
from engine.compiled.parts import NOTHING, Constant, Part, bind
from engine.compiled.randomness import Purpose, Seed, fill, fill_all
from engine.compiled.simd import Vector, load, load_half
from engine.models.agents.pairs.uniform import BLOCK, COIN, PREFERS_A, PREFERS_B
from engine.models.agents.pairs.varied import COINS
from engine.models.agents.sliced import lanes
from engine.models.agents.sliced.lanes import B_HALF, own_half


@with_methods
class SharedCoins(NamedTuple):
    """All lanes follow the coin that was drawn with the pair."""

    rows: Array
    """By the value of that coin."""
    toss: Part = NOTHING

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
    stream: Array
    toss: Part

    def preferred(self, slot: int, coin: int) -> Vector:
        return load_half(self.bits, slot) ^ own_half(self.bits, B_HALF)


def own_coins(width: int, seed: Seed) -> OwnCoins:
    bits, stream = lanes.rows(BLOCK // 2, width), seed.stream(Purpose.COINS)
    return OwnCoins(bits, stream, bind(fill_all, stream, lanes.as_words(bits)))


@with_methods
class CoupledCoins(NamedTuple):
    """A coin for each run of the monotone coupling. A lone run follows the coin that was drawn with the pair."""

    patterns: Array
    """By slot, a word that repeats the coins of the runs."""
    stream: Array
    like: Array
    """Any rows of the right width."""
    toss: Part

    def preferred(self, slot: int, coin: int) -> Vector:
        return own_half(self.like, B_HALF) ^ self.patterns[slot]


def coupled_coins(width: int, runs: int, drawn: Array, seed: Seed) -> CoupledCoins:
    patterns, stream = np.zeros(BLOCK, np.uint64), seed.stream(Purpose.COINS)
    return CoupledCoins(
        patterns, stream, lanes.own_halves(width), bind(_toss_for_runs, patterns, stream, Constant(runs), drawn)
    )


@inlined
def _toss_for_runs(patterns: Array, stream: Array, runs: int, drawn: Array) -> None:
    fill(stream, patterns, BLOCK * (runs > 1))
    coins = np.uint64((1 << runs) - 1)
    repeat = ~np.uint64(0) // coins
    for slot in range(BLOCK):
        tossed = np.uint64(drawn[COIN, slot] == PREFERS_A) if runs == 1 else patterns[slot]
        patterns[slot] = (tossed & coins) * repeat
