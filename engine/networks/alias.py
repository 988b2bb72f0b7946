"""Walker's alias tables, with which a weighted draw takes constant time.

A list of k choices becomes k equally likely entries. Each gives its own choice with some chance, and else one other.
"""

import numpy as np

from engine.basics.arrays import Array, Floats
from engine.compiled.jit import inlined, kernel

OWN, OTHER, OWN_BELOW = range(3)
"""The columns of a table. The own choice is taken when 32 random bits are below the last."""


def alias_tables(offsets: Array, weights: Floats, choices: Array) -> Array:
    """One table for each list `choices[offsets[i]:offsets[i + 1]]`, in the same rows, and a spare row at the end."""
    tables = np.zeros((len(weights) + 1, 3), np.uint32)
    tables[:-1, OWN] = tables[:-1, OTHER] = choices[: len(weights)]
    _pair_up(offsets, np.array(weights, dtype=float), np.empty(len(weights), np.uint32), tables)
    return tables


@kernel
def _pair_up(offsets: Array, weights: Floats, waiting: Array, tables: Array) -> None:
    """Vose's method. Light entries wait at the start of a list's part of `waiting`, and heavy ones at its end."""
    for index in range(len(offsets) - 1):
        start, stop = np.int64(offsets[index]), np.int64(offsets[index + 1])
        total, light, heavy = 0.0, start, stop
        for entry in range(start, stop):
            total += weights[entry]
        for entry in range(start, stop):
            weights[entry] = weights[entry] / total * (stop - start)
            light, heavy = _file(waiting, entry, weights[entry], light, heavy)
        while light > start and heavy < stop:
            short, donor = waiting[light - 1], waiting[heavy]
            tables[short, OTHER], tables[short, OWN_BELOW] = tables[donor, OWN], np.uint32(weights[short] * 2.0**32)
            weights[donor] -= 1 - weights[short]
            light, heavy = _file(waiting, np.int64(donor), weights[donor], light - 1, heavy + 1)


@inlined
def _file(
    waiting: Array, entry: int | np.int64, weight: float, light: np.int64, heavy: np.int64
) -> tuple[np.int64, np.int64]:
    if weight < 1:
        waiting[light] = entry
        return light + 1, heavy
    waiting[heavy - 1] = entry
    return light, heavy - 1


@inlined
def choose(tables: Array, row: np.uint64, word: np.uint64) -> np.uint32:
    """The choice of one entry, given a random word."""
    choice: np.uint32 = tables[row, np.uint64(word >> np.uint64(32) >= tables[row, OWN_BELOW])]
    return choice
