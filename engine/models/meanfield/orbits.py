"""Finds the periodic orbits of a game with two or three states, as the fixed points of its period map.

Newton's method starts from a grid. It closes in on a pair of orbits from outside, however close they are. The indices
of all fixed points of a map of the simplex add up to 1, so an orbit that is found without its partner gives itself
away. The search then goes on between the stable orbits, and from a far finer grid.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers, Values
from engine.models.meanfield.period_map import Images, PeriodMap
from engine.models.meanfield.system import by_side, with_committed

_MOST_STEPS = 20_000
"""A period that takes more integration steps than this is not searched for orbits."""
_DIVISIONS = {2: (16, 192), 3: (4, 36)}
"""By the number of states: into how many parts the first grid and the finer one divide an edge of the simplex."""
_ITERATIONS, _MOST_SETBACKS, _LONGEST_MOVE = 80, 2, 0.25
_NOISE = 1e-15
"""The rounding error of the map."""
_CLOSED = 1e-5
"""How well an orbit must come back to its start."""
_TIED = 1e-11
"""A smaller lead, as a share of n_A + n_B, is taken for an exact tie."""
_CONTINUUM = 4
"""So many distinct marginal orbits are taken for a continuum."""


@dataclass(frozen=True)
class PeriodicOrbits:
    """The orbits of all cells in one list, by cell and then by lead."""

    owners: Integers
    """The index of each orbit's cell."""
    starts: Floats
    """The densities of the free agents just before a message: (orbit, state)."""
    before: Values
    means: Values
    """The densities of the sides at that moment, and averaged over the orbit."""
    multiplier: Floats
    left_simplex: Flags
    continuum: Flags
    """By cell, like the next. Such cells have no orbits in the list, nor have those without a common period."""
    unresolved: Flags


@dataclass(frozen=True)
class _Found:
    """Distinct fixed points, by cell and then by lead."""

    owners: Integers
    starts: Floats
    images: Images
    largest: Floats
    """The largest modulus among the eigenvalues."""
    index: Floats
    """−1 for a saddle, and 1 for other orbits."""
    marginal: Flags


def roots_within_one(function: Callable[[Integers, Floats], Floats], count: int, enough: float) -> Floats:
    """For each of some functions that rise from −1 to 1, a place where it is near `enough` to 0, by the Illinois rule.

    `function` is told which of them its arguments belong to.
    """
    busy, (old, new, at_old, at_new) = np.arange(count), np.outer([-1.0, 1.0, -1.0, 1.0], np.ones(count))
    for attempt in range(130):
        busy = busy[(abs(at_new[busy]) > enough) & (abs(new[busy] - old[busy]) > 2e-16)]
        if not len(busy):
            break
        share = 0.5 if attempt > 8 and attempt % 2 else at_new[busy] / (at_new[busy] - at_old[busy])
        guess = new[busy] + share * (old[busy] - new[busy])
        value = function(busy, guess)
        crossed = value * at_new[busy] < 0
        old[busy] = np.where(crossed, new[busy], old[busy])
        at_old[busy] = np.where(crossed, at_new[busy], at_old[busy] / 2)
        new[busy], at_new[busy] = guess, value
    return new


def _grid(period_map: PeriodMap, cells: Integers, parts: int) -> tuple[Integers, Floats]:
    states = len(period_map.signs)
    heads = [each for each in product(range(parts + 1), repeat=states - 1) if sum(each) <= parts]
    shares = np.array([(*each, parts - sum(each)) for each in heads]) / parts
    return cells.repeat(len(shares)), (period_map.free[cells, None, None] * shares).reshape(-1, states)


def _slopes(images: Images) -> tuple[Floats, Floats, Floats]:
    """The matrices 1 − J of the map in the plane as (row, column, start), their determinants, and their norms."""
    size = images.responses.shape[1]
    slopes = np.zeros((2, 2, len(images.ends))) + np.eye(2)[..., None]
    slopes[:size, :size] -= np.nan_to_num(images.responses[..., :size].T).clip(-1e70, 1e70)
    norm = np.sqrt((slopes**2).sum(axis=(0, 1))) + 1e-150
    return slopes, slopes[0, 0] * slopes[1, 1] - slopes[0, 1] * slopes[1, 0], norm


def _newton_step(period_map: PeriodMap, owners: Integers, points: Floats) -> tuple[Floats, Floats, Flags]:
    """The next points as (state, start), the lengths of the moves that were asked for, and which have arrived."""
    images, miss, size = period_map.follow(owners, points), np.zeros((2, len(owners))), points.shape[1] - 1
    miss[:size] = np.nan_to_num((images.ends - points).T[:size], nan=1).clip(-1, 1)
    ((a, b), (c, d)), determinant, norm = _slopes(images)
    is_regular, (x, y) = abs(determinant) > 1e-13 * norm, miss
    # Along a continuum, only the direction across it has an answer.
    move = np.where(is_regular, [d * x - b * y, a * y - c * x], [a * x + c * y, b * x + d * y])
    move /= np.where(is_regular, determinant, norm**2)
    length, missed = abs(move).max(axis=0), abs(miss).max(axis=0)
    is_there = (missed <= _NOISE) | ((length**2 < 1e-16 * abs(determinant) / norm) & (missed < _CLOSED))

    move *= (missed > _NOISE) / np.maximum(length / _LONGEST_MOVE, 1)
    moved = np.maximum(points.T + np.vstack([move[:size], -move.sum(axis=0)]), 0)
    moved *= period_map.free[owners] / np.maximum(moved.sum(axis=0), 1e-300)
    tilt = period_map.lead(owners, moved.T) / (moved[period_map.signs != 0].sum(axis=0) + 1e-100)
    return moved * (1 - np.outer(period_map.signs, np.where(abs(tilt) < _TIED, tilt, 0))), length, is_there


def _newton(period_map: PeriodMap, owners: Integers, points: Floats) -> tuple[Integers, Floats]:
    """The fixed points to which some of the starts lead. One whose moves keep growing is wandering, and is given up."""
    found, last_move, setbacks = [(owners[:0], points[:0])], np.full(len(owners), np.inf), np.zeros(len(owners))
    for _ in range(_ITERATIONS):
        if not len(owners):
            break
        moved, length, is_there = _newton_step(period_map, owners, points)
        found.append((owners[is_there], moved.T[is_there]))
        setbacks += length > 0.9 * last_move
        going = np.flatnonzero(~is_there & (setbacks <= _MOST_SETBACKS))
        # Points go on as one if they share a square that is far smaller than their last move.
        scale = np.floor(np.log2(np.clip(length[going], 1e-9, _LONGEST_MOVE) / 4))
        column, row = np.rint(moved[:2, going] / 2**scale)
        squares = owners[going] + 1j * (scale + 64 * (column + np.pi * row))  # one number sorts faster than four
        going = going[np.unique(squares, return_index=True)[1]]
        owners, points, last_move, setbacks = owners[going], moved.T[going], length[going], setbacks[going]
    owners, points = (np.concatenate(parts) for parts in zip(*found, strict=True))
    return owners, np.where(points < 1e-14, 0, points)


def _distinct(owners: Integers, points: Floats, radius: Floats) -> Integers:
    """The indices of the points that remain, if two of one cell are the same when each is within the other's radius."""
    left, kept = np.argsort(owners, kind="stable"), []
    while len(left):
        _, firsts, cell = np.unique(owners[left], return_index=True, return_inverse=True)
        kept.append(left[firsts])
        leaders = left[firsts[cell]]
        left = left[abs(points[left] - points[leaders]).max(axis=1) > np.minimum(radius[left], radius[leaders])]
    return np.concatenate([left, *kept])


def _examined(period_map: PeriodMap, owners: Integers, points: Floats) -> _Found:
    radius = np.full(len(owners), 1e-9)
    for _ in range(2):  # the flatter the map, the farther from a fixed point Newton's method stops
        kept = _distinct(owners, points, radius)
        kept = kept[np.lexsort([period_map.lead(owners, points)[kept], owners[kept]])]
        owners, points = owners[kept], points[kept]
        images = period_map.follow(owners, points)
        _, determinant, norm = _slopes(images)
        radius = np.clip(6 * _NOISE * norm / (abs(determinant) + 1e-100), 1e-9, 1e-3)
    jacobians = np.nan_to_num(np.pad(images.responses, ((0, 0), (0, 1), (0, 0)))).clip(-1e150, 1e150)
    jacobians -= jacobians[np.arange(len(owners)), points.argmax(axis=1), None]
    # An orbit on the border has no index if the states that it leaves empty can invade it.
    is_invaded = _largest_modulus(jacobians * (points == 0)[:, :, None] * (points == 0)[:, None, :]) > 1
    marginal = abs(determinant) < 1e-6 * np.minimum(period_map.sweeps[owners], 1) * norm
    largest = _largest_modulus(np.nan_to_num(images.responses[..., :-1]).clip(-1e150, 1e150))
    return _Found(owners, points, images, largest, np.where(is_invaded, 0, np.sign(determinant)), marginal)


def _largest_modulus(matrices: Array) -> Floats:
    """Among the eigenvalues of matrices that have at most two other than 0."""
    mean = np.einsum("nii->n", matrices) / 2
    spread = np.sqrt(np.einsum("nij,nji->n", matrices, matrices) / 2 - mean**2 + 0j)
    return np.asarray(np.maximum(abs(mean + spread), abs(mean - spread)))


def _between_stable(period_map: PeriodMap, found: _Found, cells: Integers) -> tuple[Integers, Floats]:
    """Starts near the saddles between stable orbits, whose own reach for Newton's method may be tiny.

    The line between two orbits is mapped to a curve through the saddle. There, the next period changes from moving a
    point towards one of them to moving it towards the other.
    """
    stable = np.flatnonzero((found.index > 0) & np.isin(found.owners, cells))
    pairs = np.flatnonzero(np.diff(found.owners[stable]) == 0)
    owners, first, second = found.owners[stable[pairs]], found.starts[stable[pairs]], found.starts[stable[pairs + 1]]
    middle, half = (first + second) / 2, (second - first) / 2

    def image(which: Integers, points: Floats) -> Floats:
        return period_map.follow(owners[which], points, with_responses=False).ends

    def place(which: Integers, points: Floats) -> Floats:
        """From −1 at the first orbit to 1 at the second."""
        return np.asarray(((points - middle[which]) * half[which]).sum(axis=1) / (half[which] ** 2).sum(axis=1))

    def drift(which: Integers, along: Floats) -> Floats:
        once = image(which, middle[which] + along[:, None] * half[which])
        before, after = place(which, once), place(which, image(which, once))
        room = 1 - before**2  # without this factor, the stable orbits would be roots too
        return np.where(room < 1e-3, before, np.tanh((after - before) / np.maximum(room, 1e-3)))

    everyone = np.arange(len(owners))
    near = image(everyone, middle + roots_within_one(drift, len(owners), 1e-3)[:, None] * half)
    # Over a long period, rounding errors keep even that point too far from the saddle.
    far = np.flatnonzero(abs(image(everyone, near) - near).max(axis=1) > 1e-2)

    def miss(which: Integers, along: Floats) -> Floats:
        start = near[far[which]] + 1e-4 * along[:, None] * half[far[which]]
        return place(far[which], image(far[which], start)) - place(far[which], start)

    near[far] += 1e-4 * roots_within_one(miss, len(far), 1e-3)[:, None] * half[far]
    return owners, near


def find_orbits(period_map: PeriodMap) -> PeriodicOrbits:
    size, (coarse, fine) = len(period_map.free), _DIVISIONS[len(period_map.signs)]
    is_searched = period_map.repeats & (period_map.steps <= _MOST_STEPS)

    def per_cell(weights: Array) -> Floats:
        return np.bincount(found.owners, weights, size).astype(float)

    found = _examined(period_map, *_newton(period_map, *_grid(period_map, np.flatnonzero(is_searched), coarse)))
    for parts in (None, fine, None):  # the finer grid may add a stable orbit, and so another saddle
        lacks_some = is_searched & (per_cell(found.index) != 1) & (per_cell(found.marginal) < _CONTINUUM)
        if len(lacking := np.flatnonzero(lacks_some & (period_map.free > 0))):
            starts = _grid(period_map, lacking, parts) if parts else _between_stable(period_map, found, lacking)
            owners, points = _newton(period_map, *starts)
            found = _examined(period_map, np.append(found.owners, owners), np.vstack([found.starts, points]))
    continuum = per_cell(found.marginal) >= _CONTINUUM
    is_complete = (per_cell(found.index) == 1) | (per_cell(found.marginal) > 0) | (period_map.free < 1e-9)
    is_open = abs(found.images.ends - found.starts).max(axis=1) > _CLOSED
    unresolved = period_map.repeats & ~(is_searched & is_complete & (per_cell(is_open) == 0))

    kept = ~(continuum | unresolved)[found.owners]
    owners, starts = found.owners[kept], found.starts[kept]
    cells, sweeps = period_map.cells.take(owners), period_map.sweeps[owners]
    before, means = (
        by_side(cells, with_committed(cells, free)) for free in (starts, found.images.areas[kept] / sweeps[:, None])
    )
    with np.errstate(over="ignore"):
        multiplier = np.minimum(found.largest[kept] ** (period_map.period[owners] / sweeps), 1e300)
    left_simplex = found.images.left_simplex[kept]
    return PeriodicOrbits(owners, starts, before, means, multiplier, left_simplex, continuum, unresolved)
