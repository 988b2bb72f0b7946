"""Random numbers: eight SFC64 generators side by side in one vector.

SFC64 is an invertible map with a 64-bit counter in its state. All our generators start with the same counter and
different states, so no two of them can reach the same state within 2**64 draws: streams cannot overlap.
"""

import hashlib
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from engine.basics.arrays import Array
from engine.compiled.jit import inlined, inner
from engine.compiled.simd import WORDS, Vector, load, load_halves, store, wide_product

POOL = 256
_LOW_HALF = 0xFFFFFFFF
_COUNTERS = np.ones(WORDS, np.uint64).tobytes()


class Purpose(IntEnum):
    """Each use has its own stream, so that changing one leaves the others as they were."""

    GRAPH = 0
    PLACEMENT = 1
    PAIRS = 2
    MESSAGES = 3
    MESSAGES_B = 4
    AUDIENCE = 5
    OBSERVATIONS = 6
    COINS = 7
    LONE_COINS = 8
    ORDER = 9
    EXPOSURE = 10


@dataclass(frozen=True)
class Seed:
    """Identifies the random numbers of one run."""

    seed: int
    cell: int = 0
    replica: int = 0
    run: int = 0
    """Its number among the runs of the replica, which share a graph. Runs played together use the first one's."""
    branch: int = 0
    """Tells apart the copies of a run, which go on from the same state."""

    def generator(self, purpose: Purpose) -> np.random.Generator:
        return np.random.Generator(np.random.SFC64(self.stream(purpose)[:4]))

    def stream(self, purpose: Purpose) -> Array:
        """State for `fill`: three vectors of hashed seed, then the counters. NumPy's hash would be too slow."""
        key = b"%d %d %d %d %d %d" % (self.seed, self.cell, self.replica, self.run, self.branch, purpose)
        return np.frombuffer(bytearray(hashlib.shake_128(key).digest(3 * WORDS * 8) + _COUNTERS), np.uint64)

    def pool(self, purpose: Purpose) -> Array:
        """State for `draw`: spare words, how many are left, and a stream."""
        return np.concatenate([np.zeros(POOL + 1, np.uint64), self.stream(purpose)])


_State = tuple[Vector, Vector, Vector, Vector]


@inlined
def read_state(stream: Array) -> _State:
    return load(stream, 0), load(stream, 1), load(stream, 2), load_halves(stream, 6, 6)  # the counters are equal


@inlined
def write_state(stream: Array, state: _State) -> None:
    store(stream, 0, state[0])
    store(stream, 1, state[1])
    store(stream, 2, state[2])
    store(stream, 3, state[3])


@inlined
def advance(state: _State) -> tuple[Vector, _State]:
    """A vector of random words, and the generators' next state."""
    a, b, c, counter = state
    drawn = a + b + counter
    return drawn, (b ^ (b >> 11), c + (c << 3), ((c << 24) | (c >> 40)) + drawn, counter + 1)


@inner
def fill(stream: Array, words: Array, count: int) -> None:
    """Write at least `count` random words, in whole vectors."""
    state = read_state(stream)
    for index in range((count + WORDS - 1) // WORDS):
        drawn, state = advance(state)
        store(words, index, drawn)
    write_state(stream, state)


@inlined
def scaled(words: Vector, limit: int | Vector) -> tuple[Vector, Vector]:
    """`wide_product` for a vector and a limit under 2**32: uniform integers below it, and the words' unused digits."""
    low = (words & _LOW_HALF) * (limit & _LOW_HALF)
    high = (words >> 32) * (limit & _LOW_HALF) + (low >> 32)
    return high >> 32, (high << 32) | (low & _LOW_HALF)


@inlined
def fill_draws(stream: Array, draws: Array, count: int) -> None:
    """Write at least `count` random numbers of 31 bits, in whole vectors, into an array of 32-bit words."""
    state = read_state(stream)
    for index in range((count + 2 * WORDS - 1) // (2 * WORDS)):
        drawn, state = advance(state)
        store(draws, index, drawn & 0x7FFFFFFF7FFFFFFF)
    write_state(stream, state)


@inner
def _refill(pool: Array) -> None:
    fill(pool[POOL + 1 :], pool, np.int64(POOL))  # type: ignore[arg-type]
    pool[POOL] = POOL


@inlined
def draw(pool: Array) -> np.uint64:
    """One random word."""
    if pool[POOL] == 0:
        _refill(pool)
    pool[POOL] -= np.uint64(1)
    word: np.uint64 = pool[pool[POOL]]
    return word


@inlined
def below(pool: Array, limit: int) -> int:
    """A uniform integer from 0 to limit - 1, with a relative bias under limit / 2**64."""
    return np.int64(wide_product(draw(pool), limit)[0])  # type: ignore[return-value]


@inlined
def uniform(pool: Array) -> float:
    """A uniform number strictly between 0 and 1."""
    return (float(np.int64(draw(pool) >> np.uint64(12))) + 0.5) * 2.0**-52
