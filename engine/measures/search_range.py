"""The values over which a threshold is searched, and how finely."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from engine.basics.arrays import Floats, Integers
from engine.basics.lazy import np
from engine.experiment import Experiment
from engine.experiment.cells import Cells
from engine.experiment.parameters import LOWERING, PARAMETERS, RAISING, is_period
from engine.experiment.values import Tie
from engine.networks.size import highest_degree_searched


class Resolution(NamedTuple):
    halvings: int
    longest_period: float
    """Periods and frequencies are searched from the inverse of this up to it."""
    long_runs: int
    """About how many of the halvings run to the cap."""


RESOLUTIONS = {
    "meanfield": Resolution(25, 1e3, 6),
    "agents": Resolution(12, 50.0, 9),
    "analytic": Resolution(52, 1e6, 1),
}
_PARTNERS = {"n_a0": "n_b0", "n_b0": "n_a0", "committed_a": "committed_b", "committed_b": "committed_a"}
_MARGIN = 1e-4
"""The share of a linear range that is left out at each end, if the ends have to tell the direction. A limit such as
agreement=0 switches a process off, and its outcome need not be that of the values next to it."""


def favours_a_side(name: str) -> bool:
    """Whether raising the parameter is meant to help one of the sides, as it does in the built-in game."""
    return name in RAISING + LOWERING


def has_known_direction(setup: Experiment) -> bool:
    """Whether it is known before the search which side gains. In a general game, a stronger field can do worse."""
    return favours_a_side(setup["solve"]) and not setup.general_games


def is_logarithmic(name: str) -> bool:
    return name in PARAMETERS and PARAMETERS[name].usual is not None


@dataclass(frozen=True)
class SearchRange:
    """A *position* in it runs from 0 at the bottom to 1 at the top, evenly on its scale."""

    bottom: float
    top: float
    logarithmic: bool
    room: Floats
    """By cell: the most that a share can be, next to the share of the other side."""

    @staticmethod
    def of(cells: Cells) -> "SearchRange":
        setup, solve = cells.setup, cells.setup["solve"]
        room = np.full(cells.size, np.inf)
        if (partner := _PARTNERS.get(solve)) and partner in setup.given:
            room = 1 - cells.with_values(**{solve: 0.0})[partner]
        return SearchRange(*ends_searched(setup), is_logarithmic(solve), room)

    def take(self, chosen: Integers) -> "SearchRange":
        return replace(self, room=self.room[chosen])

    def value_at(self, position: Floats | float) -> Floats:
        """By cell."""
        if self.logarithmic:
            middle = math.sqrt(self.bottom * self.top)
            return np.asarray(middle * (self.top / middle) ** (2 * np.broadcast_to(position, self.room.shape) - 1))
        return np.asarray(self.bottom + position * (np.minimum(self.top, self.room) - self.bottom))


def ends_searched(setup: Experiment) -> tuple[float, float]:
    """The least and the greatest value tried. Parameters that are tied to the solved one must stay in range too."""
    solve = setup["solve"]
    if is_period(solve):
        longest = RESOLUTIONS[setup["method"]].longest_period
        return 1 / longest, longest
    bottom, top = setup.parameters[solve].span
    if solve == "degree":
        top = highest_degree_searched(setup)
    for name, tie in setup.given.items():
        if isinstance(tie, Tie) and tie.source == solve and tie.factor > 0:
            top = min(top, setup.parameters[name].high / tie.factor)
    margin = 0 if favours_a_side(solve) or is_logarithmic(solve) else _MARGIN * (top - bottom)
    return bottom + margin, top - margin
