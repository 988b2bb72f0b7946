"""A run of the mean field as measures see it."""

from functools import cached_property
from typing import Self

import numpy as np

from engine.basics.arrays import Flags, Floats, Values
from engine.basics.control import Control
from engine.experiment.cells import Cells
from engine.game.timetable import Timetable
from engine.models.first_passage import OVERTAKING, Boundary, FirstPassage, longest_wait
from engine.models.meanfield import trajectories
from engine.models.meanfield.orbits import PeriodicOrbits, find_orbits
from engine.models.meanfield.period_map import PeriodMap
from engine.models.meanfield.system import System, system_of, values_of, with_committed
from engine.models.observables import Observable
from engine.models.run import Run

_PUSH = 1e-7
"""The size of the disturbance that tests a tie: far above rounding error, and small enough to grow linearly."""
_MOST_ROUNDS, _SWEEPS_PER_ROUND = 50, 10.0


class MeanField(Run):
    """The trajectories of some cells, from time 0, in sweeps. Use only one of the methods on each instance."""

    def __init__(self, cells: Cells, control: Control) -> None:
        self.cells, self.control = cells, control
        self.timetable = Timetable.of(cells)
        game, free = cells.setup.game, np.maximum(1 - cells["committed_a"] - cells["committed_b"], 0)
        rest = 1 - cells["n_a0"] - cells["n_b0"]  # 1 − 0.7 − 0.3 must leave a state empty, as a trace in it may grow
        shares = {"A": cells["n_a0"], "B": cells["n_b0"], "AB": np.where(rest < 1e-15, 0, rest)}
        self._free = np.zeros((cells.size, 1, len(game.states)))
        for side in set(game.sides):
            self._free[:, 0, game.first_state(side)] = free * shares[side]
        self._paths = np.zeros(cells.size, trajectories.PATH)
        self._paths["cell"] = np.arange(cells.size)
        self._paths["lead"] = cells["committed_a"] - cells["committed_b"] + free * (cells["n_a0"] - cells["n_b0"])

    @cached_property
    def _system(self) -> System:
        return system_of(self.cells)

    def _advance(self, task: int, times: Floats | None = None) -> Floats:
        messages = self.timetable.events, self.timetable.listed
        return trajectories.advance(self._system, task, self._paths, self._free, *messages, self.control, times)

    @property
    def warnings(self) -> Values:
        """Flags by cell, which become notes on the result."""
        return {"left_simplex": self._paths["left_simplex"].astype(float)}

    def _values(self, observable: Observable, states: Floats) -> Values:
        return values_of(observable, self.cells, states) | self.warnings

    def observe(self, observable: Observable, times: Floats) -> Values:
        paths = self._paths
        paths["status"], paths["marks"], paths["stop"] = trajectories.RUNNING, 0, paths["time"]
        return self._values(observable, with_committed(self.cells, self._advance(trajectories.SAMPLE, times)))

    def copy(self, branch: int) -> Self:
        twin = type(self)(self.cells, self.control)
        twin._paths[:], twin._free[:], twin.timetable.events[:] = self._paths, self._free, self.timetable.events
        return twin

    def run_to(self, boundary: Boundary, deadline: Floats) -> FirstPassage:
        """Only to OVERTAKING, as the densities never quite reach a consensus. It is hopeless once they repeat."""
        assert boundary == OVERTAKING
        paths, timetable = self._paths, self.timetable
        # A fast field moves the state so little in one period that rounding would hide whether it repeats.
        paths["window"], paths["repeats"] = timetable.windows(np.ceil(1 / self.cells["tau_a"]))
        paths["first_mark"] = timetable.regular_from
        paths["deadline"] = deadline
        paths["tolerance"] = 1e-11 * np.minimum(paths["window"], 1)
        paths["status"][paths["lead"] > 0] = trajectories.DONE
        self._advance(trajectories.OVERTAKE)
        won = paths["status"] == trajectories.DONE
        sent = timetable.sent_by(paths["time"], 0) if timetable.steady else timetable.clocks["sent"][:, 0]
        messages, time = (np.where(won, value, np.nan) for value in (sent, paths["time"]))
        return FirstPassage(won, paths["status"] == trajectories.CAPPED, time, messages, at_upper=won)

    def equilibrium(self, observable: Observable, patience: float = 1.0) -> Values:
        paths, cells = self._paths, self.cells
        paths["window"], paths["repeats"] = self.timetable.windows(cells["periods"])
        paths["until_settled"] = np.isnan(cells["transient"])
        paths["first_mark"] = np.where(paths["until_settled"], self.timetable.regular_from, cells["transient"])
        paths["deadline"] = paths["first_mark"] + patience * longest_wait(cells["tau_a"])
        strictness = np.where(paths["until_settled"], 1e-10, 1e-6) * np.minimum(paths["window"], 1)
        paths["tolerance"] = np.where(paths["repeats"], strictness, 1e-3)
        means = with_committed(cells, self._advance(trajectories.AVERAGE)[:, 0])
        means[np.isnan(paths["lead"])] = np.nan
        # A window that closes before the last change of the timetable says nothing of the long run.
        settled = (paths["status"] == trajectories.SETTLED) & (paths["first_mark"] >= self.timetable.regular_from)
        start = paths["first_mark"] + paths["window"] * np.where(paths["until_settled"], paths["marks"] - 2, 0)
        window = {"window_start": start, "window_end": start + paths["window"]}
        return self._values(observable, means) | {"settled": settled.astype(float)} | window

    def periodic_orbits(self) -> PeriodicOrbits:
        return find_orbits(PeriodMap(self.cells, self.control))

    def tie_is_unstable(self) -> Flags:
        """Whether a tiny lead grows, once the tie has settled.

        Each tie is followed beside a disturbed copy, whose distance is scaled back after each round of a few periods.
        """
        size, game = self.cells.size, self.cells.setup.game
        run = MeanField(self.cells.take(np.tile(np.arange(size), 2)).with_values(n_a0=0.5, n_b0=0.5), self.control)
        paths, (tied, pushed), period = run._paths, np.split(run._free[:, 0], 2), run.cells["tau_a"]
        paths["first_mark"] = np.inf
        direction, growths, is_open = np.zeros_like(tied), np.full((5, size), np.nan), np.ones(size, dtype=bool)
        direction[:, [game.first_state("A"), game.first_state("B")]] = 0.5, -0.5
        for number in range(1, _MOST_ROUNDS + 1):
            before, pushed[:], paths["lead"][size:] = tied.copy(), tied + _PUSH * direction, _PUSH
            paths["status"] = np.where(np.tile(is_open, 2), trajectories.RUNNING, trajectories.DONE)
            paths["stop"], paths["deadline"] = paths["time"], number * np.ceil(_SWEEPS_PER_ROUND / period) * period
            run._advance(trajectories.FOLLOW)
            # Only what sets mirror images apart can split the tie. They are the states with equal densities.
            alike, gap = tied[:, :, None] == tied[:, None, :], pushed - tied
            gap -= np.einsum("cst,ct->cs", alike, gap) / np.maximum(np.einsum("cst->cs", alike, dtype=float), 1)
            distance = np.where(np.isnan(paths["lead"][:size]), np.nan, np.maximum(abs(gap).sum(axis=1), 1e-300))
            direction, growth = gap / distance[:, None], np.log(distance / _PUSH)
            is_steady = abs(growth - growths[-1]) < 0.01 * abs(growth) + 1e-8
            growths[:, is_open] = np.vstack([growths[1:], growth])[:, is_open]
            is_open &= (~is_steady | (abs(tied - before).max(axis=1) > 1e-8)) & np.isfinite(growth)
            if not is_open.any():
                break
        growth = np.where(is_open, growths.mean(axis=0), growths[-1])  # a tie that oscillates needs a longer look
        # A disturbance that leaves the sides level does not split them, however it grows.
        return np.asarray((growth > 1e-7) & (abs(direction @ run._system.work.signs) > 1e-4))
