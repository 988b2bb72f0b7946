"""One Taylor step of the mean-field equations, for sixteen cells at a time. Each array has a column for each cell."""

import math
from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Floats, Integers
from engine.compiled.jit import inlined, inner, keep_short
from engine.compiled.simd import REALS, Vector, aligned_zeros, load, rough_24th_root, smaller, store
from engine.models.meanfield.series import (
    LENGTH,
    ORDER,
    RECIPROCALS,
    expand,
    expand_in_plane,
    expand_shift,
    longest_step,
)

ROUNDING = 1e-12
DIVERGED = 1e3
"""A density that `scheme=explicit` has made negative may run off to infinity."""
_TOLERANCE = 7e-11
"""Size of the last term kept in a step."""
_PROBES = 32
"""The times within a step at which a lead that is near zero is looked at."""

LEFT, LONGEST, COMMITTED_LEAD, LEAD, STEP, LEAD_BEFORE, HIGHEST_LEAD = range(7)
"""Rows of `progress`. The caller sets the first four: the sweeps until it must stop, a limit on each step, the lead of
the committed agents, and the whole lead. The others describe the last step, within which HIGHEST_LEAD is a bound."""


class Integrator(NamedTuple):
    terms: Integers
    signs: Floats
    """By state: what it adds to the lead."""
    variables: Integers
    """The states that have a series. That is all of them, or the x and y of `Equations.plane`."""
    dependent: int
    """The z of that plane, or −1."""
    weights: Floats
    """By variable: what its change adds to the lead."""
    coefficients: Floats
    series: Floats
    values: Floats
    """(set, state). The first set holds the densities, and any others the columns of their Jacobian."""
    areas: Floats
    """The integral of each density over time."""
    progress: Floats


def integrator(terms: Integers, signs: Floats, plane: tuple[int, int, int] | None, coefficients: int) -> Integrator:
    width = max(len(signs), 3)
    variables, dependent, weights = np.arange(width), -1, signs
    if plane:
        variables, dependent = np.array(plane[:2]), plane[2]
        weights = np.append(signs, 0)[variables] - signs[dependent]
    shapes = (coefficients,), ((width + 1) * LENGTH,), (3, width), (width,), (7,)
    arrays = (aligned_zeros((*shape, REALS), np.float64) for shape in shapes)
    return Integrator(terms, signs, variables, dependent, weights, *arrays)


@inlined
def step(work: Integrator, sets: int, watches_lead: int) -> int:
    """Advance every column, and return a bit for each that has come to its stop, or whose lead needs attention.

    It finds either the HIGHEST_LEAD or else the areas, as no task needs both.
    """
    series, values, longest = work.series, work.values, smaller(load(work.progress, LEFT), load(work.progress, LONGEST))
    if work.dependent < 0:
        _step_all_states(work, longest, watches_lead)
        return _needing_attention(work.progress, len(work.signs))
    x, y = work.variables[0], work.variables[1]
    store(series, 0, load(values, x))
    store(series, LENGTH, load(values, y))
    slopes = expand_in_plane(series, work.coefficients, load(values, work.dependent))
    length = _move(work, 2, 3, smaller(longest_step(slopes), longest), watches_lead)
    for first in range(3, 3 * sets, 3):
        along_x, along_y = load(values, first + x), load(values, first + y)
        store(series, 2 * LENGTH, along_x)
        store(series, 3 * LENGTH, along_y)
        expand_shift(series, work.coefficients, slopes)
        along_x, along_y = along_x + _change(series, 2, length), along_y + _change(series, 3, length)
        store(values, first + x, along_x)
        store(values, first + y, along_y)
        store(values, first + work.dependent, (along_x + along_y) * -1.0)
    return _needing_attention(work.progress, len(work.signs))


@inlined
def _needing_attention(progress: Floats, states: int) -> int:
    found = 0
    for column in range(REALS):
        lead, before = abs(progress[LEAD, column]), progress[LEAD_BEFORE, column]
        is_clear = (lead > ROUNDING) & (lead < DIVERGED) | (lead == 0) & (before == 0) & (states <= 3)
        is_calm = is_clear & (progress[LEFT, column] > 0) & (progress[HIGHEST_LEAD, column] <= ROUNDING)
        found |= (not is_calm) << column
    return found


@inner
def _step_all_states(work: Integrator, longest: Vector, watches_lead: int) -> None:
    keep_short()
    states = len(work.signs)
    for state in range(states):
        store(work.series, state * LENGTH, load(work.values, state))
    expand(work.series, states, work.terms, work.coefficients, longest * 0.0)
    _move(work, states, states, longest, watches_lead)


@inlined
def _move(work: Integrator, variables: int, states: int, longest: Vector, watches_lead: int) -> Vector:
    """Sum the series over as long a step as they allow. The counts are arguments, so that they can be constants."""
    keep_short()
    series, values, progress = work.series, work.values, work.progress
    size = zero = longest * 0.0
    for variable in range(variables):  # the term before the last counts too, in case the last one happens to vanish
        last, before = load(series, variable * LENGTH + ORDER), load(series, variable * LENGTH + ORDER - 1)
        size = size + last * last + before * before * 0.01
    length = smaller(rough_24th_root((zero + _TOLERANCE**2) / size), longest)
    store(progress, STEP, length)
    if not watches_lead:
        for state in range(states):
            store(work.areas, state, load(work.areas, state) + load(values, state) * length)
    for variable in range(variables):
        _transfer(work.variables[variable], work.dependent, values, _change(series, variable, length))
    for variable in range(0 if watches_lead else variables):
        _transfer(work.variables[variable], work.dependent, work.areas, _area_of_change(series, variable, length))
    left, before, lead = load(progress, LEFT) - length, load(progress, LEAD), load(progress, COMMITTED_LEAD)
    for state in range(len(work.signs)):
        lead = lead + load(values, state) * work.signs[state]
    highest = before + _rise(series, work.weights, variables, length) if watches_lead else zero
    store(progress, LEFT, left)
    store(progress, LEAD, lead)
    store(progress, LEAD_BEFORE, before)
    store(progress, HIGHEST_LEAD, highest)
    return length


@inlined
def _change(series: Floats, variable: int, length: Vector) -> Vector:
    total = load(series, variable * LENGTH + ORDER)
    for order in range(ORDER - 1, 0, -1):
        total = total * length + load(series, variable * LENGTH + order)
    return total * length


@inlined
def _area_of_change(series: Floats, variable: int, length: Vector) -> Vector:
    total = length * 0.0
    for order in range(ORDER, 0, -1):
        total = total * length + load(series, variable * LENGTH + order) * RECIPROCALS[order]
    return total * length * length


@inlined
def _transfer(state: int, dependent: int, totals: Floats, amount: Vector) -> None:
    store(totals, state, load(totals, state) + amount)
    if dependent >= 0:
        store(totals, dependent, load(totals, dependent) - amount)


@inlined
def _rise(series: Floats, weights: Floats, variables: int, length: Vector) -> Vector:
    """The sum of the positive terms in the series of the lead's change."""
    keep_short()
    rise = zero = length * 0.0
    for order in range(ORDER, 0, -1):
        fall = zero
        for variable in range(variables):
            fall = fall - load(series, variable * LENGTH + order) * weights[variable]
        rise = rise * length - smaller(fall, 0.0)
    return rise * length


@inner
def crossing(series: Floats, weights: Floats, column: int, start: float, length: float) -> float:
    """How far into the last step a lead first rose from `start` through zero, or infinity. It may have fallen since."""
    keep_short()
    for probe in range(_PROBES):
        early, late = length * probe / _PROBES, length * (probe + 1) / _PROBES
        if start + _gain(series, weights, column, late) > ROUNDING:
            for _ in range(45):
                middle = (early + late) / 2
                early, late = (early, middle) if start + _gain(series, weights, column, middle) >= 0 else (middle, late)
            return float(late)
    return math.inf


@inlined
def _gain(series: Floats, weights: Floats, column: int, time: float) -> float:
    """Of the lead, within the last step."""
    keep_short()
    gain = 0.0
    for variable in range(len(weights)):
        change = 0.0
        for order in range(ORDER, 0, -1):
            change = (change + series[variable * LENGTH + order, column]) * time
        gain += change * weights[variable]
    return gain
