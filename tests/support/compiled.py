from functools import cache

import numba
import numpy as np

from engine.compiled.randomness import Purpose, Seed


@cache
def _loop(sampler):
    @numba.njit
    def loop(pool, samples, arguments):
        for index in range(len(samples)):
            samples[index] = sampler(pool, *arguments)

    return loop


def repeated(sampler, count, *arguments):
    """Many draws from one of the engine's compiled samplers."""
    samples = np.empty(count, np.int64)
    _loop(sampler)(Seed(11).pool(Purpose.PAIRS), samples, arguments)
    return samples
