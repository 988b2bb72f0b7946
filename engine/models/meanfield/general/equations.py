"""A game's mean-field equations, as a list of terms: the rate of a *target* gains a coefficient times a product."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from engine.basics.arrays import Floats, Integers
from engine.experiment.cells import Cells
from engine.experiment.games.game import FIELDS, LISTS, Game
from engine.models.meanfield.trajectories import field_settings

ONE = -1
"""The second factor of a linear term."""
_PLAIN, _COMMITTED_A, _COMMITTED_B, _FIELD_A, _FIELD_B = range(5)
"""What multiplies the chance of a line: nothing, the share of committed partners, or a steady field's frequency."""


@dataclass(frozen=True)
class Equations:
    terms: Integers
    """By term: its two factors and its target, which are indices of variables. Equal products are neighbours."""
    coefficients: Floats
    """Per sweep: (cell, which steady fields are on, term)."""

    def with_jacobian(self, states: int) -> "Equations":
        """With `states` more sets of variables, each of which follows the linearised equations."""
        rows, sources = [self.terms], [np.arange(len(self.terms))]
        for offset in states * np.arange(1, states + 1):
            for factor in range(2):
                chosen = np.flatnonzero(self.terms[:, factor] != ONE)
                rows.append(self.terms[chosen] + offset * np.array([factor == 0, factor == 1, True]))
                sources.append(chosen)
        terms, source = np.concatenate(rows), np.concatenate(sources)
        order = np.lexsort(terms.T[::-1])
        return Equations(terms[order], np.ascontiguousarray(self.coefficients[..., source[order]]))


@lru_cache(maxsize=16)
def _contributions(game: Game) -> Integers:
    """What each line adds to each term, sorted by term. Columns: the term's three, the line, a sign, a multiplier."""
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
    return np.array(sorted(rows), np.int64).reshape(-1, 6)


def equations_of(game: Game, cells: Cells) -> Equations:
    """Two states meet as often as the product of their densities, and each agent is alone once in a sweep."""
    rows = _contributions(game)
    starts = np.flatnonzero(np.diff(rows[:, :3], axis=0, prepend=np.full((1, 3), ONE)).any(axis=1))
    signed = np.hstack([cells.chances[key] for key in LISTS])[:, rows[:, 3]] * rows[:, 4]
    by_setting = []
    for a_is_on, b_is_on in field_settings(cells):
        steady = a_is_on / cells["tau_a"], b_is_on / cells["tau_b"]
        multipliers = np.column_stack([np.ones(cells.size), cells["committed_a"], cells["committed_b"], *steady])
        by_setting.append(np.add.reduceat(signed * multipliers[:, rows[:, 5]], starts, axis=1))
    coefficients = np.stack(by_setting, axis=1)
    acts = coefficients.any(axis=(0, 1))
    return Equations(np.ascontiguousarray(rows[starts[acts], :3]), np.ascontiguousarray(coefficients[..., acts]))
