"""The Taylor series of a solution of quadratic equations, for sixteen cells at a time.

Arrays have a column for each cell. Variable v has the LENGTH rows of `series` from v × LENGTH, and the caller fills in
the first of them. Each further coefficient follows from the earlier ones, as that of a product is a convolution.
"""

from typing import Any

import numpy as np

from engine.basics.arrays import Floats, Integers
from engine.compiled.jit import inlined, inner, keep_short
from engine.compiled.simd import Vector, load, smaller, store
from engine.models.meanfield.equations import ONE

ORDER = 12
LENGTH = ORDER + 1
RECIPROCALS = 1 / np.arange(1, LENGTH + 1)
_X, _Y, _SHIFT_X, _SHIFT_Y = range(0, 4 * LENGTH, LENGTH)
_PER_RATE, _CURVATURE = 15, 12
"""In the plane, a rate has a row of Q and an entry of l for each of the three states, and then its three second
derivatives."""


@inner
def expand(series: Floats, states: int, terms: Integers, coefficients: Floats, zero: Vector) -> None:
    """For any equations, as `Equations` lists them. An empty state stays exactly empty until something fills it."""
    keep_short()
    for order in range(ORDER):
        for state in range(states):
            store(series, state * LENGTH + order + 1, zero)
        first, second, product = ONE, ONE, zero
        for term in range(len(terms)):
            if terms[term, 0] != first or terms[term, 1] != second:
                first, second = terms[term, 0], terms[term, 1]
                product, other = load(series, first * LENGTH + order), second * LENGTH
                if second != ONE:
                    product = product * load(series, other)
                    for low in range(order):
                        product = product + load(series, first * LENGTH + low) * load(series, other + order - low)
                product = product * RECIPROCALS[order]
            row = terms[term, 2] * LENGTH + order + 1
            store(series, row, load(series, row) + load(coefficients, term) * product)


@inlined
def expand_in_plane(series: Floats, coefficients: Floats, z: Vector) -> Any:
    """For the two variables of `Equations.plane`. Returns the derivatives of their rates, for the functions below."""
    x, y = load(series, _X), load(series, _Y)
    zero = x * 0.0
    next_x, slopes_x = _rate(coefficients, 0, x, y, z)
    next_y, slopes_y = _rate(coefficients, _PER_RATE, x, y, z)
    for order in range(1, ORDER):
        store(series, _X + order, next_x)
        store(series, _Y + order, next_y)
        # This order's coefficient in the product of the changes of x and y, and half of those in their squares.
        xx = xy = yy = zero
        if order % 2 == 0:
            x, y = load(series, _X + order // 2), load(series, _Y + order // 2)
            xx, xy, yy = x * x * 0.5, x * y, y * y * 0.5
        for low in range((order - 1) // 2, 0, -1):  # the newest terms come last, so that the others need not wait
            x, y = load(series, _X + low), load(series, _Y + low)
            x_high, y_high = load(series, _X + order - low), load(series, _Y + order - low)
            xx, xy, yy = xx + x * x_high, xy + x * y_high + y * x_high, yy + y * y_high
        next_x, next_y = _following(coefficients, (slopes_x, slopes_y), (next_x, next_y), (xx, xy, yy), order)
    store(series, _X + ORDER, next_x)
    store(series, _Y + ORDER, next_y)
    return slopes_x, slopes_y


@inlined
def expand_shift(series: Floats, coefficients: Floats, slopes: Any) -> None:
    """After `expand_in_plane`: variables 2 and 3 are an infinitesimal shift of x and y, as in a Jacobian's column."""
    shift = load(series, _SHIFT_X), load(series, _SHIFT_Y)
    zero = shift[0] * 0.0
    for order in range(ORDER):
        xx = xy = yx = yy = zero
        for low in range(order):
            x, y = load(series, _X + order - low), load(series, _Y + order - low)
            along_x, along_y = load(series, _SHIFT_X + low), load(series, _SHIFT_Y + low)
            xx, xy, yx, yy = xx + x * along_x, xy + x * along_y, yx + y * along_x, yy + y * along_y
        shift = _following(coefficients, slopes, shift, (xx, xy + yx, yy), order)
        store(series, _SHIFT_X + order + 1, shift[0])
        store(series, _SHIFT_Y + order + 1, shift[1])


@inlined
def longest_step(slopes: Any) -> Vector:
    """Near a fixed point the series is tiny, and no longer tells how long a step may be. The derivatives do."""
    along_x, along_y = slopes[0][0], slopes[1][1]
    growth, decay = smaller(along_x * -1.0, along_y * -1.0), (along_x + along_y) * (1 / 4.5)
    return (along_x * 0.0 - 1.0) / smaller(smaller(growth, decay), -0.5)


@inlined
def _rate(coefficients: Floats, first: int, x: Vector, y: Vector, z: Vector) -> Any:
    """The rate n·(l + Qn), and its derivatives by x and by y, at the expense of z."""
    per_x, by_x = _of_state(coefficients, first, x, y, z)
    per_y, by_y = _of_state(coefficients, first + 4, x, y, z)
    per_z, by_z = _of_state(coefficients, first + 8, x, y, z)
    return x * per_x + y * per_y + z * per_z, (by_x - by_z, by_y - by_z)


@inlined
def _of_state(coefficients: Floats, row: int, x: Vector, y: Vector, z: Vector) -> Any:
    """One entry of l + Qn, and of the gradient l + 2Qn."""
    product = load(coefficients, row) * x + load(coefficients, row + 1) * y + load(coefficients, row + 2) * z
    factor = load(coefficients, row + 3) + product
    return factor, factor + product


@inlined
def _following(coefficients: Floats, slopes: Any, latest: Any, products: Any, order: int) -> Any:
    """The coefficients of x and y after those of `order`."""
    x = _bend(coefficients, _CURVATURE, products) + slopes[0][0] * latest[0] + slopes[0][1] * latest[1]
    y = _bend(coefficients, _PER_RATE + _CURVATURE, products) + slopes[1][0] * latest[0] + slopes[1][1] * latest[1]
    return x * RECIPROCALS[order], y * RECIPROCALS[order]


@inlined
def _bend(coefficients: Floats, row: int, products: Any) -> Vector:
    xx, xy, yy = products
    return load(coefficients, row) * xx + load(coefficients, row + 1) * xy + load(coefficients, row + 2) * yy
