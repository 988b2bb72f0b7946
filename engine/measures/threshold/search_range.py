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
    precision: float
    """A change is located to within this share of its value, or better."""
    longest_period: float
    """Periods and frequencies are searched from the inverse of this up to it."""
    long_runs: int
    """About how many of the trials run to the horizon."""


RESOLUTIONS = {
    "meanfield": Resolution(1e-6, 1e3, 6),
    "agents": Resolution(1e-2, 50.0, 9),
    "analytic": Resolution(1e-14, 1e6, 1),
}
STEPS_FOR_AGENTS, _STEPS_FOR_EQUATIONS = 16, 64
_PARTNERS = {"n_a0": "n_b0", "n_b0": "n_a0", "committed_a": "committed_b", "committed_b": "committed_a"}
_INSIDE = 1e-7
"""The ends of a linear range are tried this far inside it. A limit such as agreement=0 switches a process off, and its
outcome need not be that of the values next to it."""


def favours_a_side(name: str) -> bool:
    """Whether raising the parameter is meant to help one of the sides, as it does in the built-in game."""
    return name in RAISING + LOWERING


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

    @property
    def margin(self) -> float:
        """The position of the lowest value that is tried."""
        return 0.0 if self.logarithmic else _INSIDE / max(self.top - self.bottom, 1)

    def relative_width(self, position: Floats, width: Floats) -> Floats:
        """Of a bracket, as a share of its value. Near the bottom of a linear range, of its distance from that."""
        if self.logarithmic:
            return np.asarray(abs(width) * math.log(self.top / self.bottom))
        from_zero = abs(position + self.bottom / (self.top - self.bottom))
        return np.asarray(abs(width) / np.maximum(np.minimum(position, from_zero), self.margin))

    def grid(self, has_agents: bool) -> Floats:
        """The positions that are tried first, where the outcome may change more than once."""
        if has_agents:
            return np.linspace(0, 1, STEPS_FOR_AGENTS + 1)
        # The middles of the steps avoid round values, at which the messages of two fields may happen to coincide.
        middles = (np.arange(_STEPS_FOR_EQUATIONS) + 0.5) / _STEPS_FOR_EQUATIONS
        decades = np.empty(0) if self.logarithmic else 10.0 ** np.arange(math.ceil(math.log10(2 * self.margin)), -2)
        return np.concatenate([[0], decades, middles, [1]])


def ends_searched(setup: Experiment) -> tuple[float, float]:
    """The least and the greatest value. Parameters that are tied to the solved one must stay in range too."""
    solve = setup["solve"]
    longest = RESOLUTIONS[setup["method"]].longest_period
    bottom, top = (1 / longest, longest) if is_period(solve) else setup.parameters[solve].span
    if solve == "degree":
        top = highest_degree_searched(setup)
    for name, tie in setup.given.items():
        if isinstance(tie, Tie) and tie.source == solve and tie.factor > 0:
            top = min(top, setup.parameters[name].high / tie.factor)
    return bottom, top
