"""The search for the value at which a run starts to reach a goal. It moves over positions in a `SearchRange`."""

from engine.basics.arrays import Flags, Floats, Integers, Values
from engine.basics.lazy import np
from engine.experiment import Experiment
from engine.experiment.cells import Cells
from engine.experiment.parameters import RAISING
from engine.measures.goals import Goal, demands_of, goal_of
from engine.measures.search_range import RESOLUTIONS, SearchRange, has_known_direction
from engine.models import model_of
from engine.models.base import RunFactory

PROBES = (0, 1, 1 / 2, 1 / 4, 3 / 4, 1 / 8, 3 / 8, 5 / 8, 7 / 8)
"""Where the direction is unknown, these positions are tried in turn until two differ in their outcome."""


def is_reached_above(setup: Experiment) -> bool:
    """For a parameter of known direction: whether more of it brings the goal nearer."""
    return (setup["solve"] in RAISING) != (goal_of(setup) == "split")


def find_threshold(cells: Cells, start: RunFactory) -> Values:
    search = _Search(cells, start)
    values = search.in_known_direction() if has_known_direction(cells.setup) else search.in_either_direction()
    return values | ({"messages": search.messages} if search.goal.counts_messages else {})


class _Search:
    def __init__(self, cells: Cells, start: RunFactory) -> None:
        self._cells, self._start, self._range = cells, start, SearchRange.of(cells)
        self.goal = Goal(cells.setup)
        self.messages = np.full(cells.size, np.nan)
        """By cell: the cost of the last trial that reached the goal."""

    def in_known_direction(self) -> Values:
        size, rises = self._cells.size, is_reached_above(self._cells.setup)
        worst, best = np.full(size, float(not rises)), np.full(size, float(rises))
        failing, reaching = self._bisect(worst, best, np.arange(size))
        # The ends are slow to evaluate, so they are tried only where the search has run into them.
        success = (reaching != best) | self._reaches(best, reaching == best)
        unconditional = self._reaches(worst, failing == worst)
        critical = np.where(unconditional, 0.0 if rises else np.nan, self._range.value_at(reaching))
        shares = {"success": success.astype(float), "unconditional": unconditional.astype(float)}
        return {"critical": np.where(success, critical, np.nan), **shares}

    def in_either_direction(self) -> Values:
        bottom, other = np.zeros(self._cells.size), np.full(self._cells.size, np.nan)
        at_bottom = self._reaches(bottom, np.isnan(other))
        for position in PROBES[1:]:
            unchanged = np.isnan(other)
            other[unchanged & (self._reaches(bottom + position, unchanged) != at_bottom)] = position
        found = np.isfinite(other)
        failing, reaching = np.where(at_bottom, other, bottom), np.where(at_bottom, bottom, other)
        reaching[found] = self._bisect(failing[found], reaching[found], np.flatnonzero(found))[1]
        self.messages[~found] = np.nan
        return {
            "critical": np.where(found, self._range.value_at(reaching), np.nan),
            "success": (found | at_bottom).astype(float),
            "unconditional": (~found & at_bottom).astype(float),
            "reached_above": np.where(found, ~at_bottom, np.nan),
        }

    def _bisect(self, failing: Floats, reaching: Floats, chosen: Integers) -> tuple[Floats, Floats]:
        """Bring a position that fails and one that reaches the goal together, for each of the chosen cells."""
        setup, width = self._cells.setup, reaching - failing
        at_once = model_of(setup).halvings_at_once(setup, demands_of(setup))
        parts, columns = 2**at_once, np.arange(len(chosen))
        for _ in range(RESOLUTIONS[setup["method"]].halvings // at_once):
            width = width / parts
            positions = failing + width * np.arange(1, parts)[:, None]
            trials = self._try(positions.ravel(), np.tile(chosen, parts - 1))
            reached, cost = (each.reshape(positions.shape) for each in trials)
            found, first = reached.any(axis=0), reached.argmax(axis=0)
            self.messages[chosen[found]] = cost[first, columns][found]
            failing = failing + width * np.where(found, first, parts - 1)
        return failing, failing + width

    def _reaches(self, positions: Floats, chosen: Flags) -> Flags:
        """By cell. Those that are not chosen count as failing."""
        reached = np.zeros(self._cells.size, dtype=bool)
        reached[chosen], cost = self._try(positions[chosen], np.flatnonzero(chosen))
        self.messages[reached] = cost[reached[chosen]]
        return reached

    def _try(self, positions: Floats, chosen: Integers) -> tuple[Flags, Floats]:
        """Whether some cells reach the goal, each at its own position, and with how many messages."""
        reached, cost = np.zeros(len(chosen), dtype=bool), np.zeros(len(chosen))
        values = self._range.take(chosen).value_at(positions)
        setup = self._cells.setup
        together = max(len(chosen), 1) if setup.parameters[setup["solve"]].per_cell else 1
        for first in range(0, len(chosen), together):
            part = slice(first, first + together)
            reached[part], cost[part] = self.goal.attempt(self._cells.take(chosen[part]), values[part], self._start)
        return reached, cost
