"""A general game's stroboscopic map over one common period, from just before a message of field A."""

from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Flags, Floats, Integers
from engine.basics.control import Control
from engine.compiled.simd import REALS
from engine.experiment.cells import Cells
from engine.experiment.games.game import Game
from engine.game.timetable import SAME_TIME, Timetable
from engine.models.meanfield import trajectories
from engine.models.meanfield.general.system import general_system, steps_per_call, with_paths

_SHORT_TIME = 1.0


@dataclass(frozen=True)
class Images:
    """Where some starts are taken. States are the densities of the free agents."""

    ends: Floats
    jacobians: Floats
    """(start, state at the end, state at the start)."""
    means: Floats
    """Over the time: the lead, and the undecided share."""
    left_simplex: Flags


class GeneralPeriodMap:
    """The maps of some cells. Methods take many starts at once, and `owners` gives the index of each one's cell."""

    def __init__(self, game: Game, cells: Cells, control: Control) -> None:
        self._control, self._system = control, general_system(game, cells, with_jacobian=True)
        self.states = len(game.states)
        self.free = np.maximum(1 - cells["committed_a"] - cells["committed_b"], 0)
        timetable = Timetable.of(cells)
        self._clocks = timetable.events.copy()
        delay = cells["t_del"] % cells["tau_b"] * (not timetable.steady)
        delay[np.minimum(delay, cells["tau_b"] - delay) <= cells["t_del"] * (SAME_TIME - 1)] = 0
        self._clocks["start"][:, 1] = delay
        self.period, self.repeats = timetable.windows(np.ones(cells.size))
        is_autonomous = timetable.steady | ~cells.strengths.any(axis=1)
        self.sweeps = np.where(is_autonomous, _SHORT_TIME * self._system.longest_step, self.period)
        """How long the map lasts. Without pulses any time has the same fixed points, and a short one is quick."""
        self.steps = self.sweeps * (3 + (1 / cells["tau_a"] + (cells.setup["fields"] == 2) / cells["tau_b"]))

    def as_sides(self, owners: Integers, densities: Floats) -> Floats:
        """Columns: the lead and the undecided share. A lead that is 0 up to rounding is a tie."""
        signs = self._system.signs
        lead = (densities * signs).sum(axis=1) + self._system.committed_lead[owners]
        return np.column_stack([np.where(abs(lead) < 1e-13, 0, lead), densities[:, signs == 0].sum(axis=1)])

    def follow(self, owners: Integers, starts: Floats, sweeps: Floats | None = None) -> Images:
        """Over one period, or over `sweeps`."""
        states, paths = self.states, np.zeros(len(owners), trajectories.TRAJECTORY)
        variables = np.hstack([starts, np.tile(np.eye(states).ravel(), (len(owners), 1))])
        paths["lead"], paths["undecided"] = self.as_sides(owners, starts).T
        paths["deadline"], paths["first_mark"] = self.sweeps[owners] if sweeps is None else sweeps, np.inf
        system, nothing = with_paths(self._system, np.ascontiguousarray(owners), variables), np.empty(0)
        arguments = paths, self._clocks[owners], nothing, system, trajectories.FOLLOW, nothing, np.empty((0, 0, 0))
        while not trajectories.advance(*arguments, np.empty(REALS, np.int64), steps_per_call(system)):
            self._control.checkpoint()
        self._control.checkpoint()
        means = np.column_stack([paths["lead_area"], paths["undecided_area"]]) / paths["deadline"].clip(1e-300)[:, None]
        jacobians = variables[:, states:].reshape(-1, states, states).transpose(0, 2, 1)
        return Images(variables[:, :states], jacobians, means, paths["left_simplex"])
