"""One Taylor step of any quadratic equations, for sixteen cells at a time. Each array has a column for each cell."""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Floats, Integers
from engine.compiled.jit import inlined, inner
from engine.compiled.simd import REALS, aligned_zeros, load, rough_24th_root, smaller, store
from engine.models.meanfield.flow import ORDER
from engine.models.meanfield.general.equations import ONE

LENGTH = ORDER + 1
"""The coefficients in a variable's series."""
_TOLERANCE = 1e-12
"""Size of the last term kept in a step."""
_RECIPROCALS = 1 / np.arange(1, LENGTH + 1)


class Integrator(NamedTuple):
    terms: Integers
    """As in `Equations`."""
    signs: Floats
    """What each state adds to the lead. The states are the first variables, and they set the length of a step."""
    coefficients: Floats
    series: Floats
    """Variable v has the LENGTH rows from v × LENGTH. The first is its value before the step."""
    ends: Floats
    areas: Floats
    """By variable: its value after the step, and its integral over the step."""
    lead: Floats
    """The series of the lead's change in the step. In place of its first row, a bound on how much the lead rises."""
    steps: Floats
    """The most that a step may take, in sweeps. Afterwards, what it has taken."""


def integrator(terms: Integers, signs: Floats, variables: int) -> Integrator:
    rows = len(terms), variables * LENGTH, variables, variables, LENGTH
    coefficients, series, ends, areas, lead = (aligned_zeros((count, REALS), np.float64) for count in rows)
    return Integrator(terms, signs, coefficients, series, ends, areas, lead, aligned_zeros((REALS,), np.float64))


@inlined
def _next_order(work: Integrator, order: int) -> None:
    """From the coefficients of all series up to `order`, the following ones."""
    terms, series, zero = work.terms, work.series, load(work.steps, 0) * 0.0
    for variable in range(len(work.ends)):
        store(series, variable * LENGTH + order + 1, zero)
    first, second, product = ONE, ONE, zero
    for term in range(len(terms)):
        if terms[term, 0] != first or terms[term, 1] != second:
            first, second = terms[term, 0], terms[term, 1]
            product = load(series, first * LENGTH + order)
            if second != ONE:
                product = product * load(series, second * LENGTH)
                for low in range(order):
                    product = product + load(series, first * LENGTH + low) * load(series, second * LENGTH + order - low)
            product = product * _RECIPROCALS[order]
        row = terms[term, 2] * LENGTH + order + 1
        store(series, row, load(series, row) + load(work.coefficients, term) * product)


@inner
def step(work: Integrator) -> None:
    series, zero = work.series, load(work.steps, 0) * 0.0
    for order in range(ORDER):
        _next_order(work, order)
    size = zero
    for state in range(len(work.signs)):  # the term before the last counts too, in case the last one happens to vanish
        last, before = load(series, state * LENGTH + ORDER), load(series, state * LENGTH + ORDER - 1)
        size = size + last * last + before * before * 0.01
    length = smaller(rough_24th_root((zero + _TOLERANCE**2) / size), load(work.steps, 0))
    store(work.steps, 0, length)
    for variable in range(len(work.ends)):
        end = area = zero
        for order in range(ORDER, -1, -1):
            coefficient = load(series, variable * LENGTH + order)
            end, area = end * length + coefficient, area * length + coefficient * _RECIPROCALS[order]
        store(work.ends, variable, end)
        store(work.areas, variable, area * length)
    rise = zero
    for order in range(ORDER, 0, -1):
        coefficient = zero
        for state in range(len(work.signs)):
            coefficient = coefficient + load(series, state * LENGTH + order) * work.signs[state]
        store(work.lead, order, coefficient)
        rise = (rise + coefficient - smaller(coefficient, 0.0)) * length
    store(work.lead, 0, rise)
