"""A game's mean-field equations, as a list of terms: the rate of a *target* gains a coefficient times a product."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.basics.arrays import Floats, Integers
from engine.experiment.cells import Cells
from engine.experiment.games.game import FIELDS, LISTS, Game

ONE = -1
"""The second factor of a linear term."""
_PLAIN, _COMMITTED_A, _COMMITTED_B, _FIELD_A, _FIELD_B = range(5)
"""What multiplies the chance of a line: nothing, the share of committed partners, or a steady field's frequency."""


@dataclass(frozen=True)
class Equations:
    states: int
    terms: Integers
    """By term: its two factors and its target, which are states. Equal products are neighbours."""
    coefficients: Floats
    """Per sweep: (cell, fields on, term). The second index has a bit for each steady field, and is 0 under pulses."""

    def plane(self) -> tuple[int, int, int] | None:
        """States (x, y, z) such that z can be left to take up the changes of x and y, which is three times as fast.

        A density that is computed as a difference has no correct digits once it is tiny. So z must be a state that
        meetings of the other two fill, which is only ever tiny when little changes. Of two states, y is an empty third.
        """
        if self.states == 2:
            return 0, 2, 1
        for (x, y, z), coefficients in zip(self.terms.tolist(), self.coefficients.T, strict=True):
            if self.states == 3 and {x, y, z} == {0, 1, 2} and coefficients.min() > 0:
                return x, y, z
        return None

    def in_plane(self, plane: tuple[int, int, int]) -> Floats:
        """The coefficients in the order that `series.expand_in_plane` reads."""
        matrix = _to_plane(self.terms.tobytes(), plane)
        return np.asarray(np.einsum("tp,tfc->pfc", matrix, self.coefficients.T).T)  # BLAS would start threads


@lru_cache(maxsize=64)
def _to_plane(terms: bytes, plane: tuple[int, int, int]) -> Floats:
    """(term, coefficient in the plane). The rates of x and of y are each n·(l + Qn), with a symmetric matrix Q."""
    first, second, target = np.frombuffer(terms, np.int64).reshape(-1, 3).T
    forms = np.zeros((len(target), 3, 3, 4))
    forms[np.arange(len(target)), target, first, second] = 1  # ONE is the last column, which holds l
    forms = forms[:, plane[:2], :][:, :, plane][..., [*plane, ONE]]
    forms[..., :3] = (forms[..., :3] + forms[..., :3].swapaxes(2, 3)) / 2
    moves = np.array([[1, 0, -1], [0, 1, -1]])
    curvature = 2 * (moves @ forms[..., :3] @ moves.T)[..., [0, 0, 1], [0, 1, 1]]
    return np.concatenate([forms.reshape(-1, 2, 12), curvature], axis=2).reshape(-1, 30)


@lru_cache(maxsize=16)
def _contributions(game: Game, multipliers: tuple[int, ...]) -> tuple[Integers, Integers]:
    """What each line adds to each term with one of these multipliers, and the row at which each term begins.

    The columns are the term's three, the line, a sign, and a multiplier.
    """
    committed = {game.first_state("A"): _COMMITTED_A, game.first_state("B"): _COMMITTED_B}
    rows, first_line = [], 0
    for key in LISTS:
        for line, partner, old, new in game.changes(key):
            products = [(old, ONE, _FIELD_A + FIELDS.index(key) if key in FIELDS else _PLAIN)]
            if partner:  # it may be free or committed, but the agent who changes is free
                products = [(min(old, *partner), max(old, *partner), _PLAIN)]
                products += [(old, ONE, committed[state]) for state in partner if state in committed]
            for first, second, multiplier in products:
                rows += [(first, second, to, first_line + line, sign, multiplier) for to, sign in ((old, -1), (new, 1))]
        first_line += len(game.lines[key])
    table = np.array(sorted(row for row in rows if row[-1] in multipliers), np.int64).reshape(-1, 6)
    return table, np.flatnonzero(np.diff(table[:, :3], axis=0, prepend=np.full((1, 3), ONE)).any(axis=1))


def equations_of(cells: Cells) -> Equations:
    """Two states meet as often as the product of their densities, and each agent is alone once in a sweep."""
    game, is_steady = cells.setup.game, cells.setup.timing == "steady"
    multipliers = np.zeros((5, 4 if is_steady else 1, cells.size))
    multipliers[:_FIELD_A, :] = np.stack([np.ones(cells.size), cells["committed_a"], cells["committed_b"]])[:, None]
    multipliers[_FIELD_A, 1::2], multipliers[_FIELD_B, 2:] = 1 / cells["tau_a"], 1 / cells["tau_b"]
    rows, starts = _contributions(game, tuple(np.flatnonzero(multipliers.any(axis=(1, 2))).tolist()))
    amounts = np.vstack([cells.chances[key].T for key in LISTS])[rows[:, 3], None] * multipliers[rows[:, 5]]
    amounts *= rows[:, 4, None, None]
    coefficients = np.add.reduceat(amounts, starts)
    acts = coefficients.any(axis=(1, 2))
    return Equations(len(game.states), rows[starts[acts], :3], coefficients[acts].T)
