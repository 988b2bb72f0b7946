"""Finds the periodic orbits of a general game with two or three states, by Newton's method from a grid of starts.

The indices of all fixed points of a map of the simplex add up to 1. Where those found do not, the search is repeated
from a finer grid, and from the borders between the basins of stable orbits.
"""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.models.meanfield.general.period_map import GeneralPeriodMap, Images
from engine.models.meanfield.orbits import PeriodicOrbits, roots_between
from engine.models.meanfield.period_map import MOST_STEPS

_DIVISIONS = {2: (24, 192), 3: (9, 36)}
"""By the number of states: into how many parts the first grid and the finer one divide an edge of the simplex."""
_ITERATIONS, _LONGEST_MOVE = 60, 0.25
_CONVERGED, _SAME, _MARGINAL = 1e-11, 1e-7, 1e-6
_SAME_IF_MARGINAL = 1e-3
"""Newton's method stops well short of a multiple root."""
_CONTINUUM = 6
"""So many distinct marginal orbits are taken for a continuum."""


@dataclass(frozen=True)
class _Found:
    """Distinct fixed points, by cell and then by lead."""

    owners: Integers
    starts: Floats
    images: Images
    eigenvalues: Array

    @property
    def marginal(self) -> Flags:
        return np.asarray((abs(self.eigenvalues - 1) < _MARGINAL).any(axis=1))

    @property
    def largest(self) -> Floats:
        return np.asarray(abs(self.eigenvalues).max(axis=1))


def _grid(period_map: GeneralPeriodMap, cells: Integers, parts: int) -> tuple[Integers, Floats]:
    heads = [each for each in product(range(parts + 1), repeat=period_map.states - 1) if sum(each) <= parts]
    shares = np.array([(*each, parts - sum(each)) for each in heads]) / parts
    return cells.repeat(len(shares)), (period_map.free[cells, None, None] * shares).reshape(-1, period_map.states)


def _within_simplex(jacobians: Floats) -> Floats:
    """The Jacobians for all states but the last, which takes up their changes."""
    return np.nan_to_num(jacobians[:, :-1, :-1] - jacobians[:, :-1, -1:], nan=1e150).clip(-1e150, 1e150)


def _newton(period_map: GeneralPeriodMap, owners: Integers, starts: Floats) -> tuple[Integers, Floats]:
    """The fixed points to which some of the starts lead."""
    points, busy, converged = starts.copy(), np.arange(len(owners)), np.zeros(len(owners), dtype=bool)
    for _ in range(_ITERATIONS):
        images = period_map.follow(owners[busy], points[busy])
        miss = np.nan_to_num(images.ends - points[busy], nan=1).clip(-1, 1)
        slopes = np.eye(period_map.states - 1) - _within_simplex(images.jacobians)
        is_still = abs(miss).max(axis=1) < 1e-15
        is_regular = ~is_still & (abs(np.linalg.det(slopes)) > 1e-20)
        move = miss * ~is_still[:, None]  # where Newton's method has no answer, the map itself moves the point on
        move[is_regular, :-1] = np.linalg.solve(slopes[is_regular], miss[is_regular, :-1, None])[..., 0]
        move[:, -1] = -move[:, :-1].sum(axis=1)
        size = abs(move).max(axis=1)
        moved = np.maximum(points[busy] + move / np.maximum(size / _LONGEST_MOVE, 1)[:, None], 0)
        moved *= (period_map.free[owners[busy]] / np.maximum(moved.sum(axis=1), 1e-300))[:, None]
        converged[busy] = (size < _CONVERGED) & (abs(miss).max(axis=1) < _MARGINAL)
        is_stuck = abs(moved - points[busy]).max(axis=1) < 1e-15
        points[busy] = moved
        if not len(busy := busy[~converged[busy] & ~is_stuck]):
            break
    return owners[converged], np.where(points < 1e-14, 0, points)[converged]


def _distinct(owners: Integers, points: Floats, radius: Floats) -> Integers:
    """The indices of the points that are not within the radius of an earlier one of their cell."""
    left, kept = np.argsort(owners, kind="stable"), []
    while len(left):
        _, firsts, cell = np.unique(owners[left], return_index=True, return_inverse=True)
        kept.append(leaders := left[firsts])
        left = left[abs(points[left] - points[leaders[cell]]).max(axis=1) > radius[leaders[cell]]]
    return np.concatenate([left, *kept])


def _examined(period_map: GeneralPeriodMap, owners: Integers, points: Floats) -> _Found:
    radius = np.full(len(owners), _SAME)
    for _ in range(2):  # first without knowing which points are marginal
        kept = _distinct(owners, points, radius)
        kept = kept[np.lexsort([period_map.as_sides(owners[kept], points[kept])[:, 0], owners[kept]])]
        owners, points = owners[kept], points[kept]
        images = period_map.follow(owners, points)
        found = _Found(owners, points, images, np.linalg.eigvals(_within_simplex(images.jacobians)))
        radius = np.where(found.marginal, _SAME_IF_MARGINAL, _SAME)
    return found


def _lacks_some(period_map: GeneralPeriodMap, found: _Found) -> Flags:
    """By cell. An orbit on the border counts for nothing if the states that it leaves empty can invade it."""
    size, empty = len(period_map.free), found.starts == 0
    among_empty = np.nan_to_num(found.images.jacobians).clip(-1e150, 1e150) * empty[:, :, None] * empty[:, None, :]
    is_invaded = abs(np.linalg.eigvals(among_empty)).max(axis=1) > 1
    index = np.sign((1 - found.eigenvalues).prod(axis=1).real) * ~is_invaded
    is_exempt = (np.bincount(found.owners, found.marginal, size) > 0) | (period_map.free < _SAME)
    return np.asarray((np.bincount(found.owners, index, size) != 1) & ~is_exempt)


def _on_borders(period_map: GeneralPeriodMap, found: _Found, cells: Integers) -> tuple[Integers, Floats]:
    """Starts near the saddles between stable orbits, whose own reach for Newton's method may be tiny.

    The line between two orbits is mapped to a curve through the saddle. There, the next period changes from moving a
    point towards one of them to moving it towards the other.
    """
    stable = found.largest < 1
    pairs = [pair for cell in cells for pair in combinations(np.flatnonzero(stable & (found.owners == cell)), 2)]
    first, second = np.array(pairs, np.int64).reshape(-1, 2).T
    owners, line = found.owners[first], found.starts[second] - found.starts[first]

    def image(which: Integers, share: Floats) -> Floats:
        return period_map.follow(owners[which], found.starts[first[which]] + share[:, None] * line[which]).ends

    def drift(which: Integers, share: Floats) -> Floats:
        once = image(which, share)
        return np.asarray(((period_map.follow(owners[which], once).ends - once) * line[which]).sum(axis=1))

    ones = np.ones(len(owners))
    return owners, image(np.arange(len(owners)), roots_between(drift, 0 * ones, ones, -ones, ones))


def find_orbits(period_map: GeneralPeriodMap) -> tuple[PeriodicOrbits, Floats]:
    """The orbits, and the state of each just before a message."""
    size, (coarse, fine) = len(period_map.free), _DIVISIONS[period_map.states]
    is_searched = period_map.repeats & (period_map.steps <= MOST_STEPS)
    found = _examined(period_map, *_newton(period_map, *_grid(period_map, np.flatnonzero(is_searched), coarse)))
    for is_last in (False, True):
        if len(cells := np.flatnonzero(is_searched & _lacks_some(period_map, found))):
            starts = _grid(period_map, cells, fine) if is_last else _on_borders(period_map, found, cells)
            owners, points = _newton(period_map, *starts)
            found = _examined(period_map, np.append(found.owners, owners), np.vstack([found.starts, points]))
    continuum = np.bincount(found.owners, found.marginal, size) >= _CONTINUUM
    unresolved = period_map.repeats & (~is_searched | _lacks_some(period_map, found))
    owners = found.owners
    with np.errstate(over="ignore"):
        multiplier = np.minimum(found.largest ** (period_map.period[owners] / period_map.sweeps[owners]), 1e300)
    kept = ~(continuum | unresolved)[owners]
    columns = owners, period_map.as_sides(owners, found.starts), found.images.means, multiplier
    owners, start, mean, multiplier = (column[kept] for column in columns)
    orbits = PeriodicOrbits(owners, start, mean, multiplier, found.images.left_simplex[kept], continuum, unresolved)
    return orbits, found.starts[kept]
