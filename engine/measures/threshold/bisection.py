"""The search for the values at which the outcome of one run changes. It moves over positions in a `SearchRange`."""

from typing import NamedTuple

from engine.basics.arrays import Flags, Floats, Integers, Values
from engine.basics.lazy import np
from engine.experiment.cells import Cells
from engine.measures.threshold import changes
from engine.measures.threshold.changes import Changes
from engine.measures.threshold.goals import Goal, Outcome, demands_of, is_help_for_a, proved_direction
from engine.measures.threshold.search_range import RESOLUTIONS, SearchRange
from engine.models import model_of
from engine.models.base import RunFactory

_HALVINGS_OF_THE_RANGE, _HALVINGS_OF_A_STEP = 12, 8
"""Agents take so many at a time, before they ask whether the bracket is narrow enough."""
_NARROW = 1e-3
"""In a narrower bracket, a trial that is slow to decide can only affect the last digits, and is not waited for."""
_AT_THE_HORIZON = 4e-6
"""Once a trial has outlasted the wait, a narrower bracket than this would add no true digits."""
_TRIALS_PER_BATCH = 16
"""How many trials of the equations are played together, for each cell that a batch may have."""


class _Brackets(NamedTuple):
    """By change: its cell, a position on either side of it, and the messages at the one that reaches the goal."""

    cell: Integers
    failing: Floats
    reaching: Floats
    messages: Floats


def find_threshold(cells: Cells, start: RunFactory) -> Values:
    search = _Search(cells, start)
    # The equations are so quick to solve that they never assume a direction.
    direction = proved_direction(cells.setup) if cells.setup.has_agents else 0
    found = search.in_direction(rises=direction > 0) if direction else search.on_the_grid()
    values = changes.as_values(found, search.range, cells.setup.has_agents, has_grid=not direction)
    if direction:
        values["reached_above"] = np.full(cells.size, float(direction > 0))
    if is_help_for_a(cells.setup):
        needs_none = values["unconditional"] == 1
        values["critical"][needs_none], values["reached_above"][needs_none] = 0, 1
    return values


class _Search:
    def __init__(self, cells: Cells, start: RunFactory) -> None:
        self._cells, self._start, setup = cells, start, cells.setup
        self.range, self.goal = SearchRange.of(cells), Goal(setup)
        model, demands = model_of(setup), demands_of(setup)
        self._at_once = model.halvings_at_once(setup, demands)
        self._together = _TRIALS_PER_BATCH * model.batching(setup, 0, demands).cells
        if setup.has_agents:  # only coupled lanes give each value the same random numbers
            self._together = cells.size * 2**self._at_once if self._at_once > 1 else 1
        if not setup.parameters[setup["solve"]].per_cell:
            self._together = 1

    def in_direction(self, rises: bool) -> Changes:
        """The ends are slow to evaluate, so they are tried only where the search runs into them."""
        every = np.arange(self._cells.size)
        worst, best = np.full(len(every), float(not rises)), np.full(len(every), float(rises))
        brackets = _Brackets(every, worst.copy(), best.copy(), np.full(len(every), np.nan))
        self._halve(brackets, every, _HALVINGS_OF_THE_RANGE)
        always, never = brackets.failing == worst, brackets.reaching == best
        always[always] = self._try(worst[always], every[always]).reached
        at_best = self._try(best[never], every[never])
        brackets.messages[never] = at_best.messages
        never[never] = ~at_best.reached
        brackets = _Brackets(*(each[~always & ~never] for each in brackets))
        return self._located(brackets, _HALVINGS_OF_THE_RANGE, always if rises else ~never)

    def on_the_grid(self) -> Changes:
        size, grid = self._cells.size, self.range.grid(self._cells.setup.has_agents)
        cells, positions = np.arange(size).repeat(len(grid)), np.tile(grid, size)
        # Next to an end a process may all but stand still. A value that does not decide there is left out.
        is_inner = (abs(positions - 0.5) < 0.5 - _NARROW) | self.range.logarithmic
        outcome = self._try(positions, cells, insists=is_inner)
        kept = outcome.is_final | is_inner
        cell, position, reached, messages = cells[kept], positions[kept], outcome.reached[kept], outcome.messages[kept]
        below = np.flatnonzero((np.diff(cell) == 0) & np.diff(reached))
        failing, reaching = below + reached[below], below + ~reached[below]
        brackets = _Brackets(cell[below], position[failing], position[reaching], messages[reaching])
        halvings = _HALVINGS_OF_A_STEP if self._cells.setup.has_agents else 1
        self._halve(brackets, np.arange(len(below)), halvings)
        return self._located(brackets, halvings, reached[np.searchsorted(cell, np.arange(size))])

    def _located(self, brackets: _Brackets, halvings: int, at_bottom: Flags) -> Changes:
        precision = RESOLUTIONS[self._cells.setup.method].precision
        wanted = np.full(len(brackets.cell), precision)
        while len(wide := np.flatnonzero(self._widths(brackets) > wanted)):
            wanted[wide] = np.where(self._halve(brackets, wide, halvings), wanted[wide], _AT_THE_HORIZON)
        rises = brackets.reaching > brackets.failing
        return Changes(brackets.cell, brackets.reaching, rises, brackets.messages, at_bottom)

    def _widths(self, brackets: _Brackets) -> Floats:
        upper = np.maximum(brackets.failing, brackets.reaching)
        return self.range.take(brackets.cell).relative_width(upper, brackets.reaching - brackets.failing)

    def _halve(self, brackets: _Brackets, chosen: Integers, halvings: int) -> Flags:
        """Narrows some brackets in place, and tells for each whether all its trials were final."""
        parts, columns, are_final = 2**self._at_once, np.arange(len(chosen)), np.ones(len(chosen), dtype=bool)
        for _ in range(halvings // self._at_once):
            positions = np.linspace(brackets.failing[chosen], brackets.reaching[chosen], parts + 1)
            insists = np.tile(self._widths(brackets)[chosen] > _NARROW, parts - 1)
            outcome = self._try(positions[1:-1].ravel(), np.tile(brackets.cell[chosen], parts - 1), insists)
            reached = np.vstack([outcome.reached.reshape(parts - 1, -1), np.ones(len(chosen), dtype=bool)])
            messages = np.vstack([outcome.messages.reshape(parts - 1, -1), brackets.messages[chosen]])
            first = reached.argmax(axis=0)
            brackets.failing[chosen], brackets.reaching[chosen] = (
                positions[first, columns],
                positions[first + 1, columns],
            )
            brackets.messages[chosen] = messages[first, columns]
            are_final &= outcome.is_final.reshape(parts - 1, -1).all(axis=0)
        return are_final

    def _try(self, positions: Floats, chosen: Integers, insists: Flags | bool = False) -> Outcome:
        """Plays some cells, each at its own position. Where it `insists`, they get a longer time if they need it."""
        values = self.range.take(chosen).value_at(np.clip(positions, self.range.margin, 1 - self.range.margin))
        outcome = Outcome(np.zeros(len(chosen), dtype=bool), np.zeros(len(chosen)), np.zeros(len(chosen), dtype=bool))
        for is_second_try in (False, True):
            waiting = np.flatnonzero(~outcome.is_final & (insists if is_second_try else True))
            for first in range(0, len(waiting), self._together):
                part = waiting[first : first + self._together]
                tried = self.goal.attempt(self._cells.take(chosen[part]), values[part], self._start, is_second_try)
                for whole, found in zip(outcome, tried, strict=True):
                    whole[part] = found
        return outcome
