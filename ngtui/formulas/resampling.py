"""Ways to vary the values of a result, in order to find the error of a formula.

The cells of a scan share random numbers, so their errors are correlated. Replicas are independent, so a resample leaves
out or repeats a replica in all cells at once, which keeps those correlations.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Floats
from ngtui.formulas.operands import Operand

_NUMBERS_AT_ONCE = 1 << 20
_FEWEST_RESAMPLES, _MOST_RESAMPLES, _BOOTSTRAP_NUMBERS = 32, 1000, 2e7
"""A large result gets fewer resamples, to keep within about so many numbers."""


class Resamples(NamedTuple):
    shift: Callable[[Operand], Floats]
    """What each resample adds to the means of a value."""
    variance_ratio: Callable[[Floats], Floats] | None = None
    """How a variance changes in each resample, given each replica's share of it. None if replicas play no part."""
    holds_conditions: bool = False


def along_the_error(step: float) -> Resamples:
    """Two resamples, a little above and below the means, from which a derivative follows."""
    return Resamples(lambda operand: np.concatenate([step * operand.error, -step * operand.error]), None, True)


def _shift_without_an_error(operand: Operand) -> Floats:
    uneven = np.random.default_rng(0).uniform(0.01, 0.02, operand.mean.shape)  # equal shifts could cancel
    return np.where(np.isfinite(operand.mean) & np.isnan(operand.error), uneven * (abs(operand.mean) + 1e-3), 0)


WHERE_ERRORS_LACK = Resamples(_shift_without_an_error)
"""One resample that moves only the cells without an error. It shows which answers depend on those."""


def jackknife(replicas: int, cells: int) -> Iterator[Resamples]:
    """Each replica is left out in turn. A few resamples come at a time, to limit the memory."""
    step, factor = max(_NUMBERS_AT_ONCE // cells, 1), replicas / (replicas - 1)

    def without(chosen: slice) -> Resamples:
        return Resamples(
            lambda operand: -math.sqrt(factor) * operand.influence[chosen], lambda shares: 1 - factor * shares[chosen]
        )

    return (without(slice(first, first + step)) for first in range(0, replicas, step))


def bootstrap(replicas: int, cells: int) -> Iterator[Resamples]:
    """Draws one replica fewer than there are, which makes the variance of a mean unbiased. Its seed is fixed."""
    generator = np.random.default_rng(0)
    size = int(np.clip(_BOOTSTRAP_NUMBERS // (cells + replicas), _FEWEST_RESAMPLES, _MOST_RESAMPLES))
    step, factor = max(_NUMBERS_AT_ONCE // (cells + replicas), 1), replicas / (replicas - 1)

    def drawn(count: int) -> Resamples:
        times = generator.multinomial(replicas - 1, np.full(replicas, 1 / replicas), count).astype(float)
        return Resamples(
            lambda operand: np.tensordot(math.sqrt(factor) * (times - 1 / factor), operand.influence, 1),
            lambda shares: np.tensordot(factor * times, shares, 1),
        )

    return (drawn(min(step, size - first)) for first in range(0, size, step))
