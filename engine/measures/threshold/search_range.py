"""The values over which a threshold is searched, and how finely."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from engine.basics.arrays import Flags, Floats, Integers
from engine.basics.errors import InputError
from engine.basics.expression import Tree, names_in, value_of
from engine.basics.lazy import np
from engine.basics.text import joined
from engine.experiment import Setup
from engine.experiment.cells import Cells
from engine.experiment.games.names import as_written
from engine.experiment.parameters import LOWERING, PARAMETERS, RAISING, ROUNDING, SHARES_THAT_ADD_UP, is_period
from engine.experiment.values import spell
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
_STEPS_FOR_LIMITS, _HALVINGS_FOR_LIMITS = 256, 40
_INSIDE = 1e-7
"""The ends of a linear range are tried this far inside it. A limit such as agreement=0 switches a process off, and its
outcome need not be that of the values next to it."""


def favours_a_side(name: str) -> bool:
    """Whether raising the parameter is meant to help one of the sides, as it does in the paper's game."""
    return name in RAISING + LOWERING


def is_logarithmic(name: str) -> bool:
    return name in PARAMETERS and PARAMETERS[name].usual is not None


@dataclass(frozen=True)
class SearchRange:
    """A *position* in it runs from 0 at the bottom to 1 at the top, evenly on its scale."""

    bottom: Floats
    top: Floats
    """By cell."""
    logarithmic: bool
    margin: float
    """The position of the lowest value that is tried."""

    @staticmethod
    def of(cells: Cells) -> "SearchRange":
        """As much of the usual range as keeps the tied parameters in theirs, and the shares from exceeding 1."""
        solve = cells.setup["solve"]
        (bottom, top), logarithmic = ends_searched(cells.setup, solve), is_logarithmic(solve)
        margin = 0.0 if logarithmic else _INSIDE / max(top - bottom, 1)
        usual = SearchRange(np.full(cells.size, float(bottom)), np.full(cells.size, float(top)), logarithmic, margin)
        return usual._narrowed(cells, limit) if (limit := limit_of(cells.setup)) else usual

    def _narrowed(self, cells: Cells, limit: Tree) -> "SearchRange":
        def allows(positions: Floats) -> Flags:
            return np.asarray(value_of(limit, {**cells.varied, cells.setup["solve"]: self.value_at(positions)}) == 1)

        grid = np.linspace(0, 1, _STEPS_FOR_LIMITS + 1)
        allowed = allows(grid[:, None])
        stretches = allowed[0] + (allowed[1:] & ~allowed[:-1]).sum(axis=0)
        for cell in np.flatnonzero(stretches != 1)[:1]:
            raise _refusal(cells.take(np.array([cell])), stretches[cell])
        indices = np.array([allowed.argmax(axis=0), _STEPS_FOR_LIMITS - allowed[::-1].argmax(axis=0)])
        ends, step = grid[indices], np.array([[-1], [1]]) / _STEPS_FOR_LIMITS
        for _ in range(_HALVINGS_FOR_LIMITS if not allowed.all() else 0):
            step /= 2
            ends = np.where(allows(further := (ends + step).clip(0, 1)), further, ends)
        bottom, top = np.where(ends == [[0], [1]], [self.bottom, self.top], self.value_at(ends).round(11))
        return replace(self, bottom=bottom, top=top)

    def take(self, chosen: Integers) -> "SearchRange":
        return replace(self, bottom=self.bottom[chosen], top=self.top[chosen])

    def value_at(self, position: Floats | float) -> Floats:
        """By cell."""
        if self.logarithmic:
            middle = np.sqrt(self.bottom * self.top)
            return np.asarray(middle * (self.top / middle) ** (2 * position - 1))
        return np.asarray(self.bottom + position * (self.top - self.bottom))

    def relative_width(self, position: Floats, width: Floats) -> Floats:
        """Of a bracket, as a share of its value. Near the bottom of a linear range, of its distance from that."""
        if self.logarithmic:
            return np.asarray(abs(width) * np.log(self.top / self.bottom))
        from_zero = abs(position + self.bottom / np.maximum(self.top - self.bottom, ROUNDING))
        return np.asarray(abs(width) / np.maximum(np.minimum(position, from_zero), self.margin))

    def grid(self, has_agents: bool) -> Floats:
        """The positions that are tried first, where the outcome may change more than once."""
        if has_agents:
            return np.linspace(0, 1, STEPS_FOR_AGENTS + 1)
        # The middles of the steps avoid round values, at which the messages of two fields may happen to coincide.
        middles = (np.arange(_STEPS_FOR_EQUATIONS) + 0.5) / _STEPS_FOR_EQUATIONS
        decades = np.empty(0) if self.logarithmic else 10.0 ** np.arange(math.ceil(math.log10(2 * self.margin)), -2)
        return np.concatenate([[0], decades, middles, [1]])


def ends_searched(setup: Setup, name: str) -> tuple[float, float]:
    """The least and the greatest value, before any tie narrows them."""
    longest = RESOLUTIONS[setup.method].longest_period
    bottom, top = (1 / longest, longest) if is_period(name) else setup.parameters[name].span
    return bottom, highest_degree_searched(setup) if name == "degree" else top


def limit_of(setup: Setup) -> Tree | None:
    """The condition that other parameters put on the solved one, if they do. A tied period counts as searched."""
    bounded: list[tuple[float, Tree, float]] = []
    for name, tie in setup.ties.items():
        low, high = setup.parameters[name].low, setup.parameters[name].high
        low, high = ends_searched(setup, name) if is_period(name) else (low, high)
        bounded.append((low, tie, high))
    for pair in SHARES_THAT_ADD_UP:
        if setup.owners.keys() >= {*pair}:
            bounded.append((0, ("+", *map(setup.formula, pair)), 1))
    conditions = [
        ("and", (">=", tree, low - ROUNDING), ("<=", tree, high + ROUNDING))
        for low, tree, high in bounded
        if setup.solved in names_in(tree)
    ]
    return ("and", 1.0, *conditions) if conditions else None


def _refusal(cell: Cells, stretches: int) -> InputError:
    setup, solve = cell.setup, as_written(cell.setup["solve"])
    ties = [f"{as_written(name)}={spell(setup[name])}" for name in setup.ties if setup.follows_solved(name)]
    where = "".join(f", at {as_written(axis)}={cell.varied[axis][0]:g}" for axis in cell.varied)
    fault = f"only in {stretches} separate stretches of {solve}" if stretches else f"for no {solve} that is searched"
    return InputError(
        f"solve={solve} needs {joined(ties, 'and')} to stay in range, which holds {fault}{where}. "
        "Change the formula, or bound it with min and max."
    )
