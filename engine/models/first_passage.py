"""Running until a condition first holds, such as n_A ≥ n_B or consensus: the result, and how long to wait for it."""

import math
from typing import NamedTuple

from engine.basics.arrays import Flags, Floats
from engine.basics.lazy import np

SHORTEST_WAIT = 5e3


def longest_wait(period: Floats) -> Floats:
    """The sweeps after which the mean field stops waiting for a run to win or to settle.

    It is 10⁵ sweeps or 50000 periods, whichever is longer. Messages cost time, so under a fast field it falls to
    SHORTEST_WAIT. The time to pass a fold grows as 1/√ε, so even that puts a threshold right to five digits.
    """
    return np.maximum(np.clip(5e6 * period, SHORTEST_WAIT, 1e5), 5e4 * np.minimum(period, 1e3))


class Boundary(NamedTuple):
    """Of the lead n_A − n_B. With many names, a lead of −1 is a boundary only if everyone holds the same name."""

    upper: float
    lower: float = -math.inf


OVERTAKING, CONSENSUS = Boundary(0), Boundary(1, -1)


class FirstPassage(NamedTuple):
    """One entry for each cell. Where neither `won` nor `capped` is set, the condition can never be met."""

    won: Flags
    capped: Flags
    """Stopped at the deadline, with the outcome still open."""
    time: Floats
    """In sweeps; NaN unless it has won."""
    messages: Floats
    """Those of field A, up to and including that moment; NaN unless it has won."""
    at_upper: Flags
    """Which of two boundaries it has reached."""
