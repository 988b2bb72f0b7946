"""Cells: the points of an experiment that one batch computes, as columns of model quantities."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.basics.lazy import np
from engine.experiment.experiment import Experiment
from engine.experiment.games.game import FIELDS
from engine.experiment.games.sums import check_sums
from engine.experiment.parameters import EFFECT_A, EFFECT_B, PARAMETERS, is_frequency
from engine.experiment.values import Tie

_OFF = {"t_stop": math.inf, "stop_after": math.inf, "t_del": 0.0}
"""What stands for a parameter without a value. For any other it is NaN."""


@dataclass(frozen=True)
class Cells:
    """`cells["tau_a"]` is an array with one entry for each cell, whichever of its names the user gave."""

    setup: Experiment
    """The settings that the cells share."""
    varied: Mapping[str, Floats] = field(default_factory=dict)
    """The value of each remaining axis, cell by cell."""
    size: int = 1
    run: Integers | None = None
    """With `runs`, each cell is repeated for every run of a replica. This is the number of the run, cell by cell."""

    def take(self, chosen: Array) -> "Cells":
        """The cells at some indices, or where a mask is true."""
        indices = np.arange(self.size)[chosen]
        varied = {name: column[indices] for name, column in self.varied.items()}
        taken = Cells(self.setup, varied, len(indices), None if self.run is None else self.run[indices])
        taken._columns.update((slot, column[indices]) for slot, column in self._columns.items())
        return taken

    def for_runs(self, runs: int) -> "Cells":
        """All the cells once for each run."""
        run, cell = np.divmod(np.arange(runs * self.size), self.size)
        return replace(self.take(cell), run=run)

    def with_values(self, **columns: float | Floats) -> "Cells":
        """The same cells with some parameters replaced. One that is not `per_cell` takes the first cell's value."""
        filled = {name: np.full(self.size, column, dtype=float) for name, column in columns.items()}
        declared = self.setup.parameters
        shared = {name: 0.0 if declared[name].per_cell else float(column[0]) for name, column in filled.items()}
        setup = replace(self.setup, given={**self.setup.given, **shared})
        return Cells(setup, {**self.varied, **filled}, self.size, self.run)

    def __getitem__(self, slot: str) -> Floats:
        """One model quantity, such as alpha_b or tau_a, for every cell."""
        if slot not in self._columns:
            self._columns[slot] = self._resolve(slot)
        return self._columns[slot]

    @cached_property
    def _columns(self) -> dict[str, Floats]:
        return {}

    def _named(self, name: str) -> Floats:
        if name in self.varied:
            return self.varied[name]
        value = self.setup[name]
        if isinstance(value, Tie):
            return np.minimum(value.factor * self._named(value.source), self.setup.parameters[name].high)
        return np.full(self.size, _OFF.get(name, np.nan) if value is None else value, dtype=float)

    def _resolve(self, slot: str) -> Floats:
        fields = self.setup["fields"]
        if (slot in EFFECT_B and fields != 2) or (slot in EFFECT_A and fields == 0):
            return np.zeros(self.size)
        name = self.setup.owner(slot)
        if name is None and slot in ("n_a0", "n_b0"):
            other = "n_b0" if slot == "n_a0" else "n_a0"
            room = 1 - self[other] if self.setup.owner(other) else np.ones(self.size)
            takes_the_rest = self.setup.owner(other) and self.setup.lacks_undecided
            return room if takes_the_rest else np.minimum(self.setup.start_densities()[slot], room)
        if name is None:
            name = next((short for short in ("alpha", "tau") if slot in PARAMETERS[short].slots), slot)
        column = self._named(name)
        if is_frequency(name):
            return 1 / column
        return column * self["tau_b"] if name == "phi" else column

    @cached_property
    def rates(self) -> Floats:
        """Columns: B → AB and AB → A by field A, then A → AB and AB → B by field B."""
        return np.column_stack([self[slot] for slot in ("alpha_b", "alpha_ab", "gamma_a", "gamma_ab")])

    @cached_property
    def strengths(self) -> Floats:
        """The greatest chance that a message moves an agent: (cell, field)."""
        game = self.setup.game
        moved = np.zeros((self.size, 2, len(game.states)))
        for field_number, key in enumerate(FIELDS):
            for index, _, old, _ in game.changes(key):
                moved[:, field_number, old] += self.chances[key][:, index]
        return np.asarray(moved.max(axis=2))

    @cached_property
    def chances(self) -> dict[str, Floats]:
        """Of the lines in each list: (cell, line). Those of a field that is absent are 0."""
        game, fields = self.setup.game, self.setup["fields"]
        values = {name: self[name] for name in game.names}
        if self.setup.solved:  # a scan is checked beforehand, but a search tries values of its own
            check_sums(game.varying_sums(fields), game, values)
        found = {key: np.zeros((self.size, len(lines))) for key, lines in game.lines.items()}
        for key in found.keys() - FIELDS[fields:]:
            for chance, indices in game.by_chance[key]:
                found[key][:, indices] = np.reshape(chance.at(values), (-1, 1))
        return {key: each.clip(0, 1) for key, each in found.items()}

    @property
    def possible(self) -> Flags:
        """False where the shares add up to more than everyone, as in one half of a scan over both."""
        cells = self.with_values(**{self.setup.solved: 0.0}) if self.setup.solved else self
        return np.maximum(cells["n_a0"] + cells["n_b0"], cells["committed_a"] + cells["committed_b"]) <= 1 + 1e-12
