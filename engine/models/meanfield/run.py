"""A run of the mean field as measures see it."""

from typing import Any

import numpy as np

from engine.basics.arrays import Flags, Floats, Values
from engine.basics.control import Control
from engine.compiled.simd import REALS
from engine.experiment.cells import Cells
from engine.game.timetable import Timetable
from engine.models.first_passage import FirstPassage, longest_wait
from engine.models.meanfield import trajectories
from engine.models.meanfield.orbits import PeriodicOrbits, find_orbits
from engine.models.meanfield.paper_system import paper_system
from engine.models.meanfield.period_map import PeriodMap

_STEPS_PER_CALL = 20_000


def without_rounding(density: Floats) -> Floats:
    """Clips in place, but only rounding errors. A real excursion from the simplex is reported instead."""
    return np.asarray(np.clip(density, 0, 1, out=density, where=abs(density - 0.5) < 0.5 + 1e-9))


def as_densities(lead: Floats, undecided: Floats) -> Values:
    values = {"n_a": (1 - undecided + lead) / 2, "n_b": (1 - undecided - lead) / 2, "n_ab": undecided.copy()}
    return {name: without_rounding(density) for name, density in values.items()}


class MeanField:
    """The trajectories of some cells, from time 0, in sweeps. Use only one of the methods on each instance."""

    def __init__(self, cells: Cells, control: Control) -> None:
        self.cells, self.control = cells, control
        self.timetable = Timetable.of(cells)
        committed_a, committed_b = cells["committed_a"], cells["committed_b"]
        free = 1 - committed_a - committed_b
        self._system, self._steps_per_call = self._make_system()
        self._paths = np.zeros(cells.size, trajectories.TRAJECTORY)
        self._paths["lead"] = committed_a - committed_b + free * (cells["n_a0"] - cells["n_b0"])
        self._paths["undecided"] = free * np.maximum(1 - cells["n_a0"] - cells["n_b0"], 0)

    def _make_system(self) -> tuple[Any, int]:
        """The equations, and how many steps of them take some tens of milliseconds."""
        return paper_system(self.cells), _STEPS_PER_CALL

    def _advance(self, task: int, times: Floats, states: int = 0) -> Floats:
        samples = np.full((self.cells.size, len(times), 2 + states), np.nan)
        arguments = (self._paths, self.timetable.events, self.timetable.listed, self._system, task, times, samples)
        while not trajectories.advance(*arguments, np.empty(REALS, np.int64), self._steps_per_call):
            self.control.checkpoint()
        return samples

    def _sample(self, times: Floats, states: int = 0) -> Floats:
        """At each time: the lead, the undecided share, and the densities of so many of a general game's states."""
        state = self._paths
        state["status"], state["marks"], state["stop"] = trajectories.RUNNING, 0, state["time"]
        return self._advance(trajectories.SAMPLE, np.ascontiguousarray(times), states)

    @property
    def warnings(self) -> Values:
        """Flags by cell, which become notes on the result."""
        return {"left_simplex": self._paths["left_simplex"].astype(float)}

    def densities(self, times: Floats) -> Values:
        """n_a, n_b and n_ab at increasing times: (cell, time). A later call goes on from where this one ends."""
        samples = self._sample(times)
        return as_densities(samples[..., 0], samples[..., 1]) | self.warnings

    def first_overtaking(self) -> FirstPassage:
        """Play until A draws level, the trajectory has become periodic, or field A has sent `max_messages`."""
        state, timetable = self._paths, self.timetable
        # A fast field moves the state so little in one period that rounding would hide whether it repeats.
        state["window"], state["repeats"] = timetable.windows(np.ceil(1 / self.cells["tau_a"]))
        state["first_mark"] = timetable.regular_from
        state["deadline"] = timetable.time_of(self.cells["max_messages"], 0)
        state["tolerance"] = 1e-11 * np.minimum(state["window"], 1)
        state["status"][state["lead"] > 0] = trajectories.DONE
        self._advance(trajectories.OVERTAKE, np.empty(0))
        won = state["status"] == trajectories.DONE
        sent = timetable.sent_by(state["time"], 0) if timetable.steady else timetable.clocks["sent"][:, 0]
        messages, time = (np.where(won, value, np.nan) for value in (sent, state["time"]))
        return FirstPassage(won, state["status"] == trajectories.CAPPED, time, messages)

    def long_run_means(self, patience: float = 1.0) -> Values:
        """By cell: the densities averaged over `periods` after `transient`, that window, and whether they have settled.

        With `transient=auto` it waits for `longest_wait`, times `patience`.
        """
        state, cells = self._paths, self.cells
        state["window"], state["repeats"] = self.timetable.windows(cells["periods"])
        state["until_settled"] = np.isnan(cells["transient"])
        state["first_mark"] = np.where(state["until_settled"], self.timetable.regular_from, cells["transient"])
        state["deadline"] = state["first_mark"] + patience * longest_wait(cells["tau_a"])
        strictness = np.where(state["until_settled"], 1e-10, 1e-6) * np.minimum(state["window"], 1)
        state["tolerance"] = np.where(state["repeats"], strictness, 1e-3)
        self._advance(trajectories.AVERAGE, np.empty(0))
        # A window that closes before the last change of the timetable says nothing of the long run.
        settled = (state["status"] == trajectories.SETTLED) & (state["first_mark"] >= self.timetable.regular_from)
        means = as_densities(state["mean_lead"], state["mean_undecided"])
        start = state["first_mark"] + state["window"] * np.where(state["until_settled"], state["marks"] - 2, 0)
        window = {"window_start": start, "window_end": start + state["window"]}
        return means | {"settled": settled.astype(float)} | window | self.warnings

    def periodic_orbits(self) -> PeriodicOrbits:
        return find_orbits(PeriodMap(self.cells, self.control))

    def tie_is_unstable(self) -> Flags:
        """Whether a vanishingly small lead grows from one period to the next, once the tie has settled."""
        period = self.cells["tau_a"]
        leads = []
        for periods in (np.ceil(20 / period), np.ceil(20 / period) + 1):
            tied = self.cells.with_values(transient=periods * period, periods=1, n_a0=0.5, n_b0=0.5)
            nudged = MeanField(tied, self.control)
            nudged._paths["lead"] = 1e-100
            nudged.long_run_means()
            leads.append(abs(nudged._paths["mean_lead"]))
        return np.asarray(leads[1] > leads[0])
