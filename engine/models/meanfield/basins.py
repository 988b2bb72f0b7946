"""The phase portrait of one cell: its orbits as loops, and the borders between the basins of the stable ones."""

from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Floats, Integers
from engine.basics.control import Control
from engine.experiment.cells import Cells
from engine.experiment.games.game import SIDES
from engine.models.meanfield.orbits import find_orbits, roots_within_one
from engine.models.meanfield.period_map import PeriodMap
from engine.models.meanfield.system import by_side, with_committed

_LEVELS = 101
_LOOP_SAMPLES = 200
_RELAXED = 12.0
"""Sweeps after which the undecided share has usually relaxed, so that the lead alone tells the side of a border."""
_NEAR = 0.05


@dataclass(frozen=True)
class Portrait:
    """Each line is (n_A, n_B) by point. Loops begin, and borders hold, just before a message of field A."""

    stable: list[Floats]
    unstable: list[Floats]
    borders: list[Floats]


def _as_line(cell: Cells, free: Floats) -> Floats:
    sides = by_side(cell, with_committed(cell, free[None]))
    return np.vstack([sides["n_a"], sides["n_b"]]).clip(0, 1)


def _border(period_map: PeriodMap, saddle: Floats) -> Floats:
    """The stable manifold of an unstable orbit: for each undecided share, the state that is drawn to it, if any."""
    sweeps = period_map.sweeps[0] * np.ceil(_RELAXED / period_map.sweeps[0])
    undecided, signs = np.linspace(0, 1, _LEVELS)[:, None], period_map.signs

    def start(levels: Integers, tilt: Floats) -> Floats:
        decided = (1 - undecided[levels]) * (1 + tilt[:, None] * signs) / 2
        return np.asarray(period_map.free[0] * np.where(signs == 0, undecided[levels], decided))

    def miss(levels: Integers, tilt: Floats) -> Floats:
        return period_map.follow(0 * levels, start(levels, tilt), np.full(len(levels), sweeps), False).ends - saddle

    at_low, at_high = (miss(np.arange(_LEVELS), np.full(_LEVELS, tilt)) @ signs for tilt in (-1.0, 1.0))
    levels = np.flatnonzero((at_low < 0) & (at_high > 0))
    tilts = roots_within_one(lambda which, tilt: miss(levels[which], tilt) @ signs, len(levels), 1e-10)
    arrives = abs(miss(levels, tilts)).max(axis=1) < _NEAR
    return _as_line(period_map.cells, start(levels, tilts)[arrives])


def portrait(cell: Cells, control: Control) -> Portrait:
    """Borders are drawn where each side is one state, as only then does a point of the triangle fix the future."""
    period_map = PeriodMap(cell, control)
    orbits, found = find_orbits(period_map), Portrait([], [], [])
    owners, times = np.zeros(_LOOP_SAMPLES, np.int64), np.linspace(0, period_map.sweeps[0], _LOOP_SAMPLES)
    stable, has_borders = orbits.multiplier < 1, set(cell.setup.game.sides) == set(SIDES)
    for place, start in enumerate(orbits.starts):
        loop = _as_line(cell, period_map.follow(owners, start, times).ends)
        (found.stable if stable[place] else found.unstable).append(loop)
        if has_borders and not stable[place] and stable[:place].any() and stable[place:].any():
            found.borders.append(_border(period_map, start))
    return found
