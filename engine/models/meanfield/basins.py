"""The phase portrait of one cell: its orbits as loops, and the borders between the basins of the stable ones."""

from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Floats, Integers
from engine.basics.control import Control
from engine.experiment.cells import Cells
from engine.models.meanfield.general import orbits as general_orbits
from engine.models.meanfield.general.period_map import GeneralPeriodMap
from engine.models.meanfield.orbits import find_orbits, roots_between
from engine.models.meanfield.period_map import PeriodMap

_LEVELS = 101
_LOOP_SAMPLES = 200
_RELAXED = 12.0
"""Sweeps after which the undecided share has relaxed, so that the lead alone tells the side of a border."""


@dataclass(frozen=True)
class Portrait:
    """Each line is (n_A, n_B) by point. Loops begin, and borders hold, just before a message of field A."""

    stable: list[Floats]
    unstable: list[Floats]
    borders: list[Floats]


def _as_line(lead: Floats, undecided: Floats) -> Floats:
    return np.asarray(np.stack([1 - undecided + lead, 1 - undecided - lead]).clip(0, 2) / 2)


def _border(period_map: PeriodMap, saddle_lead: float) -> Floats:
    """The stable manifold of an unstable orbit: for each undecided share, the lead that is drawn to it, if any."""
    sweeps = period_map.sweeps[0] * np.ceil(_RELAXED / period_map.sweeps[0])
    undecided = np.linspace(0, period_map.free[0], _LEVELS)

    def side(which: Integers, lead: Floats) -> Floats:
        ends = period_map.follow(np.zeros_like(which), lead, undecided[which], np.full(len(which), sweeps)).end
        return np.asarray(ends[:, 0] - saddle_lead)

    low, high = period_map.middle[0] + np.outer([-1, 1], period_map.free[0] - undecided)
    at_low, at_high = side(np.arange(_LEVELS), low), side(np.arange(_LEVELS), high)
    crossed = np.flatnonzero(at_low * at_high < 0)
    brackets = (part[crossed] for part in (low, high, at_low, at_high))
    return _as_line(roots_between(lambda which, lead: side(crossed[which], lead), *brackets), undecided[crossed])


def _loops_only(period_map: GeneralPeriodMap) -> Portrait:
    """A general game need not have a fast variable, on which the search for borders relies."""
    (orbits, starts), found = general_orbits.find_orbits(period_map), Portrait([], [], [])
    owners, times = np.zeros(_LOOP_SAMPLES, np.int64), np.linspace(0, period_map.sweeps[0], _LOOP_SAMPLES)
    for start, multiplier in zip(starts, orbits.multiplier, strict=True):
        ends = period_map.follow(owners, np.tile(start, (_LOOP_SAMPLES, 1)), times).ends
        (found.stable if multiplier < 1 else found.unstable).append(_as_line(*period_map.as_sides(owners, ends).T))
    return found


def portrait(cell: Cells, control: Control) -> Portrait:
    if not cell.setup.plays_naming_game:
        return _loops_only(GeneralPeriodMap(cell.setup.game, cell, control))
    period_map = PeriodMap(cell, control)
    orbits, found = find_orbits(period_map), Portrait([], [], [])
    owners, times = np.zeros(_LOOP_SAMPLES, np.int64), np.linspace(0, period_map.sweeps[0], _LOOP_SAMPLES)
    stable = orbits.multiplier < 1
    for place, (lead, undecided) in enumerate(orbits.start):
        loop = _as_line(*period_map.follow(owners, lead, undecided, times).end.T)
        (found.stable if stable[place] else found.unstable).append(loop)
        if not stable[place] and stable[:place].any() and stable[place:].any():
            found.borders.append(_border(period_map, lead))
    return found
