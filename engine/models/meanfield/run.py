"""The mean field's measures."""

import numpy as np

from engine.basics.arrays import Floats, Values
from engine.experiment.cells import Cells
from engine.compiled.simd import REALS
from engine.basics.control import Control
from engine.models.meanfield import flow, orbits
from engine.models.meanfield.messages import jumps
from engine.game.timetable import Timetable

_STEPS_PER_CALL = 20_000
_PATIENCE = 50_000
"""Periods, or sweeps if they are longer, after which `transient=auto` gives up."""


def _densities(lead: Floats, undecided: Floats) -> Values:
    values = {"n_a": (1 - undecided + lead) / 2, "n_b": (1 - undecided - lead) / 2, "n_ab": undecided.copy()}
    for density in values.values():
        # Rounding only. A real excursion from the simplex is reported, not clipped.
        np.clip(density, 0, 1, out=density, where=abs(density - 0.5) < 0.5 + 1e-9)
    return values


class MeanField:
    """The orbits of some cells, from time 0. Use each instance for one measure."""

    def __init__(self, cells: Cells, control: Control) -> None:
        self.cells, self.control = cells, control
        self.timetable = Timetable.of(cells)
        pinned_a, pinned_b = cells["committed_a"], cells["committed_b"]
        free = 1 - pinned_a - pinned_b
        self._jumps = jumps(cells)
        self._work = flow.work_array()
        self._orbits = np.zeros(cells.size, orbits.ORBIT)
        self._orbits["lead"] = pinned_a - pinned_b + free * (cells["n_a0"] - cells["n_b0"])
        self._orbits["undecided"] = free * np.maximum(1 - cells["n_a0"] - cells["n_b0"], 0)
        self._orbits["bias"], self._orbits["pinned"] = (pinned_a - pinned_b) / 2, (pinned_a + pinned_b) / 2

    def _advance(self, task: int, times: Floats) -> Floats:
        samples = np.empty((self.cells.size, len(times), 2))
        arguments = (self._orbits, self.timetable.clocks, self.timetable.listed, self._jumps, task, times, samples)
        while not orbits.advance(*arguments, self._work, np.empty(REALS, np.int64), _STEPS_PER_CALL):
            self.control.checkpoint()
        return samples

    def _with_warning(self, values: Values) -> Values:
        return values | {"left_simplex": self._orbits["left_simplex"].astype(float)}

    def _sample(self, times: Floats) -> Floats:
        state = self._orbits
        state["status"], state["marks"], state["stop"] = orbits.RUNNING, 0, state["time"]
        return self._advance(orbits.SAMPLE, np.ascontiguousarray(times))

    def series(self, times: Floats) -> Values:
        """Densities at increasing times. A later call goes on from where this one ends."""
        samples = self._sample(times)
        return self._with_warning(_densities(samples[..., 0], samples[..., 1]))

    def cost(self) -> Values:
        state, timetable = self._orbits, self.timetable
        state["window"], state["repeats"] = timetable.windows(np.ones(self.cells.size))
        state["first_mark"] = timetable.regular_from
        state["deadline"] = timetable.time_of(self.cells["max_messages"], 0)
        state["tolerance"] = 1e-11 * np.minimum(state["window"], 1)
        state["status"][state["lead"] > 0] = orbits.DONE
        self._advance(orbits.RACE, np.empty(0))
        won = state["status"] == orbits.DONE
        return self._with_warning(
            {
                "messages": np.where(won, timetable.clocks["sent"][:, 0], np.nan),
                "t_star": np.where(won, state["time"], np.nan),
                "success": won.astype(float),
                "capped": (state["status"] == orbits.CAPPED).astype(float),
            }
        )

    def equilibrium(self) -> Values:
        state, cells = self._orbits, self.cells
        state["window"], state["repeats"] = self.timetable.windows(cells["periods"])
        state["patient"] = np.isnan(cells["transient"])
        state["first_mark"] = np.where(state["patient"], self.timetable.regular_from, cells["transient"])
        state["deadline"] = state["first_mark"] + _PATIENCE * np.clip(cells["tau_a"], 0.02, 1e3)
        strictness = np.where(state["patient"], 1e-10, 1e-6) * np.minimum(state["window"], 1)
        state["tolerance"] = np.where(state["repeats"], strictness, 1e-3)
        self._advance(orbits.AVERAGE, np.empty(0))
        # A window that closes before the last change of the timetable says nothing of the long run.
        settled = (state["status"] == orbits.SETTLED) & (state["first_mark"] >= self.timetable.regular_from)
        means = _densities(state["mean_lead"], state["mean_undecided"])
        return self._with_warning(means | {"settled": settled.astype(float)})

    def splits(self) -> Values:
        """Whether a vanishingly small lead grows from one period to the next, once the tie has settled."""
        period = self.cells["tau_a"]
        leads = []
        for periods in (np.ceil(20 / period), np.ceil(20 / period) + 1):
            tied = self.cells.with_values(transient=periods * period, periods=1, n_a0=0.5, n_b0=0.5)
            nudged = MeanField(tied, self.control)
            nudged._orbits["lead"] = 1e-100
            nudged.equilibrium()
            leads.append(abs(nudged._orbits["mean_lead"]))
        return {"success": (leads[1] > leads[0]).astype(float)}
