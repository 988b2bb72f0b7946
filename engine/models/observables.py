"""What can be read from a run. A measure chooses an observable and some times, and any model can give its values."""

from dataclasses import dataclass, field

from engine.basics.arrays import Floats, Values
from engine.basics.lazy import np
from engine.experiment.games.game import SIDES, Game

DENSITY = "density"


@dataclass(frozen=True)
class Observable:
    """By itself: the densities n_a, n_b and n_ab of the three sides."""

    further: tuple[str, ...] = field(default=(), kw_only=True)
    """The names of other numbers that a kernel is to count: none, or those of WORDS."""

    def of_sides(self, shares: Floats, game: Game) -> Values:
        """Its values, from the share of each of SIDES as (side, ...)."""
        return {f"n_{side.lower()}": share for side, share in zip(SIDES, shares, strict=True)}

    def of_states(self, shares: Floats, game: Game) -> Values:
        """The same from the share of each state, as (state, ...)."""
        return _summed_by_side(shares, game)


def _summed_by_side(shares: Floats, game: Game) -> Values:
    return {f"n_{side.lower()}": shares[np.array(game.sides) == side].sum(axis=0) for side in SIDES}


@dataclass(frozen=True)
class ByState(Observable):
    """Also DENSITY, whose last axis has these states. It is NaN for those of other games."""

    states: tuple[str, ...]

    def of_sides(self, shares: Floats, game: Game) -> Values:
        """For a game with at most one state to a side."""
        return self.of_states(shares[list(map(SIDES.index, game.sides))], game)

    def of_states(self, shares: Floats, game: Game) -> Values:
        density = np.full((*shares.shape[1:], len(self.states)), np.nan)
        density[..., list(map(self.states.index, game.states))] = np.moveaxis(shares, 0, -1)
        return _summed_by_side(shares, game) | {DENSITY: density}


@dataclass(frozen=True)
class ByClass(Observable):
    """The three densities within each class of agents, which is their last axis."""

    by: str
    """What the classes are: group, degree or node."""


@dataclass(frozen=True)
class OnlyTheLead(Observable):
    """Only n_A − n_B is right, but its sums over time are exact. Those of the densities may be unbiased estimates."""


DENSITIES, LEAD = Observable(), OnlyTheLead()
WORDS = Observable(further=("words", "distinct", "success_rate"))
"""With many names: also the words held, the distinct names, and the share of successes since the last reading."""
