"""A general game's equations as `trajectories` uses them. `PaperSystem` explains the methods."""

import math
from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Floats, Integers
from engine.compiled.jit import inlined, inner, with_methods
from engine.experiment.cells import Cells
from engine.experiment.games.game import Game
from engine.models.meanfield.general import flow
from engine.models.meanfield.general.equations import equations_of
from engine.models.meanfield.general.flow import LENGTH, Integrator
from engine.models.meanfield.jumps import OUTSIDE_SIMPLEX, density_maps
from engine.models.meanfield.trajectories import CAPPED, DONE, OVERTAKE

_ROUNDING = 1e-12
_ROUNDING_OF_A_SUM = 1e-14
_DIVERGED = 1e3
"""A density that `scheme=explicit` has made negative may run off to infinity."""
_PROBES = 32
"""The times within a step at which a lead that is near zero is looked at."""


@with_methods
class GeneralSystem(NamedTuple):
    terms: Floats
    """(cell, which steady fields are on, term)."""
    maps: Floats
    """What a message does: (cell, who speaks, to, from). Steady fields have no rows."""
    longest_step: Floats
    committed_lead: Floats
    """By cell, like the one before."""
    signs: Floats
    """By state: what it adds to the lead."""
    owners: Integers
    """The cell of each path. The arrays below are by path, and then by variable or state."""
    variables: Floats
    marked: Floats
    areas: Floats
    means: Floats
    spare: Floats
    work: Integrator

    def load_terms(self, index: int, fields_on: int, column: int) -> None:
        for term in range(self.terms.shape[2]):
            self.work.coefficients[term, column] = self.terms[self.owners[index], fields_on, term]

    def load_state(self, path: Any, index: int, column: int) -> None:
        for variable in range(self.variables.shape[1]):
            self.work.series[variable * LENGTH, column] = self.variables[index, variable]
        self.work.steps[column] = min(path["stop"] - path["time"], self.longest_step[self.owners[index]])

    def step_columns(self) -> None:
        flow.step(self.work)

    def read_step(self, path: Any, index: int, column: int, task: int) -> float:
        length, was_tied = self.work.steps[column], path["lead"] == 0
        if task == OVERTAKE:
            level_at = 0.0 if was_tied and path["time"] == 0 else _crossing(self.work, path["lead"], column)
            if level_at <= length:
                length, path["status"] = level_at, DONE
        for variable in range(self.variables.shape[1]):
            self.variables[index, variable] = self.work.ends[variable, column]
        lead_area = self.committed_lead[self.owners[index]] * length
        for state in range(len(self.signs)):
            area = self.work.areas[state, column]
            self.areas[index, state] += area
            lead_area += self.signs[state] * area
            path["undecided_area"] += area * (self.signs[state] == 0)
        _add_up_sides(self, path, index)
        path["lead_area"] += 0.0 if was_tied and path["lead"] == 0 else lead_area
        return float(length)

    def apply_message(self, path: Any, index: int, who: int) -> bool:
        before = path["lead"]
        if self.maps.shape[2]:
            _apply_map(self.maps[self.owners[index], who], self.variables[index], self.spare)
            for state in range(len(self.signs)):
                path["left_simplex"] |= self.variables[index, state] < OUTSIDE_SIMPLEX
            _add_up_sides(self, path, index)
        # A lead that only dies away, and so becomes 0 by rounding, has not drawn level.
        return bool(path["lead"] >= 0 and (path["lead"] > before + _ROUNDING or path["time"] == 0))

    def sample_states(self, index: int, sample: Floats) -> None:
        for state in range(len(sample) - 2):
            sample[2 + state] = self.variables[index, state]

    def mark_states(self, index: int) -> None:
        for state in range(len(self.signs)):
            self.marked[index, state], self.areas[index, state] = self.variables[index, state], 0.0

    def keep_mean_states(self, index: int, window: float) -> None:
        for state in range(len(self.signs)):
            self.means[index, state] = self.areas[index, state] / window

    def states_have_returned(self, index: int, tolerance: float) -> bool:
        """A tiny density that grows has not: it is invading."""
        for state in range(len(self.signs)):
            now, before = self.variables[index, state], self.marked[index, state]
            if abs(now - before) > tolerance or now > abs(before) * (1 + 1e3 * tolerance + _ROUNDING) + 1e-300:
                return False
        return True


@inlined
def _apply_map(matrix: Floats, variables: Floats, spare: Floats) -> None:
    """To each set of variables, as a Jacobian's columns go through the same linear map."""
    for first in range(0, len(variables), len(matrix)):
        for new in range(len(matrix)):
            total = 0.0
            for old in range(len(matrix)):
                total += matrix[new, old] * variables[first + old]
            spare[new] = total
        for new in range(len(matrix)):
            variables[first + new] = spare[new]


@inlined
def _add_up_sides(system: GeneralSystem, path: Any, index: int) -> None:
    densities, was_tied = system.variables[index], path["lead"] == 0
    if was_tied:
        _remove_rounding(densities, len(system.signs))
    lead, undecided, total = system.committed_lead[system.owners[index]], 0.0, 0.0
    for state in range(len(system.signs)):
        lead += system.signs[state] * densities[state]
        undecided += densities[state] * (system.signs[state] == 0)
        total += abs(densities[state])
    path["lead"], path["undecided"] = 0.0 if was_tied and abs(lead) < _ROUNDING_OF_A_SUM else lead, undecided
    if not total < _DIVERGED:
        path["status"], path["mean_lead"], path["mean_undecided"] = CAPPED, math.nan, math.nan


@inner
def _remove_rounding(densities: Floats, states: int) -> None:
    """Make densities equal that differ only by rounding. An unstable tie would otherwise grow out of that."""
    for state in range(states):
        for earlier in range(state):
            if abs(densities[state] - densities[earlier]) <= _ROUNDING * abs(densities[earlier]):
                densities[state] = densities[earlier]
                break


@inlined
def _crossing(work: Integrator, start: float, column: int) -> float:
    """How far into the last step the lead first rose through zero, or infinity. It may have fallen back since."""
    series, length = work.lead[:, column], work.steps[column]
    for probe in range(_PROBES if start + series[0] > _ROUNDING else 0):
        early, late = length * probe / _PROBES, length * (probe + 1) / _PROBES
        if start + _change(series, late) > _ROUNDING:
            for _ in range(50):
                middle = (early + late) / 2
                early, late = (early, middle) if start + _change(series, middle) >= 0 else (middle, late)
            return float(late)
    return math.inf


@inlined
def _change(series: Floats, time: float) -> float:
    change = 0.0
    for order in range(LENGTH - 1, 0, -1):
        change = (change + series[order]) * time
    return change


def general_system(game: Game, cells: Cells, with_jacobian: bool = False) -> GeneralSystem:
    """It has no paths yet: see `with_paths`."""
    states, equations = len(game.states), equations_of(game, cells)
    equations, sets = (equations.with_jacobian(states), 1 + states) if with_jacobian else (equations, 1)
    # Near a fixed point the series vanishes, and no longer tells how long a step may be.
    maps, longest_step = np.empty((cells.size, 3, 0, 0)), np.full(cells.size, 0.5 if with_jacobian else 1.0)
    if cells.setup["timing"] == "steady":
        longest_step /= 1 + cells.strengths[:, 0] / cells["tau_a"] + cells.strengths[:, 1] / cells["tau_b"]
    else:
        maps = np.ascontiguousarray(density_maps(cells))
    signs = np.array([(side == "A") - (side == "B") for side in game.sides], float)
    by_cell = equations.coefficients, maps, longest_step, cells["committed_a"] - cells["committed_b"]
    none, work = np.empty((0, states)), flow.integrator(equations.terms, signs, states * sets)
    return GeneralSystem(*by_cell, signs, np.empty(0, np.int64), none, none, none, none, np.empty(states), work)


def with_paths(system: GeneralSystem, owners: Integers, variables: Floats) -> GeneralSystem:
    marked, areas, means = np.zeros((3, len(owners), len(system.signs)))
    return system._replace(owners=owners, variables=variables, marked=marked, areas=areas, means=means)


def steps_per_call(system: GeneralSystem) -> int:
    """How many steps of the integrator take some tens of milliseconds."""
    return int(1 + 400_000 // (20 + system.terms.shape[2] + system.maps.shape[2] ** 2 // 2))
