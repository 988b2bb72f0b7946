"""Exact hypergeometric and binomial sampling, accurate even where differences of lgamma would lose all digits."""

import math

import numpy as np

from engine.basics.arrays import Array
from engine.compiled.jit import inlined, inner
from engine.compiled.randomness import draw, uniform
from engine.game.table import CHANCE_BITS

_SMALL = 24
_REMAINDERS = np.array(
    [0.0] + [math.lgamma(n + 1) - (n + 0.5) * math.log(n) + n - math.log(2 * math.pi) / 2 for n in range(1, _SMALL)]
)
_HAT_SLOPE, _HAT_OFFSET = 2 * math.sqrt(2 / math.e), 3 - 2 * math.sqrt(3 / math.e)


@inlined
def _stirling_remainder(n: float) -> float:
    if n < _SMALL:
        return _REMAINDERS[int(n)]  # type: ignore[no-any-return]
    square = 1 / (n * n)
    return (1 / 12 - (1 / 360 - (1 / 1260 - square / 1680) * square) * square) / n


@inner
def log_falling(top: float, count: float) -> float:
    """log(top! / (top − count)!) − count × log(top), for top ≥ 1. The count may be negative."""
    rest = top - count
    if rest == 0:
        return math.log(2 * math.pi * top) / 2 - top + _stirling_remainder(top)
    return -(rest + 0.5) * math.log1p(-count / top) - count + _stirling_remainder(top) - _stirling_remainder(rest)


@inner
def hypergeometric(pool: Array, good: int, total: int, drawn: int) -> int:
    """How many of `good` are among `drawn` of `total`, by Stadlober's ratio of uniforms."""
    few, short = min(good, total - good), min(drawn, total - drawn)
    found = 0
    if few > 0 and short > 0:
        marked, taken, size = float(few), float(short), float(total)
        mean = marked * taken / size
        width = _HAT_SLOPE * math.sqrt(mean * (1 - marked / size) * (size - taken) / (size - 1) + 0.5) + _HAT_OFFSET
        mode = np.floor((marked + 1) * (taken + 1) / (size + 2))
        # The four factorials of the probability at the mode, each plus one so that none is zero.
        hit, missed = mode + 1, size - marked - taken + mode + 1
        left, spent = marked - mode + 1, taken - mode + 1
        slope = math.log(left * spent / (hit * missed))
        while True:
            height = uniform(pool)
            shift = np.floor(mean + 0.5 + width * (uniform(pool) - 0.5) / height) - mode
            if 0 <= mode + shift <= min(marked, taken):
                falling = log_falling(hit, -shift) + log_falling(missed, -shift)
                falling += log_falling(left, shift) + log_falling(spent, shift)
                undo = (1 + shift / hit) * (1 + shift / missed) * (1 - shift / left) * (1 - shift / spent)
                if height * height <= undo * math.exp(falling + shift * slope):
                    found = int(mode + shift)
                    break
    if few != good:
        found = short - found
    return found if short == drawn else good - found


@inner
def heads(pool: Array, coins: int) -> int:
    """How many of `coins` fair coins show heads."""
    count = 0
    for start in range(0, coins, 64):
        word = draw(pool) >> np.uint64(max(0, start + 64 - coins))
        while word:  # LLVM turns this loop into one population count
            word &= word - np.uint64(1)
            count += 1
    return count


@inner
def successes(pool: Array, trials: int, limit: int) -> int:
    """How many of `trials` draws of CHANCE_BITS bits fall below `limit`. Each bit settles about half of those left."""
    count = trials * (limit >> CHANCE_BITS)
    for place in range(CHANCE_BITS - 1, -1, -1):
        if trials == 0 or limit & ((2 << place) - 1) == 0:
            break
        zeros = heads(pool, trials)
        count, trials = (count + zeros, trials - zeros) if limit >> place & 1 else (count, zeros)
    return count


@inner
def fresh_steps(pool: Array, agents: int, seen: int, each: int) -> int:
    """How many steps pass before one involves an agent already seen, counting those that they add.

    A step draws a pair and, if `each` is 3, then anyone at all.
    """
    size, unseen, quantile = float(agents), float(agents - seen), uniform(pool)
    if unseen < each:
        return 0
    # Start from the continuous approximation, and walk to the exact quantile.
    steps = min(np.floor((math.sqrt(float(seen) ** 2 - 2 * math.log(quantile) * size) - seen) / each), unseen // each)
    first = math.log1p((size - seen * (size + unseen)) / (size * (size - 1))) + (each - 2) * math.log1p(-seen / size)
    survival = math.exp(log_falling(unseen, each * steps) + steps * first)
    while survival < quantile and steps > 0:
        steps -= 1
        survival /= _all_unseen(unseen - each * steps, size, each)
    while True:
        survival *= _all_unseen(unseen - each * steps, size, each)
        if survival < quantile:
            return int(steps)
        steps += 1


@inlined
def _all_unseen(unseen: float, size: float, each: int) -> float:
    return unseen * (unseen - 1) / (size * (size - 1)) * ((unseen - 2) / size if each == 3 else 1)
