"""Cells: the points of an experiment that one batch computes, as columns of model quantities."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from engine.basics.arrays import Array, Flags, Floats, Integers
from engine.basics.expression import Tree, value_of
from engine.basics.lazy import np
from engine.experiment.games.game import FIELDS, Game
from engine.experiment.games.sums import check_sums
from engine.experiment.parameters import ROUNDING, SHARES_THAT_ADD_UP
from engine.experiment.setup import Setup


@dataclass(frozen=True)
class Cells:
    """`cells["tau_a"]` is an array with one entry for each cell, whichever of its names the user gave."""

    setup: Setup
    """The settings that the cells share."""
    varied: Mapping[str, Floats] = field(default_factory=dict)
    """The value of each remaining axis, cell by cell."""
    size: int = 1
    run: Integers | None = None
    """With `runs`, each cell is repeated for every run of a replica. This is the number of the run, cell by cell."""

    replaced: Mapping[str, Floats] = field(default_factory=dict)
    """Model quantities that a measure has given values of its own. Ties still follow the user's."""

    def __post_init__(self) -> None:
        assert self.varied.keys() <= {*self.setup.axes, self.setup.solved}, "the setup has fixed these values"

    @staticmethod
    def over(setup: Setup, axes: Iterable[str]) -> "Cells":
        """Every combination on some of the axes, the last one changing fastest."""
        values = {name: np.array(setup.axes[name].values, float) for name in axes}
        columns = [column.ravel() for column in np.meshgrid(*values.values(), indexing="ij")]
        return Cells(setup, dict(zip(values, columns, strict=True)), math.prod(map(len, values.values())))

    def take(self, chosen: Array) -> "Cells":
        """The cells at some indices, or where a mask is true."""
        indices = np.arange(self.size)[chosen]
        varied, replaced, known = (
            {name: column[indices] for name, column in columns.items()}
            for columns in (self.varied, self.replaced, self._columns)
        )
        taken = Cells(self.setup, varied, len(indices), None if self.run is None else self.run[indices], replaced)
        taken._columns.update(known)
        return taken

    def for_runs(self, runs: int) -> "Cells":
        """All the cells once for each run."""
        run, cell = np.divmod(np.arange(runs * self.size), self.size)
        return replace(self.take(cell), run=run)

    def with_values(self, **columns: float | Floats) -> "Cells":
        """The same cells with values for the solved parameter, or with some model quantities replaced."""
        filled = {name: np.full(self.size, column, dtype=float) for name, column in columns.items()}
        setup, varied = self.setup, dict(self.varied)
        if (solved := setup.solved) and solved in filled:
            varied[solved] = filled.pop(solved)
            if not setup.parameters[solved].per_cell:
                setup = setup.at({solved: float(varied[solved][0])})
        return Cells(setup, varied, self.size, self.run, {**self.replaced, **filled})

    def __getitem__(self, slot: str) -> Floats:
        """One model quantity, such as alpha_b or tau_a, for every cell."""
        if slot not in self._columns:
            self._columns[slot] = self._evaluated(self.setup.formula(slot))
        return self._columns[slot]

    @cached_property
    def _columns(self) -> dict[str, Floats]:
        return dict(self.replaced)

    def _evaluated(self, formula: Tree) -> Floats:
        """Outside a search, the solved parameter is at its default, or else NaN."""
        values: Mapping[str, Any] = self.varied
        if (solved := self.setup.solved) and solved not in values:
            values = {**values, solved: np.float64(self.setup[solved])}
        column = np.empty(self.size)
        column[:] = value_of(formula, values)
        return column

    @cached_property
    def strengths(self) -> Floats:
        """The greatest chance that a message moves an agent: (cell, field)."""
        game = self.setup.game
        moved = np.zeros((self.size, 2, len(game.states)))
        for field_number, key in enumerate(FIELDS):
            for index, _, old, _ in game.changes(key):
                moved[:, field_number, old] += self.chances[key][:, index]
        return np.asarray(moved.max(axis=2))

    @property
    def are_silent(self) -> bool:
        """Whether no message moves anyone, in any of these cells."""
        return not self.strengths.any()

    @cached_property
    def chances(self) -> dict[str, Floats]:
        """Of the lines in each list: (cell, line). Those of a field that is absent are 0."""
        return self.chances_in(self.setup.game)

    def chances_in(self, game: Game) -> dict[str, Floats]:
        fields = self.setup.fields
        values = {name: self[name] for name in game.names}
        if self.setup.solved:  # a scan is checked beforehand, but a search tries values of its own
            check_sums(game.varying_sums(fields), game, values)
        found = {}
        for key, (chances, of_line) in game.by_chance.items():
            rows = np.zeros((len(chances), self.size))
            for row, chance in zip(rows, () if key in FIELDS[fields:] else chances, strict=False):
                row[:] = chance.at(values)
            found[key] = np.minimum(np.maximum(rows, 0), 1)[of_line].T
        return found

    @property
    def possible(self) -> Flags:
        """False where the shares add up to more than everyone, as in one half of a scan over both."""
        possible = np.ones(self.size, dtype=bool)
        for first, second in SHARES_THAT_ADD_UP:
            if not (self.setup.follows_solved(first) or self.setup.follows_solved(second)):
                possible &= self[first] + self[second] <= 1 + ROUNDING
        return possible
