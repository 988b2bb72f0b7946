from functools import cache

import numba
import numpy as np

from engine.compiled.parts import run
from engine.compiled.randomness import Purpose, Seed
from engine.game.table import Table
from engine.models.agents.meetings.block import BLOCK, KIND
from engine.models.agents.meetings.source import NO_EXPOSURES, meetings_on
from tests.support.cells import cells_of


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


def drawn_pairs(graph, seed, blocks):
    """The speakers, listeners and kinds of slot in some blocks."""
    meetings, drawn = meetings_on(graph, "speaker", Table(cells_of()), NO_EXPOSURES, seed), []
    for _ in range(blocks):
        meetings.drawn[:] = 0
        run(meetings.draw_pairs)
        drawn.append(meetings.drawn[: KIND + 1, :BLOCK].astype(np.int64))
    return np.hstack(drawn)


def numpy_generators(seed):
    """NumPy's own SFC64, in the state of each of the eight generators of a seed's stream of pairs."""
    generators = [np.random.SFC64() for _ in range(8)]
    for generator, state in zip(generators, seed.stream(Purpose.PAIRS).reshape(4, 8).T, strict=True):
        generator.state = generator.state | {"state": {"state": state.copy()}}
    return generators
