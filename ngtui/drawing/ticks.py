"""Ticks for a vertical axis: round values, equal numbers of rows apart, each on the row in which its value lies.

Rows are so coarse that most round values fall unevenly on them. So every choice of ticks is tried, and an axis gives
up a few rows if that allows much better ones. The choice with the least penalty wins.
"""

import math
from functools import lru_cache
from itertools import pairwise, product

from ngtui.figures.scale import Scale

_MOST_TICKS = 20
# The penalties:
_LOST_ROW, _LOST_HEIGHT = 0.15, 4  # for each row that is given up, and for their share of the height
_TOO_MANY, _TOO_FEW, _UNDER_THREE = 2, 1, 0.7  # for a number of ticks that does not suit the height
_LEFT_OUT, _BARE_ENDS = 0.4, 3  # for each outer tick that is left out, and the share of the axis beyond the ticks
_DIGIT, _LOST_NAMES = 0.15, 3  # for each digit of the least round value, and for names that are left out


def part_of(share: float, count: int) -> int:
    """Which of `count` equal parts a share falls in. A boundary belongs to the part above it."""
    return min(max(int(share * count + 1e-9), 0), count - 1)


def labels_by_row(scale: Scale, height: int) -> dict[int, str]:
    """Rows count from the top."""
    _, rows, values = _best(scale, height)
    return {height - 1 - row: scale.text(value) for row, value in zip(rows, values, strict=True)}


@lru_cache(maxsize=256)
def good_height(scale: Scale, most: int) -> int:
    """The number of rows for a scale: at least three quarters of `most`."""
    best = (math.inf, 1)
    for lost in range(most // 4 + 1) if most > 0 else ():
        if (penalty := lost * (_LOST_ROW + _LOST_HEIGHT / most)) < best[0]:
            best = min(best, (penalty + _best(scale, most - lost)[0], most - lost))
    return best[1]


@lru_cache(maxsize=1024)
def _best(scale: Scale, height: int) -> tuple[float, list[int], list[float]]:
    """The penalty of the best evenly spaced ticks, their rows from the bottom, and their values."""
    # A name that stands for several rows need not be in their very middle.
    shifts = (0, -0.5, 0.5) if 0 < 2 * len(scale.names) <= height else (0,)
    even = []
    for (penalty, shares, values), shift in product(_choices(scale), shifts):
        rows = [part_of(share + shift / height, height) for share in shares] if len(shares) <= height else []
        if len(rows) == len(set(rows)) > 0 and len({high - low for low, high in pairwise(rows)}) <= 1:
            excess = 0 if scale.names else math.log(len(rows) / max(1.4 * math.sqrt(height), 3))
            even.append((penalty + (_TOO_MANY if excess > 0 else _TOO_FEW) * excess**2, rows, values))
    return min(even, key=lambda choice: choice[0], default=(99.0, [], []))


@lru_cache(maxsize=64)
def _choices(scale: Scale) -> list[tuple[float, list[float], list[float]]]:
    """For each choice of ticks: the part of its penalty that does not depend on the height, its shares and values."""
    if scale.names:
        sets = scale.tick_choices()
        return [(_LOST_NAMES * math.log(len(scale.names) / len(at)), scale.share(at).tolist(), at) for at in sets]
    choices = []
    # Outer ticks may be left out, except for the ≥ at the top of an open scale.
    for every, first, last in product(scale.tick_choices(), (0, 1), (0,) if scale.open_ended else (0, 1)):
        if 0 < len(values := every[first : len(every) - last]) <= _MOST_TICKS:
            shares, digits = scale.share(values).tolist(), max(len(scale.text(each).strip("-0.")) for each in values)
            penalty = _BARE_ENDS * (1 - abs(shares[-1] - shares[0])) + _LEFT_OUT * (first + last) + _DIGIT * digits
            choices.append((penalty + (_UNDER_THREE if len(values) < 3 else 0), shares, values))
    return choices
