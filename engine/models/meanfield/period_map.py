"""The mean field's stroboscopic map over one common period of its fields, from just before a message of field A."""

from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Flags, Floats, Integers
from engine.basics.control import Control
from engine.experiment.cells import Cells
from engine.game.timetable import SAME_TIME, Timetable
from engine.models.meanfield import trajectories
from engine.models.meanfield.system import system_of


@dataclass(frozen=True)
class Images:
    """Where some starts are taken. States are the densities of the free agents."""

    ends: Floats
    responses: Floats
    """(start, state, state at the end): how the end moves as the start gains in a state, at the expense of the last."""
    areas: Floats
    """The integral of the state over the time."""
    left_simplex: Flags


class PeriodMap:
    """The maps of some cells, in a game of two or three states."""

    def __init__(self, cells: Cells, control: Control) -> None:
        self.cells, self._control, self._system = cells, control, system_of(cells, with_jacobian=True)
        self.signs, self.free = self._system.work.signs, np.maximum(1 - cells["committed_a"] - cells["committed_b"], 0)
        timetable = Timetable.of(cells)
        self._clocks = timetable.events.copy()
        delay = np.zeros(cells.size) if timetable.steady else cells["t_del"] % cells["tau_b"]
        delay[np.minimum(delay, cells["tau_b"] - delay) <= cells["t_del"] * (SAME_TIME - 1)] = 0
        self._clocks["start"][:, 1] = delay
        common_period, self.repeats = timetable.windows(np.ones(cells.size))
        self.period = cells["tau_a"] if timetable.steady else common_period
        is_autonomous = timetable.steady | ~cells.strengths.any(axis=1)
        self.sweeps = np.where(is_autonomous, self._system.longest_step, self.period)
        """How long the map lasts. Without pulses any time has the same fixed points, and a short one is quick."""
        messages = 0 if timetable.steady else 1 / cells["tau_a"] + (cells.setup.fields == 2) / cells["tau_b"]
        self.steps = self.sweeps * (3 + messages)
        """Roughly what it costs to follow one start."""

    def lead(self, owners: Integers, states: Floats) -> Floats:
        return np.asarray(self._system.committed_lead[owners] + np.einsum("...s,s", states, self.signs))

    def follow(
        self, owners: Integers, starts: Floats, sweeps: Floats | None = None, with_responses: bool = True
    ) -> Images:
        """Over one period, or over `sweeps`. `owners` gives the index of each start's cell."""
        self._control.checkpoint()
        states, paths = len(self.signs), np.zeros(len(owners), trajectories.PATH)
        paths["cell"], paths["first_mark"] = owners, np.inf
        lead = self.lead(owners, starts)
        paths["lead"] = np.where(abs(lead) < 1e-15, 0, lead)
        paths["deadline"] = self.sweeps[owners] if sweeps is None else sweeps
        values = np.empty((len(owners), states if with_responses else 1, states))
        values[:, 0], values[:, 1:] = starts, (np.eye(states) - np.eye(states)[-1])[: values.shape[1] - 1]
        messages = self._clocks.take(owners, axis=0), np.empty(0)
        areas = trajectories.advance(self._system, trajectories.FOLLOW, paths, values, *messages, self._control)
        return Images(values[:, 0], values[:, 1:], areas[:, 0], paths["left_simplex"])
