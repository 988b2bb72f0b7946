"""All that the kernel needs to know of some cells' game, and the densities of the sides that follow from its states."""

from typing import NamedTuple

import numpy as np

from engine.basics.arrays import Floats, Values
from engine.experiment.cells import Cells
from engine.models.meanfield import flow, jumps
from engine.models.meanfield.equations import equations_of
from engine.models.observables import DENSITIES, Observable


class System(NamedTuple):
    coefficients: Floats
    """(cell, fields on, coefficient)."""
    maps: Floats
    """What a message does: (cell, who speaks, to, from). Steady fields have no rows."""
    longest_step: Floats
    committed_lead: Floats
    """By cell, like the one before."""
    work: flow.Integrator


def system_of(cells: Cells, with_jacobian: bool = False) -> System:
    """A Jacobian needs a game of two or three states."""
    equations = equations_of(cells)
    plane = equations.plane() or ((0, 1, 2) if with_jacobian else None)
    coefficients = equations.in_plane(plane) if plane else equations.coefficients
    maps, pace = np.empty((cells.size, 3, 0, 0)), np.ones(cells.size)
    if cells.setup.timing == "steady":
        pace += cells.strengths[:, 0] / cells["tau_a"] + cells.strengths[:, 1] / cells["tau_b"]
    else:
        maps = jumps.density_maps(cells)
    # The series of the densities vanishes at a fixed point, so it cannot be all that limits a step.
    longest_step = 0.5 / pace if with_jacobian else np.full(cells.size, np.inf) if plane else 1 / pace
    signs = np.array([(side == "A") - (side == "B") for side in cells.setup.game.sides], float)
    work = flow.integrator(np.ascontiguousarray(equations.terms), signs, plane, coefficients.shape[2])
    committed_lead = cells["committed_a"] - cells["committed_b"]
    return System(np.ascontiguousarray(coefficients), np.ascontiguousarray(maps), longest_step, committed_lead, work)


def with_committed(cells: Cells, free: Floats) -> Floats:
    """The density of each state, from those of its free agents as (cell, ..., state)."""
    densities = free.copy()
    for side in "AB":
        committed = cells[f"committed_{side.lower()}"]
        densities[..., cells.setup.game.first_state(side)] += committed.reshape(-1, *[1] * (free.ndim - 2))
    return _without_rounding(densities)


def by_side(cells: Cells, densities: Floats) -> Values:
    """n_a, n_b and n_ab, from an array with the states last."""
    return values_of(DENSITIES, cells, densities)


def values_of(observable: Observable, cells: Cells, densities: Floats) -> Values:
    """From an array with the states last. Sides whose densities differ only by rounding are tied."""
    values = observable.of_states(np.moveaxis(densities, -1, 0), cells.setup.game)
    n_a, n_b, n_ab = (_without_rounding(values[name]) for name in ("n_a", "n_b", "n_ab"))
    return values | {"n_a": n_a, "n_b": np.where(abs(n_a - n_b) < 1e-13 * n_a, n_a, n_b), "n_ab": n_ab}


def _without_rounding(density: Floats) -> Floats:
    """Clips in place, but only rounding errors. A real excursion from the simplex is reported instead."""
    if density.min(initial=0) >= 0 and density.max(initial=0) <= 1:
        return density
    return np.asarray(np.clip(density, 0, 1, out=density, where=abs(density - 0.5) < 0.5 + 1e-9))
