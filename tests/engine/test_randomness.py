"""The compiled random numbers, against NumPy's."""

import numba
import numpy as np

from engine.compiled.randomness import Purpose, Seed, fill
from tests.support.compiled import numpy_generators


def test_streams_have_distinct_states_and_equal_counters():
    """SFC64 is invertible and carries its counter, so this rules out any overlap for 2**64 draws."""
    streams = [
        Seed(s, c, r).stream(p).reshape(4, 8) for s in (0, 1) for c in range(9) for r in range(50) for p in Purpose
    ]
    generators = np.hstack(streams).T
    assert len(np.unique(generators[:, :3], axis=0)) == len(generators)
    assert set(generators[:, 3]) == {1}


def test_the_generator_is_numpys_sfc64():
    stream, words = Seed(1).stream(Purpose.PAIRS), np.empty(800, np.uint64)
    numba.njit(lambda stream, words: fill(stream, words, len(words)))(stream, words)
    assert np.array_equal(words.reshape(100, 8).T, [each.random_raw(100) for each in numpy_generators(Seed(1))])
