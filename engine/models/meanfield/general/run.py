"""A run of a general game's mean field as measures see it."""

from typing import Any

import numpy as np

from engine.basics.arrays import Flags, Floats, Values
from engine.basics.control import Control
from engine.experiment.cells import Cells
from engine.experiment.games.game import Game
from engine.models.meanfield import trajectories
from engine.models.meanfield.general.orbits import find_orbits
from engine.models.meanfield.general.period_map import GeneralPeriodMap
from engine.models.meanfield.general.system import general_system, steps_per_call, with_paths
from engine.models.meanfield.orbits import PeriodicOrbits
from engine.models.meanfield.run import MeanField, as_densities, without_rounding

_PUSH = 1e-7
"""The size of the disturbance that tests a tie: far above rounding error, and small enough to grow linearly."""
_ROUNDS, _SWEEPS_PER_ROUND = 60, 5.0


def mean_field(cells: Cells, control: Control) -> MeanField:
    """A run of whichever game the cells have."""
    game = cells.setup.game
    return MeanField(cells, control) if cells.setup.plays_naming_game else GeneralMeanField(game, cells, control)


class GeneralMeanField(MeanField):
    def __init__(self, game: Game, cells: Cells, control: Control) -> None:
        self._game = game
        super().__init__(cells, control)

    def _make_system(self) -> tuple[Any, int]:
        game, cells = self._game, self.cells
        starts = {"A": cells["n_a0"], "B": cells["n_b0"], "AB": 1 - cells["n_a0"] - cells["n_b0"]}
        free, variables = 1 - cells["committed_a"] - cells["committed_b"], np.zeros((cells.size, len(game.states)))
        for side in set(game.sides):  # 1 − 0.7 − 0.3 must leave a state empty, as a trace in it may grow
            share = np.where(starts[side] < 1e-15, 0, starts[side]) if side == "AB" else starts[side]
            variables[:, game.first_state(side)] = np.maximum(free, 0) * share
        system = with_paths(general_system(game, cells), np.arange(cells.size), variables)
        return system, steps_per_call(system)

    def _with_committed(self, free: Floats) -> Floats:
        """The density of each state, from those of its free agents as (cell, ..., state)."""
        densities = free.copy()
        for side in "AB":
            committed = self.cells[f"committed_{side.lower()}"]
            densities[..., self._game.first_state(side)] += committed.reshape(-1, *[1] * (free.ndim - 2))
        return without_rounding(densities)

    def densities_by_state(self, times: Floats) -> tuple[Values, Floats]:
        """What `densities` gives, and the density of each state: (cell, time, state)."""
        samples = self._sample(times, len(self._game.states))
        return as_densities(samples[..., 0], samples[..., 1]) | self.warnings, self._with_committed(samples[..., 2:])

    def mean_states(self) -> Floats:
        """After `long_run_means`, the same for each state: (cell, state)."""
        return self._with_committed(np.where(np.isnan(self._paths["mean_lead"])[:, None], np.nan, self._system.means))

    def periodic_orbits(self) -> PeriodicOrbits:
        return find_orbits(GeneralPeriodMap(self._game, self.cells, self.control))[0]

    def _follow(self, until: Floats) -> None:
        paths = self._paths
        paths["status"], paths["stop"] = trajectories.RUNNING, paths["time"]
        paths["deadline"], paths["first_mark"] = until, np.inf
        self._advance(trajectories.FOLLOW, np.empty(0))

    def tie_is_unstable(self) -> Flags:
        """Each tie is followed beside a disturbed copy, whose distance is scaled back after every few periods."""
        size, game = self.cells.size, self._game
        twice = self.cells.take(np.tile(np.arange(size), 2)).with_values(n_a0=0.5, n_b0=0.5)
        run, period = GeneralMeanField(game, twice, self.control), twice["tau_a"]
        (tied, pushed), signs = np.split(run._system.variables, 2), run._system.signs
        settling, each_round = (np.ceil(sweeps / period) for sweeps in (twice["transient"], _SWEEPS_PER_ROUND))
        run._follow(settling * period)
        direction, growth = np.zeros_like(tied), np.zeros(size)
        direction[:, [game.first_state("A"), game.first_state("B")]] = 0.5, -0.5
        for number in range(1, _ROUNDS + 1):
            pushed[:] = tied + _PUSH * direction
            run._paths["lead"][size:] = _PUSH  # anything but 0, at which the kernel would restore the tie
            run._follow((settling + number * each_round) * period)
            distance = np.maximum(abs(pushed - tied).sum(axis=1), 1e-300)
            direction = (pushed - tied) / distance[:, None]
            growth += np.log(distance / _PUSH) * (number > _ROUNDS - 10)
        # A disturbance that leaves the sides level does not split them, however it grows.
        return np.asarray((growth > 1e-6) & (abs(direction @ signs) > 1e-4))
